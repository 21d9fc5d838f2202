//! Draws a control-flow graph as SVG.
//!
//! Blocks are numbered so that only a loop's back edge leads to a lower number. So a block's row is the longest forward
//! path to it, and no search for a layout is needed. An edge that skips rows, or goes back, takes a lane at the side.

use burin_compiler::explain::BlockText;
use std::fmt::{self, Write};

const WIDTH: usize = 44;
const HEIGHT: usize = 22;
const COLUMN: usize = 58;
const ROW: usize = 50;
const LANE: usize = 9;

/// Gives each span of rows the innermost lane in which it meets no other.
fn lanes(spans: &[(usize, usize)]) -> Vec<usize> {
    let (mut lanes, mut order) = (vec![0; spans.len()], Vec::from_iter(0..spans.len()));
    order.sort_by_key(|&index| spans[index].1 - spans[index].0);
    for (done, &index) in order.iter().enumerate() {
        let meets = |other: usize| spans[other].0 <= spans[index].1 && spans[index].0 <= spans[other].1;
        lanes[index] =
            (1..).find(|&lane| !order[..done].iter().any(|&other| meets(other) && lanes[other] == lane)).unwrap_or(1);
    }
    lanes
}

/// `attributes` ties a block to the lines that light it.
pub fn draw(out: &mut String, blocks: &[BlockText], attributes: impl Fn(&BlockText) -> String) -> fmt::Result {
    let edges: Vec<(usize, usize)> =
        blocks.iter().enumerate().flat_map(|(from, it)| it.successors.iter().map(move |&to| (from, to))).collect();
    let mut rows = vec![0; blocks.len()];
    edges.iter().filter(|(from, to)| from < to).for_each(|&(from, to)| rows[to] = rows[to].max(rows[from] + 1));
    let mut widths = vec![0; rows.iter().max().map_or(0, |last| last + 1)];
    let columns: Vec<usize> = rows
        .iter()
        .map(|&row| {
            widths[row] += 1;
            widths[row] - 1
        })
        .collect();
    let widest = widths.iter().copied().max().unwrap_or(1);

    let (short, long): (Vec<_>, Vec<_>) = edges.into_iter().partition(|&(from, to)| rows[to] == rows[from] + 1);
    let (forward, back): (Vec<_>, Vec<_>) = long.into_iter().partition(|&(from, to)| from < to);
    let lanes_of = |edges: &[(usize, usize)]| {
        lanes(&Vec::from_iter(edges.iter().map(|&(a, b)| (rows[a].min(rows[b]), rows[a].max(rows[b])))))
    };
    let (right, left) = (lanes_of(&forward), lanes_of(&back));
    let margin = |lanes: &[usize]| LANE * (1 + lanes.iter().max().unwrap_or(&0));
    let x = |block: usize| margin(&left) + COLUMN * (widest - widths[rows[block]] + 2 * columns[block] + 1) / 2;
    let top = |block: usize| ROW * rows[block] + ROW - HEIGHT - 10;

    let (width, height) = (margin(&left) + COLUMN * widest + margin(&right), ROW * widths.len() + 10);
    write!(out, r#"<svg width="{width}" height="{height}" role="img" aria-label="The control-flow graph">"#)?;
    for (from, to) in short {
        write!(out, r#"<path d="M{} {}L{} {}"/>"#, x(from), top(from) + HEIGHT, x(to), top(to))?;
    }
    let forward =
        forward.iter().zip(right).map(|(edge, lane)| (edge, margin(&left) + COLUMN * widest + LANE * lane, "far"));
    for (&(from, to), lane, class) in
        forward.chain(back.iter().zip(&left).map(|(edge, lane)| (edge, margin(&left) - LANE * lane, "back")))
    {
        let (start, end) = (top(from) + HEIGHT, top(to));
        write!(out, r#"<path class="{class}" d="M{} {start}v8H{lane}V{}H{}V{end}"/>"#, x(from), end - 12, x(to))?;
    }
    for (number, block) in blocks.iter().enumerate() {
        let (x, y) = (x(number), top(number));
        write!(
            out,
            r#"<g data-block="{number}"{}><rect x="{}" y="{y}" width="{WIDTH}" height="{HEIGHT}" rx="4"/>"#,
            attributes(block),
            x - WIDTH / 2
        )?;
        write!(out, r#"<text x="{x}" y="{}">b{number}</text></g>"#, y + 15)?;
    }
    out.write_str("</svg>")
}
