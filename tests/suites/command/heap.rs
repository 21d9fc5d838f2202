//! What `--stats` proves of the collector: that the programs under `java/gc` reach each of its mechanisms.

use burin_tests::{Finished, Run, Scratch, root};

use crate::program;

fn run(words: &str) -> Finished {
    Scratch::with(&[]).run(&format!("--stats {words}")).current_dir(root()).finish().exits(0)
}

fn run_source(options: &str, source: &str) -> Finished {
    Scratch::with(&[("Main.java", source)]).run(&format!("--stats {options} Main.java")).finish().exits(0)
}

const ALL_TOKENS: &str = "7844 of 7844 tokens are in exactly one place\n";

#[test]
fn threads_change_the_graph_under_the_marker() {
    for cpus in [1, 4] {
        let finished = run(&format!("--cpus {cpus} --heap 16m tests/java/gc/SharedMutation.java -- 400"));
        let finished = finished.prints(ALL_TOKENS);
        assert!(finished.stat("concurrent_cycles") >= 10 && finished.stat("shaded") > 0);
        assert!(finished.stat("pacer_waits") > 0);
    }
}

#[test]
fn stress_reaches_every_kind_of_collection() {
    // On one core the marker cannot finish before the threads have had a time slice.
    let finished = run("--cpus 1 --gc-stress --heap 16m tests/java/gc/SharedMutation.java -- 100").prints(ALL_TOKENS);
    for counter in ["young_collections", "concurrent_cycles", "full_collections", "compactions", "shaded"] {
        assert!(finished.stat(counter) > 0, "{counter}");
    }
}

#[test]
fn marking_survives_an_overflow_of_its_stack() {
    // Whichever field the marker follows first, a leaf is left on its stack at every other link.
    let body = "Object[] chain = null;
        for (int i = 0; i < 20000; i++) {
            Object[] leaf = {new int[] {i}};
            chain = i % 2 == 0 ? new Object[] {leaf, chain} : new Object[] {chain, leaf};
        }
        System.gc();
        long sum = 0;
        for (int i = 1; chain != null; chain = (Object[]) chain[i ^= 1]) sum += ((int[]) ((Object[]) chain[i])[0])[0];
        System.out.print(sum);";
    assert!(run_source("--gc-stress", &program("Main", body)).prints("199990000").stat("mark_overflows") > 0);
}

#[test]
fn references_are_settled_without_a_full_collection() {
    let finished = run("--heap 32m tests/java/gc/Generations.java -- only-by-allocation");
    assert_eq!(finished.text().matches("after: 3 1 1 cleared cleared cleared kept kept kept true").count(), 2);
    assert!(finished.stat("young_collections") > 0 && finished.stat("concurrent_cycles") > 0);
    assert_eq!(finished.stat("full_collections"), 0);
}

#[test]
fn a_big_array_makes_a_fragmented_heap_compact() {
    let finished = run("--heap 32m tests/java/gc/Fragmentation.java");
    assert!(finished.stat("compactions") > 0 && finished.stat("large_objects") > 0);
    assert!(finished.stat("promoted_bytes") > 19_000_000);
}

#[test]
fn a_cycle_that_finds_the_heap_fragmented_compacts_it_and_gives_memory_back() {
    let body = "byte[][] kept = new byte[100_000][];
        for (int i = 0; i < kept.length; i++) kept[i] = new byte[1000];
        for (int i = 0; i < kept.length; i++) kept[i] = i % 40 == 0 ? kept[i] : null;
        for (int i = 0; i < 400; i++) kept[1] = new byte[2_000_000];
        System.out.print(kept[40].length);";
    let finished = run_source("", &program("Main", body)).prints("1000");
    assert!(finished.stat("compactions") > 0);
    assert!(finished.stat("heap_committed_bytes") < 80 << 20);
}

/// Fills the heap with links of `Object[length]`, and prints the share of its limit that they took.
fn percent_filled(options: &str, length: u32) -> u32 {
    let bytes = (12 + 4 * length).next_multiple_of(8);
    let body = format!(
        "long bytes = 0;
        Object[] chain = null;
        try {{
            for (;; bytes += {bytes}) {{ Object[] link = new Object[{length}]; link[0] = chain; chain = link; }}
        }} catch (OutOfMemoryError e) {{
            chain = null;
        }}
        System.out.print(bytes * 100 / Runtime.getRuntime().maxMemory());"
    );
    run_source(options, &program("Main", &body)).text().parse().unwrap()
}

#[test]
fn live_data_fills_most_of_the_limit_and_no_more() {
    for (options, length) in [("--heap 32m", 3), ("--heap 32m", 250), ("--heap 32m", 25_000), ("--memory 256m", 1000)] {
        let percent = percent_filled(options, length);
        assert!((85..=100).contains(&percent), "{options}: Object[{length}] filled {percent}%");
    }
}

#[test]
fn the_machine_running_out_before_the_limit_is_an_out_of_memory_error() {
    let body = "long limit = Runtime.getRuntime().maxMemory();
        Object outside = java.nio.ByteBuffer.allocateDirect((int) (limit / 2));
        for (int size : new int[] {1000, 100_000, 3_000_000}) {
            Object[] chain = null;
            long bytes = 0;
            try {
                for (;; bytes += size) chain = new Object[] {chain, new byte[size]};
            } catch (OutOfMemoryError e) {
                chain = null;
                System.out.print(bytes > limit / 3 && bytes < limit / 4 * 3 ? \"caught \" : bytes + \" \");
            }
        }
        java.lang.ref.Reference.reachabilityFence(outside);";
    run_source("--memory 256m", &program("Main", body)).prints("caught caught caught ");
}
