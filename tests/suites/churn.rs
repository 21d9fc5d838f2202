//! `./x churn [MINUTES]`: fills the RAM of a 64 MB machine in every way, again and again. Afterwards the heap must hold
//! at least 95% of what it did at first.

#![forbid(unsafe_code)]

use std::time::Duration;

use burin_tests::{Run, Scratch, count_argument};

fn main() {
    let seconds = 60 * count_argument("./x churn", "MINUTES", 30);
    let scratch = Scratch::with(&[("Main.java", include_str!("command/budget/Main.java"))]);
    let words = format!("run Main.java --memory 64m --timeout {} -- churn {seconds}", seconds + 120);
    let run = scratch.burin(&words).finish_within(Duration::from_secs(seconds + 900));
    print!("{}", run.exits(0).prints("heap after churn: whole\n").stderr);
}
