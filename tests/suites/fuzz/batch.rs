//! Checks many programs with one javac, one host JVM, one image, and one boot for each tier.

use std::sync::Mutex;
use std::time::Duration;

use burin_tests::{Finished, Run, Scratch};

use crate::generator::{self, LATE_CLASS, package};
use crate::report::{Report, SUPPORT};

/// Only a hang makes the build of a batch take this long.
const BUILD_LIMIT: Duration = Duration::from_secs(180);
/// A boot is stopped after this many seconds. Only the program that it started with is then held to hang.
const BOOT_SECONDS: u32 = 40;
const TIMED_OUT: i32 = 124;
/// The tier that a trial is for, if not for all; one program in how many takes part; and the options. A program ends
/// too soon for the JIT unless it waits for that, which is slow.
const TRIALS: [(Option<&str>, u64, &str); 5] = [
    (None, 1, "--cpus 2"),
    (None, 10, "--cpus 1 --gc-stress"),
    (Some("aot"), 1, "--cpus 1 --deopt-stress"),
    (Some("jit"), 4, "--cpus 1 --jit-threshold 20 --jit-wait"),
    (Some("jit"), 25, "--cpus 4 --jit-threshold 1 --jit-wait --gc-stress"),
];

/// A program, and the line that the host JVM printed for it.
struct Case {
    seed: u64,
    expected: String,
}

struct Batch<'a> {
    scratch: Scratch,
    tiers: &'a [String],
    report: &'a Mutex<Report>,
}

/// Checks the programs of `seeds` on each of `tiers`, and adds what it finds to `report`.
pub fn check(seeds: &[u64], tiers: &[String], report: &Mutex<Report>) {
    let batch = Batch { scratch: Scratch::with(&SUPPORT), tiers, report };
    let cases = batch.run_on_host(seeds);
    batch.build_and_boot(&cases);
}

/// Has burin build its boot image, so that no batch's time limit has to allow for that.
pub fn warm_up() {
    Scratch::with(&SUPPORT).burin("build support -o app.img").finish().exits(0);
}

fn packages(seeds: impl IntoIterator<Item = u64>) -> String {
    seeds.into_iter().map(package).collect::<Vec<_>>().join(" ")
}

impl Batch<'_> {
    /// A failure here is the generator's, and panics.
    fn run_on_host(&self, seeds: &[u64]) -> Vec<Case> {
        let mut sources = Vec::new();
        for &seed in seeds {
            let path = format!("{}/Main.java", package(seed));
            self.scratch.write(&path, generator::generate(seed));
            sources.push(path);
        }
        self.scratch.jdk(
            "javac",
            &format!("-J-Xms256m -proc:none -nowarn -d classes support/Driver.java {}", sources.join(" ")),
        );
        // HotSpot's interpreter is the reference: its compilers may drop stack traces and the identity of boxes.
        let output =
            self.scratch.jdk("java", &format!("-Xint -cp classes support.Driver {}", packages(seeds.to_vec())));
        let lines: Vec<String> = output.text().lines().map(Into::into).collect();
        assert_eq!(lines.len(), seeds.len(), "the host prints a line for each program");
        seeds.iter().zip(lines).map(|(&seed, expected)| Case { seed, expected }).collect()
    }

    /// If the build fails, each half is tried alone, down to the program that is to blame.
    fn build_and_boot(&self, cases: &[Case]) {
        if self.report.lock().unwrap().is_full() {
            return;
        }
        let mut build = self.scratch.burin("build --main support.Driver -o app.img classes/support");
        for package in cases.iter().map(|case| package(case.seed)) {
            build.args([format!("classes/{package}"), "--leave-as-dex".into(), format!("{package}.{LATE_CLASS}")]);
        }
        let built = build.finish_within(BUILD_LIMIT);
        if built.status == Some(0) {
            for tier in self.tiers {
                let own = TRIALS.iter().filter(|trial| trial.0.is_none_or(|only| only == tier));
                for (_, one_in, options) in own {
                    let chosen: Vec<&Case> = cases.iter().filter(|case| case.seed.is_multiple_of(*one_in)).collect();
                    self.boot(&format!("--tier {tier} {options}"), &chosen);
                }
            }
            self.report.lock().unwrap().checked += cases.len();
        } else if let [case] = cases {
            self.fail(case, "", &format!("the build failed, {}", ending(&built)));
        } else {
            let failures = self.report.lock().unwrap().failures();
            cases.chunks(cases.len().div_ceil(2)).for_each(|half| self.build_and_boot(half));
            if self.report.lock().unwrap().failures() == failures {
                let problem =
                    format!("the build of {} programs from this one on failed, but not of its halves", cases.len());
                self.fail(&cases[0], "", &format!("{problem}, {}", ending(&built)));
            }
        }
    }

    /// Runs `cases` in turn, and boots again for the rest whenever one brings the machine down.
    fn boot(&self, options: &str, mut cases: &[&Case]) {
        while !cases.is_empty() && !self.report.lock().unwrap().is_full() {
            let names = packages(cases.iter().map(|case| case.seed));
            let command = format!("run app.img --timeout {BOOT_SECONDS} {options} -- {names}");
            let finished = self.scratch.burin(&command).finish();
            let output = finished.text();
            let lines: Vec<&str> = output.split_inclusive('\n').map_while(|line| line.strip_suffix('\n')).collect();
            for (case, &line) in cases.iter().zip(&lines).filter(|(case, line)| case.expected != **line) {
                self.fail(case, options, &format!("the results differ\nexpected: {}\n  actual: {line}", case.expected));
            }
            let done = lines.len().min(cases.len());
            if finished.status == Some(0) && lines.len() == cases.len() {
                return;
            } else if finished.status == Some(TIMED_OUT) && (1..cases.len()).contains(&done) {
                cases = &cases[done..];
            } else {
                let culprit = done.min(cases.len() - 1);
                self.fail(cases[culprit], options, &format!("the run failed, {}", ending(&finished)));
                cases = &cases[culprit + 1..];
            }
        }
    }

    fn fail(&self, case: &Case, options: &str, problem: &str) {
        self.report.lock().unwrap().add(case.seed, options, problem);
    }
}

/// How a process ended, and the start of what it said.
fn ending(finished: &Finished) -> String {
    let stderr: Vec<&str> = finished.stderr.lines().take(30).collect();
    let status =
        finished.status.map_or("by a signal or the time limit".into(), |status| format!("with status {status}"));
    format!("{status}\n{}", stderr.join("\n"))
}
