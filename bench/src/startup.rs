//! The section about an application that defines classes as it starts: how soon Clojure has its first result.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};
use burin_abi::bootargs;

use crate::guest::{Finished, Guest};
use crate::hotspot::Peer;
use crate::machine::median;
use crate::report;
use crate::workshop::{Workshop, output_of};

const JARS: [&str; 3] = ["clojure", "spec.alpha", "core.specs.alpha"];
const MAIN: &str = "clojure.main";
const ARGUMENTS: [&str; 2] = ["-e", "(reduce + (map #(* % %) (range 1000)))"];
const RESULT: &str = "332833500";

/// burin's time includes QEMU's launch and the boot. HotSpot's starts once Linux is up.
pub fn section(workshop: &Workshop, rounds: f64) -> Result<()> {
    let (jars, image) =
        (JARS.map(|name| PathBuf::from(format!("/usr/share/java/{name}.jar"))), workshop.path("app.img"));
    output_of(workshop.burin().arg("build").args(&jars).args(["--main", MAIN, "-o"]).arg(&image))?;
    let (rounds, line) = (rounds.ceil() as usize, bootargs::join(["--"].iter().chain(&ARGUMENTS)));
    // Linux unpacks its JRE into RAM.
    let guest = Guest { megabytes: 1024, ..Guest::new(&image, 2, line) };
    let ours = (0..rounds).map(|_| guest.run(workshop, Duration::ZERO)).collect::<Result<_>>()?;

    let command = Vec::from_iter([MAIN].iter().chain(&ARGUMENTS).map(ToString::to_string));
    let peer = Peer { cpus: guest.cpus, megabytes: guest.megabytes, counts_instructions: false };
    let theirs = peer.run_each(workshop, &jars, &vec![command; rounds], Duration::ZERO)?;

    let (ours, theirs) = (seconds(ours)?, seconds(theirs)?);
    report(
        "Clojure's first result, burin / HotSpot",
        format_args!("{:.2}  ({ours:.2} s / {theirs:.2} s)", ours / theirs),
    );
    Ok(())
}

fn seconds(runs: Vec<Finished>) -> Result<f64> {
    ensure!(runs.iter().all(|run| run.console.trim() == RESULT), "Clojure printed {:?}", runs[0].console);
    Ok(median(runs.iter().map(|run| run.elapsed.as_secs_f64()).collect()))
}
