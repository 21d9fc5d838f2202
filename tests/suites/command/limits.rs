//! The limits of inputs, of the machine and of the host, as `docs/limits.md` gives them.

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

#[test]
fn the_heap_stops_at_its_addresses() {
    let body = "System.out.printf(\"%.2f\", Runtime.getRuntime().maxMemory() / (double) (1 << 30));";
    built(&program("A", body)).run("app.img --memory 6g").finish().exits(0).prints("3.48");
}

/// The guest touches about 7 GiB of the host's memory.
#[test]
fn every_thread_id_can_be_used_and_used_again() {
    let body = r#"
        Thread[] all = new Thread[70_000];
        Runnable idle = () -> { while (!Thread.interrupted()) java.util.concurrent.locks.LockSupport.park(); };
        int count = 0;
        try {
            for (; count < all.length; count++) {
                all[count] = new Thread(null, idle, "idle", 64 << 10);
                all[count].start();
            }
        } catch (OutOfMemoryError full) {
            System.out.println(full.getMessage().split(":")[0]);
        }
        // The main thread has an id too, as may a few of the runtime's and the library's.
        System.out.println(count < 65_535 && count > 65_525);
        all[0].interrupt();
        all[0].join();
        Thread.sleep(100);
        new Thread(idle).start();
        Runtime.getRuntime().halt(0);"#;
    let run = built(&program("A", body)).run("app.img --memory 12g --cpus 1").finish();
    run.exits(0).prints("unable to create native thread\ntrue\n");
}

#[test]
fn a_full_metadata_space_is_named_as_under_java() {
    let constants: String = (0..30).map(|n| format!("String s{n} = \"{n}{}\";", "x".repeat(60_000))).collect();
    let body = r#"
        byte[] dex = java.nio.file.Files.readAllBytes(java.nio.file.Path.of("/big.dex"));
        java.util.List<Class<?>> classes = new java.util.ArrayList<>();
        try {
            while (true) {
                classes.add(new dalvik.system.InMemoryDexClassLoader(java.nio.ByteBuffer.wrap(dex), null).loadClass("Big"));
            }
        } catch (OutOfMemoryError full) {
            System.out.println(full.getMessage());
            System.out.println(classes.size() * (long) dex.length > 160 << 20);
        }"#;
    let scratch =
        Scratch::with(&[("A.java", &program("A", body)), ("Big.java", &format!("class Big {{ {constants} }}"))]);
    scratch.jdk("javac", "Big.java");
    scratch.burin("dex Big.class -o big.dex").finish().exits(0);
    scratch.run("A.java --file big.dex:/big.dex --memory 1g").finish().exits(0).prints("Metaspace\ntrue\n");
}

#[test]
fn a_message_quotes_only_the_start_of_a_long_string() {
    let body = r#"try { Class.forName("x".repeat(70_000)); } catch (ClassNotFoundException e) {
        System.out.print(e.getMessage().chars().filter(letter -> letter == 'x').count());
    }"#;
    built(&program("A", body)).run("app.img").finish().exits(0).prints("4096");
}

#[test]
fn annotations_nest_as_deep_as_documented() {
    let build = |depth: usize| {
        let types: String = (1..depth).map(|n| format!("@interface N{n} {{ N{} value(); }}", n + 1)).collect();
        let uses: String = (1..=depth).map(|n| format!("@N{n}(")).collect();
        let last = format!("@interface N{depth} {{ int value(); }}");
        let source = format!("{uses}7{} {} {types} {last}", ")".repeat(depth), greeter("A"));
        let visible = "@java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy.RUNTIME) @interface N1 ";
        Scratch::with(&[("A.java", &source.replace("@interface N1 ", visible))]).run("A.java").finish()
    };
    build(33).exits(0).prints("A\n");
    build(34).refuses("annotation");
}
