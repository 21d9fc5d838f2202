//! Disk and card images on the host: `--disk`, `burin disk` and `burin sdcard --data`.

use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};

use burin_tests::power_cuts::{assert_clean, data_partition};
use burin_tests::{Run, Scratch, root};

use crate::storage::with_files;
use crate::{built, greeter};

#[test]
fn folders_go_in_and_come_out_whole() {
    let scratch = Scratch::with(&[("site/index.html", "<p>"), ("site/é \u{1b}[2J/deep/empty", ""), ("note", "one")]);
    symlink("index.html", scratch.path("site/link")).unwrap();
    fs::File::create(scratch.path("site/holes")).and_then(|file| file.set_len(100 << 20)).unwrap();
    scratch.tool("touch", "-d 2001-02-03T04:05:06Z site/index.html");
    scratch.tool("chmod", "751 site/index.html");
    for words in
        ["put d.img:16m site", "put d.img note /data/a/b/c", "put d.img site/link a/", "get d.img /data/site copy"]
    {
        scratch.burin(&format!("disk {words}")).finish().exits(0).prints("");
    }
    assert_clean(&scratch, "d.img");
    scratch.tool("diff", "--recursive --no-dereference site copy");
    assert!(scratch.path("copy/holes").metadata().unwrap().blocks() < 100);
    scratch.tool("debugfs", "-R \"cat a/b/c\" d.img").prints("one");
    scratch.burin("disk get d.img a/link -").finish().exits(0).prints("<p>");
    let listing = scratch.burin("disk ls d.img site").finish().exits(0).text();
    assert!(listing.contains("-rwxr-x--x            3 2001-02-03 04:05:06 index.html\n"), "{listing}");
    assert!(listing.contains("link -> index.html\n") && listing.contains("é \\u{1b}[2J\n"), "{listing}");

    // A copy that does not fit leaves the old file, and nothing else.
    scratch.write("large", vec![1; 20 << 20]);
    scratch.burin("disk put d.img large a/b/c").finish().refuses("cannot write /data/a/b/c: the disk is full");
    assert_eq!(scratch.burin("disk ls d.img a/b").finish().text().lines().count(), 1);
    scratch.burin("disk get d.img a/b/c -").finish().prints("one");
    assert_clean(&scratch, "d.img");

    // A link that an earlier copy has made is not a way out of the folder.
    fs::create_dir_all(scratch.path("out/a")).and_then(|()| fs::create_dir(scratch.path("elsewhere"))).unwrap();
    symlink("../../elsewhere", scratch.path("out/a/b")).unwrap();
    scratch.burin("disk get d.img a out").finish().refuses("cannot write out/a/b");
    assert_eq!(scratch.path("elsewhere").read_dir().unwrap().count(), 0);
}

#[test]
fn bad_input_is_refused_and_nothing_is_changed() {
    let scratch = built(&greeter("Main"));
    scratch.write("empty.img", "");
    scratch.write("folder/file", "");
    scratch.burin("disk put d.img:16m Main.java").finish().exits(0);
    scratch.tool("mke2fs", "-q -t ext4 -O inline_data odd.img 16m");
    scratch.tool("mke2fs", "-q -t ext4 -O quota quota.img 16m");
    let names = ["d.img", "odd.img", "quota.img", "empty.img", "Main.java"];
    let before = names.map(|name| scratch.read(name));
    for (words, why) in [
        ("run app.img --disk empty.img:16m", "cannot mount empty.img: it holds no ext4 file system"),
        ("run app.img --disk Main.java", "it holds no ext4 file system"),
        ("run app.img --disk odd.img", "a feature that burin does not know (inline_data)"),
        ("run app.img --disk folder", "folder is not a disk image"),
        ("run app.img --disk new.img:1m", "expected a size from 16m"),
        ("run app.img --disk no/new.img", "its folder does not exist"),
        ("run Main.java --disk d.img --file folder:/data/in", "would be hidden by what is mounted at /data"),
        ("run app.img --share missing", "cannot share missing"),
        ("run app.img --share Main.java", "cannot share Main.java"),
        ("run app.img --share folder:/", "give it a place such as /work"),
        ("run app.img --share folder:/a/../b", "give it a place such as /work"),
        ("run app.img --share folder:/data/in --disk d.img", "since /data is taken"),
        ("run app.img --share folder:/a/b --share folder:/a", "since /a/b is taken"),
        ("run app.img --share folder --board rpi4", "a Pi cannot share a folder"),
        ("disk ls new.img", "cannot open new.img"),
        ("disk get d.img missing", "cannot read /data/missing: no such file"),
        ("disk get d.img Main.java d.img", "it is the image"),
        ("disk get d.img lost+found -", "it is a directory"),
        ("disk put d.img d.img", "into itself"),
        ("disk put d.img Main.java ../up", "cannot contain '..'"),
        ("disk put new.img missing", "cannot read missing"),
        ("disk put quota.img Main.java", "a feature that burin does not know (quota)"),
        ("sdcard app.img --into d.img", "it is not a card image"),
    ] {
        scratch.burin(words).finish().exits(2).says(why);
    }
    assert!(before == names.map(|name| scratch.read(name)) && !scratch.path("new.img").exists());
}

#[test]
fn a_card_s_program_is_updated_and_its_data_stays() {
    let scratch = built(&with_files(r#"System.out.println(Files.readString(Path.of("/data/note")));"#));
    scratch.write("note", "kept");
    scratch.write("Other.java", greeter("Other"));
    scratch.burin("build Other.java --shrink -o other.img").finish().exits(0);
    scratch.burin("sdcard other.img -o bare.img").finish().exits(0);
    scratch.burin("disk ls bare.img").finish().refuses("it has no partition labelled burin-data");

    scratch.burin("sdcard other.img -o sd.img --data 20m -Dold").finish().exits(0);
    scratch.burin("disk put sd.img note").finish().exits(0);
    let start = data_partition(&scratch, "sd.img") as usize;
    let before = scratch.read("sd.img");
    scratch.burin("sdcard app.img --into sd.img").finish().exits(0).says("kept the earlier cmdline.txt");
    assert!(scratch.read("sd.img")[start..] == before[start..]);
    scratch.tool("mcopy", "-i sd.img@@4M ::kernel8.img .");
    scratch.run("kernel8.img --board rpi4 --disk sd.img").finish().exits(0).prints("kept\n");
    assert_eq!(scratch.read("sd.img").len(), before.len());

    // Another system's partition is not burin's to use.
    scratch.tool("e2label", &format!("sd.img?offset={start} rootfs"));
    scratch.burin("disk ls sd.img").finish().refuses("it has no partition labelled burin-data");
}

/// The first format of a disk, as a power cut left it: with transactions in its journal, and a deleted file still open.
/// It must open for ever, so it is never made again.
#[test]
fn a_disk_of_the_first_format_opens() {
    let body = r#"
        Path top = Path.of("/data");
        System.out.println(Files.readString(top.resolve("link")) + " " + top.resolve("many").toFile().list().length);
        System.out.println(Files.size(top.resolve("sparse")) + " " + Files.readString(top.resolve("journalled")));
        Files.writeString(top.resolve("many/new"), "written");"#;
    let scratch = Scratch::with(&[("Main.java", &with_files(body))]);
    fs::copy(root().join("tests/disks/version-1.img.gz"), scratch.path("d.img.gz")).unwrap();
    scratch.tool("gzip", "--decompress d.img.gz");
    scratch.burin("disk get d.img journalled -").finish().exits(0).prints("only in the journal");
    scratch.run("Main.java --disk d.img").finish().exits(0).prints("hello 200\n5000000001 only in the journal\n");
    assert_clean(&scratch, "d.img");
}
