//! `./x litmus [MINUTES]`: runs the litmus tests of the memory model for that long on each board, shared among the
//! tiers. It stops at the first forbidden outcome or hang.

#![forbid(unsafe_code)]

use std::time::Duration;

use burin_tests::{Run, Scratch, count_argument};

const TIERS: [&str; 5] = ["auto", "aot", "jit", "nterp", "switch"];

fn main() {
    let minutes = count_argument("./x litmus", "MINUTES", 10);
    let scratch = Scratch::with(&[("Litmus.java", include_str!("../java/threads/Litmus.java"))]);
    scratch.burin("build Litmus.java -o app.img").finish().exits(0);

    let millis = minutes * 60_000 / TIERS.len() as u64;
    let seconds = 2 * millis / 1000 + 60;
    for (board, cpus) in [("virt", 2), ("rpi4", 4)] {
        for tier in TIERS {
            let words =
                format!("run app.img --timeout {seconds} --board {board} --cpus {cpus} --tier {tier} -- {millis}");
            let run = scratch.burin(&words).finish_within(Duration::from_secs(2 * seconds)).exits(0);
            let verdicts = run.text();
            assert!(verdicts.lines().all(|line| line.ends_with(": 0 forbidden")), "{board}, {tier}:\n{verdicts}");
            let counts = run.stderr.lines().filter_map(|line| line.strip_suffix(" tried")?.rsplit(' ').next());
            let races: u64 = counts.map(|count| count.parse::<u64>().unwrap()).sum();
            assert!(races > 0, "nothing was tried");
            println!("{board}, {tier}: no forbidden outcome in {races} races");
        }
    }
}
