//! What `burin build` says about a program that reaches something burin does not have.

use burin_tests::{Run, Scratch};

use crate::program;

#[test]
fn a_reachable_gap_is_reported_with_its_call_chain() {
    let source = "public class Main {
        static native int probe();
        static native int neverCalled();
        static void pause() throws Exception { Thread.currentThread().suspend(); }
        static void unused() throws Exception { new ProcessBuilder(\"true\").start(); }
        public static void main(String[] args) throws Exception {
            Runnable task = () -> probe();
            if (args.length > 0) { pause(); task.run(); }
            System.out.printf(\"%s%n\", java.util.List.of(new java.io.File(\"a\").exists()));
        }
    }";
    let scratch = Scratch::with(&[("Main.java", source)]);
    let built = scratch.burin("build Main.java -o app.img").finish().exits(0);
    let built = built.says("Thread.suspend").says("\tat Main.pause(Main.java:4)\n\tat Main.main(Main.java:8)");
    let built = built.says("int Main.probe(), which has no implementation\n\tat Main.lambda$main$0(Main.java:7)");
    assert_eq!(built.stderr.matches("warning").count(), 2, "{}", built.stderr);
    scratch.run("app.img").finish().prints("[false]\n").exits(0);
}

#[test]
fn a_library_counts_only_where_it_is_sure_to_fail_and_a_probe_is_no_mistake() {
    let library = "public class Store {
        public static void open(boolean isRemote) throws Exception { if (isRemote) Thread.currentThread().suspend(); }
        public static void pause() throws Exception { Thread.currentThread().suspend(); }
    }";
    let body = r#"Store.open(false);
        try { Thread.currentThread().suspend(); } catch (UnsupportedOperationException absent) { }
        if (args.length > 0) { Store.pause(); Gone.run(); }"#;
    let scratch = Scratch::with(&[
        ("Store.java", library),
        ("Gone.java", "class Gone { static void run() {} }"),
        ("Main.java", &program("Main", body)),
    ]);
    scratch.jdk("javac", "Main.java");
    scratch.jdk("jar", "cf store.jar Store.class");
    let built = scratch.burin("build Main.class store.jar -o app.img").finish().exits(0);
    let built = built.says("Thread.suspend").says("Gone, which is not on the class path");
    assert_eq!(built.stderr.matches("warning").count(), 2, "{}", built.stderr);
}

/// JDK 17's javac cannot write a later class file, so this raises the version of one and renames what it calls.
#[test]
fn a_later_class_file_runs_unless_it_needs_a_later_library() {
    let scratch =
        Scratch::with(&[("A.java", &program("A", "System.out.println(java.util.List.of(1).iterator().next());"))]);
    scratch.jdk("javac", "A.java");
    let mut class = scratch.read("A.class");
    class[7] = 65;
    scratch.write("A.class", &class);
    assert_eq!(scratch.run("A.class").finish().prints("1\n").exits(0).stderr, "");

    let name = class.windows(8).position(|bytes| bytes == b"iterator").unwrap();
    class[name..name + 8].copy_from_slice(b"getFirst");
    scratch.write("A.class", &class);
    scratch.run("A.class").finish().exits(1).says("List.getFirst()").says("--release 17").says("NoSuchMethodError");
}
