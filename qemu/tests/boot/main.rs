//! Builds the kernel's self-test and boots it in QEMU.

#![forbid(unsafe_code)]

mod console;
mod faults;
mod host;
mod kernel;

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

use burin_abi::container;
use burin_qemu::{Machine, Outcome};

/// A page that holds `add w0, w0, #1; ret`, then some text.
fn payload() -> Vec<u8> {
    let mut payload = [0x1100_0400u32, 0xd65f_03c0].map(u32::to_le_bytes).concat();
    payload.resize(4096, 0);
    payload.extend(b"Gello");
    payload
}

static KERNEL: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let target = root.join("target/bare");
    let build = Command::new(root.join("tools/bare-cargo"))
        .args(["build", "--release", "-p", "burin-kernel", "--bin", "burin-selftest"])
        .env("BURIN_BARE_TARGET_DIR", &target)
        .output()
        .unwrap();
    assert!(build.status.success(), "{}", String::from_utf8_lossy(&build.stderr));
    burin_qemu::flatten(&std::fs::read(target.join("aarch64-unknown-none/release/burin-selftest")).unwrap()).unwrap()
});

static IMAGE: LazyLock<PathBuf> =
    LazyLock::new(|| save("selftest.img", &container::pack(&KERNEL, &payload()).unwrap()));

fn save(name: &str, bytes: &[u8]) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, bytes).unwrap();
    path
}

fn machine(megabytes: u64, options: &[&str]) -> Machine {
    Machine {
        memory: megabytes << 20,
        options: options.iter().map(ToString::to_string).collect(),
        timeout: Some(Duration::from_secs(120)),
        ..Machine::default()
    }
}

struct Run {
    outcome: Outcome,
    stdout: Vec<u8>,
    stderr: String,
}

fn run_image(machine: &Machine, image: &Path, words: &[&str], stdin: &[u8]) -> Run {
    let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
    let outcome = machine.run(image, words, Cursor::new(stdin.to_vec()), &mut stdout, &mut stderr).unwrap();
    Run { outcome, stdout, stderr: String::from_utf8(stderr).unwrap() }
}

fn run(words: &[&str], stdin: &[u8]) -> Run {
    run_image(&machine(128, &[]), &IMAGE, words, stdin)
}

impl Run {
    /// The output of a run in which exactly these checks passed.
    #[track_caller]
    fn passed(self, checks: &[&str]) -> Vec<u8> {
        let expected: String = checks.iter().map(|check| format!("ok {check}\n")).collect();
        assert!(self.stderr == expected && self.outcome == Outcome::Exited(0), "{:?}\n{}", self.outcome, self.stderr);
        self.stdout
    }
}
