//! Where benchmarks are built: `target/bench`, with the `burin` that lies beside this binary.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

pub struct Workshop {
    burin: PathBuf,
    folder: PathBuf,
}

impl Workshop {
    pub fn open() -> Result<Self> {
        let binary = std::env::current_exe()?;
        let folder = binary.ancestors().nth(2).context("the binary is not in a target folder")?.join("bench");
        fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
        Ok(Self { burin: binary.with_file_name("burin"), folder })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// The folder `name`, emptied.
    pub fn fresh_folder(&self, name: &str) -> Result<PathBuf> {
        let folder = self.path(name);
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir_all(&folder)?;
        Ok(folder)
    }

    /// The `burin` command.
    pub fn burin(&self) -> Command {
        let mut command = Command::new(&self.burin);
        // No guest may reach beyond the host.
        command.env("BURIN_NET", "isolated");
        command
    }

    /// Builds the Java file at this path in the checkout, and returns the image.
    pub fn image(&self, source: &str) -> Result<PathBuf> {
        let image = self.path("app.img");
        output_of(self.burin().arg("build").arg(in_checkout(source)).arg("-o").arg(&image))?;
        Ok(image)
    }

    /// Compiles the Java file at this path in the checkout into `folder`.
    pub fn compile(source: &str, folder: &Path) -> Result<()> {
        output_of(jdk_tool("javac").args(["--release", "17", "-d"]).arg(folder).arg(in_checkout(source))).map(drop)
    }
}

/// A tool of the host's JDK.
pub fn jdk_tool(name: &str) -> Command {
    Command::new(std::env::var_os("JAVA_HOME").map_or(name.into(), |home| Path::new(&home).join("bin").join(name)))
}

pub fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(path)
}

/// Runs a tool, which must succeed. Its stderr is ours.
pub fn output_of(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed ({})", output.status);
    Ok(String::from_utf8_lossy(&output.stdout).into())
}
