//! The control flow of the bytecode, and which registers are live at each point where it joins.
//!
//! Only live registers become block parameters. That matters beyond size: a dead register may hold values of
//! different types on different paths, and a live one, by the verifier's word, never does.

use crate::bit_set::BitSet;
use crate::ir::{Map, Type};
use alloc::vec;
use alloc::vec::Vec;
use burin_dex::{CallSiteIdx, CodeItem, Decoded, DexFile, Format, MethodIdx, Opcode, ProtoIdx, TryItem};
use smallvec::SmallVec;

/// A run of instructions with one entry and one set of handlers, or the landing pad for such a set.
#[derive(Default)]
pub struct Node {
    pub pc: u32,
    /// Empty for a landing pad.
    pub instructions: core::ops::Range<usize>,
    /// For a landing pad, a try block that has its handlers.
    pub catches: Option<TryItem>,
    /// Where its instructions throw to.
    pub pad: Option<usize>,
    successors: SmallVec<[usize; 2]>,
    /// Whether an edge reaches it from a node that is not before it in [`Outline::order`].
    pub is_loop_header: bool,
    pub live_in: BitSet,
}

pub struct Outline {
    /// Every instruction, with its pc.
    pub instructions: Vec<(u32, Decoded)>,
    /// The first is the method's entry.
    pub nodes: Vec<Node>,
    /// The reachable nodes, in reverse postorder.
    pub order: Vec<usize>,
    /// An extra register, for what `move-result` and `move-exception` read.
    pub result_register: u32,
    /// How many of `nodes` are instructions. They come first, sorted by pc.
    code_nodes: usize,
    /// Whether a move counts even if no instruction reads its result, since a debugger may.
    keeps_moves: bool,
}

/// The result's shorty letter, and the type and first register of each argument of a call.
pub fn signature(dex: &DexFile<'_>, call: &Decoded) -> (u8, SmallVec<[(Type, u32); 6]>) {
    use Opcode::*;
    let shorty = match call.opcode {
        InvokePolymorphic | InvokePolymorphicRange => dex.shorty(ProtoIdx(call.proto)),
        InvokeCustom | InvokeCustomRange => {
            dex.call_site_proto(CallSiteIdx(call.index)).map_or(&b"V"[..], |proto| dex.shorty(proto))
        }
        _ => dex.method_shorty(MethodIdx(call.index)),
    };
    let is_static = matches!(call.opcode, InvokeStatic | InvokeStaticRange | InvokeCustom | InvokeCustomRange);
    let mut position = 0;
    let arguments = (!is_static).then_some(&b'L').into_iter().chain(&shorty[1..]).map(|&letter| {
        let (ty, register) = (Type::of(letter), call.args.get(position));
        position += ty.bits() as usize / 32;
        (ty, register)
    });
    (shorty[0], arguments.collect())
}

pub fn is_among(opcode: Opcode, first: Opcode, last: Opcode) -> bool {
    (first..=last).contains(&opcode)
}

impl Outline {
    /// `second_entry` is a branch target that counts as a loop header, whatever the order of the nodes says.
    pub fn new(dex: &DexFile<'_>, code: &CodeItem<'_>, second_entry: Option<u32>, keeps_moves: bool) -> Self {
        let instructions: Vec<_> = code.instructions().map(|it| (it.pc(), it.decode())).collect();
        let result_register = code.registers.into();
        let mut outline =
            Self { instructions, nodes: Vec::new(), order: Vec::new(), result_register, code_nodes: 0, keeps_moves };
        outline.split(code);
        outline.connect(code);
        outline.sort();
        if let Some(node) = second_entry.map(|pc| outline.node_at(pc)) {
            outline.nodes[node].is_loop_header = true;
        }
        outline.find_live_registers(dex);
        outline
    }

    /// The node that starts at `pc`.
    pub fn node_at(&self, pc: u32) -> usize {
        self.nodes[..self.code_nodes].partition_point(|node| node.pc <= pc) - 1
    }

    fn split(&mut self, code: &CodeItem<'_>) {
        let mut starts = vec![0];
        for &(pc, Decoded { opcode, target, .. }) in &self.instructions {
            if opcode.is_branch() {
                starts.push(target);
            } else if opcode.is_switch() {
                starts.extend(code.instruction(pc).switch_payload().cases().map(|(_, target)| target));
            }
            if opcode.is_branch() || opcode.is_switch() || !opcode.can_continue() {
                starts.push(pc + opcode.size());
            }
        }
        for item in code.tries() {
            starts.extend([item.start, item.end].into_iter().chain(code.handlers(item).map(|handler| handler.pc)));
        }
        starts.sort_unstable();
        let mut starts = starts.into_iter().peekable();
        for (index, &(pc, _)) in self.instructions.iter().enumerate() {
            if core::iter::from_fn(|| starts.next_if(|&start| start <= pc)).count() > 0 {
                self.nodes.push(Node { pc, instructions: index..index, ..Node::default() });
            }
            if let Some(node) = self.nodes.last_mut() {
                node.instructions.end += 1;
            }
        }
        self.code_nodes = self.nodes.len();
    }

    fn connect(&mut self, code: &CodeItem<'_>) {
        let mut pads: Map<u16, usize> = Map::default();
        for index in 0..self.code_nodes {
            let instructions = &self.instructions[self.nodes[index].instructions.clone()];
            let (pc, last) = instructions[instructions.len() - 1];
            let mut successors = SmallVec::new();
            if last.opcode.is_branch() {
                successors.push(self.node_at(last.target));
            } else if last.opcode.is_switch() {
                let cases = code.instruction(pc).switch_payload().cases();
                successors.extend(cases.map(|(_, target)| self.node_at(target)));
            }
            if last.opcode.can_continue() && index + 1 < self.code_nodes {
                successors.push(index + 1);
            }
            self.nodes[index].successors = successors;
            if let Some(item) = code.try_at(pc).filter(|_| instructions.iter().any(|(_, it)| it.opcode.can_throw())) {
                let pad = *pads.entry(item.handlers_offset).or_insert(self.nodes.len());
                if pad == self.nodes.len() {
                    let successors = code.handlers(item).map(|handler| self.node_at(handler.pc)).collect();
                    self.nodes.push(Node { pc, catches: Some(item), successors, ..Node::default() });
                }
                self.nodes[index].pad = Some(pad);
            }
        }
    }

    fn sort(&mut self) {
        #[derive(Clone, Copy, PartialEq)]
        enum State {
            New,
            Open,
            Done,
        }
        let mut states = vec![State::New; self.nodes.len()];
        let mut stack = vec![(0, 0)];
        while let Some((index, next)) = stack.pop() {
            states[index] = State::Open;
            let node = &self.nodes[index];
            let Some(to) = node.successors.get(next).copied().or(node.pad.filter(|_| next == node.successors.len()))
            else {
                states[index] = State::Done;
                self.order.push(index);
                continue;
            };
            stack.push((index, next + 1));
            match states[to] {
                State::New => stack.push((to, 0)),
                State::Open => self.nodes[to].is_loop_header = true,
                State::Done => {}
            }
        }
        self.order.reverse();
    }

    fn find_live_registers(&mut self, dex: &DexFile<'_>) {
        let empty = BitSet::new(self.result_register as usize + 1);
        self.nodes.iter_mut().for_each(|node| node.live_in = empty.clone());
        let has_loops = self.nodes.iter().any(|node| node.is_loop_header);
        loop {
            let mut changed = false;
            // Nothing flows into the first node but the arguments, so a method with no branch needs no analysis.
            for &index in self.order.iter().rev().filter(|&&index| index != 0 || has_loops) {
                let live = self.live_before(dex, index, 0, |_, _| {});
                changed |= live != self.nodes[index].live_in;
                self.nodes[index].live_in = live;
            }
            if !(changed && has_loops) {
                break;
            }
        }
    }

    /// The registers that are live before the instruction at `pc`, which is in node `index`.
    pub fn live_at(&self, dex: &DexFile<'_>, index: usize, pc: u32) -> BitSet {
        self.live_before(dex, index, pc, |_, _| {})
    }

    /// The registers that are live before a node's instructions from `pc` on. `visit` sees each of those, last first,
    /// with the registers that are live after it.
    fn live_before(
        &self,
        dex: &DexFile<'_>,
        index: usize,
        pc: u32,
        mut visit: impl FnMut(&Decoded, &BitSet),
    ) -> BitSet {
        let (node, mut live) = (&self.nodes[index], BitSet::new(self.result_register as usize + 1));
        node.successors.iter().for_each(|&to| live.insert_all(&self.nodes[to].live_in));
        if node.catches.is_some() {
            live.remove(self.result_register);
        }
        for (_, instruction) in self.instructions[node.instructions.clone()].iter().rev().take_while(|it| it.0 >= pc) {
            visit(instruction, &live);
            self.step_back(dex, instruction, &mut live);
            if let Some(pad) = node.pad.filter(|_| instruction.opcode.can_throw()) {
                live.insert_all(&self.nodes[pad].live_in);
            }
        }
        live
    }

    /// For each call in a node, last first, the registers that are read once it has returned or thrown.
    pub fn live_at_calls(&self, dex: &DexFile<'_>, index: usize) -> Vec<BitSet> {
        let mut sets = Vec::new();
        self.live_before(dex, index, 0, |instruction, live| {
            if instruction.opcode.is_invoke() {
                let mut live = live.clone();
                self.nodes[index].pad.into_iter().for_each(|pad| live.insert_all(&self.nodes[pad].live_in));
                live.remove(self.result_register);
                sets.push(live);
            }
        });
        sets
    }

    /// Turns the registers live after an instruction into those live before it. A wide value counts only as its first.
    fn step_back(&self, dex: &DexFile<'_>, instruction: &Decoded, live: &mut BitSet) {
        use Opcode::*;
        let &Decoded { opcode, a, b, c, args, .. } = instruction;
        if is_among(opcode, Move, MoveException) {
            if live.remove(a) || self.keeps_moves {
                live.insert(if opcode >= MoveResult { self.result_register } else { b });
            }
        } else if opcode.is_invoke() {
            live.remove(self.result_register);
            signature(dex, instruction).1.iter().for_each(|&(_, register)| live.insert(register));
        } else if matches!(opcode, FilledNewArray | FilledNewArrayRange) {
            live.remove(self.result_register);
            args.iter().for_each(|register| live.insert(register));
        } else {
            let registers: &[u32] = match opcode.format() {
                Format::F10x | Format::F10t | Format::F20t | Format::F30t => return,
                Format::F23x => &[b, c],
                Format::F12x | Format::F22b | Format::F22t | Format::F22s | Format::F22c => &[b],
                _ => &[],
            };
            let reads_first = matches!(opcode.format(), Format::F11x | Format::F21t | Format::F22t | Format::F31t)
                || opcode == CheckCast
                || is_among(opcode, Aput, AputShort)
                || is_among(opcode, Iput, IputShort)
                || is_among(opcode, Sput, SputShort)
                || is_among(opcode, AddInt2Addr, RemDouble2Addr);
            if reads_first {
                live.insert(a);
            } else {
                live.remove(a);
            }
            registers.iter().for_each(|&register| live.insert(register));
        }
    }
}
