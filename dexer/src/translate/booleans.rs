//! Tells boolean arrays from byte arrays. The JVM has one pair of instructions for both and DEX has two.
//!
//! In valid code only one of the two can reach a given access, so it is enough to follow where boolean arrays may
//! flow. That needs no class hierarchy, and most methods have none to follow. An array that is always null counts as
//! bytes, which a verifier accepts.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use burin_dex::Opcode;

use super::graph::{Graph, Node, Reg};
use crate::model::{Method, Operand, Type};

/// The registers that may hold an array of booleans, each with the array's dimensions.
type Arrays = BTreeSet<(Reg, usize)>;

pub fn resolve<Body>(graph: &mut Graph, method: &Method<Body>) {
    let parameters = graph.parameters.iter().rev().zip(method.id.proto.parameters.iter().rev());
    let incoming: Arrays = parameters.filter_map(|(&register, ty)| Some((register, boolean_dimensions(ty)?))).collect();
    if incoming.is_empty() && !graph.blocks.iter().flat_map(|block| &block.nodes).any(|node| produced(node).is_some()) {
        return;
    }
    let mut entries = vec![Arrays::new(); graph.blocks.len()];
    entries[0] = incoming;
    let mut changed = true;
    while core::mem::take(&mut changed) {
        for (index, block) in graph.blocks.iter_mut().enumerate() {
            let mut arrays = entries[index].clone();
            let mut flow = |arrays: &Arrays, to: u32| {
                arrays.iter().for_each(|&array| changed |= entries[to as usize].insert(array));
            };
            for node in &mut block.nodes {
                if node.opcode.can_throw() {
                    block.catches.iter().for_each(|catch| flow(&arrays, catch.1));
                }
                step(node, &mut arrays);
            }
            block.successors.iter().for_each(|&successor| flow(&arrays, successor));
        }
    }
}

fn boolean_dimensions(ty: &Type) -> Option<usize> {
    (ty.tag() == b'[' && ty.descriptor().bytes().ends_with(b"[Z")).then(|| ty.dimensions())
}

/// The dimensions of the boolean array that `node` gives by its declared type.
fn produced(node: &Node) -> Option<usize> {
    boolean_dimensions(match &node.operand {
        Operand::Type(ty) if matches!(node.opcode, Opcode::NewArray | Opcode::CheckCast) => ty,
        Operand::Field(field) => &field.ty,
        Operand::Method(method) => &method.proto.returns,
        Operand::Polymorphic(call) => &call.1.returns,
        Operand::CallSite(site) => &site.proto.returns,
        _ => return None,
    })
}

fn step(node: &mut Node, arrays: &mut Arrays) {
    let held = |input: usize| arrays.range((node.inputs[input], 1)..(node.inputs[input] + 1, 0)).map(|array| array.1);
    let dimensions: Vec<usize> = match node.opcode {
        Opcode::Move => held(0).collect(),
        Opcode::AgetObject => held(0).map(|dimensions| dimensions - 1).collect(),
        _ => produced(node).into_iter().collect(),
    };
    match node.opcode {
        Opcode::AgetByte if arrays.contains(&(node.inputs[0], 1)) => node.opcode = Opcode::AgetBoolean,
        Opcode::AputByte if arrays.contains(&(node.inputs[1], 1)) => node.opcode = Opcode::AputBoolean,
        _ => {}
    }
    if let Some(result) = node.result {
        arrays.retain(|array| array.0 != result);
        arrays.extend(dimensions.into_iter().map(|dimensions| (result, dimensions)));
    }
}
