//! A class that is loaded while the program runs, and overrides what compiled code took to have one implementation.

use std::fs;

use burin_tests::{Run, Scratch, root};

#[test]
fn a_late_subclass_is_obeyed_by_running_frames_on_every_thread() {
    let source = |name: &str| fs::read_to_string(root().join("tests/deoptimization").join(name)).unwrap();
    let scratch = Scratch::with(&[("Main.java", &source("Main.java")), ("Late.java", &source("Late.java"))]);
    scratch.jdk("javac", "-g -d classes Main.java Late.java").exits(0);
    let expected = scratch.jdk("java", "-cp classes Main").exits(0).stdout;

    scratch.burin("dex classes/Late.class -o late.dex").finish().exits(0);
    fs::remove_file(scratch.path("classes/Late.class")).unwrap();
    scratch.burin("build classes --file late.dex:/late.dex -o app.img").finish().exits(0);
    for options in ["--cpus 1", "--cpus 4", "--cpus 2 --gc-stress"] {
        let finished =
            scratch.run(&format!("--stats --tier aot {options} app.img")).finish().prints(&expected).exits(0);
        assert!(finished.stat("invalidations") >= 4, "{options}");
        // One for each of the other threads, and one for the main thread's own frame.
        assert!(finished.stat("deoptimizations") >= 4, "{options}");
    }

    // Here the three threads are in loops that the JIT has compiled.
    for options in ["--cpus 1", "--cpus 4 --gc-stress"] {
        let mut run = scratch.run(&format!("--stats --tier jit --jit-wait --jit-threshold 100 {options} app.img"));
        let finished = run.finish().prints(&expected).exits(0);
        assert!(finished.stat("osr_entries") >= 3 && finished.stat("hierarchy_deoptimizations") >= 3, "{options}");
    }
}
