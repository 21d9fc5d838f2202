//! Kills a machine in the middle of its writes, again and again.
//!
//! The program says `found N.` when it has checked what is on its disk, and `safe N.` whenever round N is on the disk.
//! With an argument, it stops after the check.

use std::os::unix::fs::FileExt;
use std::time::Duration;

use crate::{Dialogue, Run, Scratch, root};

/// Where the second partition of the card image `name` starts, in bytes.
pub fn data_partition(scratch: &Scratch, name: &str) -> u64 {
    let mut sector = [0; 4];
    std::fs::File::open(scratch.path(name)).and_then(|card| card.read_exact_at(&mut sector, 470)).unwrap();
    512 * u64::from(u32::from_le_bytes(sector))
}

/// Fails unless `e2fsck` finds nothing to correct in `image`, which may end in `?offset=BYTES`.
#[track_caller]
pub fn assert_clean(scratch: &Scratch, image: &str) {
    let report = scratch.tool("e2fsck", &format!("-fn -E no_optimize_extents {image}")).text();
    assert!(!report.contains("? no") && !report.contains("Warning"), "{report}");
}

/// Runs `words` and kills it, `count` times. `image` is its file system, as [`assert_clean`] takes it.
pub fn kill_repeatedly(scratch: &Scratch, words: &str, image: &str, count: u64) {
    let mut found = 0;
    for cut in 0..count {
        let mut machine = Dialogue::start(scratch.run(words));
        assert_eq!(machine.expect(&format!("found {found}.")), "");
        machine.expect(&format!("safe {}.", found + 3));
        std::thread::sleep(Duration::from_millis(cut * 137 % 900));
        // QEMU dies with burin, and is given no chance to finish anything.
        let said = machine.kill();
        let rounds = said.lines().filter_map(|line| line.strip_prefix("safe ")?.strip_suffix('.')?.parse().ok());
        let safe: u64 = rounds.max().unwrap_or(found + 3);
        assert!(!said.contains("Exception") && !said.contains("burin:"), "{said}");

        let check = scratch.run(&format!("{words} -- check")).finish().exits(0).text();
        found = check.trim().trim_start_matches("found ").trim_end_matches('.').parse().unwrap();
        assert!(found >= safe, "round {safe} was safe, and only {found} are there");
        assert_clean(scratch, image);
    }
    println!("{words}: {count} power cuts lost none of {found} rounds");
}

/// The same for `Ledger.java`, on `virt` with a disk or on the Pi with a card image, which it boots from.
pub fn kill_ledger(is_pi: bool, count: u64) {
    let scratch = Scratch::with(&[]);
    let source = root().join("tests/suites/command/storage/Ledger.java");
    scratch.burin("build -o ledger.img").arg(source).finish().exits(0);
    if !is_pi {
        return kill_repeatedly(&scratch, "ledger.img --disk data.img:256m", "data.img", count);
    }
    scratch.card("ledger.img --data 100m");
    let start = data_partition(&scratch, "sd.img");
    let boot_partition = || scratch.read("sd.img")[..start as usize].to_vec();
    let before = boot_partition();
    kill_repeatedly(&scratch, "card/kernel8.img --board rpi4 --disk sd.img", &format!("sd.img?offset={start}"), count);
    assert!(before == boot_partition());
}
