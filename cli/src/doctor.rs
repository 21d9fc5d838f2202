//! `burin doctor`: looks for what burin needs, and says how to install what is missing.

use std::fmt::Write;
use std::process::Command;

use burin_boot_image::{Cache, Jdk};
use burin_qemu::Machine;

use crate::failure::{BAD_INPUT, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum System {
    /// Ubuntu too.
    Debian,
    Fedora,
    MacOs,
}

impl System {
    const ALL: [Self; 3] = [Self::Debian, Self::Fedora, Self::MacOs];

    fn of_host() -> Option<Self> {
        if cfg!(target_os = "macos") {
            Some(Self::MacOs)
        } else {
            Self::named_in(&std::fs::read_to_string("/etc/os-release").ok()?)
        }
    }

    fn named_in(os_release: &str) -> Option<Self> {
        let values = os_release.lines().filter_map(|line| line.strip_prefix("ID=").or(line.strip_prefix("ID_LIKE=")));
        values.flat_map(|value| value.split([' ', '"', '\''])).find_map(|name| match name {
            "debian" | "ubuntu" => Some(Self::Debian),
            "fedora" => Some(Self::Fedora),
            _ => None,
        })
    }

    /// Its name, and the command that installs a package.
    fn installer(self) -> (&'static str, &'static str) {
        [("Debian or Ubuntu", "sudo apt-get install"), ("Fedora", "sudo dnf install"), ("macOS", "brew install")]
            [self as usize]
    }
}

struct Piece {
    name: &'static str,
    is_needed: bool,
    /// What was found, or what is wrong.
    finding: std::result::Result<String, String>,
    /// Its packages on each system.
    packages: Option<[&'static str; 3]>,
}

fn version_of(program: impl AsRef<std::ffi::OsStr>) -> std::result::Result<String, String> {
    let output = Command::new(&program)
        .arg("--version")
        .output()
        .map_err(|error| format!("cannot run {}: {error}", program.as_ref().display()))?;
    let text = String::from_utf8_lossy(&output.stdout);
    let line = text.lines().next().filter(|_| output.status.success());
    line.map(String::from).ok_or_else(|| format!("{} does not tell its version", program.as_ref().display()))
}

fn cache() -> std::result::Result<String, String> {
    let cache = Cache::for_user().ok_or("there is no home folder: set BURIN_CACHE")?;
    let (folder, tried) = (
        cache.folder().display(),
        std::fs::create_dir_all(cache.folder()).and_then(|()| tempfile::tempfile_in(cache.folder())),
    );
    tried.map(|_| folder.to_string()).map_err(|error| format!("cannot write in {folder}: {error}; set BURIN_CACHE"))
}

/// The status is not zero if a program could not be built and run.
pub fn run() -> Result<u8> {
    let jdk = Jdk::find().map(|jdk| format!("{} (Java {})", jdk.home().display(), jdk.release()));
    let pieces = [
        Piece {
            name: "JDK",
            is_needed: true,
            finding: jdk.map_err(|error| error.to_string()),
            packages: Some(["default-jdk-headless", "java-25-openjdk-devel", "openjdk@25"]),
        },
        Piece {
            name: "QEMU",
            is_needed: true,
            finding: version_of(Machine::default().qemu_path()),
            packages: Some(["qemu-system-arm", "qemu-system-aarch64", "qemu"]),
        },
        Piece { name: "cache", is_needed: false, finding: cache(), packages: None },
        Piece {
            name: "gdb, for --gdb",
            is_needed: false,
            finding: version_of("gdb-multiarch").or_else(|_| version_of("gdb")),
            packages: Some(["gdb-multiarch", "gdb", "gdb"]),
        },
    ];
    let (mut report, host) = (String::new(), System::of_host());
    for Piece { name, is_needed, finding, packages } in &pieces {
        match finding {
            Ok(found) => writeln!(report, "ok        {name}: {found}")?,
            Err(problem) => {
                writeln!(report, "{:<9} {name}: {problem}", if *is_needed { "MISSING" } else { "optional" })?
            }
        }
        for system in
            System::ALL.into_iter().filter(|&system| finding.is_err() && host.is_none_or(|host| host == system))
        {
            let (system_name, command) = system.installer();
            packages.iter().try_for_each(|all| {
                writeln!(report, "          on {system_name}: {command} {}", all[system as usize])
            })?;
        }
    }
    let is_ready = pieces.iter().all(|piece| piece.finding.is_ok() || !piece.is_needed);
    crate::output::print(&report).map(|status| if is_ready { status } else { BAD_INPUT })
}

#[cfg(test)]
mod tests {
    use super::System;

    #[test]
    fn a_derived_system_counts_as_its_parent() {
        assert_eq!(System::named_in("NAME=x\nID=linuxmint\nID_LIKE=\"ubuntu debian\"\n"), Some(System::Debian));
        assert_eq!(System::named_in("ID=\"rocky\"\nID_LIKE=\"rhel centos fedora\"\n"), Some(System::Fedora));
        assert_eq!(System::named_in("ID=arch\nVARIANT_ID=fedora\n"), None);
    }
}
