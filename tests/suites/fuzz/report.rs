//! Tells of each failure as it is found, and saves the program to blame.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use crate::generator::{self, LATE_CLASS, package};

/// The sources that every program needs.
pub const SUPPORT: [(&str, &str); 2] = [
    ("support/Driver.java", include_str!("support/Driver.java")),
    ("support/Probe.java", include_str!("support/Probe.java")),
];
/// A run stops once this many programs have failed: more would most likely show the same fault.
const MOST_FAILURES: usize = 10;

#[derive(Default)]
pub struct Report {
    /// How many programs were built and run.
    pub checked: usize,
    pub failed: BTreeSet<u64>,
}

impl Report {
    pub fn failures(&self) -> usize {
        self.failed.len()
    }

    pub fn is_full(&self) -> bool {
        self.failures() >= MOST_FAILURES
    }

    /// Notes that a program failed when burin was given `options`.
    pub fn add(&mut self, seed: u64, options: &str, problem: &str) {
        if self.is_full() {
            return;
        }
        self.failed.insert(seed);
        let (folder, package) = (save(seed), package(seed));
        println!("seed {seed}: {}", problem.trim_end());
        println!("   again: ./x run {} --leave-as-dex {package}.{LATE_CLASS} {options} -- {package}", folder.display());
    }
}

/// Writes a seed's program and what it needs into a folder of their own, and returns that.
pub fn save(seed: u64) -> PathBuf {
    let folder = burin_tests::target().join("fuzz").join(seed.to_string());
    let (main, source) = (format!("{}/Main.java", package(seed)), generator::generate(seed));
    for (name, content) in SUPPORT.into_iter().chain([(main.as_str(), source.as_str())]) {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, content)).unwrap();
    }
    folder
}
