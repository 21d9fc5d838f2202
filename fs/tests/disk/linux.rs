//! Linux's tools read what burin writes, and burin what they write.

use std::fs;

use burin_fs::host::Host;
use burin_platform::Storage;
use burin_platform::storage::{Change, Facts, FileError, New, Time};

use crate::support::{Disk, Image, Mounted, READ, WRITE, at, mount, noise};
use crate::workload;

fn debugfs(image: &Image, commands: &str) -> (Image, String) {
    let script = tempfile::NamedTempFile::new().unwrap();
    fs::write(&script, commands.replace("; ", "\n")).unwrap();
    image.after("debugfs", ["-w", "-f", script.path().to_str().unwrap()])
}

#[test]
fn a_new_disk_of_any_size_is_clean() {
    for size in [16 << 20, (16 << 20) + 512, 128 << 20, 129 << 20, 137 << 20, 1 << 30, 70 << 30] {
        let image = Image::formatted(size);
        image.assert_clean();
        let disk = mount(image);
        assert_eq!(disk.children(""), Ok(vec!["lost+found".into()]));
        assert!(disk.space(0).unwrap().free > size / 2);
        assert!(disk.finish() && disk.disk.record().events.is_empty(), "a disk that is only read is never written");
    }
}

#[test]
fn disks_of_every_usual_shape_stay_clean() {
    let shapes =
        ["-b 1024", "-b 2048 -I 128", "-b 4096 -O ^flex_bg,^dir_index", "-g 1024 -O orphan_file,metadata_csum_seed"];
    for (seed, shape) in (100..).zip(shapes) {
        let disk = mount(Image::from_mke2fs(64 << 20, shape));
        let history = workload::run(&disk, seed, 1500);
        assert!(disk.finish());
        // Files that were open and deleted at the end are freed by the next mount.
        history.check_whole(&mount(mount(disk.disk.image()).unmount()));
    }
}

#[test]
fn large_directories_agree_with_each_hash() {
    let name = |number: usize| format!("many/{number}ü{}", "n".repeat(number % 190));
    for (hash, sign) in [("half_md4", 1), ("half_md4", 2), ("tea", 1), ("legacy", 2)] {
        let settings = format!("ssv def_hash_version {hash}; ssv flags {sign}");
        let disk = mount(debugfs(&Image::from_mke2fs(32 << 20, "-b 1024"), &settings).0);
        disk.create(at("many"), New::Directory(0o755)).unwrap();
        disk.put("one", b"1").unwrap();
        (0..3000).for_each(|number| disk.create(at(&name(number)), New::HardLink(b"one")).unwrap());
        (0..3000).step_by(3).for_each(|number| disk.delete(at(&name(number))).unwrap());
        let image = disk.unmount();
        assert!(debugfs(&image, "htree many").1.contains("Indirect levels: 1"));
        // This builds the index afresh.
        let disk = mount(image.after("e2fsck", ["-fyD"]).0);
        (0..3000).for_each(|number| assert_eq!(disk.facts(at(&name(number))).is_ok(), number % 3 != 0));
        assert_eq!(disk.delete(at("many")), Err(FileError::NotEmpty));
        disk.children("many").unwrap().iter().for_each(|path| disk.delete(at(path)).unwrap());
        disk.delete(at("many")).unwrap();
        disk.unmount();
    }
}

#[test]
fn files_that_mke2fs_put_there_can_be_read_changed_and_deleted() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("wide")).unwrap();
    (0..300).for_each(|number| fs::write(folder.path().join(format!("wide/{number}")), noise(number * 9, 1)).unwrap());
    std::os::unix::fs::symlink("l".repeat(100), folder.path().join("long")).unwrap();
    let image = Image::from_mke2fs(32 << 20, &format!("-d {}", folder.path().display()));
    let commands = format!(
        "mknod pipe p; ea_set wide/7 user.big {}; fallocate wide/0 0 99; sif wide/0 size 90000",
        "v".repeat(300)
    );
    let disk = mount(debugfs(&image, &commands).0);
    (1..300).for_each(|number| assert_eq!(disk.get(&format!("wide/{number}")), Ok(noise(number * 9, 1))));
    assert_eq!(disk.read_link(at("long")), Ok(vec![b'l'; 100]));
    assert_eq!(disk.get("pipe"), Err(FileError::Unsupported));
    disk.with_file("wide/0", WRITE, |file| disk.write_all(file, 50_000, b"middle")).unwrap();
    (300..400).for_each(|number| disk.put(&format!("wide/{number}"), b"new").unwrap());
    ["wide/7", "long", "pipe"].iter().for_each(|path| disk.delete(at(path)).unwrap());
    let expected = [&[0; 50_000][..], b"middle", &[0; 39_994]].concat();
    assert!(mount(disk.unmount()).get("wide/0") == Ok(expected));
}

#[test]
fn a_journal_that_linux_s_code_wrote_is_recovered() {
    for checksums in ["", "-c -v 2", "-c -v 3"] {
        let disk = mount(Image::from_mke2fs(32 << 20, if checksums.is_empty() { "-O ^metadata_csum" } else { "" }));
        disk.put("file", &[1; 3072]).unwrap();
        let image = disk.unmount();
        let blocks = debugfs(&image, "blocks file").1;
        let blocks = Vec::from_iter(blocks.split_whitespace().filter(|word| word.parse::<u32>().is_ok()));
        let source = tempfile::NamedTempFile::new().unwrap();
        fs::write(&source, [2; 3072]).unwrap();
        let (all, source) = (blocks.join(","), source.path().display());
        let commands = format!("jo {checksums}; jw -b {all} {source}; jw -r {}; jc", blocks[1]);
        let disk = mount(debugfs(&image, &commands).0);
        assert_eq!(disk.get("file").unwrap(), [[2; 1024], [1; 1024], [2; 1024]].concat(), "{checksums}");
        disk.unmount();
    }
}

#[test]
fn a_file_may_be_huge_and_full_of_holes() {
    let disk = mount(Image::from_mke2fs(64 << 20, "-b 1024"));
    let free = disk.space(0).unwrap().free;
    // These many extents need a tree of three levels, and come in no order.
    let places = Vec::from_iter((0..3000).map(|step: u64| (step * 1237 % 3000) << 22));
    let file = disk.open(at("sparse"), WRITE).unwrap().0;
    for place in &places {
        disk.write_all(file, *place, &place.to_le_bytes()).and_then(|()| disk.write_back_all()).unwrap();
    }
    assert_eq!(disk.write(file, Some(1 << 50), b"x"), Err(FileError::TooLarge));
    let image = disk.unmount();
    assert!(debugfs(&image, "ex sparse").1.contains("2/ 2"));
    let disk = mount(image);
    let file = disk.open(at("sparse"), WRITE).unwrap().0;
    assert_eq!(disk.size(file), Ok((2999 << 22) + 8));
    for place in places.iter().filter(|place| **place > 0) {
        let mut bytes = [9; 16];
        assert_eq!(disk.read(file, place - 8, &mut bytes), Ok(16));
        assert_eq!(bytes[..], [[0; 8], place.to_le_bytes()].concat());
    }
    disk.resize(file, (5 << 30) + 3).unwrap();
    let disk = mount(disk.unmount());
    disk.delete(at("sparse")).unwrap();
    assert_eq!(disk.space(0).unwrap().free, free);
    disk.unmount();
}

#[test]
fn times_and_permissions_last() {
    let disk = mount(Image::formatted(16 << 20));
    let times = [Time { seconds: -86_400, nanos: 1 }, Time { seconds: 5_000_000_000, nanos: 999_999_999 }];
    disk.put("file", b"dirty").unwrap();
    disk.change(at("file"), Change { permissions: Some(0o4711), modified: Some(times[0]), accessed: Some(times[1]) })
        .unwrap();
    let image = disk.unmount();
    assert!(debugfs(&image, "stat file").1.contains("2128"));
    let facts = mount(image).facts(at("file")).unwrap();
    assert_eq!((facts.mode, [facts.modified, facts.accessed]), (Facts::FILE | 0o4711, times));
}

#[test]
fn what_burin_cannot_write_is_refused_or_read_only_and_left_untouched() {
    let plain = Image::from_mke2fs(32 << 20, "");
    let refused = [
        (Image::from_mke2fs(32 << 20, "-O inline_data,casefold"), "does not know (inline_data, casefold)"),
        (Image::from_mke2fs(32 << 20, "-O ^extent,^64bit"), "ext2 or ext3"),
        (debugfs(&plain, "feature FEATURE_I30").0, "does not know (0x40000000)"),
        (Image::default(), "no ext4 file system"),
        (Image { size: 16 << 20, ..plain.clone() }, "cut short"),
    ];
    for (image, why) in refused {
        let disk = Disk::new(image);
        let message = Mounted::<Host>::on(disk.clone()).err().unwrap();
        assert!(message.contains(why) && disk.record().events.is_empty(), "{message}");
    }
    let read_only = [
        (Image::from_mke2fs(32 << 20, "-O quota"), "does not know (quota)"),
        (Image::from_mke2fs(32 << 20, "-O ^has_journal"), "no journal"),
        (debugfs(&plain, "ssv state 3").0, "marked as damaged"),
    ];
    for (image, why) in read_only {
        let disk = mount(image);
        assert!(disk.why_read_only.as_ref().unwrap().contains(why), "{:?}", disk.why_read_only);
        assert_eq!(disk.put("new", b""), Err(FileError::ReadOnly));
        assert_eq!(disk.create(at("lost+found"), New::Directory(0)), Err(FileError::Exists));
        assert_eq!(disk.with_file("lost+found", READ, |folder| disk.sync(folder, true)), Ok(()));
        assert!(disk.finish() && disk.disk.record().events.is_empty());
    }
}
