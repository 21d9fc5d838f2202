//! Disks with random damage never cause a panic, a request outside the disk, or work without end.

use burin_fs::host::Host;
use burin_platform::Storage;
use burin_platform::storage::{Facts, FileResult, New};
use fastrand::Rng;

use crate::support::{Disk, Image, Mounted, WRITE, at, mount, tries};

/// A disk with something of everything, and content that is all zeros so that damage hits what matters.
fn sample(image: Image, is_unmounted: bool) -> Image {
    let disk = mount(image);
    disk.create(at("wide"), New::Directory(0o755)).unwrap();
    (0..40).for_each(|number| disk.put(&format!("wide/{number:0120}"), &[0; 10]).unwrap());
    disk.create(at("link"), New::SymbolicLink(&[b'l'; 100])).unwrap();
    for path in ["sparse", "orphan"] {
        let file = disk.open(at(path), WRITE).unwrap().0;
        (0..30).for_each(|step| disk.write_all(file, step << 14, &[0]).unwrap());
        disk.sync(file, true).unwrap();
    }
    disk.delete(at("orphan")).unwrap();
    disk.with_file("sparse", WRITE, |file| disk.sync(file, true)).unwrap();
    assert!(!is_unmounted || disk.finish());
    let mut image = disk.disk.image();
    if is_unmounted {
        // The old transactions would draw most of the damage.
        let log = image.after("debugfs", ["-R", "blocks <8>"]).1;
        let size = 1024 << image.at(1024)[24];
        let blocks = log.split_whitespace().filter_map(|word| word.parse::<u64>().ok());
        blocks.skip(1).for_each(|block| image.write(block * size, &vec![0; size as usize]));
    }
    image
}

/// Tries everything on everything, and returns how many of those things failed.
fn exercise(disk: &Mounted) -> usize {
    let (mut paths, mut failures) = (vec![String::new()], 0);
    let mut note = |outcome: FileResult<()>| failures += usize::from(outcome.is_err());
    for round in 0..60 {
        let Some(path) = paths.pop() else { break };
        let Ok(facts) = disk.facts(at(&path)).inspect_err(|error| note(Err(*error))) else { continue };
        if facts.is(Facts::DIRECTORY) {
            note(disk.children(&path).map(|children| paths.extend(children)));
            let new = |number| format!("{path}/{number:0200}").trim_start_matches('/').to_owned();
            note((0..12).try_for_each(|number| disk.create(at(&new(number)), New::Directory(0))));
        } else if facts.is(Facts::LINK) {
            note(disk.read_link(at(&path)).map(drop));
        } else {
            note(disk.with_file(&path, WRITE, |file| {
                disk.read(file, 0, &mut [0; 40_000])?;
                disk.write_all(file, 9000, &[1; 9000])?;
                disk.write_back_all()?;
                disk.resize(file, 20_001)
            }));
        }
        if !facts.is(Facts::DIRECTORY) {
            note(if round % 2 == 0 { disk.delete(at(&path)) } else { disk.rename(at(&path), b"moved") });
        }
    }
    disk.finish();
    failures
}

/// `BURIN_HOSTILE_DISKS` says how many.
#[test]
fn damage_is_only_ever_an_error() {
    // With no checksums, damage reaches the code behind them.
    let unchecked = Image::from_mke2fs(8 << 20, "-b 1024 -O ^metadata_csum,^resize_inode");
    let samples = [sample(unchecked.clone(), true), sample(unchecked, false), sample(Image::formatted(16 << 20), true)];
    samples.iter().for_each(|image| assert_eq!(exercise(&mount(image.clone())), 0));
    let sectors = samples.each_ref().map(Image::used_sectors);
    let (count, mut refused, mut noticed) = (tries("BURIN_HOSTILE_DISKS", 1500), 0, 0);
    for seed in 0..count {
        let mut random = Rng::with_seed(seed);
        let which = [0, 0, 0, 1, 2][random.usize(..5)];
        let mut image = samples[which].clone();
        for _ in 0..random.u8(1..12) {
            let sector = sectors[which][random.usize(..sectors[which].len())];
            let within = [64, 512][random.usize(..2)];
            let bytes = &mut image.at(sector + random.u64(..within / 4) * 4)[..4];
            match random.u8(..5) {
                0 => bytes.fill([0, 0xff][random.usize(..2)]),
                1 => bytes[random.usize(..2) * 2] = random.u8(..16),
                2 => bytes[0] = bytes[0].wrapping_add_signed(random.i8(-2..3)),
                _ => bytes[random.usize(..4)] ^= 1 << random.u8(..8),
            }
        }
        let outcome = std::panic::catch_unwind(|| Mounted::<Host>::on(Disk::new(image)).map(|disk| exercise(&disk)));
        match outcome.unwrap_or_else(|_| panic!("seed {seed}")) {
            Ok(failures) => noticed += u64::from(failures > 0),
            Err(_) => refused += 1,
        }
    }
    println!("of {count} disks, {refused} were refused, and {noticed} gave errors later");
    assert!(refused > count / 50 && noticed > count / 10);
}
