//! Under `burin run`, a program has all of the JDK that it has under `java`, though it names none of it.

use burin_tests::{Run, Scratch, jdk, root, tool_of};

use crate::program;

fn unnamed() -> Scratch {
    let source = std::fs::read_to_string(root().join("tests/suites/command/jdk_disk/Unnamed.java")).unwrap();
    let scratch = Scratch::with(&[("Unnamed.java", &source)]);
    scratch.jdk("javac", "-d classes Unnamed.java");
    scratch
}

/// Runs the parts of `Unnamed` that `parts` names, on the `java` of a release and on burin with its library.
fn compare(release: u32, options: &str, parts: &str) {
    let (scratch, jdk, words) = (unnamed(), jdk(release), format!("-cp classes Unnamed {parts}"));
    let expected = scratch.command(tool_of(&jdk, "java"), &words).finish().exits(0).text();
    let run = scratch.run(&format!("{options} {words}")).env("JAVA_HOME", jdk.home()).finish();
    assert_eq!(run.prints(expected).exits(0).stderr, "");
}

#[test]
fn modules_services_classes_and_resources_are_those_of_java() {
    for release in [17, 21, 25] {
        compare(release, "", "modules services classes resources");
    }
}

#[test]
fn threads_that_fetch_the_same_classes_get_the_same_classes() {
    compare(17, "--cpus 4 --gc-stress", "race");
}

#[test]
fn the_first_fetch_survives_an_interrupt_and_a_full_stack() {
    compare(17, "", "interrupted");
    compare(17, "", "deep");
}

#[test]
fn a_program_that_needs_nothing_more_never_opens_the_disk() {
    let body = r#"System.out.printf("%,d %s%n", 1234, Main.class.getResource("none.txt"));"#;
    let scratch = Scratch::with(&[("Main.java", &program("Main", body))]);
    let run = scratch.run("Main.java --trace class").finish().prints("1,234 null\n");
    assert!(!run.stderr.contains("jdk.internal.jimage"), "{}", run.stderr);
    let body = "System.out.println(Class.forName(args[0]).getModule());";
    scratch.write("Main.java", program("Main", body));
    scratch
        .run("Main.java --trace class -- java.sql.Date")
        .finish()
        .prints("module java.sql\n")
        .says("jdk.internal.jimage");
}

#[test]
fn a_compressed_jdk_may_lie_in_a_folder_with_a_comma() {
    let scratch = unnamed();
    scratch.jdk("jlink", "--add-modules java.sql,jdk.compiler --compress 2 --output a,b");
    let run = scratch.run("-cp classes Unnamed race").env("JAVA_HOME", scratch.path("a,b")).finish();
    run.prints(scratch.jdk("java", "-cp classes Unnamed race").text()).exits(0);
}
