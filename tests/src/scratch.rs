//! A temporary folder for one test, and commands that run in it.

use std::fs;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use burin_qemu::{Machine, Outcome};
use tempfile::TempDir;

use crate::{Finished, Profile, Run, burin, jdk_tool};

/// Longer than any test's program runs, in seconds.
const GUEST_LIMIT: u64 = 180;

/// A folder that is removed when this is dropped.
pub struct Scratch(TempDir);

impl Scratch {
    /// A folder that holds these files, each given by its path and content.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        for (name, content) in files {
            scratch.write(name, content);
        }
        scratch
    }

    /// The absolute path of `name`.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and the folders above it.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, content)).unwrap();
    }

    /// Reads a file.
    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// `command`, set to run here with `words`, which are split as boot arguments are.
    pub fn command(&self, mut command: Command, words: &str) -> Command {
        command.current_dir(self.0.path()).args(burin_abi::bootargs::split(words).unwrap());
        command
    }

    /// `burin WORDS`.
    pub fn burin(&self, words: &str) -> Command {
        self.command(burin(), words)
    }

    /// `burin run WORDS`, with a timeout.
    pub fn run(&self, words: &str) -> Command {
        self.run_with(Profile::Release, words)
    }

    /// The same, with the burin of `profile`.
    pub fn run_with(&self, profile: Profile, words: &str) -> Command {
        self.command(profile.burin(), &format!("run --timeout {GUEST_LIMIT} {words}"))
    }

    /// Boots `image` on one core and this many megabytes, with a boot line that `burin run` has no options for.
    pub fn boot(&self, image: &str, megabytes: u64, line: &str) -> Finished {
        let timeout = Some(Duration::from_secs(GUEST_LIMIT));
        let machine = Machine { memory: megabytes << 20, timeout, ..Machine::default() };
        let (words, mut stdout, mut stderr) = (burin_abi::bootargs::split(line).unwrap(), Vec::new(), Vec::new());
        let outcome = machine.run(&self.path(image), &words, std::io::empty(), &mut stdout, &mut stderr).unwrap();
        let status = if let Outcome::Exited(status) = outcome { Some(status.into()) } else { None };
        Finished { command: line.into(), status, stdout, stderr: String::from_utf8_lossy(&stderr).into() }
    }

    /// Runs any other tool, which must succeed.
    #[track_caller]
    pub fn tool(&self, tool: &str, words: &str) -> Finished {
        let mut command = self.command(Command::new(tool), words);
        command.env("PATH", format!("{}:/usr/sbin:/sbin", std::env::var("PATH").unwrap())).finish().exits(0)
    }

    /// Makes a card with `burin sdcard WORDS`, and takes its files back out into the folder `card`, with mtools.
    #[track_caller]
    pub fn card(&self, words: &str) {
        self.burin(&format!("sdcard -o sd.img {words}")).finish().exits(0);
        let mut entry = [0; 4];
        fs::File::open(self.path("sd.img")).and_then(|disk| disk.read_exact_at(&mut entry, 454)).unwrap();
        fs::create_dir_all(self.path("card")).unwrap();
        self.tool("mcopy", &format!("-n -i sd.img@@{}S ::* card", u32::from_le_bytes(entry)));
    }

    /// Runs a tool of the JDK, which must succeed.
    #[track_caller]
    pub fn jdk(&self, tool: &str, words: &str) -> Finished {
        self.command(jdk_tool(tool), words).finish().exits(0)
    }
}
