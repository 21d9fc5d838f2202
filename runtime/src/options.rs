//! The run-time options: those stored in the image, then those on the kernel's command line.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

/// How bytecode is run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tier {
    /// Compiled code where the image has it, else nterp.
    #[default]
    Aot,
    /// nterp for everything.
    Nterp,
    /// The switch interpreter for everything.
    Switch,
}

/// What a run was asked to do.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// `--tier`
    pub tier: Tier,
    /// `--no-nterp`
    pub no_nterp: bool,
    /// `--heap`, in bytes.
    pub heap: Option<u64>,
    /// `--deopt-stress`
    pub deopt_stress: bool,
    /// `--gc-stress`
    pub gc_stress: bool,
    /// `--stats`
    pub stats: bool,
    /// `-ea`
    pub assertions: bool,
    /// `--main`
    pub main_class: String,
    /// Each `-D`, as `key=value`.
    pub properties: Vec<String>,
    /// What follows `--`.
    pub arguments: Vec<String>,
}

impl Options {
    /// Applies `words` over the options so far. A word that starts with no dash is ignored, since a board's firmware
    /// puts settings meant for Linux on the same line.
    pub fn apply(&mut self, words: &[String]) -> Result<(), String> {
        let mut words = words.iter();
        while let Some(word) = words.next() {
            let (name, inline) =
                word.split_once('=').map_or((word.as_str(), None), |(name, value)| (name, Some(value)));
            let mut value =
                || inline.or_else(|| words.next().map(String::as_str)).ok_or(format!("{name} needs a value"));
            match name {
                "--" => self.arguments = words.by_ref().cloned().collect(),
                "--tier" => self.tier = parse_tier(value()?)?,
                "--no-nterp" => self.no_nterp = true,
                "--heap" => self.heap = Some(parse_size(value()?)?),
                "--main" => self.main_class = value()?.to_string(),
                "--deopt-stress" => self.deopt_stress = true,
                "--gc-stress" => self.gc_stress = true,
                "--stats" => self.stats = true,
                "-ea" => self.assertions = true,
                _ if name.starts_with("-D") => self.properties.push(format!("{}={}", &name[2..], inline.unwrap_or(""))),
                _ if name.starts_with('-') => return Err(format!("unknown option {word}")),
                _ => {}
            }
        }
        Ok(())
    }
}

fn parse_tier(name: &str) -> Result<Tier, String> {
    match name {
        "auto" | "aot" => Ok(Tier::Aot),
        "nterp" => Ok(Tier::Nterp),
        "switch" => Ok(Tier::Switch),
        _ => Err(format!("unknown tier {name}; the tiers are auto, aot, nterp and switch")),
    }
}

/// Reads a size such as `4096`, `512m`, `1G` or `1GiB`.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim_start().to_ascii_lowercase().as_str() {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        _ => None,
    };
    let size = shift.zip(digits.parse::<u64>().ok()).and_then(|(shift, number)| number.checked_mul(1 << shift));
    size.filter(|&size| size > 0).ok_or_else(|| format!("{text} is not a size such as 64m or 1G"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(lines: &[&str]) -> Result<Options, String> {
        let mut options = Options::default();
        for line in lines {
            options.apply(&burin_abi::bootargs::split(line).unwrap())?;
        }
        Ok(options)
    }

    #[test]
    fn the_command_line_overrides_the_image() {
        let options = parse(&["--tier=aot --heap=1g -Da=b=c -- old", "quiet --tier switch -Dflag -- -ea x"]).unwrap();
        assert_eq!((options.tier, options.heap, options.assertions), (Tier::Switch, Some(1 << 30), false));
        assert_eq!(options.properties, ["a=b=c", "flag="]);
        assert_eq!(options.arguments, ["-ea", "x"]);
    }

    #[test]
    fn mistakes_are_named() {
        assert_eq!(parse(&["--heap"]), Err("--heap needs a value".into()));
        assert_eq!(parse(&["--heap=1x"]), Err("1x is not a size such as 64m or 1G".into()));
        assert_eq!(parse(&["--teir=aot"]), Err("unknown option --teir=aot".into()));
    }
}
