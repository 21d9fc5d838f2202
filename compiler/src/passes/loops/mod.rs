//! The passes over loops.

mod counted;
pub mod invariants;
pub mod peel;
pub mod unroll;

use crate::ir::{Block, Graph, Loop, Predecessors, Type, Value};

/// A normalised loop.
struct Shape<'a> {
    body: &'a Loop,
    preheader: Block,
    latch: Block,
}

impl<'a> Shape<'a> {
    fn new(graph: &Graph, body: &'a Loop, predecessors: &Predecessors) -> Option<Self> {
        graph.ends_of(body, predecessors).map(|(preheader, latch)| Self { body, preheader, latch })
    }

    fn header(&self) -> Block {
        self.body.header()
    }

    fn insts(&self, graph: &'a Graph) -> impl Iterator<Item = Value> {
        self.body.blocks.iter().flat_map(|&block| &graph[block].insts).copied()
    }

    fn weight(&self, graph: &Graph) -> usize {
        self.body.blocks.iter().map(|&block| graph.weight(block)).sum()
    }

    /// If `value` is a parameter of the header that each iteration adds a constant to: its position, and that constant.
    fn counter(&self, graph: &Graph, value: Value) -> Option<(usize, i64)> {
        let position = graph[self.header()].params.iter().position(|&param| param == value)?;
        let (base, step) = graph.as_sum(graph[self.latch].end.edges[0].args[position]);
        (base == value && step != 0 && graph[value].ty == Type::I32).then_some((position, step))
    }
}
