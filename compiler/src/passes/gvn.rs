//! Global value numbering: reuses a value computed, or a check passed, on every path to here.

use super::simplify::simplify;
use crate::ir::{Access, Block, Dominators, Graph, Map, Op, Place, Type, Value, Values};

/// An operation, its type and operands, and the inlined call that it means something in, if only in one.
type Key = (Op, Type, Values, Option<u32>);

pub fn run(graph: &mut Graph) {
    let dominators = Dominators::new(&graph.predecessors());
    let mut known: Map<Key, (Value, Block)> = Map::default();
    for block in dominators.preorder() {
        for index in 0..graph[block].insts.len() {
            let value = graph[block].insts[index];
            if graph[value].args.iter().any(|&arg| graph.resolve(arg) != arg) {
                simplify(graph, value);
            }
            let inst = &graph[value];
            let scope = match inst.op {
                // An index means something else in each method.
                Op::Resolve { index: Some(_), .. } => inst.position.inlined_call,
                Op::Load(Access { place: Place::Fixed(_), .. }) => None,
                op if op.is_pure() || op.is_check() => None,
                _ => continue,
            };
            let entry = known.entry((inst.op, inst.ty, inst.args.clone(), scope)).or_insert((value, block));
            if entry.0 != value && dominators.dominates(entry.1, block) {
                graph.replace(value, entry.0);
            } else {
                *entry = (value, block);
            }
        }
    }
    graph.sweep();
}
