//! What a benchmark printed, taken apart into its times and its results.
//!
//! A duration is a number and then, after at most one space, one of the [`UNITS`]. A line with exactly one duration
//! and none of the [`SUMMARY_WORDS`] times an iteration. Everything but the durations is the result.

use std::time::Duration;

/// Each with its length in milliseconds.
const UNITS: [(&str, f64); 5] = [("ns", 1e-6), ("us", 1e-3), ("µs", 1e-3), ("ms", 1.0), ("s", 1e3)];
const SUMMARY_WORDS: [&str; 4] = ["total", "average", "mean", "median"];
/// A run has not settled if its last third takes less than this share of the time of the third before.
const SETTLED: f64 = 0.9;

pub struct Transcript {
    /// The lines, with a mark in place of each duration.
    results: Vec<String>,
    /// In milliseconds.
    iterations: Vec<f64>,
    whole_run: Duration,
}

/// The statistics of one run, in milliseconds of the guest's clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Timing {
    Iterations {
        /// The median of the last third.
        steady: f64,
        best: f64,
        first: f64,
        settled: bool,
    },
    /// The program timed nothing itself.
    WholeRun(f64),
}

impl Timing {
    /// The lower of each statistic. A busy host only ever adds time, so that is the nearer to the truth.
    pub fn lesser(self, other: Self) -> Self {
        match (self, other) {
            (
                Self::Iterations { steady, best, first, settled },
                Self::Iterations { steady: s, best: b, first: f, settled: t },
            ) => Self::Iterations {
                steady: steady.min(s),
                best: best.min(b),
                first: first.min(f),
                settled: if steady <= s { settled } else { t },
            },
            (Self::WholeRun(one), Self::WholeRun(two)) => Self::WholeRun(one.min(two)),
            _ => self,
        }
    }
}

impl Transcript {
    pub fn read(output: &str, whole_run: Duration) -> Self {
        let mut transcript = Self { results: Vec::new(), iterations: Vec::new(), whole_run };
        for line in output.lines() {
            let (result, durations) = take_durations(line);
            let mut words = result.split(|character: char| !character.is_alphabetic());
            let sums_up = words.any(|word| SUMMARY_WORDS.iter().any(|summary| word.eq_ignore_ascii_case(summary)));
            if durations.len() == 1 && !sums_up {
                transcript.iterations.extend(durations);
            }
            transcript.results.push(result);
        }
        transcript
    }

    pub fn has_iterations(&self) -> bool {
        !self.iterations.is_empty()
    }

    /// Describes the first line in which burin's results, which these are, differ from `peer`'s.
    pub fn difference(&self, peer: &Self) -> Option<String> {
        let lines = self.results.len().max(peer.results.len());
        let index = (0..lines).find(|&index| self.results.get(index) != peer.results.get(index))?;
        let [ours, theirs] =
            [self, peer].map(|side| side.results.get(index).map_or("missing".into(), |line| format!("{line:?}")));
        Some(format!("line {} is {ours} on burin and {theirs} on its peer", index + 1))
    }

    pub fn timing(&self) -> Timing {
        let Some(&first) = self.iterations.first() else { return Timing::WholeRun(self.whole_run.as_secs_f64() * 1e3) };
        let mut thirds = self.iterations.rchunks(self.iterations.len().div_ceil(3)).map(median);
        let steady = thirds.next().unwrap_or(first);
        let settled = thirds.next().is_some_and(|before| steady >= SETTLED * before);
        Timing::Iterations { steady, best: self.iterations.iter().copied().fold(first, f64::min), first, settled }
    }
}

fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[(sorted.len() - 1) / 2].midpoint(sorted[sorted.len() / 2])
}

/// `line` with a mark for each duration, and those durations in milliseconds.
fn take_durations(line: &str) -> (String, Vec<f64>) {
    let (mut result, mut durations, mut rest) = (String::new(), Vec::new(), line);
    while let Some(next) = rest.chars().next() {
        // The end of a name or of a hexadecimal number is no duration.
        let starts_word = !result.ends_with(char::is_alphanumeric);
        if starts_word && let Some((millis, after)) = leading_duration(rest) {
            // Padding varies with the number that it aligns.
            result.truncate(result.trim_end().len());
            result.push_str(" TIME");
            durations.push(millis);
            rest = after;
        } else {
            result.push(next);
            rest = &rest[next.len_utf8()..];
        }
    }
    (result, durations)
}

fn leading_duration(text: &str) -> Option<(f64, &str)> {
    let after = text.trim_start_matches(|character: char| character.is_ascii_digit() || character == '.');
    let number: f64 = text[..text.len() - after.len()].parse().ok()?;
    let unit = after.strip_prefix(' ').unwrap_or(after);
    let rest = unit.trim_start_matches(char::is_alphanumeric);
    let (_, millis) = UNITS.iter().find(|(name, _)| *name == &unit[..unit.len() - rest.len()])?;
    Some((number * millis, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(output: &str) -> Transcript {
        Transcript::read(output, Duration::from_secs(2))
    }

    #[test]
    fn only_a_lone_duration_outside_a_summary_is_an_iteration() {
        let output = "Starting 3 sorts of x86s\nround=1 took: 1500us\n(0.25 s)\n7 ms and 8 ms\nTotal: 9ms\nt=4 ms.\n";
        assert_eq!(read(output).iterations, [1.5, 250.0, 4.0]);
        assert_eq!(read("no times\n").timing(), Timing::WholeRun(2000.0));
    }

    #[test]
    fn all_but_the_durations_must_agree() {
        let ours = read("sum 7 in   5 ms\ntotal 5ms\n");
        assert_eq!(ours.difference(&read("sum 7 in 1.2 s\ntotal 1200ms\n")), None);
        assert!(ours.difference(&read("sum 8 in 5 ms\ntotal 5ms\n")).unwrap().starts_with("line 1 "));
        assert!(ours.difference(&read("sum 7 in 5 ms\n")).unwrap().ends_with("missing on its peer"));
    }

    #[test]
    fn steady_state_is_the_median_of_the_last_third() {
        let timing = |times: &[u32]| read(&times.iter().map(|time| format!("{time}ms\n")).collect::<String>()).timing();
        let expected = Timing::Iterations { steady: 11.0, best: 9.0, first: 90.0, settled: true };
        assert_eq!(timing(&[90, 40, 20, 11, 9, 12, 10, 50, 11]), expected);
        let expected = Timing::Iterations { steady: 15.0, best: 10.0, first: 60.0, settled: false };
        assert_eq!(timing(&[60, 50, 40, 30, 20, 10]), expected);
    }

    #[test]
    fn rounds_keep_the_lower_of_each_statistic() {
        let timed = |steady, best, first, settled| Timing::Iterations { steady, best, first, settled };
        assert_eq!(timed(5.0, 1.0, 9.0, true).lesser(timed(4.0, 2.0, 8.0, false)), timed(4.0, 1.0, 8.0, false));
    }
}
