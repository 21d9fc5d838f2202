//! How a run ends, and what reaches standard error.

use burin_tests::{Run, Scratch};

use crate::program;

#[test]
fn a_timeout_ends_an_endless_program() {
    let scratch = Scratch::with(&[("Endless.java", &program("Endless", "while (true) {}"))]);
    scratch.burin("run Endless.java --timeout 1").finish().exits(124).prints("").says("burin: timed out after 1 s");
}

#[test]
fn an_uncaught_exception_is_reported_as_java_does() {
    let body = "System.err.println(\"before\");\nthrow new IllegalStateException(\"oops\", new Error(\"cause\"));";
    let scratch = Scratch::with(&[("Fails.java", &program("Fails", body))]);
    scratch.jdk("javac", "Fails.java");
    let java = scratch.command(burin_tests::jdk_tool("java"), "-cp . Fails").finish().exits(1).says("Fails.java:2");
    let burin = scratch.run("Fails.class").finish().exits(1).prints("");
    // The host JVM may first announce options from the environment.
    assert_eq!(burin.stderr, java.stderr[java.stderr.find("before").unwrap()..]);
}

#[test]
fn a_missing_native_method_is_named() {
    let source = program("Main", "Library.frobnicate(1);") + "class Library { static native int frobnicate(int x); }";
    let scratch = Scratch::with(&[("Main.java", &source)]);
    scratch.burin("build Main.java -o app.img").finish().exits(0);
    for tier in ["aot", "nterp", "switch"] {
        let finished = scratch.run(&format!("app.img --tier {tier}")).finish().exits(1);
        let first_line = finished.stderr.lines().next().unwrap();
        assert!(
            first_line.contains("UnsatisfiedLinkError") && first_line.contains("Library.frobnicate"),
            "{first_line}"
        );
    }
}
