//! What `--stats` proves: which tier ran, and that the mechanisms under test were really used.

use std::process::Command;

use burin_abi::nterp::HOTNESS_THRESHOLD;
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
    for tier in ["aot", "nterp"] {
        let finished = run_with_stats(&format!("--tier {tier} tests/java/threads/SpinningLoop.java")).finish();
        let finished = finished.prints("registers intact: true\nsame array: true\n").exits(0);
        assert!(finished.stat("collections") >= 5, "{tier}");
        assert!(finished.stat("suspend_faults") > 0, "{tier}");
    }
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
    assert!(linked.stat("compiled_calls") > 0 && linked.stat("interpreted_calls") == 0);
    assert!(linked.stat("native_calls") > 0);

    let interpreted = run("linked.img --tier switch");
    assert!(interpreted.stat("compiled_calls") == 0 && interpreted.stat("interpreted_calls") >= 1000);
    assert_eq!(interpreted.stat("nterp_calls"), 0);

    let nterp = run("linked.img --tier nterp");
    assert!(nterp.stat("compiled_calls") == 0 && nterp.stat("nterp_calls") >= 1000);
    assert_eq!(nterp.stat("interpreted_calls"), nterp.stat("nterp_calls"));

    assert!(run("linked.img --gc-stress").stat("collections") > linked.stat("collections") + 5);

    let switched = run("left.img --no-nterp");
    assert!(switched.stat("compiled_calls") > 0 && switched.stat("interpreted_calls") >= 1000);
    assert_eq!(switched.stat("nterp_calls"), 0);

    let left = run("left.img");
    assert_eq!(left.stat("interpreted_calls"), left.stat("nterp_calls"));
    assert!(left.stat("interpreted_calls") >= 1000 && left.stat("classes_loaded") > linked.stat("classes_loaded"));
    for kind in ["methods", "fields", "types", "strings"] {
        let resolved = left.stat(&format!("resolved_{kind}"));
        assert!((1..1000).contains(&resolved), "{kind} are resolved lazily and once, not {resolved} times");
    }
}

/// Compiled code makes each kind of call to classes that were left as DEX, and those loop over their own sites.
#[test]
fn a_site_is_resolved_once_and_what_runs_often_turns_hot() {
    let body = "
        int calls = Integer.parseInt(args[0]);
        Late late = new Late();
        LateFace face = late;
        for (int i = 0; i < calls; i++) {
            Late.statically();
            late.virtually();
            late.directly();
            face.byInterface();
        }
        late.loop(Integer.parseInt(args[1]));
        System.out.print(Late.count);";
    let late = "
        interface LateFace { void byInterface(); }
        class Late implements LateFace {
            static int count;
            static void statically() { count++; }
            void virtually() { count++; }
            final void directly() { count++; }
            public void byInterface() { count++; }
            void loop(int iterations) { for (int i = 0; i < iterations; i++) count++; }
        }";
    let scratch = Scratch::with(&[("Main.java", &(program("Main", body) + late))]);
    scratch.burin("build --stats --tier aot Main.java --leave-as-dex Late -o app.img").finish().exits(0);
    let run = |calls: u32, iterations: u32| -> Finished {
        scratch
            .run(&format!("app.img -- {calls} {iterations}"))
            .finish()
            .prints((4 * calls + iterations).to_string())
            .exits(0)
    };
    let (few, many) = (10, 2 * HOTNESS_THRESHOLD);
    let (cold, called, looped) = (run(few, few), run(many, few), run(few, many));
    assert_eq!([&cold, &called, &looped].map(|run| run.stat("hot_methods")), [0, 4, 1]);
    assert_eq!(called.stat("nterp_calls") - cold.stat("nterp_calls"), u64::from(4 * (many - few)));
    for counter in ["resolution_trampolines", "site_cache_misses"] {
        assert!(cold.stat(counter) >= 4, "{counter}");
        assert_eq!([called.stat(counter), looped.stat(counter)], [cold.stat(counter); 2], "{counter}");
    }
}

#[test]
fn handles_stay_off_the_slow_path() {
    let body = r#"
        var atomic = new java.util.concurrent.atomic.AtomicLongArray(2);
        var negate = java.lang.invoke.MethodHandles.lookup().unreflect(Math.class.getMethod("negateExact", int.class));
        Cell cell = new Cell();
        for (int i = 0; i < 1000; i++) {
            Cell.VALUE.getAndAdd(cell, (int) negate.invokeExact(i));
            Cell.VALUE.getAndBitwiseOr(cell, 0L);
            atomic.incrementAndGet(i & 1);
        }
        System.out.print(cell.value + " " + atomic);
    "#;
    let cell = r#"
        class Cell {
            long value;
            static final java.lang.invoke.VarHandle VALUE;
            static {
                try {
                    VALUE = java.lang.invoke.MethodHandles.lookup().findVarHandle(Cell.class, "value", long.class);
                } catch (ReflectiveOperationException e) {
                    throw new AssertionError(e);
                }
            }
        }
    "#;
    let main = program("Main", body).replace("throws Exception", "throws Throwable");
    let scratch = Scratch::with(&[("Main.java", &(main + cell))]);
    scratch.burin("build --stats Main.java -o app.img").finish().exits(0);
    // Compiled code enters the runtime only for the method handle.
    for (tier, calls) in [("aot", 1000), ("nterp", 4000), ("switch", 4000)] {
        let run = scratch.run(&format!("--tier {tier} app.img")).finish().prints("-499500 [500, 500]").exits(0);
        assert!((calls..calls + 100).contains(&run.stat("dynamic_calls")), "{tier}");
        assert!(run.stat("slow_dynamic_calls") < 100, "{tier}");
    }
}
