//! The limits of inputs and of the host, as `docs/limits.md` gives them.

use std::process::Command;

use burin_tests::{Run, Scratch, burin, cache};

use crate::{built, greeter, program};

#[test]
fn files_may_fill_what_the_library_leaves_and_empty_folders_stay() {
    let body = r#"System.out.println(new java.io.File("/data/big").length() + " " + new java.io.File("/data/a/empty").list().length);"#;
    let scratch = Scratch::with(&[("A.java", &program("A", body))]);
    std::fs::create_dir_all(scratch.path("data/a/empty")).unwrap();
    let resize =
        |mebibytes: u64| std::fs::File::create(scratch.path("data/big")).unwrap().set_len(mebibytes << 20).unwrap();
    resize(160);
    scratch.run("A.java --file data --file data/a/empty:/tmp").finish().exits(0).prints("167772160 0\n");
    resize(190);
    scratch.run("A.java --file data").finish().refuses("MiB are left for files and resources");
}

#[test]
fn a_host_that_lacks_the_memory_is_no_fault_of_burins() {
    let scratch = built(&greeter("A"));
    let limited = |words: &str| {
        let mut shell = scratch.command(Command::new("bash"), r#"-c 'ulimit -v 4000000; exec "$0" "$@"'"#);
        shell.arg(burin().get_program()).args(words.split(' ')).env("BURIN_CACHE", cache()).finish()
    };
    limited("run app.img --timeout 60 --memory 8g").refuses("the host cannot give the machine 8192 MiB");
    scratch.jdk("javac", "A.java");
    limited("build A.class -o a.img").refuses("raise `ulimit -v`");
}

#[test]
fn a_pipe_does_not_block() {
    let scratch = Scratch::with(&[]);
    scratch.tool("mkfifo", "A.java a.jar a.img");
    for name in ["A.java", "a.jar", "a.img"] {
        scratch.run(name).finish().refuses(name).says("is a pipe");
    }
}
