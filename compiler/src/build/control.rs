//! Translates branches, switches, returns and throws, and builds the landing pads that choose a handler.

use super::outline::is_among;
use super::{Builder, odds, traps};
use crate::ir::{Condition, Edge, Exit, Map, Op, Type, Value};
use alloc::vec;
use alloc::vec::Vec;
use burin_dex::{Decoded, Opcode, TryItem};
use core::cmp::Reverse;

/// A key that has this share of what is left of a switch's counts is tested for before the table, and so many may be.
const COMMON: f32 = 0.3;
const MAX_COMMON_KEYS: usize = 3;

/// One entry of a switch's table.
#[derive(Clone, Copy)]
struct Case {
    key: i32,
    node: usize,
    /// How often the profile saw it.
    count: u32,
}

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
                let counts = self.profile.and_then(|profile| profile.branch_at(self.position.dex_pc));
                let (taken, not_taken) = counts.map_or((0, 0), |it| (it.taken, it.not_taken));
                let total = taken.saturating_add(not_taken);
                let edges = [
                    self.counted_edge(0, self.outline.node_at(target), taken, total),
                    self.counted_edge(1, next, not_taken, total),
                ];
                self.end(Exit::If(condition), &[self.get(a), right], edges);
                self.graph[self.block].end.odds = counts.and_then(odds::of);
            }
            _ => self.goto(self.outline.node_at(target)),
        }
    }

    /// An edge to `node` that was taken `count` times out of `total`.
    fn counted_edge(&mut self, index: usize, node: usize, count: u32, total: u32) -> Edge {
        if count == 0 && total >= traps::PROOF { self.unseen_edge(index, node) } else { self.edge(index, node) }
    }

    /// Tests for the commonest keys first, each with a branch of its own. Returns those keys.
    fn test_common_keys(&mut self, key: Value, mut cases: Vec<Case>, mut left: u32) -> Vec<i32> {
        let mut tested = Vec::new();
        cases.sort_by_key(|case| Reverse(case.count));
        for case in cases.into_iter().take(MAX_COMMON_KEYS).take_while(|case| case.count > 0) {
            let share = case.count as f32 / left as f32;
            if share < COMMON {
                break;
            }
            let (wanted, rest) = (self.int(case.key.into()), self.graph.new_block());
            let edge = self.edge(0, case.node);
            self.end(Exit::If(Condition::Eq), &[key, wanted], [edge, Edge::to(rest)]);
            self.graph[self.block].end.odds = Some(share.min(1.0 - odds::SELDOM));
            self.switch_to(rest);
            left = left.saturating_sub(case.count);
            tested.push(case.key);
        }
        tested
    }

    fn switch(&mut self, register: u32, default: usize) {
        let key = self.read(register, Type::I32);
        let counts = self.profile.and_then(|profile| profile.switch_at(self.position.dex_pc));
        let table = self.code.instruction(self.position.dex_pc).switch_payload().cases().enumerate();
        let mut table: Vec<Case> = table
            .map(|(index, (key, target))| Case {
                key,
                node: self.outline.node_at(target),
                count: counts.map_or(0, |it| it.cases[index]),
            })
            .collect();
        let mut arrivals: Map<usize, u32> = Map::from_iter([(default, counts.map_or(0, |it| it.default))]);
        for case in &table {
            let sum = arrivals.entry(case.node).or_default();
            *sum = sum.saturating_add(case.count);
        }
        let total = arrivals.values().fold(0, |total: u32, &count| total.saturating_add(count));
        if total >= traps::PROOF {
            let tested = self.test_common_keys(key, table.clone(), total);
            table.retain(|case| !tested.contains(&case.key));
        }
        let (mut edges, mut cases) = (vec![self.counted_edge(0, default, arrivals[&default], total)], Vec::new());
        let mut edge_indices: Map<usize, usize> = Map::default();
        for Case { key, node, .. } in table.into_iter().filter(|case| case.node != default) {
            let index = *edge_indices.entry(node).or_insert(edges.len());
            if index == edges.len() {
                edges.push(self.counted_edge(index, node, arrivals[&node], total));
            }
            cases.push((key, index as u32));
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
