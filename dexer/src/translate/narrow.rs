//! Cuts an `int` down to a smaller type where the JVM does so unasked.
//!
//! `ireturn` narrows its value to the method's type, and a store to a boolean field or array keeps only the lowest bit
//! (JVMS 6.5). DEX does neither. `javac` never relies on it, so an instruction is added only if some path leads back to
//! a value that may be out of range. A parameter is believed to be in the range of its declared type.

use alloc::vec::Vec;

use burin_dex::Opcode;

use super::graph::{Graph, Node, Reg};
use crate::collections::FxHashSet;
use crate::model::{Kind, Method, Operand};

/// What `register` holds before the node with this index in this block.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Use {
    block: usize,
    node: usize,
    register: Reg,
}

pub fn insert<Body>(graph: &mut Graph, method: &Method<Body>) {
    let returned = Some(method.id.proto.returns.tag()).filter(|tag| b"ZBCS".contains(tag));
    let mut uses = Vec::new();
    for (block, nodes) in graph.blocks.iter().map(|block| &block.nodes).enumerate() {
        for (node, Node { opcode, inputs, .. }) in nodes.iter().enumerate() {
            let tag = match opcode {
                Opcode::Return => returned,
                Opcode::IputBoolean | Opcode::SputBoolean | Opcode::AputBoolean => Some(b'Z'),
                _ => None,
            };
            uses.extend(tag.map(|tag| (Use { block, node, register: inputs[0] }, tag)));
        }
    }
    if uses.is_empty() {
        return;
    }
    let search = Search::new(graph, method);
    uses.retain(|&(at, tag)| !search.is_in_range(at, tag));
    for (Use { block, node, register }, tag) in uses.into_iter().rev() {
        let (opcode, operand) = match tag {
            b'B' => (Opcode::IntToByte, Operand::None),
            b'C' => (Opcode::IntToChar, Operand::None),
            b'S' => (Opcode::IntToShort, Operand::None),
            _ => (Opcode::AndInt, Operand::Literal(1)),
        };
        let narrowed = graph.temporary(Kind::Single);
        let nodes = &mut graph.blocks[block].nodes;
        nodes[node].inputs[0] = narrowed;
        nodes.insert(node, Node { operand, ..Node::new(opcode, Some(narrowed), &[register], nodes[node].origin) });
    }
}

/// Whether every value of the type `from` is one of the type `to`.
fn widens(from: u8, to: u8) -> bool {
    from == to || from == b'Z' || (from, to) == (b'B', b'S')
}

fn holds(tag: u8, value: i64) -> bool {
    match tag {
        b'B' => i8::try_from(value).is_ok(),
        b'C' => u16::try_from(value).is_ok(),
        b'S' => i16::try_from(value).is_ok(),
        _ => matches!(value, 0 | 1),
    }
}

/// The narrowest type that is sure to hold the result of `node`, whatever its inputs.
fn result_type(node: &Node) -> u8 {
    match (node.opcode, &node.operand) {
        (Opcode::InstanceOf | Opcode::AgetBoolean, _) => b'Z',
        (Opcode::IntToByte | Opcode::AgetByte, _) => b'B',
        (Opcode::IntToChar | Opcode::AgetChar, _) => b'C',
        (Opcode::IntToShort | Opcode::AgetShort, _) => b'S',
        (_, Operand::Field(field)) => field.ty.tag(),
        (_, Operand::Method(method)) => method.proto.returns.tag(),
        (_, Operand::Polymorphic(call)) => call.1.returns.tag(),
        (_, Operand::CallSite(site)) => site.proto.returns.tag(),
        _ => b'I',
    }
}

/// Follows a value back to everything that may have made it.
struct Search<'a> {
    graph: &'a Graph,
    /// The blocks that lead to each, and whether they do so by an exception.
    predecessors: Vec<Vec<(usize, bool)>>,
    parameters: Vec<(Reg, u8)>,
}

impl<'a> Search<'a> {
    fn new<Body>(graph: &'a Graph, method: &Method<Body>) -> Self {
        let mut predecessors = vec![Vec::new(); graph.blocks.len()];
        for (index, block) in graph.blocks.iter().enumerate() {
            block.successors.iter().for_each(|&next| predecessors[next as usize].push((index, false)));
            block.catches.iter().for_each(|catch| predecessors[catch.1 as usize].push((index, true)));
        }
        let tags = method.id.proto.parameters.iter().rev().map(|ty| ty.tag());
        Self { graph, predecessors, parameters: graph.parameters.iter().rev().copied().zip(tags).collect() }
    }

    fn is_in_range(&self, start: Use, tag: u8) -> bool {
        let (mut pending, mut seen) = (vec![start], FxHashSet::default());
        while let Some(at) = pending.pop() {
            if seen.insert(at) && !self.step(at, tag, &mut pending) {
                return false;
            }
        }
        true
    }

    /// Returns false if the value may be out of range. Otherwise it is in range if all that this adds to `pending` are.
    fn step(&self, Use { block, node, register }: Use, tag: u8, pending: &mut Vec<Use>) -> bool {
        let nodes = &self.graph.blocks[block].nodes;
        let Some(index) = nodes[..node].iter().rposition(|node| node.result == Some(register)) else {
            for &(block, is_thrown) in &self.predecessors[block] {
                let nodes = &self.graph.blocks[block].nodes;
                let exits = (0..nodes.len())
                    .filter(|&node| if is_thrown { nodes[node].opcode.can_throw() } else { node + 1 == nodes.len() });
                pending.extend(exits.map(|node| Use { block, node, register }));
            }
            return block != 0 || self.parameters.iter().any(|&(own, from)| own == register && widens(from, tag));
        };
        let maker = &nodes[index];
        match (maker.opcode, &maker.operand) {
            (Opcode::AndInt, &Operand::Literal(mask @ 0..)) if holds(tag, mask) => true,
            (Opcode::Const | Opcode::Move | Opcode::AndInt | Opcode::OrInt | Opcode::XorInt, operand) => {
                pending.extend(maker.inputs.iter().map(|&register| Use { block, node: index, register }));
                !matches!(*operand, Operand::Literal(value) if !holds(tag, value))
            }
            _ => widens(result_type(maker), tag),
        }
    }
}
