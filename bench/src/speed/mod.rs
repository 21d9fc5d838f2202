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
use transcript::Transcript;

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

/// burin goes first: it is the quicker to fail.
fn race(workshop: &Workshop, class_path: &[PathBuf], rows: &[Row], options: &Options) -> Result<()> {
    let image = workshop.path("race.img");
    let mut build = workshop.burin();
    build.args(["build", "--main", rows[0].main(), "--tier", &options.tier]).args(&options.burin);
    output_of(build.arg("-o").arg(&image).args(class_path))?;
    let ours = rows.iter().map(|row| on_burin(&image, row, options).with_context(|| format!("{row} on burin")));
    let ours: Vec<Transcript> = ours.collect::<Result<_>>()?;
    let theirs = if options.burin_only {
        rows.iter().map(|row| on_host(class_path, row)).collect::<Result<_>>()?
    } else {
        on_hotspot(workshop, class_path, rows, options)?
    };

    let (mut table, mut differences) = (Table::new(options.instructions), Vec::new());
    for ((row, ours), theirs) in rows.iter().zip(&ours).zip(&theirs) {
        match ours.difference(theirs) {
            Some(difference) => differences.push(format!("{row}: {difference}")),
            None => table.add(row.to_string(), ours.timing(), (!options.burin_only).then(|| theirs.timing())),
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
