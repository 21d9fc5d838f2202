//! Compares random programs on every tier with the host JVM: a few as a test, and any number for `./x fuzz`.

#![forbid(unsafe_code)]

mod batch;
mod generator;
mod report;

use std::num::NonZero;
use std::process::ExitCode;
use std::sync::Mutex;
use std::thread;
use std::time::Instant;

use clap::{Parser, value_parser};
use libtest_mimic::{Arguments, Trial};

use report::Report;

const TIERS: [&str; 5] = ["auto", "aot", "jit", "nterp", "switch"];
/// The test always runs the same programs, so that it fails only for a change.
const TEST_COUNT: u32 = 100;
/// Enough programs to make the start of javac, of the build and of each boot a small share.
const LARGEST_BATCH: usize = 125;
/// The first argument with which `./x fuzz` tells this binary from a test.
const BY_HAND: &str = "by-hand";

/// Compares random Java programs on burin with the host JVM.
#[derive(Parser)]
#[command(bin_name = "./x fuzz")]
struct Campaign {
    /// How many programs
    #[arg(default_value_t = 5000, value_parser = value_parser!(u32).range(1..))]
    count: u32,
    /// The first program's seed; the others count up from it
    #[arg(default_value_t = 0)]
    seed: u32,
    /// Run only these tiers
    #[arg(long = "tier", value_name = "TIER,...", value_delimiter = ',', value_parser = TIERS, default_values = TIERS)]
    tiers: Vec<String>,
    /// Only write the programs' sources
    #[arg(long)]
    save: bool,
}

impl Campaign {
    fn seeds(&self) -> Vec<u64> {
        (u64::from(self.seed)..).take(self.count as usize).collect()
    }

    /// Works through the batches on every core.
    fn run(&self) -> Result<(), String> {
        batch::warm_up();
        let (seeds, start) = (self.seeds(), Instant::now());
        let workers = thread::available_parallelism().map_or(1, NonZero::get);
        let batches = Mutex::new(seeds.chunks(seeds.len().div_ceil(workers).clamp(LARGEST_BATCH / 5, LARGEST_BATCH)));
        let report = Mutex::new(Report::default());
        let next = || batches.lock().unwrap().next().filter(|_| !report.lock().unwrap().is_full());
        let work = || {
            while let Some(batch) = next() {
                batch::check(batch, &self.tiers, &report);
                let report = report.lock().unwrap();
                let (checked, failed) = (report.checked, report.failures());
                println!("{checked} of {} programs, {failed} failed, {:.0?}", seeds.len(), start.elapsed());
            }
        };
        thread::scope(|scope| (0..workers).for_each(|_| drop(scope.spawn(work))));
        let report = report.into_inner().unwrap();
        if !report.failed.is_empty() {
            return Err(format!("these seeds failed: {:?}", report.failed));
        }
        println!("{} programs agree with the host JVM on {}", report.checked, self.tiers.join(", "));
        Ok(())
    }
}

fn main() -> ExitCode {
    if std::env::args().nth(1).as_deref() != Some(BY_HAND) {
        let campaign = Campaign { count: TEST_COUNT, seed: 0, tiers: TIERS.map(Into::into).into(), save: false };
        let trial = Trial::test("random_programs_agree_with_the_host", move || Ok(campaign.run()?));
        return libtest_mimic::run(&Arguments::from_args(), vec![trial]).exit_code();
    }
    let campaign = Campaign::parse_from(std::env::args().skip(1));
    if campaign.save {
        campaign.seeds().into_iter().for_each(|seed| println!("{}", report::save(seed).display()));
    } else if let Err(problem) = campaign.run() {
        eprintln!("fuzz: {problem}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
