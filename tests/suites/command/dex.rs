//! `burin dex`, checked by Android's `dexdump`, and DEX from other tools as an input.

use std::process::Command;

use burin_tests::{Run, Scratch};

use crate::greeter;

fn dexdump(scratch: &Scratch, file: &str) -> String {
    scratch.command(Command::new("dexdump"), file).finish().exits(0).text()
}

#[test]
fn dexdump_accepts_a_file_and_a_zip() {
    let scratch = Scratch::with(&[("A.java", &greeter("A")), ("B.java", "class B {}")]);
    scratch.burin("dex A.java -o a.dex").finish().exits(0).prints("");
    assert!(dexdump(&scratch, "a.dex").contains("'LA;'"));

    scratch.burin("dex a.dex B.java -o both.dex").finish().refuses("name a .zip");
    scratch.burin("dex a.dex B.java -o both.txt").finish().refuses("must end in .dex");
    scratch.burin("dex a.dex B.java -o both.zip").finish().exits(0);
    scratch.jdk("jar", "tf both.zip").prints("classes.dex\nclasses2.dex\n");
    let dump = dexdump(&scratch, "both.zip");
    assert!(dump.contains("'LA;'") && dump.contains("'LB;'"));
}

#[test]
fn an_apk_with_dex_from_burin_and_from_smali_runs() {
    let caller = r#"
        .class public LCaller;
        .super Ljava/lang/Object;
        .method public static main([Ljava/lang/String;)V
            .registers 1
            invoke-static {p0}, LA;->main([Ljava/lang/String;)V
            return-void
        .end method
    "#;
    let scratch = Scratch::with(&[("Caller.smali", caller), ("A.java", &greeter("A"))]);
    scratch.command(Command::new("smali"), "assemble Caller.smali -o classes.dex").finish().exits(0);
    scratch.burin("dex A.java -o classes2.dex").finish().exits(0);
    scratch.jdk("jar", "cfM app.apk classes.dex classes2.dex");
    scratch.run("app.apk --main Caller").finish().prints("A\n").exits(0);
    scratch.run("classes2.dex").finish().prints("A\n").exits(0);
}

/// One constant serves as an int, a float and null, and the loop has two entries: things that only DEX can say.
#[test]
fn every_dex_version_runs_on_every_tier() {
    let source = "
        .class public LOdd;
        .super Ljava/lang/Object;
        .method public static main([Ljava/lang/String;)V
            .registers 6
            sget-object v0, Ljava/lang/System;->out:Ljava/io/PrintStream;
            const/4 v1, 0
            invoke-virtual {v0, v1}, Ljava/io/PrintStream;->print(F)V
            invoke-virtual {v0, v1}, Ljava/io/PrintStream;->print(Ljava/lang/Object;)V
            const/16 v2, 20
            array-length v3, p0
            if-eqz v3, :second
            :first
            add-int/lit8 v1, v1, 1
            :second
            add-int/lit8 v1, v1, 2
            if-lt v1, v2, :first
            invoke-virtual {v0, v1}, Ljava/io/PrintStream;->print(I)V
            return-void
        .end method";
    let scratch = Scratch::with(&[("Odd.smali", source)]);
    for (api, version) in [(15, "035"), (24, "037"), (26, "038"), (28, "039")] {
        scratch.command(Command::new("smali"), &format!("assemble -a {api} Odd.smali -o odd.dex")).finish().exits(0);
        assert_eq!(&scratch.read("odd.dex")[4..7], version.as_bytes());
        scratch.run("--tier aot odd.dex").finish().prints("0.0null20").exits(0);
        scratch.run("--tier nterp odd.dex -- x").finish().prints("0.0null21").exits(0);
        scratch.run("--tier switch odd.dex -- x").finish().prints("0.0null21").exits(0);
    }
}

#[test]
fn androids_compiled_forms_are_refused_by_name() {
    for (name, magic, form) in
        [("a.cdex", "cdex001", "CompactDex"), ("a.vdex", "vdex027", "VDEX"), ("a.oat", "\x7fELF", "OAT")]
    {
        Scratch::with(&[(name, &format!("{magic:\0<200}"))]).run(name).finish().refuses(name).says(form);
    }
}
