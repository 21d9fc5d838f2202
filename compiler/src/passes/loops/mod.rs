//! The passes over loops.

mod counted;
pub mod invariants;
pub mod peel;
pub mod unroll;
mod vectorize;

use crate::ir::{Binary, Block, Condition, Copier, Edge, Exit, Graph, Loop, Op, Predecessors, Type, Value};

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

    /// Puts a copy of the first iteration before the loop.
    fn peel_once(&self, graph: &mut Graph) {
        let mut copier = Copier::default();
        let first = copier.copy(graph, &self.body.blocks).block(self.header());
        graph[self.preheader].end.edges[0].to = first;
        copier.finish(graph);
    }

    /// If this is a strip whose iteration is one block: the instruction that says how far the counter is from its
    /// limit, which is negative while the loop goes on, and the counter's step.
    fn as_straight_strip(&self, graph: &Graph) -> Option<(Value, i64)> {
        let header = Some(&graph[self.header()]).filter(|_| self.body.blocks.len() == 2)?;
        // A strip's header only tests the sign of a distance, and has no suspend check.
        let (&[distance], Exit::If(Condition::Lt)) = (&header.insts[..], &header.end.exit) else { return None };
        let (Op::Binary(Binary::Sub), &[behind, ahead]) = (graph[distance].op, &graph[distance].args[..]) else {
            return None;
        };
        let (step, limit) = match (self.counter(graph, behind), self.counter(graph, ahead)) {
            (Some((_, step @ 1..)), None) => (step, ahead),
            (None, Some((_, step @ ..0))) => (step, behind),
            _ => return None,
        };
        let is_strip = header.end.args[0] == distance
            && graph.as_constant(header.end.args[1]) == Some(0)
            && header.end.edges[0] == Edge::to(self.latch)
            && !header.params.contains(&limit);
        is_strip.then_some((distance, step))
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

/// Peels the first iteration off a loop whose header `is_wanted`, and that weighs at most `most`. Returns whether
/// there was one.
pub fn peel_once(graph: &mut Graph, is_wanted: impl Fn(&Graph, Block) -> bool, most: usize) -> bool {
    let loops = graph.normalize_loops();
    let predecessors = graph.predecessors();
    let bodies = loops.all.iter().filter(|body| is_wanted(graph, body.header()));
    let mut shapes = bodies.filter_map(|body| Shape::new(graph, body, &predecessors));
    let Some(shape) = shapes.find(|shape| shape.weight(graph) <= most) else { return false };
    shape.peel_once(graph);
    true
}
