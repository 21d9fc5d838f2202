//! The power fails at random moments, and nothing that was synced is lost.

use fastrand::Rng;

use crate::support::{Disk, Event, Image, Mounted, after_power_cut, mount, tries};
use crate::workload;

const CUTS_PER_RUN: u64 = 10;

fn disk_for(seed: u64) -> Image {
    match seed % 5 {
        0 => Image::from_mke2fs(32 << 20, "-b 1024"),
        1 => Image::from_mke2fs(32 << 20, "-b 4096 -O ^metadata_csum,^64bit"),
        _ => Image::formatted(32 << 20),
    }
}

/// `BURIN_POWER_CUTS` says how many.
#[test]
fn nothing_that_was_synced_is_lost() {
    let (cuts, mut recoveries) = (tries("BURIN_POWER_CUTS", 100), 0);
    for seed in 0..cuts.div_ceil(CUTS_PER_RUN) {
        let (first, mut random) = (disk_for(seed), Rng::with_seed(seed));
        let running = mount(first.clone());
        let history = workload::run(&running, seed, 900);
        history.check_whole(&running);
        assert!(running.finish());
        let events = running.disk.record().events.clone();
        // A cut just before a flush has the most writes to lose.
        let flushes = Vec::from_iter((0..events.len()).filter(|&index| matches!(events[index], Event::Flush)));
        for round in 0..CUTS_PER_RUN {
            let cut = match round {
                0 => flushes[flushes.len() - random.usize(1..5)],
                1..4 => random.usize(..events.len()),
                _ => flushes[random.usize(..flushes.len())],
            };
            println!("seed {seed}, cut {cut} of {}", events.len());
            let mut image = after_power_cut(first.clone(), &events[..cut], &mut random);
            match round % 5 {
                // Linux's own recovery accepts the same journal.
                1 => history.check(&mount(image.after("e2fsck", ["-fp"]).0), cut),
                // It can be read with no recovery at all.
                2 => {
                    let protected = Disk::new(image.clone());
                    protected.record().is_read_only = true;
                    history.check(&Mounted::on(protected).unwrap(), cut);
                }
                // The power fails again, during recovery.
                3 => {
                    let recovery = mount(image.clone()).disk.record().events.clone();
                    image = after_power_cut(image, &recovery[..random.usize(..=recovery.len())], &mut random);
                }
                _ => {}
            }
            let recovered = mount(image);
            recoveries += usize::from(!recovered.disk.record().events.is_empty());
            assert_eq!(recovered.why_read_only, None);
            history.check(&recovered, cut);
            recovered.unmount();
        }
    }
    println!("{cuts} power cuts lost nothing, and {recoveries} of them left a journal to recover");
    assert!(recoveries as u64 > cuts / 2);
}

#[test]
fn only_one_sector_of_the_superblock_ever_changes() {
    for mut image in [disk_for(0), disk_for(2)] {
        let (running, mut changes) = (mount(image.clone()), 0);
        workload::run(&running, 0, 200);
        assert!(running.finish());
        for event in &running.disk.record().events {
            let Event::Write(position, bytes) = event else { continue };
            let before = [1024, 1536].map(|sector| image.at(sector)[..512].to_vec());
            image.write(*position, bytes);
            assert!(image.at(1536)[..512] == before[1]);
            changes += usize::from(image.at(1024)[..512] != before[0]);
        }
        assert!(changes >= 3, "it is marked as in use, gets new counts, and is marked as clean");
        image.assert_clean();
    }
}

#[test]
#[should_panic(expected = "no step from")]
fn the_check_notices_a_disk_that_ignores_flushes() {
    let first = Image::formatted(32 << 20);
    let running = mount(first.clone());
    let history = workload::run(&running, 0, 200);
    let events = running.disk.record().events.clone();
    history.check(&mount(after_power_cut(first, &events[..events.len() - 8], &mut Rng::with_seed(0))), events.len());
}
