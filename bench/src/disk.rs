//! The section about files: `/data` against HotSpot on Linux's ext4, and the standard streams under `burin run`.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Result, ensure};
use burin_abi::bootargs;

use crate::guest::{Finished, Guest, PATIENCE};
use crate::hotspot::Peer;
use crate::machine::median;
use crate::report;
use crate::workshop::{Workshop, output_of};

const PROGRAM: &str = "bench/java/Disk.java";
const DISK_SIZE: &str = "8G";
/// How many megabytes go through each standard stream.
const PIPED: u64 = 128;

fn e2fsprogs(name: &str) -> Command {
    let mut command = Command::new(name);
    command.env("PATH", format!("{}:/usr/sbin:/sbin", std::env::var("PATH").unwrap_or_default()));
    command
}

/// Both sides get a disk from `mke2fs`, with its tables written out, so that Linux does not do that while it is timed.
fn make_disk(path: &Path) -> Result<()> {
    File::create(path)?;
    let options = ["-qF", "-t", "ext4", "-E", "lazy_itable_init=0,lazy_journal_init=0"];
    output_of(e2fsprogs("mke2fs").args(options).arg(path).arg(DISK_SIZE)).map(drop)
}

pub fn section(workshop: &Workshop, rounds: f64) -> Result<()> {
    let (image, classes) = (workshop.image(PROGRAM)?, workshop.fresh_folder("disk-classes")?);
    Workshop::compile(PROGRAM, &classes)?;
    let words = |mode: &str| [mode.into(), (rounds.ceil() as u32).to_string()];
    let peer = Peer { cpus: 2, megabytes: 1024, counts_instructions: false };
    let ours = |mode, disk| {
        let line = bootargs::join(["--".into()].iter().chain(&words(mode)));
        Guest { disk: Some(disk), megabytes: peer.megabytes, ..Guest::new(&image, peer.cpus, line) }
            .run(workshop, Duration::ZERO)
    };
    let theirs = |mode, disk| {
        peer.run_on_disk(workshop, &classes, ["Disk".into()].into_iter().chain(words(mode)).collect(), disk)
    };

    let disks = ["ours.ext4", "theirs.ext4"].map(|name| workshop.path(name));
    disks.iter().try_for_each(|disk| make_disk(disk))?;
    let written = [ours("write", &disks[0])?, theirs("write", &disks[1])?];
    // Each reads what the other has written, which also shows that they can.
    let read = [ours("read", &disks[1])?, theirs("read", &disks[0])?];
    for (label, runs, name) in [
        ("writing 128 MB", &written, "write"),
        ("reading 128 MB", &read, "read"),
        ("500 synced appends", &written, "append"),
        ("making 10,000 small files", &written, "files"),
    ] {
        let (ours, theirs) = (runs[0].value(name)?, runs[1].value(name)?);
        report(
            &format!("{label}, burin / HotSpot"),
            format_args!("{:.2}  ({ours:.0} / {theirs:.0} ms)", ours / theirs),
        );
    }
    let (few, many) = (written[0].value("files")?, ours("many", &disks[0])?.value("many")?);
    report("making 100,000 files / making 10,000", format_args!("{:.1}  ({many:.0} / {few:.0} ms)", many / few));
    output_of(e2fsprogs("e2fsck").arg("-fn").arg(&disks[0]))?;
    disks.iter().try_for_each(fs::remove_file)?;
    streams(workshop)
}

fn streams(workshop: &Workshop) -> Result<()> {
    let (image, input) = (workshop.image("bench/java/Pipe.java")?, workshop.path("input.bin"));
    File::create(&input)?.set_len(PIPED << 20)?;
    for (label, is_input) in [("stdin", true), ("stdout", false)] {
        let rate = || {
            let mut burin = workshop.burin();
            burin.arg("run").arg(&image).args(["--net", "none", "--timeout", &PATIENCE.as_secs().to_string(), "--"]);
            burin.args((!is_input).then(|| PIPED.to_string())).stdin(File::open(&input)?).stdout(Stdio::piped());
            let output = burin.output()?;
            let run = Finished { elapsed: Duration::ZERO, console: String::from_utf8_lossy(&output.stderr).into() };
            let moved = if is_input { run.value("bytes")? as u64 } else { output.stdout.len() as u64 };
            ensure!(moved == PIPED << 20, "{moved} bytes came through {label}");
            run.value("rate")
        };
        report(label, format_args!("{:.0} MB/s", median((0..3).map(|_| rate()).collect::<Result<_>>()?)));
    }
    Ok(fs::remove_file(input)?)
}
