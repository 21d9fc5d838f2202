//! `burin explain`: one method, from its source to its machine code.

mod graph;
mod page;

use crate::Opened;
use crate::listing::{self, Row};
use burin_abi::code_info::CodeInfo;
use burin_compiler::explain::{BlockText, Decision, Origin, Verdict};
use burin_runtime::objects::{ArtMethod, Printable, short_name};
use std::fmt::{self, Write};

/// The IR after one pass.
struct Stage {
    pass: &'static str,
    /// The passes just before it, which changed nothing.
    idle: Vec<&'static str>,
    blocks: Vec<BlockText>,
}

/// All that is shown of a method.
pub struct Explanation {
    method: ArtMethod,
    /// What the reader should know first.
    remark: Option<&'static str>,
    /// Its lines, with their numbers.
    java: Vec<(u32, String)>,
    dex: Vec<Row>,
    stages: Vec<Stage>,
    decisions: Vec<Row>,
    machine: Vec<Row>,
}

fn ir_rows(blocks: &[BlockText]) -> impl Iterator<Item = Row> {
    // The IR gives places in decimal, and the listing of the DEX in hexadecimal.
    let row = |(text, origin): &(String, Origin)| match text.split_once("  @").zip(origin.last()) {
        Some(((text, _), (_, dex_pc))) => Row::of(format!("{text}  @{dex_pc:04x}"), "", origin),
        None => Row::of(text.clone(), "", origin),
    };
    blocks.iter().flat_map(|block| &block.lines).map(row)
}

fn decision_row(Decision { at, callee, verdict, reason }: &Decision) -> Row {
    let verb = match verdict {
        Verdict::Inlined => "inlined",
        Verdict::Called => "called",
        Verdict::Bound => "bound",
    };
    let (dex_pc, callee) = (at.last().map_or(0, |it| it.1), short_name(ArtMethod::new(*callee)));
    let text = format!("{dex_pc:04x}: {:1$}{callee} is {verb}: {reason}", "", 2 * at.len().saturating_sub(1));
    Row { text, note: String::new(), dex_pc: Some(dex_pc) }
}

impl Opened<'_> {
    /// Compiles `method` again, and keeps every step.
    pub fn explain(&self, method: ArtMethod) -> Result<Explanation, burin_compiler::Error> {
        let (compiled, journal) = self.compiler.explain(method, true)?;
        let remark = match method.compiled_code() {
            None => Some("The image has no code for this method. This is what the compiler would make of it."),
            Some(code) if !listing::is_same(code, &compiled) => {
                Some("The image's code differs from this: it had another profile, or was made without the program.")
            }
            Some(_) => None,
        };
        let (mut stages, mut idle) = (Vec::new(), Vec::new());
        for stage in journal.stages {
            match stage.blocks.is_empty() {
                true => idle.extend(Some(stage.pass).filter(|pass| !idle.contains(pass))),
                false => stages.push(Stage { pass: stage.pass, idle: std::mem::take(&mut idle), blocks: stage.blocks }),
            }
        }
        let callee = |offset| {
            compiled.direct_calls.iter().find(|call| call.offset == offset).map(|call| ArtMethod::new(call.method))
        };
        let code = (&compiled.code[..], Default::default(), CodeInfo::new(&compiled.code_info));
        let mut decisions = journal.decisions;
        decisions.sort_by_key(|decision| decision.at.iter().rev().map(|it| it.1).collect::<Vec<_>>());
        Ok(Explanation {
            method,
            remark,
            java: self.source_lines(method),
            dex: listing::dex(method),
            stages,
            decisions: decisions.iter().map(decision_row).collect(),
            machine: self.machine_rows(code, &journal.origins, callee),
        })
    }

    /// The lines that have code. Those around them are shown too if they are indented less, as a signature is.
    fn source_lines(&self, method: ArtMethod) -> Vec<(u32, String)> {
        let text = self.source_of(method.class()).map_or("", |(_, text)| text);
        let text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\t', "    ");
        let lines: Vec<&str> = text.lines().collect();
        let indent = |number: u32| {
            lines
                .get(number.checked_sub(1)? as usize)
                .filter(|it| !it.trim().is_empty())
                .map(|it| it.len() - it.trim_start_matches(' ').len())
        };
        let numbers =
            method.code_item().and_then(|code| code.debug_info()).into_iter().flat_map(|info| info.positions());
        let numbers: Vec<u32> = numbers.map(|position| position.line).collect();
        let Some((&first, &last)) = numbers.iter().min().zip(numbers.iter().max()) else { return Vec::new() };
        let is_outer = |number: u32, inner: u32| indent(number).is_some() && indent(number) < indent(inner);
        let first = if is_outer(first.saturating_sub(1), first) { first - 1 } else { first };
        let last = if is_outer(first, last) && indent(last + 1) == indent(first) { last + 1 } else { last };
        let shown = (1..).zip(&lines).filter(|(number, _)| (first..=last).contains(number));
        let margin = shown.clone().filter_map(|(number, _)| indent(number)).min().unwrap_or(0);
        shown.map(|(number, line)| (number, line.get(margin..).unwrap_or_default().to_string())).collect()
    }
}

impl Explanation {
    /// Everything as text. The IR is shown after each pass that changed it, or only after those among `passes`.
    pub fn text(&self, out: &mut String, passes: &[String]) -> fmt::Result {
        let section = |out: &mut String, title: &str, lines: Vec<String>| {
            writeln!(out, "\n== {title}")?;
            lines.iter().try_for_each(|line| writeln!(out, "{}", Printable(line.trim_end())))
        };
        writeln!(out, "{}", Printable(self.method))?;
        self.remark.iter().try_for_each(|remark| writeln!(out, "{remark}"))?;
        if !self.java.is_empty() {
            section(out, "Java", self.java.iter().map(|(number, line)| format!("{number:>4}  {line}")).collect())?;
        }
        section(out, "DEX", self.dex.iter().map(Row::line).collect())?;
        for stage in
            self.stages.iter().filter(|stage| passes.is_empty() || passes.iter().any(|pass| pass == stage.pass))
        {
            section(out, &stage.title(), ir_rows(&stage.blocks).map(|row| row.line()).collect())?;
        }
        if !self.decisions.is_empty() {
            section(out, "Inlining", self.decisions.iter().map(Row::line).collect())?;
        }
        section(out, "A64", self.machine.iter().map(Row::line).collect())
    }

    /// The passes that changed the IR, in order.
    pub fn passes(&self) -> impl Iterator<Item = &'static str> {
        self.stages.iter().map(|stage| stage.pass)
    }
}

impl Stage {
    fn title(&self) -> String {
        let idle =
            if self.idle.is_empty() { String::new() } else { format!(" (nothing to do for {})", self.idle.join(", ")) };
        format!("IR after {}{idle}", self.pass)
    }
}
