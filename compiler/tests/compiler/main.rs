//! Tests of the compiler alone, on code that `smali` assembles. The Java tests are what runs its output.

#![forbid(unsafe_code)]

mod cases;
mod environment;
mod huge;

use burin_compiler::{CompiledMethod, Effort, Options};
use std::fs;
use std::path::Path;
use std::process::{self, Command};
use yaxpeax_arch::{Decoder, U8Reader};

const VERIFIED: Options = Options { count_calls: false, verify: true, effort: Effort::Speed };

/// The DEX file of the classes in `source`, together with those of `library.smali`.
fn assemble(name: &str, source: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("compiler-{name}-{}", process::id()));
    fs::create_dir_all(&folder).unwrap();
    let source = format!("{}\n{source}", include_str!("../library.smali"));
    for (index, class) in source.split("\n.class ").skip(1).enumerate() {
        fs::write(folder.join(format!("{index}.smali")), format!(".class {class}\n")).unwrap();
    }
    let arguments = ["assemble", "--api", "28", "--jobs", "1", "--output", "out.dex", "."];
    let output = Command::new("smali").args(arguments).current_dir(&folder).output();
    let output = output.expect("these tests need `smali`, from Debian's libsmali-java");
    let bytes = fs::read(folder.join("out.dex"));
    let bytes = bytes.unwrap_or_else(|_| panic!("smali failed:\n{}", String::from_utf8_lossy(&output.stderr)));
    fs::remove_dir_all(folder).unwrap();
    bytes
}

/// Each instruction, as an independent disassembler reads it.
fn disassemble(method: &CompiledMethod) -> Vec<String> {
    let decoder = yaxpeax_arm::armv8::a64::InstDecoder::default();
    let text = |word: &u32| match decoder.decode(&mut U8Reader::new(&word.to_le_bytes())) {
        Ok(instruction) => instruction.to_string(),
        Err(_) => format!(".word {word:#010x}"),
    };
    method.code.iter().map(text).collect()
}
