//! Each reader's properties, on a few good files that are damaged by fixed seeds.
//!
//! The good files are also left in `target/tmp/samples`, for libFuzzer to start from.

#![forbid(unsafe_code)]

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, panic};

use burin_abi::image::{Image, Section};
use burin_abi::layout::Space;
use burin_abi::packed::{self, Piece};
use burin_abi::{container, symbols};
use burin_tests::{Run, Scratch, Target, root};
use fastrand::Rng;

/// Changes one or two places among `places`.
fn damage(sample: &[u8], places: &[usize], random: &mut Rng) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    for _ in 0..random.usize(1..3) {
        let [at, other] = [(); 2].map(|()| places[random.usize(..places.len())].min(bytes.len() - 4));
        match random.u8(..5) {
            0 => bytes[at] ^= 1 << random.u8(..8),
            1 => bytes[at] = random.u8(..),
            2 => bytes[at] = bytes[at].wrapping_add_signed(random.i8(-2..=2)),
            3 => bytes[at..at + 4].fill(0xff),
            _ => bytes.copy_within(other..other + 4, at),
        }
    }
    bytes.truncate(if random.u8(..20) == 0 { random.usize(..bytes.len()) } else { usize::MAX });
    bytes
}

fn hold(name: &str, check: fn(&[u8]) -> bool, samples: &[Vec<u8>], rounds: u64) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("samples").join(name);
    fs::create_dir_all(&folder).unwrap();
    let mut accepted = 0;
    for (index, sample) in samples.iter().enumerate() {
        fs::write(folder.join(index.to_string()), sample).unwrap();
        assert!(check(sample), "sample {index} is refused");
        // Damage to a long run of zeros tests nothing.
        let is_padding = |at: usize| sample[at.saturating_sub(16)..=at].iter().all(|&byte| byte == 0);
        let places: Vec<usize> = (0..sample.len()).filter(|&at| !is_padding(at)).collect();
        for seed in 0..rounds {
            let damaged = damage(sample, &places, &mut Rng::with_seed(seed));
            let outcome = panic::catch_unwind(|| check(&damaged));
            accepted += u64::from(outcome.unwrap_or_else(|_| panic!("sample {index}, seed {seed}")));
        }
    }
    let all = rounds * samples.len() as u64;
    assert!((all / 50..all - all / 50).contains(&accepted), "{accepted} of {all} were accepted");
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// Small classes that between them have lambdas, records, annotations, switches, handlers and locks.
fn class_files() -> Vec<Vec<u8>> {
    let scratch = Scratch::with(&[("Sample.java", include_str!("Sample.java"))]);
    scratch.jdk("javac", "-g -parameters -d classes Sample.java");
    files_in(&scratch.path("classes")).iter().map(|path| fs::read(path).unwrap()).collect()
}

#[test]
fn dex() {
    let scratch = Scratch::with(&[]);
    let source = fs::read_to_string(root().join("dex/tests/smali/sample.smali")).unwrap();
    for (index, class) in source.split("\n.class ").skip(1).enumerate() {
        scratch.write(&format!("{index}.smali"), format!(".class {class}\n"));
    }
    scratch.command(Command::new("smali"), "assemble --api 28 --jobs 1 --output out.dex .").finish().exits(0);
    let translate = |bytes| {
        let class = burin_dexer::ClassFile { origin: String::new(), bytes };
        burin_dexer::dex(&[class], &Default::default()).unwrap()
    };
    let samples = class_files().into_iter().flat_map(translate).chain([scratch.read("out.dex")]);
    hold("dex", burin_fuzz::dex::check, &samples.collect::<Vec<_>>(), 5000);
}

#[test]
fn dexer() {
    hold("dexer", burin_fuzz::dexer::check, &class_files(), 2000);
}

#[test]
fn elf() {
    let scratch = Scratch::with(&[]);
    let samples = ["examples/jni/checksum.c", "tests/java/jni/Linking/linking.c"].map(|source| {
        let mut compiler = scratch.command(Target::Board.compiler(), "-s -Wl,-z,max-page-size=4096 -o lib.so");
        compiler.arg(root().join(source)).finish().exits(0);
        scratch.read("lib.so")
    });
    hold("elf", burin_fuzz::elf::check, &samples, 10_000);
}

#[test]
fn image() {
    let (mut kernel, mut table) = (vec![0; 4096], Vec::new());
    for (at, field) in [
        (container::IMAGE_SIZE_AT, 4096),
        (container::ARM64_MAGIC_AT, container::ARM64_MAGIC.into()),
        (container::MAGIC_AT, container::MAGIC),
        (container::VERSION_AT, container::VERSION),
    ] {
        kernel[at..at + 8].copy_from_slice(&field.to_le_bytes());
    }
    symbols::push(&mut table, 16, 8, "start");
    let image = |options| {
        let sections = Space::ALL.map(|space| Section { addr: space.start(), bytes: &[] });
        Image { sections, patches: &[0, 0, 0, 8, 2, 0, 0, 0], options }.encode()
    };
    let piece = |space: Space| Piece {
        addr: space.start(),
        len: 8192,
        stored: &[
            237, 193, 49, 13, 0, 0, 0, 195, 160, 179, 254, 29, 79, 199, 18, 160, 0, 0, 0, 0, 0, 0, 0, 128, 119, 3,
        ],
    };
    let sections = Space::ALL.map(|space| Section { addr: space.start(), bytes: &[7; 8192] });
    let boot = packed::encode(&Image { sections, patches: &[], options: "" }, &Space::ALL.map(|it| vec![piece(it)]));
    let payload = [boot, image(r#"--main=A -Dk=v -- "two words" "\u{e9}\n""#)].concat();
    let file = container::pack(&container::add_symbols(&kernel, &table).unwrap(), &payload).unwrap();
    hold("image", burin_fuzz::image::check, &[file], 20_000);
}
