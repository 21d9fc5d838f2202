//! Tests whose smali is generated: every opcode, every operand type, and very large methods.

use std::fmt::Write;
use std::sync::LazyLock;

use burin_dex::verifier::Cause;
use burin_dex::{DexFile, Format, IndexKind, Opcode};

use crate::corpus;

static BYTES: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let mut source = String::from("\n.class LGenerated;\n.super Ljava/lang/Object;\n");
    let typed =
        typed_cases().into_iter().enumerate().map(|(i, case)| (format!("typed{i}{}", case.signature), 2, case.body));
    for (signature, locals, body) in typed.chain([every_opcode()]).chain(SIZES.into_iter().flat_map(large_methods)) {
        writeln!(source, ".method static {signature}\n.locals {locals}\n{body}\n.end method").unwrap();
    }
    corpus::assemble("generated", &source)
});

fn dex() -> DexFile<'static> {
    DexFile::parse(&BYTES).unwrap()
}

fn opcodes() -> impl Iterator<Item = Opcode> {
    (0..=255).map(Opcode::from_u8).filter(|opcode| !opcode.is_unused())
}

/// Operands for an opcode, as smali takes them and as the disassembler should print them.
fn operands(opcode: Opcode) -> (String, String) {
    use Format::*;
    let (index, shown) = match opcode.index_kind() {
        IndexKind::None => ("", ""),
        IndexKind::String => ("\"s\"", "\"s\""),
        IndexKind::Type => ("[La/B;", "a.B[]"),
        IndexKind::Field => ("LA;->f:I", "int A.f"),
        IndexKind::Method => ("LA;->m(IJ)V", "void A.m(int, long)"),
        IndexKind::MethodAndProto => ("LA;->m()V, (J)I", "void A.m(), (J)I"),
        IndexKind::CallSite => ("site(\"n\", ()V)@LA;->m()V", "@0"),
        IndexKind::MethodHandle => ("invoke-static@LA;->m()V", "@0"),
        IndexKind::Proto => ("(J)I", "(J)I"),
    };
    let template = match opcode.format() {
        F10x => "",
        F12x => " v9, v14",
        F11n => " v9, #-7",
        F11x => " v200",
        F10t | F20t | F30t => " BACK",
        F22x => " v200, v40000",
        F21t => " v200, BACK",
        F21s => " v200, #-30000",
        F21h if opcode == Opcode::ConstHigh16 => " v200, #-131072",
        F21h => " v200, #-562949953421312~",
        F21c | F31c => " v200, INDEX",
        F23x => " v200, v130, v255",
        F22b => " v200, v130, #-100",
        F22t => " v9, v14, BACK",
        F22s => " v9, v14, #-30000",
        F22c => " v9, v14, INDEX",
        F32x => " v50000, v40000",
        F31i => " v200, #-2000000001",
        F31t => unreachable!("the reader's tests cover payloads"),
        F35c | F45cc => " {v1, v15, v3, v8, v12}, INDEX",
        F3rc | F4rcc => " {v40000 .. v40199}, INDEX",
        F51l => " v200, #-81985529216486895~",
    };
    let smali = template.replace('#', "").replace('~', "L").replace("INDEX", index);
    (smali, template.replace('~', "").replace("INDEX", shown))
}

fn opcodes_without_payload() -> impl Iterator<Item = Opcode> {
    opcodes().filter(|opcode| opcode.format() != Format::F31t)
}

/// Each opcode once. A branch goes to the instruction before it.
fn every_opcode() -> (String, u32, String) {
    let line = |(i, opcode): (usize, Opcode)| {
        format!(":at{}\n{}{}\n", i + 1, opcode.mnemonic(), operands(opcode).0.replace("BACK", &format!(":at{i}")))
    };
    ("everyOpcode()V".into(), 60_000, opcodes_without_payload().enumerate().map(line).collect())
}

#[test]
fn the_instruction_table_agrees_with_smali() {
    assert_eq!(opcodes().count(), 224);
    let dex = dex();
    let mut instructions = corpus::code(&dex, "everyOpcode").instructions();
    let mut previous = 0;
    for opcode in opcodes_without_payload() {
        let instruction = instructions.next().unwrap();
        let operands = operands(opcode).1.replace("BACK", &format!("{previous:04x}"));
        assert_eq!(instruction.display(&dex).to_string(), format!("{}{operands}", opcode.mnemonic()));
        previous = instruction.pc();
    }
    assert!(instructions.next().is_none());
}

struct Case {
    signature: String,
    body: String,
    passes: bool,
}

const NUMBERS: [&str; 4] = ["I", "J", "F", "D"];
const OBJECT: &str = "Ljava/lang/Object;";

fn size(ty: &str) -> usize {
    if matches!(ty, "J" | "D") { 2 } else { 1 }
}

fn suffix(ty: &str) -> &'static str {
    match ty {
        "J" | "D" => "-wide",
        "Z" => "-boolean",
        "B" => "-byte",
        "C" => "-char",
        "S" => "-short",
        OBJECT => "-object",
        _ => "",
    }
}

/// The result and operand types of an arithmetic instruction, read from its name.
fn arithmetic_types(opcode: Opcode) -> Vec<&'static str> {
    let words: Vec<&str> = opcode.mnemonic().split(['-', '/']).collect();
    let ty = |word| NUMBERS[["int", "long", "float", "double"].iter().position(|&name| name == word).unwrap_or(0)];
    match words[..] {
        [from, "to", to] => vec![ty(to), ty(from)],
        ["neg" | "not", of] | [_, of, "lit8" | "lit16"] | ["rsub", of] => vec![ty(of), ty(of)],
        ["cmp" | "cmpl" | "cmpg", of] => vec!["I", ty(of), ty(of)],
        ["shl" | "shr" | "ushr", of, ..] => vec![ty(of), ty(of), "I"],
        _ => vec![ty(words[1]); 3],
    }
}

/// Each arithmetic instruction with each type in each position, and each array and field load and store on each type.
fn typed_cases() -> Vec<Case> {
    let mut cases = Vec::new();
    let is_arithmetic = |opcode: &Opcode| {
        (Opcode::CmplFloat..=Opcode::CmpLong).contains(opcode)
            || (Opcode::NegInt..=Opcode::UshrIntLit8).contains(opcode)
    };
    for opcode in opcodes().filter(is_arithmetic) {
        let right = arithmetic_types(opcode);
        for (position, ty) in (0..right.len()).flat_map(|position| NUMBERS.map(|ty| (position, ty))) {
            let mut types = right.clone();
            types[position] = ty;
            let second = size(types[1]);
            let (result, operands) = match opcode.format() {
                Format::F23x => ("v0", format!("p0, p{second}")),
                Format::F12x if types.len() == 3 => ("p0", format!("p{second}")),
                Format::F12x => ("v0", "p0".into()),
                _ => ("v0", "p0, 1".into()),
            };
            let body = format!("{} {result}, {operands}\nreturn{} {result}", opcode.mnemonic(), suffix(types[0]));
            cases.push(Case {
                signature: format!("({}){}", types[1..].concat(), types[0]),
                body,
                passes: types == right,
            });
        }
    }
    for ty in ["Z", "B", "C", "S", "I", "J", "F", "D", OBJECT] {
        for used in ["", "-wide", "-object", "-boolean", "-byte", "-char", "-short"] {
            let field = format!("LCat;->f:{ty}");
            for (family, operands) in [("a", "p0, p1".into()), ("i", format!("p2, {field}")), ("s", field)] {
                for (verb, value) in [("get", "v0"), ("put", "p3")] {
                    let body = format!("{family}{verb}{used} {value}, {operands}\nreturn-void");
                    cases.push(Case { signature: format!("([{ty}ILCat;{ty})V"), body, passes: used == suffix(ty) });
                }
            }
        }
    }
    cases
}

#[test]
fn instructions_take_exactly_the_types_in_their_names() {
    let dex = dex();
    let mut classes = burin_dex::verifier::DexClassPath::new([corpus::dex()]);
    let mut verifier = burin_dex::verifier::Verifier::new(dex, &mut classes);
    let mut cases: Vec<_> = typed_cases().into_iter().map(Some).collect();
    for method in dex.class_defs().flat_map(|class| class.class_data().methods()) {
        if let Some(number) = str::from_utf8(dex.method_name(method.idx)).unwrap().strip_prefix("typed") {
            let Case { signature, body, passes } = cases[number.parse::<usize>().unwrap()].take().unwrap();
            let result = verifier.verify_method(method);
            assert_eq!(result.is_ok(), passes, "{signature}\n{body}\n{result:?}");
        }
    }
    assert!(cases.iter().all(Option::is_none));
}

const SIZES: [u32; 2] = [1000, 4000];

fn large_methods(n: u32) -> Vec<(String, u32, String)> {
    let repeat = |piece: &dyn Fn(u32) -> String| (2..n).map(piece).collect::<String>();
    let start = "const/4 v0, 0\nmove/from16 v1, p0\n";
    let fill = repeat(&|i| format!("move/16 v{i}, v0\n"));
    let diamonds = repeat(&|i| format!("if-eqz v1, :skip{i}\nmove/16 v{i}, v1\n:skip{i}\n"));
    let throws = repeat(&|i| format!("move/16 v{i}, v1\ndiv-int v0, v1, v1\n"));
    let objects = repeat(&|i| format!("new-instance v0, LCat;\nmove-object/16 v{i}, v0\n"))
        + &repeat(&|i| format!("invoke-direct/range {{v{i}}}, LCat;-><init>()V\n"));
    // Each iteration of this loop changes the type of one more register.
    let chain = repeat(&|i| format!("move/16 v{i}, v{}\n", if i + 1 == n { 1 } else { i + 1 }));
    let methods = [
        ("diamonds", format!(":loop\n{diamonds}goto/32 :loop")),
        ("throws", format!(":try\n{throws}:end\nreturn-void\n.catchall {{:try .. :end}} :end")),
        ("objects", format!("{objects}return-void")),
        ("chain", format!(":loop\n{chain}goto/32 :loop")),
    ];
    methods.map(|(name, body)| (format!("{name}{n}(I)V"), 65_000, format!("{start}{fill}{body}"))).into()
}

#[test]
fn work_is_linear_in_large_methods() {
    for name in ["diamonds", "throws", "objects"] {
        let [(small, few), (large, many)] = SIZES.map(|n| corpus::verify(dex(), &format!("{name}{n}")));
        assert_eq!((small, large), (Ok(()), Ok(())));
        assert!((3 * few..5 * few).contains(&many), "{name}: four times the size took {many} steps, from {few}");
    }
}

#[test]
fn a_method_built_to_be_quadratic_is_refused() {
    assert_eq!(corpus::verify(dex(), "chain4000").0.unwrap_err().cause, Cause::TooComplex);
}
