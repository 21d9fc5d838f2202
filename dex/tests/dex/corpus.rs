//! Assembles the test classes, once for each of two files, since starting a JVM is slow.

use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;
use std::{fs, process};

use burin_dex::verifier::{DexClassPath, Verifier, VerifyError};
use burin_dex::{CodeItem, DexFile, EncodedMethod};

pub const SOURCES: [&str; 6] = [
    include_str!("../smali/library.smali"),
    include_str!("../smali/sample.smali"),
    include_str!("../smali/values.smali"),
    include_str!("../smali/objects.smali"),
    include_str!("../smali/calls.smali"),
    include_str!("../smali/flow.smali"),
];

pub static BYTES: LazyLock<Vec<u8>> = LazyLock::new(|| assemble("corpus", &SOURCES.concat()));

pub fn assemble(name: &str, source: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("smali-{name}-{}", process::id()));
    fs::create_dir_all(&folder).unwrap();
    for (i, class) in source.split("\n.class ").skip(1).enumerate() {
        fs::write(folder.join(format!("{i}.smali")), format!(".class {class}\n")).unwrap();
    }
    let arguments = ["assemble", "--api", "28", "--jobs", "1", "--output", "out.dex", "."];
    let output = Command::new("smali").args(arguments).current_dir(&folder).output();
    let output = output.expect("these tests need `smali`, from Debian's libsmali-java");
    let bytes = fs::read(folder.join("out.dex"));
    let bytes = bytes.unwrap_or_else(|_| panic!("smali failed:\n{}", String::from_utf8_lossy(&output.stderr)));
    fs::remove_dir_all(folder).unwrap();
    bytes
}

pub fn dex() -> DexFile<'static> {
    DexFile::parse(&BYTES).unwrap()
}

/// The only method with this name.
pub fn method(dex: &DexFile<'_>, name: &str) -> EncodedMethod {
    let methods = dex.class_defs().flat_map(|class| class.class_data().methods());
    let found: Vec<_> = methods.filter(|method| dex.method_name(method.idx) == name.as_bytes()).collect();
    assert_eq!(found.len(), 1, "methods called {name}");
    found[0]
}

pub fn code<'a>(dex: &DexFile<'a>, name: &str) -> CodeItem<'a> {
    dex.code_item(method(dex, name).code_offset)
}

/// Verifies one method against its own file and the corpus. Also returns the steps taken.
pub fn verify(file: DexFile<'_>, name: &str) -> (Result<(), VerifyError>, u64) {
    let mut classes = DexClassPath::new([file, dex()]);
    let mut verifier = Verifier::new(file, &mut classes);
    (verifier.verify_method(method(&file, name)), verifier.steps())
}

/// Makes the checksum right again after an edit.
pub fn seal(bytes: &mut [u8]) {
    let checksum = adler2::adler32_slice(&bytes[12..]);
    bytes[8..12].copy_from_slice(&checksum.to_le_bytes());
}

/// The corpus with `new` written at `offset`.
pub fn patched(offset: usize, new: &[u8]) -> Vec<u8> {
    let mut bytes = BYTES.clone();
    bytes[offset..][..new.len()].copy_from_slice(new);
    seal(&mut bytes);
    bytes
}
