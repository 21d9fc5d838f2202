//! `./x bench`: measures speed and memory. Both sides of each ratio are taken in the same run, under the same QEMU.

mod build;
mod disk;
mod guest;
mod hotspot;
mod loaded;
mod machine;
mod memory;
mod network;
mod speed;
mod startup;
mod workshop;

use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use speed::{EVERYDAY, PROGRAMS, Race, SPEED, Suite};
use workshop::Workshop;

/// One thing to measure.
struct Section {
    name: &'static str,
    /// What the number after the name means.
    size: &'static str,
    default_size: f64,
    run: fn(&Workshop, f64) -> Result<()>,
}

impl Section {
    const fn of(suite: &Suite, run: fn(&Workshop, f64) -> Result<()>) -> Self {
        Self { name: suite.name, size: "ITERATIONS", default_size: suite.iterations as f64, run }
    }
}

const SECTIONS: [Section; 14] = [
    Section { name: "boot", size: "BOOTS", default_size: 15.0, run: machine::boot },
    Section { name: "build", size: "CLASSES", default_size: 100.0, run: build::section },
    Section { name: "parallel", size: "PIXELS_A_SIDE", default_size: 1500.0, run: machine::parallel },
    Section { name: "idle", size: "SECONDS", default_size: 10.0, run: machine::idle },
    Section { name: "pauses", size: "LIVE_MEGABYTES", default_size: 200.0, run: memory::pauses },
    Section { name: "churn", size: "MINUTES", default_size: 10.0, run: memory::churn },
    Section { name: "loaded", size: "ROUNDS", default_size: 5.0, run: loaded::section },
    Section { name: "startup", size: "ROUNDS", default_size: 3.0, run: startup::section },
    Section { name: "network", size: "SECONDS_TO_SETTLE", default_size: 120.0, run: network::servers },
    Section { name: "connections", size: "MINUTES", default_size: 10.0, run: network::connections },
    Section { name: "disk", size: "ROUNDS", default_size: 7.0, run: disk::section },
    Section::of(&SPEED, |workshop, size| SPEED.section(workshop, size)),
    Section::of(&EVERYDAY, |workshop, size| EVERYDAY.section(workshop, size)),
    Section::of(&PROGRAMS, |workshop, size| PROGRAMS.section(workshop, size)),
];

/// The sections that `words` name, each with its size. No words mean all.
fn choose(words: &[String]) -> Result<Vec<(&'static Section, f64)>, String> {
    let with_default = |section: &'static Section| (section, section.default_size);
    if words.is_empty() {
        return Ok(SECTIONS.iter().map(with_default).collect());
    }
    let mut chosen = Vec::new();
    for word in words {
        let size = word.parse().ok().filter(|size: &f64| *size > 0.0 && *size <= 1e6);
        match (SECTIONS.iter().find(|section| section.name == word), chosen.last_mut(), size) {
            (Some(section), ..) => chosen.push(with_default(section)),
            (None, Some(last), Some(size)) => last.1 = size,
            _ => return Err(format!("{word:?} is neither a section nor a size for one")),
        }
    }
    Ok(chosen)
}

fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).collect();
    if Race::claims(&words) {
        let race = Race::parse();
        return measure(&words[0], |workshop| race.run(workshop));
    }
    let chosen = match choose(&words) {
        Ok(chosen) => chosen,
        Err(problem) => {
            let sections = SECTIONS.map(|section| format!("[{} [{}]]", section.name, section.size));
            eprintln!("bench: {problem}\nusage: ./x bench {}", sections.join(" "));
            eprintln!("       ./x bench speed|everyday|programs [ITERATIONS] OPTION...");
            eprintln!("       ./x bench jar FILE.jar 'MAIN ARGS'... [OPTION...]");
            return ExitCode::from(2);
        }
    };
    let mut status = ExitCode::SUCCESS;
    for (section, size) in chosen {
        if measure(section.name, |workshop| (section.run)(workshop, size)) != ExitCode::SUCCESS {
            status = ExitCode::FAILURE;
        }
    }
    status
}

/// Runs the section `name`, and says what went wrong if it fails.
fn measure(name: &str, run: impl FnOnce(&Workshop) -> Result<()>) -> ExitCode {
    println!("{name}");
    match Workshop::open().and_then(|workshop| run(&workshop)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("bench: {name}: {error:#}");
            ExitCode::FAILURE
        }
    }
}

/// Prints one line of a section's results.
fn report(label: &str, value: std::fmt::Arguments<'_>) {
    println!("  {label:<52}{value}");
}

#[cfg(test)]
mod tests {
    fn choose(line: &str) -> Option<Vec<(&'static str, f64)>> {
        let words: Vec<String> = line.split_whitespace().map(Into::into).collect();
        Some(super::choose(&words).ok()?.into_iter().map(|(section, size)| (section.name, size)).collect())
    }

    #[test]
    fn a_size_belongs_to_the_section_before_it() {
        assert_eq!(choose("churn 0.5 idle"), Some(vec![("churn", 0.5), ("idle", 10.0)]));
        assert_eq!(choose("").unwrap().len(), super::SECTIONS.len());
        for line in ["3", "idle 0", "idle -1", "idle inf", "idle NaN", "sped"] {
            assert_eq!(choose(line), None, "{line}");
        }
    }
}
