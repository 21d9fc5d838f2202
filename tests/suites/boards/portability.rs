//! What QEMU lets pass and a Raspberry Pi 4 does not.

use std::collections::BTreeSet;
use std::process::Command;
use std::time::Duration;

use burin_abi::container;
use burin_abi::image::Image;
use burin_abi::layout::Space;
use burin_abi::member::{CODE_ALIGNMENT, Trampoline};
use burin_qemu::{Machine, Outcome};
use burin_tests::{Run, Scratch, target};

use crate::built;

/// What the assembler says of those of `words` that a Pi's core lacks. It has CRC32, and no cryptography.
fn beyond_armv8(scratch: &Scratch, words: &BTreeSet<u32>) -> String {
    scratch.write("words", words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>());
    let listing = scratch
        .tool("aarch64-linux-gnu-objdump", "-D -z -b binary -m aarch64 -M no-aliases --no-show-raw-insn words")
        .text();
    let mut lines = BTreeSet::new();
    for (_, text) in listing.lines().filter_map(|line| line.split_once(":\t")) {
        let text = text.split("//").next().unwrap().trim_end();
        // A last operand with no # is an address, which any other will do for.
        lines.insert(match text.rsplit_once([' ', '\t']) {
            _ if text.starts_with(".inst") => format!("undefined {text}\n"),
            Some((rest, last)) if last.starts_with("0x") => format!("{rest} .\n"),
            _ => format!("{text}\n"),
        });
    }
    scratch.write("words.s", String::from_iter(lines));
    let finished = scratch.command(Command::new("aarch64-linux-gnu-as"), "-W -march=armv8-a+crc words.s").finish();
    assert_eq!(finished.status == Some(0), finished.stderr.is_empty());
    finished.stderr
}

/// The instructions of the kernel at the start of `file`. Its ELF file says which words are data. The leaves that
/// are chosen only if the core has their instructions are left out.
fn kernel_words(scratch: &Scratch, name: &str, file: &[u8], words: &mut BTreeSet<u32>) {
    let mut objdump = scratch.command(Command::new("aarch64-linux-gnu-objdump"), "-d -C");
    let listing = objdump.arg(target().join("bare/aarch64-unknown-none/release").join(name)).finish().exits(0).text();
    let is_optional = |function: &&str| {
        let name = function.lines().next().unwrap_or_default();
        name.contains("burin_arch_aarch64::crypto::") && !name.contains("crypto::function")
    };
    let lines = listing.split("\n\n").filter(|function| !is_optional(function)).flat_map(str::lines);
    for (address, rest) in lines.filter_map(|line| line.split_once(":\t")).filter(|it| !it.1.contains("\t.")) {
        let at = (u64::from_str_radix(address.trim(), 16).unwrap() & 0x3fff_ffff) as usize;
        let word = u32::from_str_radix(&rest[..8], 16).unwrap();
        assert_eq!(file[at..at + 4], word.to_le_bytes(), "the image has another kernel than {name}");
        words.insert(word);
    }
}

/// The instructions of every compiled method. Each has a header before it that ends in its length.
fn java_words(code: &[u8], mut at: usize, words: &mut BTreeSet<u32>) {
    // `adr x1, .+8`. What follows is a jump over the elements of an array.
    const ADDRESS_OF_DATA: u32 = 0x1000_0041;
    let word = |at: usize| u32::from_le_bytes(code[at..at + 4].try_into().unwrap());
    loop {
        at = (at + 12).next_multiple_of(CODE_ALIGNMENT as usize);
        if at >= code.len() {
            return;
        }
        let length = if word(at - 12) == 0 { 0 } else { word(at - 4) as usize };
        let end = at + length;
        while at < end {
            words.insert(word(at));
            at += if word(at - 4) == ADDRESS_OF_DATA { 4 * (word(at) & 0x03ff_ffff) as usize } else { 4 };
        }
    }
}

#[test]
fn no_instruction_is_past_armv8_0() {
    let scratch = built("examples/Orders.java");
    scratch.card("app.img --loader");
    let (file, mut words) = (scratch.read("app.img"), BTreeSet::new());
    kernel_words(&scratch, "burin-kernel", &file, &mut words);
    kernel_words(&scratch, "burin-kernel-loader", &scratch.read("card/kernel8.img"), &mut words);
    let in_kernels = words.len();
    let (boot, rest) = Image::parse(container::payload(&file).unwrap()).unwrap();
    java_words(boot.sections[Space::Code as usize].bytes, 8 * Trampoline::ALL.len(), &mut words);
    java_words(Image::parse(rest).unwrap().0.sections[Space::Code as usize].bytes, 0, &mut words);
    words.extend(Trampoline::ALL.iter().flat_map(|trampoline| trampoline.code()));
    assert!(in_kernels > 20_000 && words.len() > in_kernels + 100_000, "{in_kernels} and {} words", words.len());
    assert_eq!(beyond_armv8(&scratch, &words).lines().take(20).collect::<Vec<_>>(), [""; 0]);

    // ldaddal, aese, ldapr, and no instruction at all.
    for word in [0xf8e0_0020, 0x4e28_4820, 0xf8bf_c020, 0xffff_ffff] {
        assert_ne!(beyond_armv8(&scratch, &[word].into()), "", "{word:#x}");
    }
}

#[test]
fn ram_may_be_full_of_junk() {
    const MEMORY: usize = 256 << 20;
    let scratch = built("tests/java/stress/LocksAndQueues.java");
    let expected = scratch.run("app.img").finish().exits(0).stdout;
    let mut junk = vec![0; 1 << 20];
    fastrand::Rng::with_seed(1).fill(&mut junk);
    for (pattern, words) in [(junk, ["--gc-stress"]), (vec![0xff; 1 << 20], ["--jit-threshold=100"])] {
        scratch.write("junk", pattern.repeat(MEMORY >> 20));
        let backend =
            format!("memory-backend-file,id=ram,size={MEMORY},share=off,mem-path={}", scratch.path("junk").display());
        let machine = Machine {
            memory: MEMORY as u64,
            cpus: 4,
            options: vec!["memory-backend=ram".into(), "virtualization=on".into()],
            extra_args: vec!["-object".into(), backend.into()],
            timeout: Some(Duration::from_secs(300)),
            ..Machine::default()
        };
        let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
        let outcome =
            machine.run(&scratch.path("app.img"), &words, std::io::empty(), &mut stdout, &mut stderr).unwrap();
        assert_eq!((outcome, &stdout), (Outcome::Exited(0), &expected), "{}", String::from_utf8_lossy(&stderr));
    }
}
