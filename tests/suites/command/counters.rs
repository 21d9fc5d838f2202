//! What `--stats` proves: which tier ran, and that the mechanisms under test were really used.

use std::process::Command;

use burin_tests::{Finished, Run, Scratch, jdk_tool, root};

use crate::program;

const XZ: &str = "/usr/share/java/xz.jar";

fn run_with_stats(words: &str) -> Command {
    let mut command = Scratch::with(&[]).run(&format!("--stats {words}"));
    command.current_dir(root());
    command
}

fn matches_java_and_runs_compiled(example: &str, jars: &str) {
    let java = jdk_tool("java").current_dir(root()).args(["-cp", jars, example]).finish().exits(0);
    let burin = run_with_stats(&format!("--tier aot {example} {jars}")).finish().prints(java.stdout).exits(0);
    let (compiled, interpreted) = (burin.stat("compiled_calls"), burin.stat("interpreted_calls"));
    assert!(compiled > 99 * interpreted, "{compiled} compiled calls and {interpreted} interpreted");
}

#[test]
fn the_orders_example() {
    matches_java_and_runs_compiled("examples/Orders.java", "");
}

#[test]
fn the_compression_example() {
    matches_java_and_runs_compiled("examples/Compress.java", XZ);
}

#[test]
fn a_collection_stops_a_spinning_thread_by_a_fault() {
    let finished = run_with_stats("--tier aot tests/java/threads/SpinningLoop.java").finish();
    let finished = finished.prints("registers intact: true\nsame array: true\n").exits(0);
    assert!(finished.stat("collections") >= 5);
    assert!(finished.stat("suspend_faults") > 0);
}

/// The Java programs rely on these options to test what they claim to.
#[test]
fn options_change_how_a_program_runs() {
    let main =
        program("Main", "int sum = 0; for (int i = 0; i < 1000; i++) sum += Late.step(i); System.out.print(sum);");
    let late =
        "class Late { static Object last; static int step(int i) { last = new Late[1]; return \"a\".length(); } }";
    let scratch = Scratch::with(&[("Main.java", &(main + late))]);
    scratch.burin("build --stats Main.java -o linked.img").finish().exits(0);
    scratch.burin("build --stats Main.java --leave-as-dex Late -o left.img").finish().exits(0);
    let run = |words: &str| -> Finished { scratch.run(words).finish().prints("1000").exits(0) };

    let linked = run("linked.img");
    assert!(linked.stat("compiled_calls") >= 1000 && linked.stat("interpreted_calls") < 1000);
    assert!(linked.stat("native_calls") > 0);

    let interpreted = run("linked.img --tier switch");
    assert!(interpreted.stat("compiled_calls") == 0 && interpreted.stat("interpreted_calls") >= 1000);

    assert!(run("linked.img --gc-stress").stat("collections") > linked.stat("collections") + 5);

    let left = run("left.img");
    assert!(left.stat("interpreted_calls") >= 1000 && left.stat("classes_loaded") > linked.stat("classes_loaded"));
    for kind in ["methods", "fields", "types", "strings"] {
        let resolved = left.stat(&format!("resolved_{kind}"));
        assert!((1..1000).contains(&resolved), "{kind} are resolved lazily and once, not {resolved} times");
    }
}
