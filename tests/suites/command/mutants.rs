//! DEX whose instructions were changed at random, and that the verifier still passes. It may compute anything, but it
//! must not fault the kernel, and every tier must compute the same.

use std::collections::BTreeSet;

use burin_dex::DexFile;
use burin_dex::verifier::{DexClassPath, Verifier};
use burin_tests::{Run, Scratch};
use fastrand::Rng;

/// The number in the subject's name, which each mutant has its own in place of.
const NUMBER: &[u8] = b"Mutant00000;";

fn is_verified(bytes: &[u8], library: &[DexFile<'_>]) -> bool {
    let Ok(dex) = DexFile::parse(bytes).and_then(|dex| dex.validate().map(|()| dex)) else { return false };
    let mut classes = DexClassPath::new([dex].into_iter().chain(library.iter().copied()));
    let mut verifier = Verifier::new(dex, &mut classes);
    dex.class_defs().all(|class| verifier.verify_class(&class).is_ok())
}

/// `subject` under another number, with several changes, each of which left it verified.
fn mutant(subject: &[u8], library: &[DexFile<'_>], number: u64) -> Vec<u8> {
    let (dex, mut random) = (DexFile::parse(subject).unwrap(), Rng::with_seed(number));
    let methods = dex.class_defs().flat_map(|class| class.class_data().methods());
    let units = methods.map(|method| dex.code_item(method.code_offset).units.as_bytes());
    let starts = units.map(|units| (units.as_ptr().addr() - subject.as_ptr().addr(), units.len()));
    let places: Vec<usize> = starts.flat_map(|(start, len)| start..start + len).collect();

    let mut bytes = subject.to_vec();
    let at = bytes.windows(NUMBER.len()).position(|text| text == NUMBER).unwrap();
    bytes[at..][..NUMBER.len()].copy_from_slice(format!("Mutant{number:05};").as_bytes());
    for _ in 0..40 {
        let mut changed = bytes.clone();
        let byte = &mut changed[places[random.usize(..places.len())]];
        *byte = [random.u8(..), *byte ^ 1 << random.u8(..8), byte.wrapping_add(1)][random.usize(..3)];
        let checksum = adler2::adler32_slice(&changed[12..]);
        changed[8..12].copy_from_slice(&checksum.to_le_bytes());
        if is_verified(&changed, library) {
            bytes = changed;
        }
    }
    bytes
}

/// `BURIN_MUTANTS=FIRST..END` picks other mutants.
#[test]
fn verified_mutants_do_the_same_on_every_tier() {
    let range = std::env::var("BURIN_MUTANTS").unwrap_or("0..60".into());
    let [first, end] = <[&str; 2]>::from(range.split_once("..").unwrap()).map(|number| number.parse::<u64>().unwrap());
    let scratch = Scratch::with(&[
        ("Driver.java", include_str!("mutants/Driver.java")),
        ("Mutant00000.java", include_str!("mutants/Mutant00000.java")),
    ]);
    scratch.jdk("javac", "-d classes Driver.java Mutant00000.java");
    scratch.burin("dex classes/Mutant00000.class -o subject.dex").finish().exits(0);
    std::fs::remove_file(scratch.path("classes/Mutant00000.class")).unwrap();
    scratch.burin("dex classes -o driver.dex").finish().exits(0);
    let mut classes = burin_tests::jdk(burin_boot_image::JDK_VERSION).module("java.base").unwrap().classes;
    let is_named = |name: &str| {
        !name.contains('/') && ["Object.", "String.", "able.", "Exception."].iter().any(|it| name.contains(it))
    };
    classes.retain(|class| class.origin.strip_prefix("java.base!java/lang/").is_some_and(is_named));
    let mut files = burin_dexer::dex(&classes, &Default::default()).unwrap();
    files.push(scratch.read("driver.dex"));
    let library: Vec<DexFile<'_>> = files.iter().map(|bytes| DexFile::parse(bytes).unwrap()).collect();

    let subject = scratch.read("subject.dex");
    (first..end).for_each(|number| scratch.write(&format!("{number}.dex"), mutant(&subject, &library, number)));
    let mut build = scratch.burin("build -o app.img --main Driver --heap 64m driver.dex");
    build.args((first..end).map(|number| format!("{number}.dex"))).finish().exits(0);

    // A mutant may never end. Those that do, and soon, must end alike on each tier.
    let numbers = (first..end).map(|number| number.to_string());
    let expected = scratch.run("app.img --tier nterp -- 100").args(numbers).finish().exits(0).text();
    let (ending, outcomes): (Vec<&str>, BTreeSet<&str>) = expected.lines().filter_map(|it| it.split_once(' ')).unzip();
    assert!(outcomes.len() as u64 > (end - first) / 3, "the mutants have only {} outcomes", outcomes.len());
    for mode in ["switch", "aot", "aot --deopt-stress --gc-stress", "jit --jit-threshold 2 --jit-wait"] {
        scratch.run(&format!("app.img --tier {mode} -- 0")).args(&ending).finish().exits(0).prints(&expected);
    }
}
