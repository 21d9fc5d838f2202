//! Makes a frame hold what a JVM's interpreter would, at the places where a program can tell.
//!
//! A JVM's local variable keeps its object until the slot is overwritten, and a value that has left the operand stack
//! keeps nothing. Here, compiled code lets an object go after its last use, and an interpreter keeps whatever a
//! register last held. Java allows both, yet programs that ask for a collection, or fill the heap on purpose, count on
//! the JVM's way. Keeping it everywhere would cost every call, so it is kept at just those places: variables get a
//! `Reference.reachabilityFence` after them, and dead registers are cleared before a collection.

use alloc::collections::BTreeSet;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use burin_dex::Opcode;

use super::debug::Scopes;
use super::graph::{Block, Graph, Node, Reg};
use super::liveness::{LiveSet, Liveness};
use super::lower::Frame;
use crate::collections::{FxHashMap, FxHashSet};
use crate::model::{Code, FIRST_SPARE_SLOT, Kind, Method, MethodRef, OBJECT, Op, Operand};

/// The operation that marks where dead registers are to be cleared.
pub const CLEAR: Opcode = Opcode::Nop;
/// How many of a frame's registers are cleared at most: those that a `const` can name.
const MOST_CLEARED: u32 = 256;

/// The methods that ask for a collection: the library's own, and those of one class that lead to them.
pub struct Collectors(FxHashSet<Arc<MethodRef>>);

impl Collectors {
    /// It reads the instructions and not the constant pool, since desugaring and patching add calls that no pool lists.
    pub fn among(methods: &[Method<Code>]) -> Collectors {
        let calls = || {
            let ops = methods.iter().flat_map(|it| it.body.iter().flat_map(|code| &code.ops).map(|op| (op, &it.id)));
            ops.filter_map(|(op, caller)| if let Op::Invoke(_, callee) = op { Some((callee, caller)) } else { None })
        };
        let is_gc = |callee: &&Arc<MethodRef>| {
            callee.name == "gc" && (callee.owner == "Ljava/lang/System;" || callee.owner == "Ljava/lang/Runtime;")
        };
        let mut pending: Vec<&Arc<MethodRef>> = calls().map(|(callee, _)| callee).filter(is_gc).collect();
        let mut callers: FxHashMap<&Arc<MethodRef>, Vec<&Arc<MethodRef>>> = FxHashMap::default();
        if !pending.is_empty() {
            calls().for_each(|(callee, caller)| callers.entry(callee).or_default().push(caller));
        }
        let mut found = FxHashSet::default();
        while let Some(method) = pending.pop() {
            found.insert(method.clone());
            pending.extend(callers.remove(method).unwrap_or_default());
        }
        Collectors(found)
    }

    fn is_called_by(&self, node: &Node) -> bool {
        !self.0.is_empty() && matches!(&node.operand, Operand::Method(callee) if self.0.contains(callee))
    }

    /// Whether the program can tell, by what `node` does, which objects were reachable.
    fn is_watched(&self, block: &Block, node: &Node) -> bool {
        let allocates = node.opcode.is_invoke() || matches!(node.opcode, Opcode::NewInstance | Opcode::NewArray);
        self.is_called_by(node) || (allocates && catches_out_of_memory(block))
    }

    /// Whether any of the block's operations is watched. Nearly always, that can be denied without a look at them.
    fn has_watched(&self, block: &Block) -> bool {
        let is_possible = !self.0.is_empty() || catches_out_of_memory(block);
        is_possible && block.nodes.iter().any(|node| self.is_watched(block, node))
    }
}

fn catches_out_of_memory(block: &Block) -> bool {
    block.catches.iter().flat_map(|catch| &catch.0).any(|ty| *ty == "Ljava/lang/OutOfMemoryError;")
}

/// The slots of the JVM's local variables that a write to `register` overwrites, if it stands for a variable.
fn overwritten_slots(graph: &Graph, register: Reg) -> Option<Range<u32>> {
    let first = graph.registers[register].slot.filter(|&slot| slot < FIRST_SPARE_SLOT)?;
    Some(first..first + graph.width(register))
}

/// What a JVM's frame has at one place in the code.
#[derive(Clone, Default, PartialEq)]
struct Locals {
    /// The variables that have an object on every path, each as its slot and its register.
    held: BTreeSet<(u32, Reg)>,
    /// The registers whose object may still wait for its constructor. The verifier lets no call take one.
    unconstructed: BTreeSet<Reg>,
}

impl Locals {
    fn step(&mut self, graph: &Graph, node: &Node) {
        if matches!(&node.operand, Operand::Method(callee) if callee.name == "<init>")
            && let Some(&object) = node.inputs.first()
        {
            self.set(graph, object, true);
        }
        if let Some(result) = node.result {
            let is_copy_of_new = node.as_move().is_some_and(|(_, source)| self.unconstructed.contains(&source));
            self.set(graph, result, node.opcode != Opcode::NewInstance && !is_copy_of_new);
        }
    }

    fn set(&mut self, graph: &Graph, register: Reg, is_constructed: bool) {
        match is_constructed {
            true => self.unconstructed.remove(&register),
            false => self.unconstructed.insert(register),
        };
        let Some(slots) = overwritten_slots(graph, register) else { return };
        self.held.retain(|(slot, _)| !slots.contains(slot));
        if is_constructed && graph.registers[register].kind == Kind::Object {
            self.held.insert((slots.start, register));
        }
    }

    /// Takes in one more path to the place that `known` describes. Returns whether that changed it.
    fn flow_into(&self, known: &mut Option<Locals>) -> bool {
        let merged = match known {
            Some(it) => Locals { held: &it.held & &self.held, unconstructed: &it.unconstructed | &self.unconstructed },
            None => self.clone(),
        };
        known.replace(merged) != *known
    }

    /// What each block starts with.
    fn at_blocks(graph: &Graph, is_constructor: bool) -> Vec<Option<Locals>> {
        let mut arguments = Locals::default();
        for &parameter in &graph.parameters {
            arguments.set(graph, parameter, !(is_constructor && Some(parameter) == graph.this));
        }
        let mut entries = vec![None; graph.blocks.len()];
        entries[0] = Some(arguments);
        let mut pending = BTreeSet::from([0]);
        while let Some(index) = pending.pop_first() {
            let (block, mut locals) =
                (&graph.blocks[index as usize], entries[index as usize].clone().unwrap_or_default());
            for node in &block.nodes {
                let handlers = block.catches.iter().map(|catch| catch.1).filter(|_| node.opcode.can_throw());
                pending.extend(handlers.filter(|&to| locals.flow_into(&mut entries[to as usize])));
                locals.step(graph, node);
            }
            pending.extend(block.successors.iter().filter(|&&to| locals.flow_into(&mut entries[to as usize])));
        }
        entries
    }
}

/// Keeps each variable's object alive through every watched operation, and marks where [`clear_dead_registers`] acts.
pub fn keep_variables(graph: &mut Graph, method: &MethodRef, collectors: &Collectors) {
    if !graph.blocks.iter().any(|block| collectors.has_watched(block)) {
        return;
    }
    let fence = MethodRef::new("Ljava/lang/ref/Reference;", "reachabilityFence", &[OBJECT.into()], "V");
    for (index, locals) in Locals::at_blocks(graph, method.name == "<init>").into_iter().enumerate() {
        let (block, mut locals) = (&graph.blocks[index], locals.unwrap_or_default());
        // One fence serves all the watched operations before it, so it comes as late as it can: where the variable is
        // overwritten, or else at the end of the block.
        let (mut nodes, mut owed) = (Vec::new(), BTreeSet::new());
        for (position, node) in block.nodes.iter().enumerate() {
            let overwritten = node.result.and_then(|result| overwritten_slots(graph, result)).unwrap_or_default();
            let is_last = position + 1 == block.nodes.len();
            owed.retain(|&(slot, register)| {
                let is_due = is_last || overwritten.contains(&slot);
                if is_due {
                    let call = Node::new(Opcode::InvokeStatic, None, &[register], nodes.last().unwrap_or(node).origin);
                    nodes.push(Node { operand: Operand::Method(fence.clone()), ..call });
                }
                !is_due
            });
            if collectors.is_called_by(node) {
                nodes.push(Node::new(CLEAR, None, &[], node.origin));
            }
            nodes.push(node.clone());
            locals.step(graph, node);
            if collectors.is_watched(block, node) {
                owed.clone_from(&locals.held);
            }
        }
        graph.blocks[index].nodes = nodes;
    }
}

/// At each mark, sets to null the places that may still have an object which nothing needs. What a debugger shows
/// stays.
pub fn clear_dead_registers(graph: &mut Graph, frame: &Frame, scopes: &Scopes) {
    let nodes = || graph.blocks.iter().flat_map(|block| &block.nodes);
    if !nodes().any(|node| node.opcode == CLEAR) {
        return;
    }
    let written = nodes().filter_map(|node| node.result).chain(graph.parameters.iter().copied());
    let mut references: Vec<Reg> = written.filter(|&register| graph.registers[register].kind == Kind::Object).collect();
    references.retain(|&register| frame.register(register) < MOST_CLEARED);
    references.sort_by_key(|&register| frame.register(register));
    references.dedup_by_key(|register| frame.register(*register));

    let (liveness, mut live) = (Liveness::of(graph), LiveSet::new(graph));
    for index in 0..graph.blocks.len() {
        let (block, mut clearings) = (&graph.blocks[index], Vec::new());
        liveness.walk(graph, block, &mut live, |position, live| {
            let Node { opcode: CLEAR, origin, .. } = block.nodes[position] else { return };
            let named = scopes.at(origin).iter().filter_map(|&local| graph.locals[local]).chain(graph.this);
            let places = |register: Reg| frame.register(register)..frame.register(register) + graph.width(register);
            let needed: FxHashSet<u32> = live.members().iter().copied().chain(named).flat_map(places).collect();
            let dead = references.iter().filter(|&&register| !needed.contains(&frame.register(register)));
            let clear = |&register: &Reg| Node::literal(register, 0, origin);
            clearings.push((position, dead.map(clear).collect::<Vec<Node>>()));
        });
        for (position, clearing) in clearings {
            graph.blocks[index].nodes.splice(position..position, clearing);
        }
    }
}
