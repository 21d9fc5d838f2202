//! Gives each call of `System.arraycopy` a fast path: a copy in range, between arrays of one class, is a `memmove`.
//!
//! Every other case, and so every exception, is left to the call.

use crate::ir::{
    Access, Binary, Block, Condition, Edge, Exit, Graph, Op, Position, Terminator, Type, Unary, Value, Width,
};
use crate::world::{Callee, World};
use burin_abi::addr::Addr;
use burin_abi::object::array_data_offset;

/// Returns whether there was any such call.
pub fn run(graph: &mut Graph, world: &dyn World) -> bool {
    let is_copy = |graph: &Graph, value: Value| {
        let Op::Invoke(Callee::Known(method)) = graph[value].op else { return false };
        graph[value].args.len() == 5 && {
            let method = world.method(method);
            let class = world.class(method.class);
            let name = (class.descriptor, method.dex.method_name(method.index));
            method.is_bindable && class.is_boot && name == (b"Ljava/lang/System;", b"arraycopy")
        }
    };
    if !graph.blocks.iter().flat_map(|block| &block.insts).any(|&value| is_copy(graph, value)) {
        return false;
    }
    let (guards, cold) = (graph.guards(), graph.cold_blocks());
    for block in graph.block_ids().filter(|block| !cold[block.index()]) {
        let first_new = graph.blocks.len() as u32;
        let (insts, end) = (core::mem::take(&mut graph[block].insts), core::mem::take(&mut graph[block].end));
        let mut current = block;
        for value in insts {
            if is_copy(graph, value) {
                let slow = graph.new_block();
                current = FastPath { graph, world, block: current, slow }.build(value);
            } else {
                graph[current].insts.push(value);
            }
        }
        graph[current].end = end;
        guards[block.index()].iter().for_each(|pad| graph.guard_from(block, first_new, pad));
    }
    graph.sort_blocks();
    true
}

struct FastPath<'a> {
    graph: &'a mut Graph,
    world: &'a dyn World,
    block: Block,
    slow: Block,
}

impl FastPath<'_> {
    /// Returns the block in which the two paths meet again.
    fn build(mut self, call: Value) -> Block {
        let [source, from, target, to, count] = [0, 1, 2, 3, 4].map(|index| self.graph[call].args[index]);
        let (null, zero) = (self.graph.object(Addr::NULL), self.int(0));
        self.give_up_if(Condition::Eq, source, null);
        self.give_up_if(Condition::Eq, target, null);
        let [class, other] = [source, target].map(|array| self.emit(Op::Load(Access::CLASS), Type::Ref, &[array]));
        self.give_up_if(Condition::Ne, class, other);
        let shift = self.known_shift(source).or_else(|| self.known_shift(target)).unwrap_or_else(|| {
            let component = self.emit(Op::Load(Access::COMPONENT_TYPE), Type::Ref, &[class]);
            self.give_up_if(Condition::Eq, component, null);
            self.emit(Op::Load(Access::COMPONENT_SHIFT), Type::I32, &[class])
        });
        let positions = self.binary(Binary::Or, from, to);
        let signs = self.binary(Binary::Or, positions, count);
        self.give_up_if(Condition::Lt, signs, zero);
        for (array, position) in [(source, from), (target, to)] {
            let length = self.emit(Op::Load(Access::LENGTH), Type::I32, &[array]);
            let room = self.binary(Binary::Sub, length, position);
            self.give_up_if(Condition::Lt, room, count);
        }

        // The elements start at the header's size rounded up to theirs: `-(-header >> shift)` elements into the array.
        let header = self.graph.constant(Type::I64, -i64::from(array_data_offset(0)));
        let before_first = self.binary(Binary::Shr, header, shift);
        let [from, to, count] = [from, to, count].map(|int| self.emit(Op::Unary(Unary::Convert), Type::I64, &[int]));
        let [from, to] = [from, to].map(|position| self.binary(Binary::Sub, position, before_first));
        let [from, to, bytes] = [from, to, count].map(|elements| self.binary(Binary::Shl, elements, shift));
        self.emit(Op::CopyBytes, Type::Void, &[source, from, target, to, bytes]);

        let done = self.graph.new_block();
        self.graph[self.slow].insts.push(call);
        [self.block, self.slow].into_iter().for_each(|block| self.graph[block].end = Terminator::goto(Edge::to(done)));
        done
    }

    /// The logarithm of an element's size, if `value` is known to be an array.
    fn known_shift(&mut self, value: Value) -> Option<Value> {
        let [b'[', letter, ..] = *self.world.class(self.graph[value].info.class?).descriptor else { return None };
        Some(self.int(Width::of(letter).shift().into()))
    }

    fn give_up_if(&mut self, condition: Condition, left: Value, right: Value) {
        let next = self.graph.new_block();
        self.graph[self.block].end =
            Terminator::new(Exit::If(condition), &[left, right], [self.slow, next].map(Edge::to));
        self.block = next;
    }

    fn emit(&mut self, op: Op, ty: Type, args: &[Value]) -> Value {
        self.graph.append(self.block, op, ty, args, Position::default())
    }

    fn binary(&mut self, op: Binary, left: Value, right: Value) -> Value {
        self.emit(Op::Binary(op), self.graph[left].ty, &[left, right])
    }

    fn int(&mut self, value: i64) -> Value {
        self.graph.constant(Type::I32, value)
    }
}
