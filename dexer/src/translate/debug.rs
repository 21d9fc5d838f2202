//! Carries line numbers and variable names over to the translated code, by way of each instruction's origin.

use alloc::vec::Vec;

use super::graph::{Graph, NOWHERE, Reg};
use super::lower::Lowered;
use crate::model::{Code, DebugEvent, DebugInfo};

/// Which entries of the local variable table are in scope at each position.
pub struct Scopes {
    /// The position where each run starts, ascending, and the entries in scope throughout it.
    runs: Vec<(u32, Vec<usize>)>,
}

impl Scopes {
    pub fn new(code: &Code) -> Scopes {
        let mut bounds: Vec<u32> = code.locals.iter().flat_map(|local| [local.range.start, local.range.end]).collect();
        bounds.sort_unstable();
        bounds.dedup();
        let in_scope =
            |position: u32| (0..code.locals.len()).filter(|&i| code.locals[i].range.contains(&position)).collect();
        Scopes { runs: bounds.into_iter().map(|position| (position, in_scope(position))).collect() }
    }

    pub fn at(&self, position: u32) -> &[usize] {
        self.runs[..self.runs.partition_point(|run| run.0 <= position)].last().map_or(&[], |run| &run.1)
    }
}

pub fn describe(code: &Code, graph: &Graph, scopes: &Scopes, lowered: &Lowered) -> Option<DebugInfo> {
    if code.lines.is_empty() && code.locals.is_empty() {
        return None;
    }
    let placed = |local: usize| Some((local, lowered.frame.register(graph.locals[local]?) as u16));
    let is_this = |local: usize| graph.locals[local] == graph.this && code.locals[local].variable.name == "this";

    // The header names the parameters. One that has a signature, or that was moved, is declared like any variable.
    let mut declared: Vec<(usize, u16)> = Vec::new();
    let mut name_of = |parameter: Reg| {
        let local = *scopes.at(0).iter().find(|&&local| graph.locals[local] == Some(parameter))?;
        let variable = &code.locals[local].variable;
        (variable.signature.is_none() && graph.registers[parameter].fixed.is_some()).then(|| {
            declared.extend(placed(local));
            variable.name.clone()
        })
    };
    let explicit = graph.parameters.iter().filter(|&&parameter| Some(parameter) != graph.this);
    let parameter_names = explicit.map(|&parameter| name_of(parameter)).collect();

    declared.sort_unstable();

    let mut events = Vec::new();
    let (mut line, mut scope) = (None, None);
    for (position, &origin) in (0..).zip(&lowered.origins) {
        if origin != NOWHERE && scope != Some(scopes.at(origin)) {
            scope = Some(scopes.at(origin));
            let now: Vec<(usize, u16)> =
                scopes.at(origin).iter().filter(|&&l| !is_this(l)).filter_map(|&l| placed(l)).collect();
            let ended = declared.iter().filter(|local| now.binary_search(local).is_err());
            events.extend(ended.map(|&(_, register)| (position, DebugEvent::EndLocal(register))));
            for &(local, register) in now.iter().filter(|local| declared.binary_search(local).is_err()) {
                events.push((position, DebugEvent::StartLocal(register, code.locals[local].variable.clone())));
            }
            declared = now;
        }
        let now = code.line_at(if origin == NOWHERE { 0 } else { origin });
        if let Some(number) = now.filter(|_| now != line) {
            events.push((position, DebugEvent::Line(number.into())));
            line = now;
        }
    }
    Some(DebugInfo { source_file: code.source_file.clone(), parameter_names, events })
}
