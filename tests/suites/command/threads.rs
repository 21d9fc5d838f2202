//! What the host JVM cannot be the oracle for: the machine's cores and its RAM.

use burin_tests::{Finished, Run, Scratch};

use crate::{built, memory_with_spare, program};

fn boot(scratch: &Scratch, words: &str) -> Finished {
    scratch.run(&format!("app.img {words}")).finish().exits(0)
}

#[test]
fn the_program_sees_the_cores_that_were_asked_for() {
    let scratch = built(&program("Main", "System.out.print(Runtime.getRuntime().availableProcessors());"));
    boot(&scratch, "--cpus 3").prints("3");
    boot(&scratch, "").prints(std::thread::available_parallelism().unwrap().get().min(4).to_string());
    scratch.run("app.img --cpus 9").finish().exits(2).says("from 1 to 8");
}

#[test]
fn running_out_of_room_for_stacks_is_an_out_of_memory_error() {
    let scratch = built(include_str!("threads/FullOfStacks.java"));
    let memory = memory_with_spare(&scratch, 96);
    for words in ["--cpus 1", "--cpus 2", "--cpus 4", "--cpus 2 --tier nterp", "--cpus 2 --tier switch"] {
        boot(&scratch, &format!("{memory} {words}"))
            .prints("hundreds: true, out of memory\nreturned, overflow\nstarted again\n");
    }
}

#[test]
fn running_out_of_room_for_fat_locks_is_an_out_of_memory_error() {
    let scratch = built(include_str!("threads/FullOfFatLocks.java"));
    let memory = memory_with_spare(&scratch, 96);
    boot(&scratch, &memory).prints("out of memory, then all held\n");
}

#[test]
fn a_thousand_threads_fit_in_512_megabytes() {
    let scratch = built(include_str!("../../java/stress/ThousandThreads.java"));
    boot(&scratch, "--memory 512m").prints("1000 alive, sum 499500\n");
}

#[test]
fn priorities_reach_the_scheduler() {
    boot(&built(include_str!("threads/Priorities.java")), "--cpus 1").prints("true\n");
}

/// Each round inflates a lock without allocating, and every hundredth starts a thread.
#[test]
fn fat_locks_and_threads_give_their_memory_back() {
    let body = "Object[] all = new Object[100_000];
        for (int i = 0; i < all.length; i++) all[i] = new Object();
        Thread[] threads = new Thread[all.length / 100];
        for (int i = 0; i < threads.length; i++) threads[i] = new Thread();
        for (int i = 0; i < Integer.parseInt(args[0]); i++) {
            synchronized (all[i]) { all[i].hashCode(); }
            if (i % 100 == 0) { threads[i / 100].start(); threads[i / 100].join(); }
        }";
    let scratch = built(&program("Main", body));
    // On a slow host the JIT would start and the heap would grow, which both take memory of their own.
    let [few, many] = [10_000, 100_000].map(|rounds| {
        let run = boot(&scratch, &format!("--tier aot --stats -- {rounds}"));
        run.stat("free_memory_bytes") + run.stat("heap_committed_bytes")
    });
    assert!(few.abs_diff(many) < 512 << 10, "{few} bytes are free after a few, and {many} after many");
}

#[test]
fn a_loop_that_calls_the_runtime_in_each_iteration_can_be_stopped() {
    let body = r#"
        for (Runnable loop : new Runnable[] {() -> { while (true) {} }, () -> { while (true) System.nanoTime(); }}) {
            Thread thread = new Thread(loop);
            thread.setDaemon(true);
            thread.start();
        }
        Thread.sleep(300);
        System.gc();
        System.out.println("stopped");"#;
    let scratch = Scratch::with(&[("Loops.java", &crate::program("Loops", body))]);
    for options in ["--tier aot", "--tier nterp", "--tier jit --jit-threshold 1"] {
        scratch.run(&format!("Loops.java --cpus 4 {options}")).finish().exits(0).prints("stopped\n");
    }
}
