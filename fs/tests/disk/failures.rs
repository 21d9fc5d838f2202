//! A disk that is full, that fails or that is damaged gives errors, and loses nothing that it has accepted.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use burin_fs::host::Host;
use burin_platform::Storage;
use burin_platform::storage::{FileError, New};

use crate::support::{Disk, Image, Mounted, WRITE, at, mount, noise};

#[test]
fn a_full_disk_refuses_the_write_and_keeps_all_before_it() {
    for image in [Image::formatted(16 << 20), Image::from_mke2fs(16 << 20, "-b 1024")] {
        let disk = mount(image);
        let (bytes, files) = (noise(20 << 20, 1), ["a", "b"].map(|path| disk.open(at(path), WRITE).unwrap().0));
        // Two files that grow in turn, and are synced now and then, are the worst case for their extent trees.
        let outcome = (0..).step_by(3000).try_for_each(|position| {
            files.iter().try_for_each(|file| disk.write_all(*file, position as u64, &bytes[position..][..3000]))?;
            if position % 7 == 0 { disk.sync(files[0], true) } else { Ok(()) }
        });
        assert_eq!(outcome, Err(FileError::NoSpace));
        assert_eq!(disk.write_all(files[0], 0, &bytes[..1 << 20]), Ok(()), "overwriting needs no room");
        let made = (0..100).try_for_each(|number| disk.create(at(&format!("{number}")), New::Directory(0o755)));
        assert_eq!(made, Err(FileError::NoSpace));
        let size = disk.size(files[0]).unwrap() as usize;
        assert!(size > 4 << 20);
        let disk = mount(disk.unmount());
        assert!(disk.get("a").unwrap() == bytes[..size]);
        disk.delete(at("b")).unwrap();
        disk.put("c", &bytes[..4 << 20]).unwrap();
        assert!(mount(disk.unmount()).get("c").unwrap() == bytes[..4 << 20]);
    }
}

#[test]
fn overwriting_does_not_make_a_disk_seem_full() {
    let disk = mount(Image::formatted(16 << 20));
    let room = || disk.space(0).unwrap().free as usize;
    let file = disk.open(at("large"), WRITE).unwrap().0;
    disk.write_all(file, 0, &vec![1; room() - (1 << 20)]).and(disk.sync(file, true)).unwrap();
    disk.write_all(file, 0, &[2; 2 << 20]).unwrap();
    assert_eq!(room(), 0);
    disk.create(at("folder"), New::Directory(0o755)).unwrap();
    disk.unmount();
}

#[test]
fn a_disk_with_no_inode_left_says_so() {
    let disk = mount(Image::from_mke2fs(16 << 20, "-N 64"));
    assert_eq!((0..100).try_for_each(|number| disk.put(&format!("{number}"), b"x")), Err(FileError::NoSpace));
    disk.delete(at("3")).and_then(|()| disk.put("again", b"y")).unwrap();
    disk.unmount();
}

#[test]
fn any_request_may_fail() {
    let first = Image::formatted(16 << 20);
    let content = |round: usize| noise(10_000 * round, round as u64);
    for (failing, for_good) in (0..90).flat_map(|failing| [(failing, false), (failing, true)]) {
        let (disk, count) = (Disk::new(first.clone()), AtomicUsize::new(0));
        disk.record().hook = Some(Arc::new(move |_| match count.fetch_add(1, Ordering::Relaxed) {
            number if number == failing || number > failing && for_good => Err(FileError::Io),
            _ => Ok(()),
        }));
        let (mut accepted, mut safe) = (Vec::new(), Vec::new());
        if let Ok(disk) = Mounted::<Host>::on(disk.clone()) {
            for round in 0..12 {
                let path = format!("{round}");
                let outcome = disk.put(&path, &content(round)).map(|()| accepted.push(round));
                match outcome.and_then(|()| disk.with_file(&path, WRITE, |file| disk.sync(file, true))) {
                    Ok(()) => safe.push(round),
                    Err(error) => assert_eq!(error, FileError::Io),
                }
            }
            if disk.finish() {
                safe = accepted;
            }
        }
        let disk = mount(disk.image());
        safe.iter().for_each(|&round| assert!(disk.get(&format!("{round}")) == Ok(content(round))));
        disk.unmount();
    }
}

#[test]
fn damage_makes_the_disk_read_only_until_it_is_repaired() {
    let disk = mount(Image::formatted(16 << 20));
    disk.create(at("folder"), New::Directory(0o755)).and_then(|()| disk.put("folder/needle", b"x")).unwrap();
    let mut image = disk.unmount();
    for sector in image.used_sectors() {
        let bytes = &mut image.at(sector)[..512];
        bytes.windows(6).position(|it| it == b"needle").into_iter().for_each(|at| bytes[at] = b'N');
    }
    let disk = mount(image);
    disk.put("accepted", b"before the damage was seen").unwrap();
    assert_eq!(disk.get("folder/needle"), Err(FileError::Damaged));
    assert_eq!(disk.put("later", b""), Err(FileError::ReadOnly));
    assert!(disk.finish());
    let again = mount(disk.disk.image());
    assert!(again.why_read_only.unwrap().contains("e2fsck"));
    let repaired = mount(disk.disk.image().after("e2fsck", ["-fy"]).0);
    assert_eq!(repaired.get("accepted").unwrap(), b"before the damage was seen");
    repaired.put("later", b"").unwrap();
}

#[test]
fn a_committed_transaction_that_is_damaged_is_not_passed_over() {
    let disk = mount(Image::formatted(16 << 20));
    for path in ["first", "second"] {
        disk.with_file(path, WRITE, |file| disk.sync(file, true)).unwrap();
    }
    let image = disk.disk.image();
    let of_first =
        |sector: &u64| matches!(image.clone().at(*sector)[..12], [0xc0, 0x3b, 0x39, 0x98, 0, 0, 0, 1 | 2, 0, 0, 0, 2]);
    let records = Vec::from_iter(image.used_sectors().into_iter().filter(of_first));
    assert_eq!(records.len(), 2);
    for sector in records {
        let mut damaged = image.clone();
        damaged.at(sector)[500] ^= 1;
        assert!(Mounted::<Host>::on(Disk::new(damaged)).err().unwrap().contains("its journal is damaged"));
    }
}
