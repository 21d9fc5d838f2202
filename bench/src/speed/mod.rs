//! The sections that race burin against HotSpot: `speed` with our own benchmarks, and `jar` with anyone's.

mod options;
mod table;
mod transcript;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use burin_abi::bootargs;
use burin_qemu::{Machine, Outcome};

use crate::guest::{COUNT_INSTRUCTIONS, PATIENCE};
use crate::hotspot;
use crate::workshop::{Workshop, in_checkout, jdk_tool, output_of};
pub use options::Race;
use options::{Options, Row};
use table::Table;
use transcript::{Timing, Transcript};

pub const DEFAULT_ITERATIONS: u32 = 60;
const BENCHMARKS: [&str; 6] = ["Containers", "Strings", "Streams", "Json", "Xz", "Allocation"];
const LIBRARIES: [&str; 2] = ["/usr/share/java/gson.jar", "/usr/share/java/xz.jar"];
/// With this much and two cores, HotSpot takes the machine for a server and picks G1.
const MEGABYTES: u32 = 2048;

/// `speed` as one section among others, where it takes no options.
pub fn section(workshop: &Workshop, iterations: f64) -> Result<()> {
    Race::Speed { iterations: iterations.ceil() as u32, options: Options::default() }.run(workshop)
}

impl Race {
    pub fn run(&self, workshop: &Workshop) -> Result<()> {
        match self {
            Self::Speed { iterations, options } => {
                let rows = options.select(BENCHMARKS.map(|name| Row(vec![name.into(), iterations.to_string()])))?;
                let classes = workshop.fresh_folder("speed")?;
                let mut javac = jdk_tool("javac");
                javac.args(["--release", "17", "-cp", &LIBRARIES.join(":"), "-d"]).arg(&classes);
                for source in fs::read_dir(in_checkout("bench/java/speed"))? {
                    javac.arg(source?.path());
                }
                output_of(&mut javac)?;
                race(workshop, &[vec![classes], LIBRARIES.map(PathBuf::from).into()].concat(), &rows, options)
            }
            Self::Jar { jar, rows, libraries, options } => {
                let class_path = [std::slice::from_ref(jar), libraries].concat();
                race(workshop, &class_path, &options.select(rows.iter().cloned())?, options)
            }
        }
    }
}

fn race(workshop: &Workshop, class_path: &[PathBuf], rows: &[Row], options: &Options) -> Result<()> {
    let build = |name: &str, tier: &str| -> Result<PathBuf> {
        let (image, mut build) = (workshop.path(name), workshop.burin());
        build.args(["build", "--main", rows[0].main(), "--tier", tier]).args(&options.burin);
        output_of(build.arg("-o").arg(&image).args(class_path)).map(|_| image)
    };
    let image = build("race.img", &options.tier)?;
    let rival = options.against_tier.as_ref().map(|tier| build("rival.img", tier)).transpose()?;
    let run = |image: &Path, row: &Row| on_burin(image, row, options).with_context(|| format!("{row} on burin"));

    // For each row, the best timings so far, or how its results differ.
    let mut outcomes: Vec<Option<Result<[Timing; 2], String>>> = rows.iter().map(|_| None).collect();
    for _ in 0..options.rounds {
        // burin goes first: it is the quicker to fail.
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for row in rows {
            ours.push(run(&image, row)?);
            theirs.extend(rival.as_ref().map(|rival| run(rival, row)).transpose()?);
            theirs.extend(options.burin_only.then(|| on_host(class_path, row)).transpose()?);
        }
        if theirs.is_empty() {
            theirs = on_hotspot(workshop, class_path, rows, options)?;
        }
        for ((outcome, ours), theirs) in outcomes.iter_mut().zip(&ours).zip(&theirs) {
            let new = ours.difference(theirs).map_or(Ok([ours.timing(), theirs.timing()]), Err);
            let lesser = |old: [Timing; 2]| new.clone().map(|new| [0, 1].map(|side| old[side].lesser(new[side])));
            *outcome = Some(outcome.take().map_or(new.clone(), |old| old.and_then(lesser)));
        }
    }

    let sides = options.against_tier.as_ref().map_or("burin / HotSpot".into(), |it| format!("{} / {it}", options.tier));
    let (mut table, mut differences) = (Table::new(sides, options.instructions), Vec::new());
    for (row, outcome) in rows.iter().zip(outcomes.into_iter().flatten()) {
        match outcome {
            Ok([ours, theirs]) => table.add(row.to_string(), ours, (!options.burin_only).then_some(theirs)),
            Err(difference) => differences.push(format!("{row}: {difference}")),
        }
    }
    print!("{table}");
    ensure!(differences.is_empty(), "the results differ, so these rows are left out:\n{}", differences.join("\n"));
    Ok(())
}

fn on_burin(image: &Path, row: &Row, options: &Options) -> Result<Transcript> {
    let machine = Machine {
        memory: u64::from(MEGABYTES) << 20,
        cpus: options.cpus,
        timeout: Some(PATIENCE),
        extra_args: COUNT_INSTRUCTIONS.iter().filter(|_| options.instructions).map(Into::into).collect(),
        ..Machine::default()
    };
    let words = [&[format!("--main={}", row.main()), "--".into()], row.arguments()].concat();
    let (mut stdout, mut stderr, start) = (Vec::new(), Vec::new(), Instant::now());
    let outcome = machine.run(image, &words, std::io::empty(), &mut stdout, &mut stderr)?;
    if outcome != Outcome::Exited(0) {
        bail!("{outcome:?}, with {}:\n{}", bootargs::join(&words), String::from_utf8_lossy(&stderr));
    }
    let transcript = Transcript::read(&String::from_utf8_lossy(&stdout), start.elapsed());
    ensure!(transcript.has_iterations() || !options.instructions, "only iterations can be counted, and it timed none");
    Ok(transcript)
}

fn on_hotspot(workshop: &Workshop, class_path: &[PathBuf], rows: &[Row], options: &Options) -> Result<Vec<Transcript>> {
    let commands: Vec<Vec<String>> = rows.iter().map(|row| [&options.hotspot[..], &row.0].concat()).collect();
    let peer = hotspot::Peer { cpus: options.cpus, megabytes: MEGABYTES, counts_instructions: options.instructions };
    let runs = peer.run_each(workshop, class_path, &commands, PATIENCE * rows.len().try_into()?)?;
    Ok(runs.iter().map(|run| Transcript::read(&run.console, run.elapsed)).collect())
}

/// Only to check burin's results: the host's times say nothing about a guest's.
fn on_host(class_path: &[PathBuf], row: &Row) -> Result<Transcript> {
    let mut java: Command = jdk_tool("java");
    java.args(["-XX:TieredStopAtLevel=1", "-Dfile.encoding=UTF-8", "-cp"]).arg(std::env::join_paths(class_path)?);
    Ok(Transcript::read(&output_of(java.args(&row.0))?, Duration::ZERO))
}
