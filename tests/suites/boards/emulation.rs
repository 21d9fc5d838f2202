//! One image suits both emulated and real cores.

use burin_tests::{Run, Scratch};

use crate::built;

/// How many store fences a run with these boot arguments removes.
fn fences_removed(scratch: &Scratch, words: &str) -> u64 {
    // On one core, the emulator does no harm without them.
    let run = scratch.boot("app.img", 256, &format!("--stats {words} -- 100")).exits(0);
    assert!(run.text().lines().count() > 20 && run.text().lines().all(|line| line.ends_with(": 0 forbidden")));
    run.stat("fences_removed")
}

#[test]
fn only_real_cores_lose_the_store_fences() {
    let scratch = built("tests/java/threads/Litmus.java");
    assert_eq!(["", "--cores=emulated"].map(|words| fences_removed(&scratch, words)), [0, 0]);
    let in_image = fences_removed(&scratch, "--cores=real --tier=aot");
    assert!(in_image > 500, "{in_image}");
    assert!(fences_removed(&scratch, "--cores=real --tier=jit --jit-threshold=10 --jit-wait") > in_image);
    assert_eq!(scratch.run("app.img --board rpi4 --stats -- 0").finish().exits(0).stat("fences_removed"), 0);
    scratch.boot("app.img", 256, "--cores=4").refuses("--cores is real or emulated, and not 4");
}
