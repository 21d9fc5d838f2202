//! That dead class loaders give their memory back. `java/reflection/Unloading.java` has what keeps one alive.

use burin_tests::{Finished, Run, Scratch};

use crate::program;

/// Runs ten rounds of `count` loaders, and checks that the last ones leave as much RAM free as the ones in the middle.
fn come_and_go(count: u64, options: &str) -> Finished {
    let scratch = Scratch::with(&[("Plugins.java", include_str!("unloading/Plugins.java"))]);
    let finished = scratch.run(&format!("Plugins.java --stats --memory 128m {options} -- {count} 2")).finish().exits(0);
    let free: Vec<u64> = finished.text().lines().map(|kibibytes| kibibytes.parse().unwrap()).collect();
    // The heap takes RAM 2 MiB at a time, and the JIT has 16 MiB while it compiles, so the best of three rounds counts.
    let best = |rounds: &[u64]| *rounds.iter().max().unwrap();
    assert!(best(&free[7..]) + 2560 >= best(&free[2..5]), "{free:?}");
    assert!(finished.stat("loaders_unloaded") >= 10 * count - 2, "{}", finished.stderr);
    finished
}

/// A leak of 1 KiB for each would show. `BURIN_LOADERS=COUNT` sets how many there are in a round.
#[test]
fn thousands_of_loaders_come_and_go_with_memory_flat() {
    come_and_go(std::env::var("BURIN_LOADERS").map_or(600, |count| count.parse().unwrap()), "");
}

#[test]
fn the_jit_forgets_unloaded_classes_under_stress() {
    for waits in ["", "--jit-wait"] {
        let finished = come_and_go(8, &format!("--gc-stress --tier jit --jit-threshold 1 --cpus 4 {waits}"));
        assert!(waits.is_empty() || finished.stat("code_freed") > 0);
    }
}

#[test]
fn large_dex_files_are_given_back_with_no_call_of_gc() {
    let body = r#"for (int i = 0; i < 25; i++) {
            new dalvik.system.PathClassLoader("/math.dex", null).loadClass("org.apache.commons.math3.util.Pair");
        }"#;
    let scratch = Scratch::with(&[("Main.java", &program("Main", body))]);
    scratch.burin("dex /usr/share/java/commons-math3.jar -o math.dex").finish().exits(0);
    let finished = scratch.run("Main.java --file math.dex --memory 80m --stats").finish().exits(0);
    assert!(finished.stat("loaders_unloaded") >= 20, "{}", finished.stderr);
}
