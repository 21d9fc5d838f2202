//! Makes a box only where it is really needed.
//!
//! A load from an [`Op::Box`] is replaced by its number, and a box that is then unused goes as dead code. Two kinds of
//! use would still keep it in the hot path. A guard's state can make the box itself, should the interpreter ever need
//! it. And if the box's other uses are all in one block that seldom runs, it moves there.

use super::escape::{WORTHWHILE, describe};
use crate::environment::Environment;
use crate::ir::{Graph, Loops, Op, Value};
use alloc::vec::Vec;
use burin_abi::frame_state::VirtualObject;

pub fn run(graph: &mut Graph, environment: &dyn Environment) {
    let boxes: Vec<Value> = graph.placed().filter(|&value| matches!(graph[value].op, Op::Box(_))).collect();
    let uses = graph.uses_of(|value| matches!(graph[value].op, Op::Box(_)));
    let (homes, guards, frequencies) = (graph.homes(), graph.guards(), graph.frequencies(&Loops::new(graph)));
    for boxed in boxes {
        let (Op::Box(value_of), Some(uses), home) = (graph[boxed].op, uses.get(&boxed), homes[boxed.index()]) else {
            continue;
        };
        let is_state = |user: Value| graph[user].op.deoptimizes() && graph[user].args[0] != boxed;
        let (states, real): (Vec<_>, Vec<_>) = uses.iter().copied().partition(|it| it.1.is_some_and(is_state));
        if let Some(&(block, first)) = real.first() {
            // There must never be two boxes where the bytecode has one, and a lack of memory has its handler.
            let later = graph.reachable_after(block, home, &guards);
            let can_move = real.iter().all(|it| it.0 == block)
                && frequencies[block.index()] < WORTHWHILE * frequencies[home.index()]
                && guards[block.index()] == guards[home.index()]
                && !later[block.index()]
                && states.iter().all(|it| it.0 != block && !later[it.0.index()]);
            if !can_move {
                continue;
            }
            graph[home].insts.retain(|&value| value != boxed);
            let insts = &mut graph[block].insts;
            insts.insert(insts.iter().position(|&value| Some(value) == first).unwrap_or(insts.len()), boxed);
        }
        let number = graph[boxed].args[0];
        let shape = VirtualObject { class: environment.method(value_of).class, length: VirtualObject::FROM_VALUE_OF };
        for guard in states.into_iter().filter_map(|it| it.1) {
            describe(graph, guard, boxed, shape, [(0, graph[number].ty.letter(), number)].into_iter());
        }
    }
}
