//! Translated code computes what the JVM does.

use burin_dex::{DexFile, Opcode};

use crate::machine::Machine;
use crate::programs;
use crate::support::{compile, run_on_jvm, translate};

/// Runs `run0()` onwards on the JVM and as DEX. Returns the DEX file.
fn compare(class: &str, source: &str, count: usize, debug: &str) -> Vec<u8> {
    let classes = compile(&[(&format!("{class}.java"), source)], &[debug]);
    let expected: Vec<i64> = run_on_jvm(&classes, class).lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(expected.len(), count);
    let dex = translate(&classes, &[]);
    for (index, expected) in expected.into_iter().enumerate() {
        assert_eq!(Machine::new(&dex).call(format!("run{index}").as_bytes(), &[]), Ok(expected), "run{index}");
    }
    dex
}

fn uses(bytes: &[u8], opcode: Opcode) -> bool {
    let dex = DexFile::parse(bytes).unwrap();
    let mut methods = dex.class_defs().flat_map(|class| class.class_data().methods());
    methods.any(|method| dex.code_item(method.code_offset).instructions().any(|each| each.opcode() == opcode))
}

#[test]
fn random_methods_with_named_variables() {
    let dex = compare("Random", &programs::class(1, 180), 180, "-g");
    assert!(uses(&dex, Opcode::MoveWide16) && uses(&dex, Opcode::InvokeStaticRange));
}

#[test]
fn random_methods_without_debug_information() {
    compare("Random", &programs::class(2, 180), 180, "-g:none");
}

#[test]
fn branches_and_try_ranges_longer_than_their_fields() {
    let long_way = "x = (((x * 1234567 ^ 7654321) * 1234567 ^ 7654321) * 1234567 ^ 7654321) * 1234567;\n".repeat(2600);
    let source = format!(
        "class Far {{
            static int far(int x, int first, int last) {{
                for (int i = 0; i < 3; i++) {{
                    try {{
                        if (i != 1) {{ x += 1 / first; {long_way} x += 1 / last; }}
                    }} catch (ArithmeticException e) {{ x += 5; }}
                }}
                return x;
            }}
            static int run0() {{ return far(1, 1, 1); }}
            static int run1() {{ return far(1, 0, 1); }}
            static int run2() {{ return far(1, 1, 0); }}
            public static void main(String[] a) {{
                for (int r : new int[] {{run0(), run1(), run2()}}) System.out.println(r);
            }}
        }}"
    );
    let bytes = compare("Far", &source, 3, "-g");
    let dex = DexFile::parse(&bytes).unwrap();
    let far =
        dex.class_defs().flat_map(|class| class.class_data().methods()).find(|m| dex.method_name(m.idx) == b"far");
    assert!(dex.code_item(far.unwrap().code_offset).tries().map(|item| item.end - item.start).sum::<u32>() > 0xffff);
    assert!(uses(&bytes, Opcode::Goto32));
}
