//! Lowers casts, bounds checks and guards.

use super::Field::{Rd, Rn};
use super::Lowering;
use super::calls::Operands;
use crate::a64::encode::Memory;
use crate::classes::{self, TypeTest};
use crate::ir::{Access, Block, Graph, Op, Type, Unary, Value};
use crate::machine::{Kind, Site, Source};
use alloc::vec;
use alloc::vec::Vec;
use burin_abi::object::ObjectHeader;
use core::mem::offset_of;
use regalloc2::Operand;

/// For each `i32`, whether the upper half of its register is sure to be zero. Any instruction that writes a w register
/// sees to that.
pub(super) fn extended_values(graph: &Graph) -> Vec<bool> {
    if !graph.has(|op| op == Op::BoundsCheck) {
        return Vec::new();
    }
    let mut extended = vec![true; graph.insts.len()];
    let is_unknown = |&value: &Value| {
        graph[value].op.is_call() || matches!(graph[value].op, Op::Unary(Unary::Convert) | Op::Leaf(_))
    };
    graph
        .placed()
        .filter(is_unknown)
        .chain(graph[Block::ENTRY].params.iter().copied())
        .for_each(|it| extended[it.index()] = false);
    let mut changed = true;
    while core::mem::take(&mut changed) {
        for edge in graph.blocks.iter().flat_map(|block| &block.end.edges) {
            for (arg, param) in edge.args.iter().zip(&graph[edge.to].params) {
                changed |= !extended[arg.index()] && core::mem::take(&mut extended[param.index()]);
            }
        }
    }
    extended
}

impl Lowering<'_> {
    pub(super) fn type_test(&self, class: Value) -> TypeTest {
        self.graph
            .as_object(class)
            .map_or(TypeTest::ExactThenRuntime, |class| classes::type_test(self.environment, class))
    }

    pub(super) fn check_cast(&mut self, value: Value, nullable: bool) {
        let ([object, class], position) =
            ([0, 1].map(|index| self.graph[value].args[index]), self.graph[value].position);
        let mut operands = Operands::from_slice(&[Operand::reg_use(self.reg(object))]);
        if nullable {
            self.flush_null_check();
        } else {
            let (null_check, own) = (self.claim_null_check(object, Access::CLASS.place), self.temporary(Type::I32));
            let load = Memory::LOAD_W.field(0, 0, offset_of!(ObjectHeader, class));
            self.access(load, &[Rn(operands[0].vreg()), Rd(own)], null_check);
            operands.push(Operand::reg_use(own));
        }
        let (test, class) = (self.type_test(class), self.source(class, &mut operands, |_| true));
        let resumes = !matches!(test, TypeTest::Exact | TypeTest::Display(_));
        self.push_throwing(Kind::CheckCast { class, test, nullable }, &operands, position, resumes);
    }

    pub(super) fn bounds_check(&mut self, index: Value, length: Value, operands: &mut Operands) -> Kind {
        let fits = |bits: i64| (0..0xfff).contains(&bits);
        let is_extended = self.is_extended[index.index()];
        let index = self.source(index, operands, fits);
        let length = self.source(length, operands, |bits| index == Source::Operand(0) && fits(bits));
        Kind::BoundsCheck { index, length, is_extended }
    }

    pub(super) fn guard(&mut self, value: Value) {
        let (args, position) = (&self.graph[value].args, self.graph[value].position);
        // The interpreter would make the call's own null check again, so that can go on waiting for an access.
        if self.graph[value].op != Op::Assume || self.null_check != Some((args[0], position)) {
            self.flush_null_check();
        }
        let mut operands = Operands::new();
        let mut place = |&arg: &Value| {
            let operand = self.graph.as_constant(arg).is_none().then(|| Operand::any_use(self.reg(arg)))?;
            let known = operands.iter().position(|&other| other == operand);
            operands.extend(known.is_none().then_some(operand));
            Some(known.unwrap_or(operands.len() - 1) as u16)
        };
        let places = args[1..].iter().map(&mut place).collect();
        self.push(Kind::Guard(value, places), &operands, Some(Site { position, resumes: false }), false);
    }
}
