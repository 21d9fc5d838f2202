//! The section about code that arrives while the program runs: how near the JIT brings it to the same code in an image.

use std::time::Duration;

use anyhow::{Result, ensure};

use crate::guest::Guest;
use crate::report;
use crate::workshop::Workshop;

const SHAPES: [(&str, &str); 2] =
    [("calls", "a loop in a method that is called often"), ("once", "a loop that is entered once")];

pub fn section(workshop: &Workshop, rounds: f64) -> Result<()> {
    let image = workshop.image("bench/java/Loaded.java")?;
    for (shape, label) in SHAPES {
        let run = |line: &str| Guest::new(&image, 2, format!("{line} {shape}")).run(workshop, Duration::ZERO);
        let mut best = [f64::INFINITY; 2];
        for _ in 0..rounds.ceil() as u32 {
            let runs = [run("--tier=auto -- loaded")?, run("--tier=aot -- linked")?];
            ensure!(runs[0].value("checksum")? == runs[1].value("checksum")?, "the results differ");
            for (best, run) in best.iter_mut().zip(&runs) {
                *best = best.min(run.value("nanos")? / 1e6);
            }
        }
        let [loaded, offline] = best;
        report(
            label,
            format_args!("{:.2}  ({loaded:.1} ms loaded / {offline:.1} ms compiled offline)", loaded / offline),
        );
    }
    Ok(())
}
