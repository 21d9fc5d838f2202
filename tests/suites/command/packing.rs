//! Packed images, which the kernel unpacks a block at a time.

use burin_abi::container;
use burin_abi::image::Image;
use burin_abi::layout::Space;
use burin_abi::packed::PackedImage;
use burin_tests::{Run, Scratch};

use crate::{built, greeter, memory_with_spare, program};

#[test]
fn a_greeting_unpacks_nothing_and_the_image_holds_what_a_plain_one_does() {
    let scratch = built(&greeter("Hello"));
    scratch.burin("build Hello.java --no-compress -o plain.img").finish().exits(0);
    for image in ["app.img", "plain.img"] {
        assert_eq!(scratch.run(&format!("{image} --stats")).finish().prints("Hello\n").stat("unpacked_bytes"), 0);
    }
    let on_real_cores = scratch.boot("app.img", 256, "--cores=real --stats").stderr;
    assert!(on_real_cores.contains(" unpacked_bytes=0 ") && !on_real_cores.contains(" fences_removed=0 "));
    let (packed, plain) = (scratch.read("app.img"), scratch.read("plain.img"));
    assert!(packed.len() < plain.len() / 3 * 2, "{} bytes, and {} plain", packed.len(), plain.len());
    let [packed, plain] = [&packed, &plain].map(|file| Image::parse(container::payload(file).unwrap()).unwrap());
    assert!(packed == plain);
}

#[test]
fn the_ram_that_a_refusal_asks_for_is_enough() {
    let scratch = built(&greeter("Hello"));
    let refusal = scratch.run("app.img --memory 24m").finish().exits(2).stderr;
    let needed = refusal.split(' ').filter_map(|word| word.parse::<u32>().ok()).max().unwrap();
    scratch.run(&format!("app.img --memory {needed}m")).finish().prints("Hello\n");
}

/// Three threads read a file of 48 MB, and one reads it again while the heap has taken all the RAM that it can.
#[test]
fn constants_that_outgrow_ram_are_dropped_and_unpacked_again() {
    let scratch = Scratch::with(&[("Reader.java", include_str!("packing/Reader.java"))]);
    let text: String = (0..1_500_000u32).map(|line| format!("{:>31}\n", line % 1009)).collect();
    scratch.write("lines.txt", &text);
    let expected = scratch.jdk("java", "Reader.java lines.txt").text();
    scratch.burin("build Reader.java --file lines.txt:/lines.txt -o app.img").finish().exits(0);
    assert!(scratch.read("app.img").len() < 30 << 20);
    let memory = memory_with_spare(&scratch, 56);
    let run = scratch.run(&format!("app.img {memory} --cpus 4 --stats -- /lines.txt")).finish().prints(expected);
    assert!(run.exits(0).stat("unpacked_bytes") > 2 * text.len() as u64);
}

/// A device reads RAM by its physical address, which a page that may be dropped does not have for long.
#[test]
fn a_file_of_the_image_can_be_sent_to_a_device() {
    let body = r#"var file = java.nio.channels.FileChannel.open(java.nio.file.Path.of("/lines.txt"));
        var mapped = file.map(java.nio.channels.FileChannel.MapMode.READ_ONLY, 0, file.size());
        var out = new java.io.FileOutputStream(java.io.FileDescriptor.out).getChannel();
        while (mapped.hasRemaining()) out.write(mapped);"#;
    let text: String = (0..100_000).map(|line| format!("{line}\n")).collect();
    let scratch = Scratch::with(&[("Main.java", &program("Main", body)), ("lines.txt", &text)]);
    scratch.burin("build Main.java --file lines.txt:/lines.txt -o app.img").finish().exits(0);
    scratch.run("app.img").finish().prints(text).exits(0);
}

/// Nothing verifies the checksum under plain QEMU or on a board, which is as if it were right.
#[test]
fn a_block_that_cannot_be_unpacked_is_reported() {
    let scratch = built(&program("Main", "System.out.printf(\"%s%n\", java.util.regex.Pattern.compile(\"a+\"));"));
    let mut file = scratch.read("app.img");
    let (boot, _) = PackedImage::parse(container::payload(&file).unwrap()).unwrap();
    let blocks = boot.sections[Space::Code as usize].pieces().filter(|piece| piece.is_compressed());
    let starts: Vec<usize> = blocks.map(|piece| piece.stored.as_ptr().addr() - file.as_ptr().addr()).collect();
    // No kind of deflate block has this number.
    starts.into_iter().for_each(|start| file[start] = 0xff);
    scratch.write("app.img", &file);
    scratch.run("app.img").finish().refuses("checksum");
    container::seal(&mut file, &[]);
    scratch.write("app.img", file);
    scratch.run("app.img").finish().exits(70).says("the image is damaged: its piece at");
}

#[test]
fn javac_compiles_against_the_outlines_of_the_jdks_classes() {
    let scratch = Scratch::with(&[("Outlines.java", include_str!("packing/Outlines.java"))]);
    scratch.burin("build Outlines.java -o app.img").finish().exits(0);
    let expected = scratch.jdk("java", "Outlines.java").text();
    assert!(expected.contains("private access") && expected.contains("deprecated"), "{expected}");
    scratch.run("app.img").finish().prints(expected).exits(0);
    assert!(scratch.read("app.img").len() < 36 << 20);
}
