//! What Java source cannot ask of nterp: every form of every instruction, huge frames and objects, shared code.

use std::fs;
use std::process::Command;

use burin_abi::site_cache::RECENT_BITS;
use burin_dex::{DexFile, Format, Opcode};
use burin_tests::{Run, Scratch, root};

use crate::program;

fn fixture(name: &str) -> String {
    fs::read_to_string(root().join("tests/nterp").join(name)).unwrap()
}

fn assemble(scratch: &Scratch, words: &str) {
    scratch.command(Command::new("smali"), &format!("assemble {words}")).finish().exits(0);
}

/// The type of an operand or a result, from its name in a mnemonic.
fn letter(name: &str) -> char {
    match name {
        "long" => 'J',
        "float" => 'F',
        "double" => 'D',
        _ => 'I',
    }
}

/// A method that runs an arithmetic, comparing or branching instruction on its parameters.
fn method_for(opcode: Opcode) -> String {
    let mnemonic = opcode.mnemonic();
    let words: Vec<&str> = mnemonic.split(['-', '/']).collect();
    let is_wide = |ty: char| matches!(ty, 'J' | 'D');
    let ty = letter(words[1]);
    let other = if ["shl", "shr", "ushr"].contains(&words[0]) { 'I' } else { ty };
    let (both, second) = (format!("{ty}{other}"), if is_wide(ty) { "p2" } else { "p1" });
    let branch = ":taken\n const v0, 0\n return v0\n :taken\n const v0, 1";
    let (parameters, result, operands) = match opcode.format() {
        Format::F22t => (both, 'I', format!("p0, p1, {branch}")),
        Format::F21t => ("I".into(), 'I', format!("p0, {branch}")),
        Format::F22s => ("I".into(), 'I', "v0, p0, -0x1235".into()),
        Format::F22b => ("I".into(), 'I', "v0, p0, -0x5b".into()),
        Format::F23x => (both, if mnemonic.starts_with("cmp") { 'I' } else { ty }, format!("v0, p0, {second}")),
        _ if mnemonic.ends_with("2addr") => (both, ty, format!("p0, {second}")),
        _ if words[1] == "to" => (letter(words[0]).into(), letter(words[2]), "v0, p0".into()),
        _ => (ty.into(), ty, "v0, p0".into()),
    };
    let (name, suffix) = (words.join("_"), if is_wide(result) { "-wide" } else { "" });
    let place = if mnemonic.ends_with("2addr") { "p0" } else { "v0" };
    format!(
        ".method public static {name}({parameters}){result}\n .locals 2\n {mnemonic} {operands}
         return{suffix} {place}\n.end method\n"
    )
}

#[test]
fn every_operation_agrees_with_the_switch_interpreter() {
    let (comparing, arithmetic) = (Opcode::CmplFloat..=Opcode::IfLez, Opcode::NegInt..=Opcode::UshrIntLit8);
    let opcodes = (0..=u8::MAX).map(Opcode::from_u8).filter(|it| comparing.contains(it) || arithmetic.contains(it));
    let methods: Vec<String> = opcodes.map(method_for).collect();
    let source = format!(".class public LOpcodes;\n.super Ljava/lang/Object;\n{}", methods.concat());
    let scratch = Scratch::with(&[("Opcodes.smali", &source), ("Operations.java", &fixture("Operations.java"))]);
    assemble(&scratch, "Opcodes.smali -o opcodes.dex");
    scratch.burin("build Operations.java opcodes.dex --leave-as-dex Opcodes -o app.img").finish().exits(0);
    let expected = scratch.run("app.img --no-nterp").finish().exits(0).text();
    assert_eq!(expected.lines().count(), methods.len());
    scratch.run("app.img").finish().prints(expected).exits(0);
}

#[test]
fn rare_forms_and_a_huge_frame() {
    let scratch = Scratch::with(&[("Forms.smali", &fixture("Forms.smali"))]);
    assemble(&scratch, "Forms.smali -o forms.dex");
    scratch.burin("build forms.dex --leave-as-dex Forms -o app.img").finish().exits(0);
    let expected = "far\n-7\n1250999896491\n1250999896491\n-32768\n-2147483648\n-281474976710656\n-65536\n\
                    [[8, -9, 2, 2, 1], null, class Forms]\nnull\n1\n";
    for mode in ["--tier aot", "--tier nterp --gc-stress", "--tier switch"] {
        scratch.run(&format!("{mode} app.img")).finish().prints(expected).exits(0);
    }
}

/// As d8 may, this gives two methods one code item. Its `invoke-super` means something else in each.
#[test]
fn methods_that_share_code_do_not_share_what_it_resolves_to() {
    let source = "
        class Base { String name() { return null; } }
        class Left extends Base { String name() { return \"left\"; } }
        class Right extends Base { String name() { return \"right\"; } }";
    let heir = |side: &str| {
        format!(
            ".class public L{side}Heir;\n.super L{side};
            .method public constructor <init>()V\n .locals 0
                invoke-direct {{p0}}, L{side};-><init>()V\n return-void\n .end method
            .method public toString()Ljava/lang/String;\n .locals 0
                invoke-super {{p0}}, LBase;->name()Ljava/lang/String;
                move-result-object p0\n return-object p0\n .end method"
        )
    };
    let body = r#"for (String name : "Left Right Left".split(" "))
        System.out.println(Class.forName(name + "Heir").getConstructor().newInstance());"#;
    let main = program("Main", body) + source;
    let scratch = Scratch::with(&[("Main.java", &main), ("L.smali", &heir("Left")), ("R.smali", &heir("Right"))]);
    assemble(&scratch, "L.smali R.smali -o heirs.dex");

    // Each method ends with its flags and the offset of its code, which takes two bytes of LEB128.
    let mut bytes = scratch.read("heirs.dex");
    let [left, right] = [&b"LLeftHeir;"[..], b"LRightHeir;"].map(|descriptor| {
        let class = DexFile::parse(&bytes).unwrap().find_class_def(descriptor).unwrap();
        let method = class.class_data().virtual_methods().next().unwrap();
        [method.access_flags as u8, method.code_offset as u8 | 0x80, (method.code_offset >> 7) as u8]
    });
    assert_ne!(left, right);
    let at = bytes.windows(right.len()).rposition(|window| window == right).unwrap();
    bytes[at..][..left.len()].copy_from_slice(&left);
    let checksum = adler2::adler32_slice(&bytes[12..]);
    bytes[8..12].copy_from_slice(&checksum.to_le_bytes());
    scratch.write("heirs.dex", bytes);
    scratch.run("--tier nterp Main.java heirs.dex").finish().prints("left\nright\nleft\n").exits(0);
}

/// Two field instructions lie exactly as far apart as the cache's first table covers.
#[test]
fn hot_sites_that_collide_stay_out_of_the_runtime() {
    // sget and goto/16 take two code units each.
    let padding = "nop\n".repeat((2 << RECENT_BITS) - 4);
    let source = format!(
        ".class public LCollide;\n.super Ljava/lang/Object;
        .field static one:I = 1\n.field static ten:I = 10
        .method public static main([Ljava/lang/String;)V\n .locals 4
            const v0, 0\n const v3, 55000
            :loop
            sget v1, LCollide;->one:I
            goto/16 :far
            {padding}
            :far
            sget v2, LCollide;->ten:I
            add-int/2addr v0, v1\n add-int/2addr v0, v2
            sub-int v1, v0, v3
            if-ltz v1, :loop
            sget-object v0, Ljava/lang/System;->out:Ljava/io/PrintStream;
            invoke-virtual {{v0, v2}}, Ljava/io/PrintStream;->print(I)V
            return-void
        .end method"
    );
    let scratch = Scratch::with(&[("Collide.smali", &source)]);
    assemble(&scratch, "Collide.smali -o collide.dex");
    scratch.burin("build collide.dex --leave-as-dex Collide -o app.img").finish().exits(0);
    let misses = scratch.run("--stats app.img").finish().prints("10").exits(0).stat("site_cache_misses");
    assert!((4..100).contains(&misses), "{misses} misses in 5,000 iterations");
}

/// The loop is longer than the cache's first table covers, and the last fields lie beyond the null guard.
#[test]
fn a_long_loop_over_a_huge_object() {
    let fields: String = (0..8400).map(|n| format!("long f{n:04};")).collect();
    let steps: String = (0..8400).step_by(20).map(|n| format!("it.f{n:04} += i; sum += it.f{n:04};")).collect();
    let body = format!(
        "Huge it = new Huge();
        long sum = 0;
        for (int i = 0; i < 200; i++) {{ {steps} }}
        System.out.println(sum);
        it = null;
        try {{ sum = it.f8399; }} catch (NullPointerException e) {{ System.out.println(\"read\"); }}
        try {{ it.f8399 = 1; }} catch (NullPointerException e) {{ System.out.println(\"write\"); }}"
    );
    let scratch = Scratch::with(&[("Main.java", &format!("{} class Huge {{ {fields} }}", program("Main", &body)))]);
    let sum = 420 * (0..200).map(|i| i * (i + 1) / 2).sum::<u64>();
    scratch.run("--tier nterp Main.java").finish().prints(format!("{sum}\nread\nwrite\n")).exits(0);
}

/// The loop names about three times as many fields as the site cache holds.
#[test]
fn a_thread_whose_sites_keep_missing_stops_resolving_them() {
    let body = "int sum = 0; for (int i = 0; i < 300; i++) { SITES } System.out.println(sum);";
    let source = program("Main", &body.replace("SITES", &"sum += Box.value;".repeat(4000)));
    let scratch = Scratch::with(&[("Main.java", &(source + "class Box { static int value = 1; }"))]);
    let run = scratch.run("--tier nterp --stats Main.java").finish().prints("1200000\n");
    assert!((50_000..200_000).contains(&run.stat("site_cache_misses")), "{}", run.stderr);
}
