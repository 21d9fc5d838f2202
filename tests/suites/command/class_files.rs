//! Class files that javac never writes, and damaged ones, both in the build and defined on the board.

use burin_tests::{Run, Scratch};

use crate::{program, same_as_java};

#[test]
fn legal_corners_of_the_format_mean_what_they_do_to_java_on_every_tier() {
    let scratch = Scratch::with(&[
        ("Corners.java", include_str!("class_files/Corners.java")),
        ("Call.java", include_str!("class_files/Call.java")),
    ]);
    scratch.jdk("java", "-cp /usr/share/java/asm.jar Corners.java");
    scratch.jdk("javac", "-d classes Call.java");
    let words =
        "-cp classes:corners Call NarrowZ NarrowB NarrowC NarrowS LateFinal OldInitializer Dynamic ManyHandlers";
    let tiers = ["--tier aot", "--tier jit --jit-threshold 20 --jit-wait", "--tier nterp", "--tier switch"];
    assert_eq!(same_as_java(&scratch, words, &tiers).lines().count(), 16);
}

/// `BURIN_CLASS_MUTANTS=FIRST..END` picks other mutants.
#[test]
fn mutated_class_files_never_fault_the_kernel() {
    let range = std::env::var("BURIN_CLASS_MUTANTS").unwrap_or("0..400".into());
    let scratch = Scratch::with(&[("Mutate.java", include_str!("class_files/Mutate.java"))]);
    let outcomes = scratch.run(&format!("Mutate.java -- {}", range.replace("..", " "))).finish().exits(0).text();
    for outcome in ["ran: ", "ClassFormatError: ", "VerifyError: "] {
        assert!(outcomes.contains(outcome), "{outcomes}");
    }
}

#[test]
fn a_shrunk_image_without_the_dexer_says_how_to_get_it() {
    let body = "new ClassLoader() { { defineClass(null, new byte[9], 0, 9); } };";
    let scratch = Scratch::with(&[("Main.java", &program("Main", body))]);
    scratch.run("Main.java --shrink").finish().exits(1).says("build with --tier jit");
    scratch.run("Main.java --shrink --tier jit").finish().exits(1).says("ClassFormatError");
}
