//! HotSpot on arm64 Linux in the same QEMU, so that it pays for the same emulation.
//!
//! The guest is a few of Debian's arm64 packages, unpacked into an initial RAM disk. The host's apt fetches them once,
//! into `target/bench`, with lists of its own: nothing is installed.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use cpio::NewcBuilder;
use walkdir::WalkDir;

use crate::guest::{Finished, Guest};
use crate::workshop::{Workshop, output_of};

/// It holds no kernel itself, and depends on the current one.
const KERNEL_PACKAGE: &str = "linux-image-cloud-arm64";
const PACKAGES: [&str; 6] = ["busybox-static", "libc6", "libgcc-s1", "libstdc++6", "openjdk-17-jre-headless", "zlib1g"];
const JAVA: &str = "/usr/lib/jvm/java-17-openjdk-arm64/bin/java";
const SUCCESS: &str = "java succeeded";

/// Runs `java ARGUMENTS`, with the classes of `source` on the class path.
pub fn run(
    workshop: &Workshop,
    source: &str,
    arguments: &str,
    cpus: u32,
    megabytes: u32,
    planned: Duration,
) -> Result<Finished> {
    let system = workshop.path("hotspot");
    if !system.exists() {
        fs::rename(fetch(workshop).context("cannot fetch HotSpot's guest, which takes Debian's apt")?, &system)?;
    }
    let extras = workshop.fresh_folder("hotspot-extras")?;
    Workshop::compile(source, &extras.join("classes"))?;
    let script = format!(
        "#!/bin/busybox sh\n\
         /bin/busybox mkdir -p /proc /sys /tmp\n\
         /bin/busybox mount -t proc proc /proc\n\
         /bin/busybox mount -t sysfs sysfs /sys\n\
         /bin/busybox mount -t devtmpfs devtmpfs /dev\n\
         {JAVA} -cp /classes {arguments} && echo {SUCCESS}\n\
         /bin/busybox poweroff -f\n"
    );
    fs::write(extras.join("init"), script)?;
    fs::set_permissions(extras.join("init"), fs::Permissions::from_mode(0o755))?;
    let (kernel, initrd) = (system.join("kernel"), workshop.path("hotspot.cpio"));
    archive(&[&system.join("root"), &extras], &initrd)?;

    let boot_line = "console=ttyAMA0 quiet panic=-1".into();
    let finished =
        Guest { kernel: &kernel, initrd: Some(&initrd), cpus, megabytes, boot_line }.run(workshop, planned)?;
    ensure!(finished.console.contains(SUCCESS), "HotSpot failed:\n{}", finished.console);
    Ok(finished)
}

/// Returns a folder that holds the file `kernel` and the tree `root`.
fn fetch(workshop: &Workshop) -> Result<PathBuf> {
    eprintln!("bench: fetching Debian's arm64 Linux and JRE, about 100 MB");
    let (work, system) = (workshop.fresh_folder("apt")?, workshop.fresh_folder("hotspot-unfinished")?);
    fs::create_dir_all(work.join("state/lists/partial"))?;
    fs::write(work.join("state/status"), "")?;
    let apt = |tool: &str, words: &[&str]| {
        let mut command = Command::new(tool);
        command.current_dir(&work).args(["-qq", "-oAPT::Architecture=arm64", "-oAPT::Architectures=arm64"]);
        for (option, path) in [("State", "state"), ("State::status", "state/status"), ("Cache", "state")] {
            command.arg(format!("-oDir::{option}={}", work.join(path).display()));
        }
        output_of(command.args(words))
    };
    apt("apt-get", &["update"])?;
    let dependencies = apt("apt-cache", &["depends", KERNEL_PACKAGE])?;
    let kernel = dependencies.split_whitespace().skip_while(|&word| word != "Depends:").nth(1);
    let kernel = kernel.with_context(|| format!("{KERNEL_PACKAGE} names no kernel"))?;
    apt("apt-get", &[&["download", kernel], &PACKAGES[..]].concat())?;

    for entry in fs::read_dir(&work)? {
        let (path, name) = entry.map(|entry| (entry.path(), entry.file_name().to_string_lossy().into_owned()))?;
        if name.ends_with(".deb") {
            let tree = if name.starts_with(kernel) { work.join("linux") } else { system.join("root") };
            output_of(Command::new("dpkg-deb").arg("--extract").arg(path).arg(tree))?;
        }
    }
    fs::rename(work.join("linux/boot").join(kernel.replacen("linux-image", "vmlinuz", 1)), system.join("kernel"))?;
    fs::remove_dir_all(system.join("root/usr/share"))?;
    // Where Debian has merged these into /usr, no package that is fetched here holds the link.
    for name in ["bin", "lib"].into_iter().filter(|name| !system.join("root").join(name).exists()) {
        std::os::unix::fs::symlink(format!("usr/{name}"), system.join("root").join(name))?;
    }
    fs::remove_dir_all(work)?;
    Ok(system)
}

/// Writes the contents of `trees` as one archive that Linux unpacks at boot.
fn archive(trees: &[&Path], output: &Path) -> Result<()> {
    let mut file = BufWriter::new(File::create(output)?);
    for tree in trees {
        for entry in WalkDir::new(tree).min_depth(1) {
            let entry = entry?;
            let content = match entry.file_type() {
                kind if kind.is_symlink() => fs::read_link(entry.path())?.into_os_string().into_vec(),
                kind if kind.is_file() => fs::read(entry.path())?,
                _ => Vec::new(),
            };
            let header = NewcBuilder::new(&entry.path().strip_prefix(tree)?.to_string_lossy());
            let mut member = header.mode(entry.metadata()?.mode()).write(&mut file, content.len().try_into()?);
            member.write_all(&content)?;
            member.finish()?;
        }
    }
    Ok(cpio::newc::trailer(file)?.flush()?)
}
