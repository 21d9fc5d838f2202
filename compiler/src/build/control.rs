//! Translates branches, switches, returns and throws, and builds the landing pads that choose a handler.

use super::outline::is_among;
use super::{Builder, odds};
use crate::ir::{Condition, Edge, Exit, Map, Op, Type, Value};
use alloc::vec;
use alloc::vec::Vec;
use burin_dex::{Decoded, Opcode, TryItem};

impl Builder<'_> {
    /// Ends the block with `instruction`. `next` is the node that it falls through to.
    pub(super) fn control(&mut self, instruction: &Decoded, next: usize) {
        use Opcode::*;
        let &Decoded { opcode, a, b, target, .. } = instruction;
        match opcode {
            ReturnVoid => self.end(Exit::Return, &[], []),
            Return | ReturnWide | ReturnObject => {
                let value = self.read(a, Type::of(self.info.dex.method_shorty(self.info.index)[0]));
                self.end(Exit::Return, &[value], []);
            }
            Throw => {
                let exception = self.read(a, Type::Ref);
                self.effect(Op::Throw, &[exception]);
            }
            PackedSwitch | SparseSwitch => self.switch(a, next),
            _ if is_among(opcode, IfEq, IfLez) => {
                let condition = Condition::ALL[(opcode as usize - IfEq as usize) % Condition::ALL.len()];
                // These compare integers or references; type inference settles which.
                let right = if opcode >= IfEqz { self.int(0) } else { self.get(b) };
                let edges = [self.edge(0, self.outline.node_at(target)), self.edge(1, next)];
                self.end(Exit::If(condition), &[self.get(a), right], edges);
                let counts = self.profile.and_then(|profile| profile.branch_at(self.position.dex_pc));
                self.graph[self.block].end.odds = counts.and_then(odds::of);
            }
            _ => self.goto(self.outline.node_at(target)),
        }
    }

    fn switch(&mut self, register: u32, default: usize) {
        let key = self.read(register, Type::I32);
        let (mut edges, mut cases) = (vec![self.edge(0, default)], Vec::new());
        let mut edge_indices: Map<usize, usize> = Map::default();
        for (key, target) in self.code.instruction(self.position.dex_pc).switch_payload().cases() {
            let node = self.outline.node_at(target);
            if node != default {
                let index = *edge_indices.entry(node).or_insert(edges.len());
                if index == edges.len() {
                    edges.push(self.edge(index, node));
                }
                cases.push((key, index as u32));
            }
        }
        // A packed table may wrap from the largest key to the smallest.
        cases.sort_unstable();
        self.end(Exit::Switch(cases), &[key], edges);
    }

    /// Tries each handler of `item` in turn, and throws the exception on if none takes it.
    pub(super) fn dispatch(&mut self, item: TryItem, exception: Value) {
        self.graph[exception].info.non_null = true;
        self.set(self.outline.result_register, exception);
        for handler in self.code.handlers(item) {
            let node = self.outline.node_at(handler.pc);
            let Some(caught) = handler.ty else { return self.goto(node) };
            let next = self.graph.new_block();
            let class = self.known_class(caught).unwrap_or_else(|| {
                // A class that cannot be loaded has no instances, so its handler is passed over.
                let (body, failed) = (self.graph.new_block(), self.graph.new_block());
                self.end(Exit::Try, &[], [Edge::to(body), Edge::to(failed)]);
                self.switch_to(failed);
                self.emit(Op::Caught, Type::Ref, &[]);
                self.end(Exit::Goto, &[], [Edge::to(next)]);
                self.switch_to(body);
                self.class(caught)
            });
            let matches = self.emit(Op::InstanceOf { nullable: false }, Type::I32, &[exception, class]);
            let (zero, edge) = (self.int(0), self.edge(1, node));
            self.end(Exit::If(Condition::Eq), &[matches, zero], [Edge::to(next), edge]);
            self.switch_to(next);
        }
        self.effect(Op::Throw, &[exception]);
    }
}
