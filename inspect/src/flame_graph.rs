//! `--flamegraph`: the board's samples as a picture. It has no script, so it is safe to show anywhere.

use crate::markup::escape;
use std::collections::BTreeMap;
use std::fmt::{self, Write};

const WIDTH: f64 = 1200.0;
const MARGIN: f64 = 10.0;
const ROW: usize = 18;
/// The room above the frames, for the title and the key.
const TOP: usize = 56;
const LETTER: f64 = 7.3;
/// A narrower frame could not be seen.
const NARROWEST: f64 = 0.2;

const COLOURS: [(&str, &str); 6] = [
    ("aot", "#f2b35e"),
    ("jit", "#8fce7a"),
    ("inlined", "#f5e08a"),
    ("nterp", "#86b8e8"),
    ("switch", "#c3a3e0"),
    ("native", "#ee8f85"),
];

#[derive(Default)]
struct Frame<'a> {
    samples: u64,
    callees: BTreeMap<&'a str, Frame<'a>>,
}

impl Frame<'_> {
    fn depth(&self) -> usize {
        self.callees.values().map(|callee| 1 + callee.depth()).max().unwrap_or(0)
    }

    fn draw_callees(&self, out: &mut String, mut x: f64, y: usize, total: u64) -> fmt::Result {
        for (label, callee) in &self.callees {
            let (engine, name) = label.split_once(' ').unwrap_or(("", label));
            let share = callee.samples as f64 / total as f64;
            let width = share * (WIDTH - 2.0 * MARGIN);
            if width >= NARROWEST {
                let colour = COLOURS.iter().find(|it| it.0 == engine).map_or("#d5d5d5", |it| it.1);
                write!(
                    out,
                    "<g><title>{} [{}]: {} samples, {:.1}%</title>",
                    escape(name),
                    escape(engine),
                    callee.samples,
                    100.0 * share
                )?;
                write!(out, r#"<rect x="{x:.1}" y="{y}" width="{width:.1}" height="{}" fill="{colour}"/>"#, ROW - 1)?;
                // The end of a name says the most.
                let (room, length) = (((width - 6.0) / LETTER) as usize, name.chars().count());
                let shown: String = name.chars().skip(length.saturating_sub(if room < 3 { 0 } else { room })).collect();
                writeln!(out, r#"<text x="{:.1}" y="{}">{}</text></g>"#, x + 3.0, y + 13, escape(shown))?;
                callee.draw_callees(out, x, y - ROW, total)?;
            }
            x += width;
        }
        Ok(())
    }
}

/// Draws lines of frames and a count. A line that was cut short is left out.
pub fn render(out: &mut String, samples: &[u8]) -> fmt::Result {
    let (text, mut root) = (String::from_utf8_lossy(samples), Frame::default());
    let lines = text.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n')?.rsplit_once('\t'));
    for (stack, count) in lines.filter_map(|(stack, count)| Some((stack, count.parse::<u64>().ok()?))) {
        root.samples += count;
        stack.split('\t').fold(&mut root, |caller, name| {
            let callee = caller.callees.entry(name).or_default();
            callee.samples += count;
            callee
        });
    }
    let height = TOP + ROW * (root.depth() + 1);
    write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}""#)?;
    writeln!(out, r#" font-family="monospace" font-size="12">"#)?;
    writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    writeln!(
        out,
        r#"<text x="{MARGIN}" y="20" font-size="15">{} samples. Point at a frame for its share.</text>"#,
        root.samples
    )?;
    for (x, (engine, colour)) in (MARGIN as usize..).step_by(90).zip(COLOURS) {
        writeln!(
            out,
            r#"<rect x="{x}" y="31" width="12" height="12" fill="{colour}"/><text x="{}" y="41">{engine}</text>"#,
            x + 16
        )?;
    }
    root.draw_callees(out, MARGIN, height - 2 * ROW, root.samples)?;
    writeln!(out, "</svg>")
}
