//! `burin run` builds a program's jars once, and the program cannot tell.

use burin_tests::{Run, Scratch};

use crate::{program, same_as_java};

const LIBRARY: &str = r#"package lib;
public class Shape {
    static final boolean HAS_PLUGIN = has("Plug" + String.valueOf("in"));
    static boolean has(String name) {
        try { return Class.forName(name) != null; } catch (ClassNotFoundException e) { return false; }
    }
    public int sides() { return SIDES; }
    public static String describe(Shape shape) { return shape.sides() + " " + HAS_PLUGIN; }
}"#;

/// Writes `lib.jar`. Debian's jar beside it makes the libraries large enough to be cached.
fn build_library(scratch: &Scratch, sides: &str) {
    scratch.write("Shape.java", LIBRARY.replace("SIDES", sides));
    scratch.jdk("javac", "-d lib -cp . -implicit:none Shape.java");
    scratch.jdk("jar", "cf lib.jar -C lib .");
}

fn run(scratch: &Scratch, body: &str, more: &str) -> String {
    scratch.write("Main.java", program("Main", &format!("System.out.println(lib.Shape.describe({body}));")) + more);
    _ = std::fs::remove_dir_all(scratch.path("classes"));
    scratch.jdk("javac", "-d classes -cp lib.jar Main.java");
    same_as_java(scratch, "-cp classes:lib.jar:/usr/share/java/xz.jar Main", &[""])
}

#[test]
fn a_program_may_override_find_or_be_named_by_what_is_cached() {
    let scratch = Scratch::with(&[]);
    build_library(&scratch, "4");
    assert_eq!(run(&scratch, "new lib.Shape()", ""), "4 false\n");
    assert_eq!(run(&scratch, "new lib.Shape() { public int sides() { return 3; } }", "class Plugin {}"), "3 true\n");

    scratch.write("Own.java", "package own; public class Own { public static int sides = 5; }");
    scratch.jdk("javac", "-d . Own.java");
    build_library(&scratch, "own.Own.sides");
    scratch.write("Main.java", program("Main", "System.out.println(lib.Shape.describe(new lib.Shape()));"));
    scratch.run("Main.java Own.java lib.jar /usr/share/java/xz.jar").finish().prints("5 false\n").exits(0);
}

#[test]
fn an_edit_to_the_program_builds_no_library_again() {
    let scratch = Scratch::with(&[]);
    let entries = |number: u32| {
        scratch.write("Main.java", program("Main", &format!("System.out.println({number});")));
        let mut run = scratch.run("Main.java /usr/share/java/xz.jar");
        run.env("BURIN_CACHE", scratch.path("cache")).finish().prints(format!("{number}\n")).exits(0);
        let files = std::fs::read_dir(scratch.path("cache/libraries")).unwrap().map(|file| file.unwrap().path());
        let entries = files.filter(|file| file.extension().unwrap() == "boot");
        Vec::from_iter(entries.map(|file| std::os::unix::fs::MetadataExt::ino(&file.metadata().unwrap())))
    };
    let first = entries(1);
    assert_eq!(first.len(), 1);
    assert_eq!(entries(2), first);
}
