//! The two builds of the `burin` binary that tests run.

use std::path::PathBuf;
use std::process::Command;
use std::sync::OnceLock;

use crate::{cache, root, target};

/// One of cargo's profiles. The kernels that a binary embeds are built with the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    /// What users run.
    Release,
    /// What `./x dev` runs. It has debug assertions and overflow checks on.
    Development,
}

impl Profile {
    /// This profile's `burin` command.
    pub fn burin(self) -> Command {
        static BINARIES: [OnceLock<PathBuf>; 2] = [const { OnceLock::new() }; 2];
        let mut command = Command::new(BINARIES[self as usize].get_or_init(|| self.build()));
        // A cache keeps only a few boot images, so in a shared one each profile would push out the other's.
        let cache = match self {
            Self::Release => cache(),
            Self::Development => cache().join("development"),
        };
        // No guest of a test may reach beyond the host.
        command.env("BURIN_CACHE", cache).env("BURIN_NET", "isolated");
        command
    }

    /// The cargo command that builds this profile's binary.
    pub fn cargo(self) -> Command {
        let name = match self {
            Self::Release => "release",
            Self::Development => "dev",
        };
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(root()).args(["build", "--profile", name, "-p", "burin-cli", "--target-dir"]).arg(target());
        // These describe the test's package. A build script that watches one would run again, and again for `./x`.
        for (name, _) in std::env::vars_os() {
            if name.to_str().is_some_and(|name| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_")) {
                cargo.env_remove(name);
            }
        }
        cargo
    }

    /// Cargo builds no other package's binary for a test, so this does: a stale one would test old code.
    fn build(self) -> PathBuf {
        let output = self.cargo().output().unwrap();
        assert!(output.status.success(), "burin does not build:\n{}", String::from_utf8_lossy(&output.stderr));
        target().join(match self {
            Self::Release => "release/burin",
            Self::Development => "debug/burin",
        })
    }
}
