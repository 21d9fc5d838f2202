//! Gives a type to the values that DEX leaves open.
//!
//! A DEX constant may be an integer, a float or null, `aget` loads integers and floats alike, and a block parameter is
//! whatever flows into it. Types first flow forward from the values that have one. What is still open then takes the
//! type it is used as. One value may well be used both ways, so any use that disagrees is converted: between integer
//! and float by a bitcast, and to a reference by null, since only a zero gets past the verifier as both.

use crate::ir::{Access, Block, Exit, Graph, Inst, Op, Place, Position, Type, Unary, Value, Values, Width};
use alloc::vec;
use alloc::vec::Vec;

/// How settled a value's type is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Certainty {
    Unknown,
    /// The size is right, but an integer may yet turn out to be a float or a reference.
    Size,
    Full,
}

struct Inference<'a> {
    graph: &'a mut Graph,
    certainty: Vec<Certainty>,
    /// Each argument of an edge, with the parameter that receives it.
    flows: Vec<(Value, Value)>,
}

/// Whether this is an `aget` or an `aget-wide`.
pub fn is_untyped_element(inst: &Inst) -> bool {
    matches!(inst.op, Op::Load(Access { place: Place::Element, width: Width::Word | Width::Double, .. }))
        && inst.ty != Type::Ref
}

pub fn infer(graph: &mut Graph) {
    let certainty = graph.insts.iter().map(|inst| match (inst.op, inst.ty) {
        (Op::Param, Type::Void) => Certainty::Unknown,
        (Op::Const(_), Type::I32 | Type::I64) => Certainty::Size,
        _ if is_untyped_element(inst) => Certainty::Size,
        _ => Certainty::Full,
    });
    let certainty = certainty.collect();
    let mut flows = vec![];
    for edge in graph.blocks.iter().flat_map(|block| &block.end.edges) {
        flows.extend(edge.args.iter().copied().zip(graph[edge.to].params.iter().copied()));
    }
    let mut inference = Inference { graph, certainty, flows };
    inference.flow_forward();
    inference.flow_backward();
    inference.flow_forward();
    graph.block_ids().for_each(|block| convert_uses(graph, block));
    graph.sweep();
}

impl Inference<'_> {
    fn flow_forward(&mut self) {
        let mut changed = true;
        while core::mem::take(&mut changed) {
            for &(argument, param) in &self.flows {
                if self.certainty[argument.index()] > self.certainty[param.index()] {
                    self.certainty[param.index()] = self.certainty[argument.index()];
                    self.graph[param].ty = self.graph[argument].ty;
                    changed = true;
                }
            }
        }
    }

    fn flow_backward(&mut self) {
        for index in 0..self.graph.insts.len() {
            let inst = &self.graph.insts[index];
            if inst.op == Op::UsedAs {
                self.prefer(inst.args[0], inst.ty);
            }
        }
        let mut changed = true;
        while core::mem::take(&mut changed) {
            for index in (0..self.flows.len()).rev() {
                let (argument, param) = self.flows[index];
                changed |= self.prefer(argument, self.graph[param].ty);
            }
        }
    }

    /// Makes an open value a float if it is used as one. Returns whether that changed anything.
    fn prefer(&mut self, value: Value, ty: Type) -> bool {
        let is_open = self.certainty[value.index()] == Certainty::Size && self.graph.as_constant(value).is_none();
        let changes = is_open && ty.is_float();
        if changes {
            (self.graph[value].ty, self.certainty[value.index()]) = (ty, Certainty::Full);
        }
        changes
    }
}

fn convert_uses(graph: &mut Graph, block: Block) {
    for index in 0..graph[block].insts.len() {
        let value = graph[block].insts[index];
        if graph[value].op == Op::UsedAs {
            match without_bitcast(graph, graph[value].args[0], graph[value].ty) {
                Some(converted) => graph.replace(value, converted),
                None => graph[value].op = Op::Unary(Unary::Bitcast),
            }
        }
    }
    let mut end = core::mem::take(&mut graph[block].end);
    if let Exit::If(_) = end.exit {
        let ty = if end.args.iter().any(|&arg| graph[arg].ty == Type::Ref) { Type::Ref } else { Type::I32 };
        end.args.iter_mut().for_each(|arg| *arg = convert(graph, block, *arg, ty));
    }
    for edge in &mut end.edges {
        let params: Values = graph[edge.to].params.clone();
        for (arg, param) in edge.args.iter_mut().zip(params) {
            *arg = convert(graph, block, *arg, graph[param].ty);
        }
    }
    graph[block].end = end;
}

fn convert(graph: &mut Graph, block: Block, value: Value, ty: Type) -> Value {
    without_bitcast(graph, value, ty)
        .unwrap_or_else(|| graph.append(block, Op::Unary(Unary::Bitcast), ty, &[value], Position::default()))
}

fn without_bitcast(graph: &mut Graph, value: Value, ty: Type) -> Option<Value> {
    let from = graph[value].ty;
    match graph.as_constant(value) {
        _ if from == ty => Some(value),
        _ if from == Type::Ref || ty == Type::Ref => Some(graph.constant(ty, 0)),
        Some(bits) => Some(graph.constant(ty, bits)),
        None => None,
    }
}
