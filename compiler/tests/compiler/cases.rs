//! The text-file tests. Each `cases/NAME.smali` starts with `# show: STAGE`, and `cases/NAME.expected` holds what its
//! class `LNAME;` looks like at that stage: `a64`, `optimized`, or after the first run of the pass with that name.
//!
//! `BURIN_BLESS=1` rewrites the expected files.

use crate::environment::TestEnvironment;
use crate::{VERIFIED, assemble, disassemble};
use burin_abi::addr::Addr;
use burin_abi::code_info::CodeInfo;
use burin_compiler::{CompiledMethod, Environment, compile_observed};
use burin_dex::DexFile;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn listing(method: Addr, compiled: &CompiledMethod) -> String {
    let (info, mut text) = (CodeInfo::new(&compiled.code_info), String::new());
    for (instruction, offset) in disassemble(compiled).iter().zip((0..).step_by(4)) {
        write!(text, "{offset:4x}  {instruction}").unwrap();
        if let Some(map) = info.stack_map(offset + 4) {
            text.push_str("  ;");
            map.positions(method).for_each(|(_, dex_pc)| write!(text, " @{dex_pc}").unwrap());
            (0..32).filter(|n| map.registers() >> n & 1 != 0).for_each(|n| write!(text, " w{n}").unwrap());
            map.slots().for_each(|slot| write!(text, " [sp+{slot:#x}]").unwrap());
            map.landing_pad().into_iter().for_each(|pad| write!(text, " pad {pad:x}").unwrap());
        }
        text.push_str(if compiled.store_fences.contains(&offset) { "  ; store fence\n" } else { "\n" });
    }
    text
}

fn show(environment: &TestEnvironment<'_>, method: Addr, stage: &str) -> String {
    let mut text = None;
    let mut observer = |pass: &str, graph: &dyn std::fmt::Display| {
        if stage == "optimized" || pass == stage && text.is_none() {
            text = Some(graph.to_string());
        }
    };
    let compiled = compile_observed(environment, method, &VERIFIED, Some(&mut observer)).unwrap();
    if stage == "a64" { listing(method, &compiled) } else { text.unwrap_or_else(|| panic!("no pass {stage} ran")) }
}

#[test]
fn each_case_compiles_as_expected() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|extension| extension == "smali"));
    let cases: Vec<_> = paths.map(|path| (fs::read_to_string(&path).unwrap(), path)).collect();
    assert!(!cases.is_empty());
    let mut differing = Vec::new();
    for (source, path) in &cases {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let stage = source.lines().next().and_then(|line| line.strip_prefix("# show: ")).expect("a `# show:` line");
        let bytes = assemble(name, source);
        let environment = TestEnvironment::new(&[DexFile::parse(&bytes).unwrap()]);
        let mut actual = String::new();
        for (method, method_name) in environment.bodies() {
            if environment.class(environment.method(method).class).descriptor == format!("L{name};").as_bytes() {
                writeln!(actual, "== {method_name}\n{}", show(&environment, method, stage)).unwrap();
            }
        }
        assert!(!actual.is_empty(), "{name} has no method in class L{name};");
        let expected = path.with_extension("expected");
        if env::var_os("BURIN_BLESS").is_some() {
            fs::write(expected, actual).unwrap();
        } else if fs::read_to_string(expected).unwrap_or_default() != actual {
            differing.push(name);
        }
    }
    assert!(differing.is_empty(), "{differing:?} changed; run with BURIN_BLESS=1 and read `git diff`");
}
