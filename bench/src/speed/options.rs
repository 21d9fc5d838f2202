//! The command line of the sections that race against HotSpot.

use std::fmt;
use std::path::PathBuf;

use anyhow::{Result, bail};
use burin_abi::bootargs;
use clap::{Args, Parser, value_parser};

const DEFAULT_TIER: &str = "auto";
const DEFAULT_CPUS: u32 = 2;

/// Runs programs on burin and on HotSpot in the same QEMU, and prints burin's times over HotSpot's.
#[derive(Parser)]
#[command(bin_name = "./x bench")]
pub enum Race {
    /// The library and allocation
    Speed(Own),
    /// Small operations that programs are built from
    Everyday(Own),
    /// Jackson, H2, Lucene and javac
    Programs(Own),
    /// The programs of any jar
    Jar {
        /// The jar
        #[arg(value_name = "FILE.jar")]
        jar: PathBuf,
        /// A main class and its arguments, as one word
        #[arg(value_name = "'MAIN ARGS'", required = true, value_parser = Row::parse)]
        rows: Vec<Row>,
        /// Another jar for the class path
        #[arg(long = "with", value_name = "JAR")]
        libraries: Vec<PathBuf>,
        #[command(flatten)]
        options: Options,
    },
}

/// What follows the name of one of our own suites.
#[derive(Args)]
pub struct Own {
    /// How many times each row is repeated in one JVM
    #[arg(value_parser = value_parser!(u32).range(1..))]
    pub iterations: Option<u32>,
    #[command(flatten)]
    pub options: Options,
}

impl Race {
    /// Whether `words` are for this parser, and not a list of sections and sizes.
    pub fn claims(words: &[String]) -> bool {
        match words.first().map(String::as_str) {
            Some("jar") => true,
            Some("speed" | "everyday" | "programs") => words.iter().any(|word| word.starts_with('-')),
            _ => false,
        }
    }
}

#[derive(Args, Clone)]
pub struct Options {
    /// Run only the rows that have one of these words
    #[arg(long, value_name = "WORD,...", value_delimiter = ',')]
    pub only: Vec<String>,
    /// Leave HotSpot's guest out, and check the results against the host's JVM
    #[arg(long, conflicts_with = "hotspot")]
    pub burin_only: bool,
    /// Race against this other tier of burin, in HotSpot's place
    #[arg(long, value_name = "TIER", conflicts_with_all = ["hotspot", "burin_only"])]
    pub against_tier: Option<String>,
    /// Run the race this often, and keep each side's lowest figures
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..))]
    pub rounds: u32,
    /// Count executed instructions in place of time
    #[arg(long)]
    pub instructions: bool,
    /// Run once more, and print executed instructions beside the times
    #[arg(long, conflicts_with = "instructions")]
    pub with_instructions: bool,
    /// burin's tier
    #[arg(long, default_value = DEFAULT_TIER)]
    pub tier: String,
    /// An option for `burin build`; repeatable
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    pub burin: Vec<String>,
    /// An option for HotSpot, such as -Xint; repeatable
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    pub hotspot: Vec<String>,
    /// The cores of both machines
    #[arg(long, value_name = "N", default_value_t = DEFAULT_CPUS, value_parser = value_parser!(u32).range(1..=8))]
    pub cpus: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            only: Vec::new(),
            burin_only: false,
            against_tier: None,
            rounds: 1,
            instructions: false,
            with_instructions: false,
            tier: DEFAULT_TIER.into(),
            burin: Vec::new(),
            hotspot: Vec::new(),
            cpus: DEFAULT_CPUS,
        }
    }
}

impl Options {
    /// The rows that `--only` leaves.
    pub fn select(&self, rows: impl IntoIterator<Item = Row>) -> Result<Vec<Row>> {
        let mut rows: Vec<Row> = rows.into_iter().collect();
        if let Some(word) = self.only.iter().find(|word| !rows.iter().any(|row| row.0.contains(word))) {
            let rows: Vec<String> = rows.iter().map(Row::to_string).collect();
            bail!("no row has the word {word:?}. The rows are: {}", rows.join(", "));
        }
        rows.retain(|row| self.only.is_empty() || self.only.iter().any(|word| row.0.contains(word)));
        Ok(rows)
    }
}

/// A main class, then its arguments.
#[derive(Clone)]
pub struct Row(pub Vec<String>);

impl Row {
    fn parse(line: &str) -> Result<Self> {
        let words = bootargs::split(line)?;
        match words.first() {
            Some(main) if !main.starts_with('-') => Ok(Self(words)),
            _ => bail!("a row starts with its main class; options go to --burin and --hotspot"),
        }
    }

    pub fn main(&self) -> &str {
        &self.0[0]
    }

    pub fn arguments(&self) -> &[String] {
        &self.0[1..]
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&bootargs::join(&self.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(line: &str) -> Result<Vec<Vec<String>>> {
        let Race::Jar { rows, options, .. } = Race::try_parse_from(bootargs::split(line)?)? else { panic!("{line}") };
        Ok(options.select(rows)?.into_iter().map(|row| row.0).collect())
    }

    #[test]
    fn rows_are_split_and_chosen_by_their_words() {
        let chosen = rows(r#"x jar a.jar 'A 1' 'B "two words"' 'C 1' --hotspot -Xint --only B,C"#).unwrap();
        assert_eq!(chosen, [["B", "two words"], ["C", "1"]]);
        for bad in ["x jar a.jar", "x jar a.jar ''", "x jar a.jar '\"A'", "x jar a.jar A --only B"] {
            assert!(rows(bad).is_err(), "{bad}");
        }
    }
}
