//! `burin sdcard`, checked with tools that are not burin's.

use std::fs;

use burin_tests::{Run, Scratch};

use crate::built;
use crate::pi::Pi;

const FIRMWARE: [&str; 3] = ["bcm2711-rpi-4-b.dtb", "fixup4.dat", "start4.elf"];

fn names(scratch: &Scratch, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(scratch.path(folder)).unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_card_has_one_sound_fat32_partition_with_the_boot_files() {
    let scratch = built("examples/Hello.java");
    scratch.card("app.img");
    let disk = scratch.read("sd.img");
    let sectors = |at: usize| 512 * u32::from_le_bytes(disk[at..at + 4].try_into().unwrap()) as usize;
    assert_eq!((disk[450], &disk[510..512], sectors(454) + sectors(458)), (0x0c, &[0x55, 0xaa][..], disk.len()));
    scratch.write("partition", &disk[sectors(454)..]);
    let report = scratch.tool("fsck.vfat", "-n -v partition").text();
    assert!(report.contains("32 bit entries"), "{report}");

    let trees = ["bcm2711-rpi-4-b.dtb", "bcm2711-rpi-400.dtb", "bcm2711-rpi-cm4.dtb"];
    let others = ["cmdline.txt", "config.txt", "fixup4.dat", "kernel8.img", "start4.elf"];
    assert_eq!(names(&scratch, "card"), [&trees[..], &others].concat());
    assert!(scratch.read("card/kernel8.img") == scratch.read("app.img"));
    assert!(scratch.read("card/start4.elf").starts_with(b"\x7fELF"));
    let config = String::from_utf8(scratch.read("card/config.txt")).unwrap();
    assert!(
        ["arm_64bit=1", "arm_boost=1", "kernel=kernel8.img", "enable_uart=1"]
            .iter()
            .all(|it| config.lines().any(|line| line == *it))
    );

    scratch.burin("sdcard app.img -o again.img --firmware card").finish().exits(0);
    assert!(scratch.read("again.img") == disk, "the same files make another card");
}

#[test]
fn options_reach_the_program_through_cmdline_txt_and_the_board_halts() {
    let source = r#"public class Echo { public static void main(String[] args) {
        System.out.println(System.getProperty("k") + java.util.List.of(args) + Runtime.getRuntime().availableProcessors());
    } }"#;
    let scratch = Scratch::with(&[("Echo.java", source)]);
    scratch.burin("build Echo.java -o app.img").finish().exits(0);
    scratch.card(r#"app.img -Dk=v -- "two words" "a\nb" é"#);
    assert_eq!(scratch.read("card/cmdline.txt").iter().filter(|&&byte| byte == b'\n').count(), 1);
    let (pi, serial) = Pi::from_card(&scratch, "");
    assert_eq!(serial.expect("4\r\n"), "v[two words, a\r\nb, é]4\r\n");
    pi.halts();
}

#[test]
fn what_is_replaced_is_kept() {
    let scratch = built("examples/Hello.java");
    for (name, content) in
        [("mount/config.txt", "mine"), ("mount/config.txt.~1~", "older"), ("mount/notes", "x"), ("sd.img", "old")]
    {
        scratch.write(name, content);
    }
    scratch.burin("sdcard app.img --into mount").finish().exits(0).says("config.txt.~2~");
    assert_eq!(scratch.burin("sdcard app.img --into mount").finish().exits(0).stderr, "", "nothing differs this time");
    assert_eq!(names(&scratch, "mount").len(), 11);
    assert_eq!(
        ["config.txt.~1~", "config.txt.~2~", "notes"].map(|name| scratch.read(&format!("mount/{name}"))),
        [&b"older"[..], b"mine", b"x"]
    );
    assert!(scratch.read("mount/kernel8.img") == scratch.read("app.img"));

    scratch.burin("sdcard app.img -o sd.img").finish().exits(0).says("sd.img.~1~");
    assert_eq!(scratch.read("sd.img.~1~"), b"old");
}

#[test]
fn bad_input_is_refused_and_nothing_is_written() {
    let scratch = built("examples/Hello.java");
    let refuses = |words: &str, message: &str| drop(scratch.burin(words).finish().refuses(message));
    scratch.tool("mkfifo", "device");
    scratch.write("cut.img", &scratch.read("app.img")[..1 << 20]);
    FIRMWARE.iter().for_each(|name| scratch.write(&format!("junk/{name}"), "junk"));
    scratch.write("mount/config.txt", "mine");
    fs::create_dir(scratch.path("mount/kernel8.img")).unwrap();
    let before = names(&scratch, ".");

    refuses("sdcard app.img -o device", "not a plain file");
    refuses("sdcard app.img -o app.img", "also an input");
    refuses("sdcard cut.img -o sd.img", "cut short");
    refuses("sdcard junk/start4.elf -o sd.img", "junk/start4.elf");
    refuses("sdcard app.img -o sd.img --firmware absent", "absent/start4.elf");
    refuses("sdcard app.img -o sd.img --firmware junk", "not a whole device tree");
    refuses("sdcard app.img -o sd.img --loader -ea", "burin load");
    refuses("sdcard app.img --into absent", "mount the card");
    refuses("sdcard app.img --into mount", "it is a folder");
    refuses("run app.img --board rpi4 --memory 2G", "four cores and 960 MiB");
    refuses("run app.img --firmware junk", "--board rpi4");
    refuses("load app.img --port absent", "cannot open absent");
    assert_eq!(
        (names(&scratch, "."), names(&scratch, "mount")),
        (before, vec!["config.txt".into(), "kernel8.img".into()])
    );
    assert_eq!(scratch.read("mount/config.txt"), b"mine");
}

#[test]
fn words_that_the_firmware_might_cut_go_into_the_image() {
    let source = r#"public class Long { public static void main(String[] args) {
        System.out.println(System.getProperty("kept") + System.getProperty("long").length() + args[0] + ".");
    } }"#;
    let scratch = Scratch::with(&[("Long.java", source)]);
    scratch.burin("build Long.java -o app.img -Dkept=a -- own").finish().exits(0);
    for (arguments, expected) in [("", "a2000own."), ("-- given", "a2000given.")] {
        scratch.card(&format!("app.img -Dlong={} {arguments}", "x".repeat(2000)));
        assert_eq!(scratch.read("card/cmdline.txt"), b"\n");
        let (_pi, serial) = Pi::from_card(&scratch, "");
        serial.expect(expected);
    }
}

#[test]
fn a_prompt_echoes_and_can_be_edited_only_if_that_is_asked_for() {
    let source = r#"public class Ask { public static void main(String[] args) {
        System.out.print("name? ");
        System.out.println("hello " + new java.util.Scanner(System.in).nextLine() + ".");
    } }"#;
    let scratch = Scratch::with(&[("Ask.java", source)]);
    scratch.burin("build Ask.java -o app.img").finish().exits(0);
    for (option, expected) in [("--console=edit", "Adx\x08 \x08a\r\nhello Ada."), ("", "hello Adx\x7fa.")] {
        scratch.card(&format!("app.img {option}"));
        let (_pi, mut serial) = Pi::from_card(&scratch, "");
        serial.expect("name? ");
        std::io::Write::write_all(&mut serial.input, b"Adx\x7fa\r").unwrap();
        assert_eq!(serial.expect(".").trim_end(), expected);
    }
}
