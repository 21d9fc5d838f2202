//! The table of a race: a row for each program, a column for each statistic, and geometric means.

use std::fmt;

use super::transcript::Timing;

const COLUMNS: [&str; 5] =
    ["steady state", "best iteration", "first iteration", "whole run", "fewest instructions, millions"];
const COLUMN_WIDTH: usize = 32;
/// Marks a steady state that was still getting faster.
const UNSETTLED: &str = "*";
/// The label of the last row.
const MEAN: &str = "geometric mean";

/// One side's figure in one column.
#[derive(Clone, Copy)]
struct Figure {
    value: f64,
    mark: &'static str,
}

/// burin's figure, and its peer's if it ran.
#[derive(Clone, Copy)]
struct Cell(Figure, Option<Figure>);

impl Cell {
    /// The ratio, or else burin's own figure. A time of zero has neither.
    fn headline(self) -> Option<f64> {
        Some(self.0.value / self.1.map_or(1.0, |peer| peer.value)).filter(|value| value.is_normal())
    }

    fn text(self) -> String {
        let [ours, theirs] =
            [self.0, self.1.unwrap_or(self.0)].map(|Figure { value, mark }| format!("{value:.1}{mark}"));
        match (self.1, self.headline()) {
            (None, _) => ours,
            (Some(_), Some(ratio)) => format!("{ratio:.3}  ({ours} / {theirs})"),
            (Some(_), None) => format!("-  ({ours} / {theirs})"),
        }
    }
}

/// The timings of burin, and of its peer if that ran.
pub type Sides = (Timing, Option<Timing>);

/// One side's figures. `count` is from a run whose clock counted instructions.
fn figures(timing: Timing, count: Option<Timing>) -> [Option<Figure>; COLUMNS.len()] {
    let plain = |value: f64| Some(Figure { value, mark: "" });
    let fewest = count.and_then(|count| if let Timing::Iterations { best, .. } = count { plain(best) } else { None });
    match timing {
        Timing::Iterations { steady, best, first, settled } => {
            let steady = Figure { value: steady, mark: if settled { "" } else { UNSETTLED } };
            [Some(steady), plain(best), plain(first), None, fewest]
        }
        Timing::WholeRun(millis) => [None, None, None, plain(millis), None],
    }
}

pub struct Table {
    /// What is compared with what.
    sides: String,
    /// What a millisecond of the guest's clock stands for.
    unit: &'static str,
    rows: Vec<(String, [Option<Cell>; COLUMNS.len()])>,
}

impl Table {
    pub fn new(sides: String, counts_instructions: bool) -> Self {
        Self { sides, unit: if counts_instructions { "millions of instructions" } else { "ms" }, rows: Vec::new() }
    }

    pub fn add(&mut self, label: String, times: Sides, counts: Option<Sides>) {
        let ours = figures(times.0, counts.map(|counts| counts.0));
        let theirs = times.1.map(|peer| figures(peer, counts.and_then(|counts| counts.1))).unwrap_or_default();
        self.rows.push((label, std::array::from_fn(|column| Some(Cell(ours[column]?, theirs[column])))));
    }

    fn geometric_mean(&self, column: usize) -> Option<f64> {
        let logs: Vec<f64> = self.rows.iter().filter_map(|(_, cells)| cells[column]?.headline()).map(f64::ln).collect();
        (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cells: Vec<Cell> = self.rows.iter().flat_map(|(_, cells)| cells).flatten().copied().collect();
        let Some(first) = cells.first() else { return Ok(()) };
        let title = format!("{}, {}", if first.1.is_some() { &self.sides } else { "burin alone" }, self.unit);
        let width = self.rows.iter().map(|(label, _)| label.len()).fold(title.len().max(MEAN.len()), usize::max) + 3;
        let mut line = |label: &str, text: &dyn Fn(usize) -> Option<String>| {
            let used = (0..COLUMNS.len()).filter(|&column| self.rows.iter().any(|(_, cells)| cells[column].is_some()));
            let texts: Vec<String> =
                used.map(|column| format!("{:<COLUMN_WIDTH$}", text(column).unwrap_or_default())).collect();
            writeln!(f, "  {label:<width$}{}", texts.join(" ").trim_end())
        };
        line(&title, &|column| Some(COLUMNS[column].into()))?;
        for (label, cells) in &self.rows {
            line(label, &|column| cells[column].map(Cell::text))?;
        }
        line(MEAN, &|column| self.geometric_mean(column).map(|mean| format!("{mean:.3}")))?;
        if cells.iter().flat_map(|cell| [Some(cell.0), cell.1]).flatten().any(|figure| figure.mark == UNSETTLED) {
            writeln!(f, "  {UNSETTLED} not seen to settle: run more iterations")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_column_has_the_geometric_mean_of_its_ratios() {
        let timed = |steady, settled| Timing::Iterations { steady, best: 1.0, first: 8.0 * steady, settled };
        let mut table = Table::new(String::new(), false);
        table.add("A".into(), (timed(8.0, true), Some(timed(1.0, true))), None);
        table.add("B".into(), (timed(1.0, true), Some(timed(2.0, false))), None);
        table.add("C".into(), (Timing::WholeRun(30.0), Some(Timing::WholeRun(600.0))), None);
        let text = table.to_string();
        let lines: Vec<String> =
            text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        assert_eq!(lines[2], "B 0.500 (1.0 / 2.0*) 1.000 (1.0 / 1.0) 0.500 (8.0 / 16.0)");
        assert_eq!(lines[3..5], ["C 0.050 (30.0 / 600.0)", "geometric mean 2.000 1.000 2.000 0.050"]);
    }

    #[test]
    fn instructions_stand_beside_the_times() {
        let timed = |best| Timing::Iterations { steady: 8.0, best, first: 8.0, settled: true };
        let mut table = Table::new(String::new(), false);
        table.add("A".into(), (timed(1.0), Some(timed(2.0))), Some((timed(6.0), Some(timed(2.0)))));
        let text = table.to_string();
        assert!(text.lines().nth(1).unwrap().ends_with("3.000  (6.0 / 2.0)"), "{text}");
    }
}
