//! Each kind of input, and the order in which they are searched.

use burin_tests::{Run, Scratch, root};

use crate::{greeter, program};

fn library(text: &str) -> String {
    format!("package lib; public class Text {{ public static String get() {{ return \"{text}\"; }} }}")
}

fn user() -> String {
    program("User", "System.out.println(lib.Text.get());")
}

#[test]
fn the_readmes_first_command() {
    let scratch = Scratch::with(&[]);
    let finished = scratch.run("").arg(root().join("examples/Hello.java")).finish();
    assert_eq!(finished.prints("Hello from bare metal!\n").exits(0).stderr, "");
}

#[test]
fn a_single_source_may_have_any_name() {
    let name = "@odd \"dir\" \\ caf\u{e9}:/-other.java";
    let scratch = Scratch::with(&[(name, &greeter("Caf\u{e9}"))]);
    scratch.run("").arg(name).env("LC_ALL", "C").finish().prints("Caf\u{e9}\n").exits(0);
}

#[test]
fn the_first_class_of_a_name_wins_and_a_source_wins_over_all() {
    let [one, two] = ["one", "two"].map(library);
    let scratch = Scratch::with(&[("one/Text.java", &one), ("two/Text.java", &two), ("User.java", &user())]);
    scratch.jdk("javac", "one/Text.java");
    scratch.jdk("javac", "-d classes two/Text.java User.java");
    // The first class file is not where its package says, and javac must still find it.
    scratch.run("User.java one/Text.class classes").finish().prints("one\n").exits(0);
    scratch.run("classes one/Text.class").finish().prints("two\n").exits(0);
    scratch.run("classes one").finish().prints("one\n").exits(0);
    scratch.burin("dex one/Text.class -o one.dex").finish().exits(0);
    scratch.run("one.dex classes").finish().prints("one\n").exits(0);
}

#[test]
fn a_jar_brings_its_main_class_its_class_path_and_its_release() {
    let scratch = Scratch::with(&[
        ("base/Text.java", &library("base")),
        ("eleven/Text.java", &library("eleven")),
        ("User.java", &user()),
        ("Heir.java", "public class Heir extends User {}"),
        ("Decoy.java", &greeter("Decoy")),
        ("app.txt", "Main-Class: Heir\nClass-Path: absent.jar the%20lib.jar\n"),
        ("lib.txt", "Multi-Release: true\nClass-Path: app.jar\n"),
    ]);
    scratch.jdk("javac", "-d . base/Text.java User.java Heir.java Decoy.java");
    scratch.jdk("javac", "-d META-INF/versions/11 eleven/Text.java");
    scratch.jdk("jar", "cfm app.jar app.txt User.class Heir.class Decoy.class");
    scratch.jdk("jar", "cfm 'the lib.jar' lib.txt lib META-INF");
    scratch.jdk("java", "-jar app.jar").prints("eleven\n");
    scratch.run("app.jar").finish().prints("eleven\n").exits(0);
}

#[test]
fn the_javascript_prompt_answers_what_is_typed() {
    let mut run = Scratch::with(&[]).run("examples/JavaScriptPrompt.java /usr/share/java/js.jar");
    let typed = "function twice(x) {\nreturn 2 * x }\ntwice(21)\nnonsense\n";
    let finished = run.current_dir(root()).finish_with(typed.as_bytes());
    finished.prints("js>   > js> 42\njs> ReferenceError: \"nonsense\" is not defined.\njs> \n").exits(0);
}

#[test]
fn sources_are_read_as_editors_save_them() {
    let text = |class: &str| format!("class {class} {{\r\n static String word = \"{class} é€\";\r\n}}\r\n");
    let utf16 = |text: String, bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(bytes));
    let body = r#"System.out.println(String.join(",", Bom.word, Le.word, Be.word, Bare.word, Ansi.word, String.join("|", args)));"#;
    let scratch = Scratch::with(&[("a, b/é/MAIN.JAVA", &crate::program("MAIN", body))]);
    scratch.write("a, b/Bom.java", format!("\u{feff}{}", text("Bom")));
    scratch.write("a, b/Le.java", utf16(format!("\u{feff}{}", text("Le")), u16::to_le_bytes));
    scratch.write("a, b/Be.java", utf16(format!("\u{feff}{}", text("Be")), u16::to_be_bytes));
    scratch.write("a, b/Bare.java", utf16(text("Bare"), u16::to_le_bytes));
    scratch.write("a, b/Ansi.java", b"class Ansi { static String word = \"Ansi \xe9\x80\"; }");
    let run = scratch.run("'a, b' --heap 64MiB --memory 1g -- 'x y' '\"é' ''").finish().exits(0);
    run.prints("Bom é€,Le é€,Be é€,Bare é€,Ansi é€,x y|\"é|\n")
        .says("Ansi.java is not UTF-8, so it is read as Windows-1252");

    scratch.write("Typo.java", utf16("\u{feff}class Typo {\r\n int é = \"\"; }".into(), u16::to_le_bytes));
    scratch.run("Typo.java").finish().refuses("\nTypo.java:2: error: incompatible types");
}
