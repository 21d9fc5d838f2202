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
