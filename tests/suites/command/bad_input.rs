//! Each mistake gets one clear message and status 2, and destroys nothing.

use burin_tests::{Run, Scratch};

use crate::{greeter, program};

#[test]
fn missing_and_foreign_files() {
    let scratch = Scratch::with(&[("notes.txt", "text"), ("empty/notes.txt", "text")]);
    scratch.run("Absent.java").finish().refuses("cannot read Absent.java");
    scratch.run("notes.txt").finish().refuses("notes.txt is not a .java");
    scratch.run("empty").finish().refuses("no classes");
    scratch.run("empty --file absent.txt").finish().refuses("cannot read absent.txt");
}

#[test]
fn damaged_files_are_named() {
    for name in ["bad.class", "bad.jar", "bad.dex", "bad.apk"] {
        Scratch::with(&[(name, "not what the name says")]).run(name).finish().refuses(name);
    }
}

#[test]
fn a_class_file_that_dex_cannot_express_is_named() {
    let scratch = Scratch::with(&[("A.java", &greeter("A")), ("B.java", "class B { int field; }")]);
    scratch.jdk("javac", "A.java B.java");
    let mut class = scratch.read("B.class");
    let name = class.windows(5).position(|bytes| bytes == b"field").unwrap();
    class[name + 2] = b'/';
    scratch.write("B.class", class);
    scratch.run("A.class B.class").finish().refuses("B.class: ");
}

#[test]
fn a_compile_error_names_the_users_file_and_line() {
    let source = program("Typo", "\nint x = \"text\";");
    let scratch = Scratch::with(&[("Typo.java", &source), ("Renamed.java", &source)]);
    scratch.run("Typo.java").finish().refuses("\nTypo.java:2: error: incompatible types");
    scratch.run("Renamed.java").finish().refuses("\nRenamed.java:2: error: incompatible types");
}

#[test]
fn a_source_that_overflows_javacs_stack_is_named() {
    let source = program("Deep", &format!("int x = {}1{};", "(".repeat(100_000), ")".repeat(100_000)));
    Scratch::with(&[("Deep.java", &source)]).run("Deep.java").finish().refuses("Deep.java is nested too deeply");
}

#[test]
fn the_main_class_must_exist_and_be_unique() {
    let near_misses = "class None { public void main(String[] a) {} public static void main(int[] a) {} }
        class Hidden { static void main(String[] a) {} } class Int { public static int main(String[] a) { return 0; } }";
    let scratch = Scratch::with(&[("None.java", near_misses), ("A.java", &greeter("A")), ("B.java", &greeter("B"))]);
    scratch.run("None.java").finish().refuses("no main method");
    scratch.jdk("javac", "None.java A.java B.java");
    scratch.run("A.class B.class").finish().refuses("2 classes have a main method (A, B): choose one with --main");
    scratch.run("A.class None.class --main None").finish().refuses("no main method: None");
    scratch.run("A.class --main B").finish().refuses("the main class B is not among the inputs");
    scratch.jdk("jar", "cf library.jar A.class");
    scratch.run("None.class library.jar").finish().refuses("no main method");
}

#[test]
fn a_missing_or_unfit_jdk() {
    let releases = [("newer/release", "JAVA_VERSION=\"19.0.2\""), ("jre/release", "JAVA_VERSION=\"17.0.2\"")];
    let scratch = Scratch::with(&[("A.java", &greeter("A")), releases[0], releases[1]]);
    for (home, message) in
        [("absent", "there is no JDK in"), ("newer", "is version 19.0.2"), ("jre", "has no bin/javac")]
    {
        scratch.run("A.java").env("JAVA_HOME", scratch.path(home)).finish().refuses(message).says("install JDK 17");
    }
}

#[test]
fn a_failed_build_leaves_the_output_and_the_inputs_alone() {
    let scratch = Scratch::with(&[("A.java", "broken"), ("app.img", "earlier"), ("a.jar", "input")]);
    scratch.burin("build A.java -o app.img").finish().refuses("javac");
    scratch.burin("dex a.jar -o ./a.jar").finish().refuses("it is also an input");
    scratch.burin("build a.jar -o A.java").finish().refuses("the name of an input");
    scratch.burin("build A.java -o absent/app.img").finish().refuses("its folder does not exist");
    assert_eq!(["A.java", "app.img", "a.jar"].map(|name| scratch.read(name)), [&b"broken"[..], b"earlier", b"input"]);
}

#[test]
fn options_out_of_range() {
    let scratch = Scratch::with(&[]);
    scratch.run("A.java --heap 2G").finish().refuses("raise --memory");
    for option in ["--memory 512", "--heap lots", "--tier fastest", "-D==x", "-esa"] {
        scratch.run(&format!("A.java {option}")).finish().exits(2).says("invalid value");
    }
}

#[test]
fn every_kind_of_input_is_named_when_it_is_empty_cut_or_something_else() {
    let scratch = Scratch::with(&[("A.java", &greeter("A")), ("empty.c", "int nothing;")]);
    scratch.jdk("javac", "A.java");
    scratch.jdk("jar", "cf A.jar A.class");
    scratch.burin("dex A.class -o A.dex").finish().exits(0);
    scratch.burin("dex A.class -o A.zip").finish().exits(0);
    scratch.burin("build A.class --shrink -o A.img").finish().exits(0);
    scratch.command(burin_tests::Target::Board.compiler(), "empty.c -o A.so").finish().exits(0);
    for (good, bad, words) in [
        ("A.java", "bad.java", "build -o out.img"),
        ("A.class", "bad.class", "build -o out.img"),
        ("A.jar", "bad.jar", "build -o out.img"),
        ("A.dex", "bad.dex", "build -o out.img"),
        ("A.zip", "bad.apk", "build -o out.img"),
        ("A.so", "bad.so", "build -o out.img A.class --native"),
        ("A.img", "bad.prof", "build -o out.img A.class --profile"),
        ("A.img", "bad.img", "run"),
        ("A.img", "bad.img", "dump"),
    ] {
        let (bytes, other) = (scratch.read(good), scratch.read(if good == "A.class" { "A.dex" } else { "A.class" }));
        for content in [&[][..], &bytes[..bytes.len().min(400) / 2], &other] {
            scratch.write(bad, content);
            scratch.burin(&format!("{words} {bad}")).finish().refuses(bad);
        }
    }
    assert!(!scratch.path("out.img").exists());
}

#[test]
fn each_command_checks_an_images_checksum() {
    let scratch = Scratch::with(&[("A.java", &greeter("A"))]);
    scratch.burin("build A.java --shrink -o a.img").finish().exits(0);
    let mut image = scratch.read("a.img");
    image[2_000_000] ^= 4;
    scratch.write("a.img", image);
    for words in ["run a.img", "dump a.img", "sdcard a.img -o sd.img", "load a.img --port absent"] {
        scratch.burin(words).finish().refuses("a.img: the image is damaged");
    }
}

#[test]
fn what_is_past_a_limit_is_refused_unread() {
    let scratch = Scratch::with(&[("A.java", &greeter("A"))]);
    for (name, limit) in [("big.java", 64), ("big.class", 64), ("big.dex", 1024), ("big.jar", 1024), ("big.img", 1024)]
    {
        std::fs::File::create(scratch.path(name)).unwrap().set_len((limit << 20) + 1).unwrap();
        scratch.run(name).finish().refuses(&format!("{name} is larger than the limit of {limit} MiB"));
    }
    scratch.jdk("jar", "cfM bomb.jar A.java");
    let mut jar = scratch.read("bomb.jar");
    let size_at = jar.windows(4).position(|it| it == b"PK\x01\x02").unwrap() + 24;
    for (size, message) in
        [(2_000_000_000u32, "inflates to more than the limit of 1024 MiB"), (10, "bomb.jar: damaged archive")]
    {
        jar[size_at..][..4].copy_from_slice(&size.to_le_bytes());
        scratch.write("bomb.jar", &jar);
        scratch.run("bomb.jar").finish().refuses(message);
    }
}
