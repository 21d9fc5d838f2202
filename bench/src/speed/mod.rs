//! The sections that race burin against HotSpot: our own [suites](suites), and `jar` with anyone's programs.

mod options;
mod suites;
mod table;
mod transcript;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use burin_abi::bootargs;
use burin_qemu::{Machine, Outcome};

use crate::guest::{COUNT_INSTRUCTIONS, PATIENCE};
use crate::hotspot;
use crate::workshop::{Workshop, jdk_tool, output_of};
pub use options::Race;
use options::{Options, Row};
pub use suites::{EVERYDAY, PROGRAMS, SPEED, Suite};
use table::Table;
use transcript::{Timing, Transcript};

/// With this much and two cores, HotSpot takes the machine for a server and picks G1.
const MEGABYTES: u32 = 2048;

impl Suite {
    /// Runs the suite as one section among others, where it takes no options.
    pub fn section(&self, workshop: &Workshop, iterations: f64) -> Result<()> {
        self.race(workshop, Some(iterations.ceil() as u32), &Options::default())
    }

    fn race(&self, workshop: &Workshop, iterations: Option<u32>, options: &Options) -> Result<()> {
        let class_path = self.compile(workshop)?;
        let rows = self.rows(&class_path, iterations.unwrap_or(self.iterations))?;
        race(workshop, &class_path, &options.select(rows)?, options)
    }
}

impl Race {
    pub fn run(&self, workshop: &Workshop) -> Result<()> {
        match self {
            Self::Speed(own) => SPEED.race(workshop, own.iterations, &own.options),
            Self::Everyday(own) => EVERYDAY.race(workshop, own.iterations, &own.options),
            Self::Programs(own) => PROGRAMS.race(workshop, own.iterations, &own.options),
            Self::Jar { jar, rows, libraries, options } => {
                let class_path = [std::slice::from_ref(jar), libraries].concat();
                race(workshop, &class_path, &options.select(rows.iter().cloned())?, options)
            }
        }
    }
}

/// For one row, the timings of both sides, or how their results differ.
type Verdict = Result<[Timing; 2], String>;

fn race(workshop: &Workshop, class_path: &[PathBuf], rows: &[Row], options: &Options) -> Result<()> {
    let build = |name: &str, tier: &str| -> Result<PathBuf> {
        let (image, mut build) = (workshop.path(name), workshop.burin());
        build.args(["build", "--main", rows[0].main(), "--tier", tier]).args(&options.burin);
        output_of(build.arg("-o").arg(&image).args(class_path)).map(|_| image)
    };
    let image = build("race.img", &options.tier)?;
    let rival = options.against_tier.as_ref().map(|tier| build("rival.img", tier)).transpose()?;
    let round = |options: &Options| -> Result<Vec<Verdict>> {
        let run = |image: &Path, row: &Row| on_burin(image, row, options).with_context(|| format!("{row} on burin"));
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
        let judge = |(ours, theirs): (&Transcript, &Transcript)| {
            ours.difference(theirs).map_or(Ok([ours.timing(), theirs.timing()]), Err)
        };
        Ok(ours.iter().zip(&theirs).map(judge).collect())
    };

    let mut verdicts = round(options)?;
    for _ in 1..options.rounds {
        let lesser = |(old, new): (Verdict, Verdict)| {
            old.and_then(|old| new.map(|new| [0, 1].map(|side| old[side].lesser(new[side]))))
        };
        verdicts = verdicts.into_iter().zip(round(options)?).map(lesser).collect();
    }
    // A count does not depend on the host's load, so one round is enough. QEMU runs the cores that it counts in turn,
    // and may starve the second, so a compiler's thread has to share the first.
    let counts = options.with_instructions.then(|| round(&Options { instructions: true, cpus: 1, ..options.clone() }));
    let mut counts = counts.transpose()?.into_iter().flatten();

    let sides = options.against_tier.as_ref().map_or("burin / HotSpot".into(), |it| format!("{} / {it}", options.tier));
    let (mut table, mut differences) = (Table::new(sides, options.instructions), Vec::new());
    let shown = |[ours, theirs]: [Timing; 2]| (ours, (!options.burin_only).then_some(theirs));
    for (row, verdict) in rows.iter().zip(verdicts) {
        match (verdict, counts.next().transpose()) {
            (Ok(times), Ok(counts)) => table.add(row.to_string(), shown(times), counts.map(shown)),
            (Err(difference), _) | (_, Err(difference)) => differences.push(format!("{row}: {difference}")),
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
