//! Binds virtual and interface calls by what the class hierarchy says.
//!
//! A call with one target so far is bound behind a guard, which costs nothing until a class is loaded that proves it
//! wrong. Where that is not allowed, or there are several targets, the receiver is tested for the likely ones, and the
//! original call remains for the rest.

use super::{Round, policy};
use crate::Effort;
use crate::classes;
use crate::ir::{Access, Call, Condition, Cursor, Entry, Op, Place, RARELY, RefInfo, Type, Value};
use crate::world::{Assumption, Callee, Guess, Targets};
use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::class::VTABLE_OFFSET;
use burin_abi::frame_state::Destination;
use burin_dex::access::ACC_NATIVE;
use core::cmp::Reverse;

/// How often a call is taken to meet none of its guesses, if other classes are known.
const MISSES: f32 = 0.1;

impl Round<'_, '_> {
    pub(super) fn devirtualize(&mut self, call: Value, frequency: f32) {
        let world = self.inliner.world;
        let (method, index) = match self.graph[call].op {
            Op::Invoke(Callee::Virtual { method, index }) => (method, Some(index)),
            Op::Invoke(Callee::Interface { method, .. }) => (method, None),
            _ => return,
        };
        let (declaring, known) = (world.method(method).class, self.details(call).known[0]);
        let class = known.class.filter(|&class| world.is_subtype(class, declaring)).unwrap_or(declaring);
        if known.exact {
            let target = known.class.and_then(|class| world.dispatch(class, method));
            return target.into_iter().for_each(|target| self.bind(call, target, frequency));
        } else if self.details(call).is_fallback {
            return;
        }
        let (mut guesses, mut is_complete) = match (world.targets(class, method), index) {
            (Targets::Certain(target), _) => return self.bind(call, target, frequency),
            (Targets::Single(Guess { target, .. }), Some(index))
                if self.graph[call].state().is_some() && frequency > 0.0 =>
            {
                self.assume(call, Assumption { class, index, target });
                return self.bind(call, target, frequency);
            }
            (Targets::Single(guess), _) => (vec![guess], true),
            (Targets::Likely { guesses, is_complete }, _) => (guesses, is_complete),
        };
        if frequency == 0.0 || self.inliner.options.effort == Effort::Size {
            return;
        }
        let receiver = self.graph[call].args[0];
        // Once the code that yields the receiver has been cleaned up, there may be no need to guess.
        let may_settle = matches!(
            self.graph[receiver].op,
            Op::Param | Op::Invoke(_) | Op::Load(Access { place: Place::Field(_), .. })
        );
        if may_settle && self.is_unfinished && !core::mem::replace(&mut self.details(call).has_waited, true) {
            return;
        }
        let usual = self.usual_class(receiver).filter(|&usual| world.is_subtype(usual, class));
        if let Some((usual, target)) = usual.and_then(|usual| Some((usual, world.dispatch(usual, method)?))) {
            (guesses, is_complete) = (vec![Guess { class: Some(usual), target }], true);
        }
        let count = guesses.len();
        let share = frequency / count as f32;
        guesses.retain(|guess| {
            let (callee, limit) =
                (world.method(guess.target), self.inliner.budget.limit(&self.offer(call, guess.target, share)));
            let has_fast_path =
                callee.access_flags & ACC_NATIVE != 0 && callee.dex.method_name(callee.index) == b"hashCode";
            has_fast_path || callee.code.is_some_and(|code| policy::may_fit(&code, limit))
        });
        if !guesses.is_empty() && self.inliner.budget.pay_for_tests(frequency, guesses.len()) {
            let misses = match guesses.len() == count {
                true => [MISSES, RARELY][usize::from(is_complete)],
                false => 1.0 - guesses.len() as f32 / count as f32,
            };
            self.test_for(call, &guesses, index, misses, frequency);
        }
    }

    fn bind(&mut self, call: Value, target: Addr, frequency: f32) {
        self.graph[call].op = Op::Invoke(Callee::Known(target));
        self.queue.push((frequency.to_bits(), Reverse(call)));
    }

    /// Puts a guard before `call`.
    fn assume(&mut self, call: Value, assumption: Assumption) {
        let (site, (block, index)) = (self.graph[call].clone(), self.locate(call));
        let (mut state, mut word) = (site.state().cloned().unwrap_or_default(), 0);
        for &argument in site.arguments() {
            state.entries.push(Entry::new(Destination::Argument(word)));
            word += self.graph[argument].ty.bits() / 32;
        }
        let operands: Vec<Value> = [&site.args[..1], &site.args[site.arguments().len()..], site.arguments()].concat();
        let guard = self.graph.new_inst(Op::Assume, Type::Void, &operands, site.position);
        let known = smallvec::smallvec![RefInfo::default()];
        self.graph[guard].call = Some(Box::new(Call { known, state: Some(state), ..Call::default() }));
        self.graph[block].insts.insert(index, guard);
        self.graph.assumptions.push(assumption);
    }

    /// The class of the objects that are usually stored in the field that `receiver` was read from.
    fn usual_class(&self, receiver: Value) -> Option<Addr> {
        let Op::Load(Access { place: Place::Field(field), .. }) = self.graph[receiver].op else { return None };
        let is_static = self.graph.as_object(self.graph[receiver].args[0]) == Some(field.owner);
        (!field.owner.is_null()).then(|| self.inliner.world.usual_value(field.owner, field.offset, is_static))?
    }

    /// Replaces `call` by a test and a bound call for each guess, then the call itself.
    fn test_for(&mut self, call: Value, guesses: &[Guess], index: Option<u32>, misses: f32, frequency: f32) {
        let (world, (block, position)) = (self.inliner.world, self.locate(call));
        let mut at = Cursor::replacing(self.graph, block, position);
        let receiver = at.graph[at.original].args[0];
        let class = at.emit(Op::Load(Access::CLASS), Type::Ref, &[receiver]);
        let (share, mut left, mut arms) = ((1.0 - misses) / guesses.len() as f32, 1.0, Vec::new());
        for guess in guesses {
            let (operands, info) = match (guess.class, index) {
                (Some(exact), _) => ([class, at.graph.object(exact)], classes::exactly(exact)),
                (None, index) => {
                    let entry = VTABLE_OFFSET as usize + index.expect("a virtual call") as usize * size_of::<Addr>();
                    let found = at.emit(Op::Load(Access::fixed(entry)), Type::I32, &[class]);
                    (
                        [found, at.int(guess.target.0.into())],
                        classes::instance_of(world, world.method(guess.target).class),
                    )
                }
            };
            let (arm, bound) = (at.new_block(), at.graph.duplicate(at.original));
            let is_sure = misses <= RARELY && arms.len() + 1 == guesses.len();
            at.branch(Condition::Eq, operands, arm, if is_sure { 1.0 - RARELY } else { share / left });
            left -= share;
            at.graph[bound].op = Op::Invoke(Callee::Known(guess.target));
            at.graph[bound].call.iter_mut().for_each(|call| call.known[0] = classes::both(world, call.known[0], info));
            let next = at.block;
            at.finish_with(arm, bound);
            at.block = next;
            arms.push(arm);
        }
        let (rest, fallback, after) = (at.block, at.original, at.after);
        at.finish_with(rest, fallback);
        self.details(fallback).is_fallback = true;
        self.settle(after);
        for arm in arms {
            self.settle(arm);
            self.enqueue_all(arm, frequency * share);
        }
        self.is_unfinished = true;
    }
}
