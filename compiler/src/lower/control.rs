//! Lowers the ends of blocks. A comparison is fused with the branch on it.
//!
//! The allocator needs somewhere to put an edge's moves, so an edge from a choice to a join gets a block of its own.
//! Most stay empty, and emission skips those.

use super::Field::{Rd, Rm, Rn};
use super::{Label, Lowering, size};
use crate::a64::Cond;
use crate::a64::assembler::Test;
use crate::a64::encode::{self, Alu, Fpu};
use crate::ir::{Binary, Condition, Edge, Exit, NanBias, Op, Terminator, Type, Value};
use crate::machine::Kind;
use regalloc2::{Operand, PReg, VReg};
use smallvec::SmallVec;

/// The condition code for "the three-way comparison's result meets `condition` against zero". After `fcmp`, the signed
/// codes count an unordered pair as less, and the unsigned ones as greater.
pub(super) fn condition_code(condition: Condition, bias: NanBias) -> Cond {
    let codes = match bias {
        NanBias::Less => [Cond::EQ, Cond::NE, Cond::LT, Cond::GE, Cond::GT, Cond::LE],
        NanBias::Greater => [Cond::EQ, Cond::NE, Cond::MI, Cond::PL, Cond::HI, Cond::LS],
    };
    codes[condition as usize]
}

impl Lowering<'_> {
    pub(super) fn terminator(&mut self, end: &Terminator, cold: &[bool], is_join: &[bool]) {
        self.flush_fence();
        match &end.exit {
            Exit::Goto | Exit::Try => return self.jump(&end.edges[0]),
            Exit::Unreachable => return self.throw_to_pad(),
            Exit::Return => {
                let result = end.args.first().map(|&value| self.reg(value));
                let result = result.map(|vreg| Operand::reg_fixed_use(vreg, PReg::new(0, vreg.class())));
                return self.push(Kind::Return, result.as_slice(), None, false);
            }
            Exit::If(condition) => {
                let (test, tested) = self.test(*condition, end.args[0], end.args[1]);
                self.push(Kind::Branch(test), tested.map(Operand::reg_use).as_slice(), None, false);
            }
            Exit::Switch(cases) => {
                let key = self.reg(end.args[0]);
                self.push(Kind::Switch(cases.clone()), &[Operand::reg_use(key)], None, false);
            }
        }
        let needs_block = |edge: &Edge| is_join[edge.to.index()] || !edge.args.is_empty();
        let label = |edge: &Edge| if needs_block(edge) { self.label() } else { Label::new(edge.to.index()) };
        let labels: SmallVec<[Label; 2]> = end.edges.iter().map(label).collect();
        self.current().successors = labels.clone();
        for (edge, label) in end.edges.iter().zip(labels).filter(|(edge, _)| needs_block(edge)) {
            self.edge_block(label, edge, self.is_cold || cold[edge.to.index()]);
        }
    }

    pub(super) fn edge_block(&mut self, label: Label, edge: &Edge, is_cold: bool) {
        self.start(label, is_cold);
        self.jump(edge);
    }

    fn jump(&mut self, edge: &Edge) {
        let args = edge.args.iter().map(|&arg| self.own_reg(arg)).collect();
        self.push(Kind::Jump, &[], None, false);
        self.current().args = args;
        self.current().successors.push(Label::new(edge.to.index()));
    }

    /// As [`reg`](Self::reg), but a constant is built here and for this use alone.
    pub(super) fn own_reg(&mut self, value: Value) -> VReg {
        match self.graph.as_constant(value) {
            Some(bits) => self.constant(self.graph[value].ty, bits),
            None => self.reg(value),
        }
    }

    /// The test for a branch, and the register that it reads if it does not read the flags.
    fn test(&mut self, condition: Condition, left: Value, right: Value) -> (Test, Option<VReg>) {
        let (inst, is_equality) = (&self.graph[left], matches!(condition, Condition::Eq | Condition::Ne));
        if self.graph.as_constant(right) == Some(0) {
            let size = size(inst.ty);
            match (inst.op, &inst.args[..]) {
                (Op::Compare(_), _) => return (Test::Flags(self.flags(condition, left, right)), None),
                (Op::Binary(Binary::And), &[bits, mask]) if is_equality => {
                    if let Some(mask) = self.graph.as_constant(mask).filter(|mask| mask.count_ones() == 1) {
                        return (Test::Bit(condition == Condition::Ne, mask.trailing_zeros(), 0), Some(self.reg(bits)));
                    }
                }
                _ => {}
            }
            if is_equality {
                return (Test::Zero(condition == Condition::Eq, size, 0), Some(self.reg(left)));
            } else if matches!(condition, Condition::Lt | Condition::Ge) {
                return (Test::Bit(condition == Condition::Lt, size.bits() - 1, 0), Some(self.reg(left)));
            }
        }
        if !is_equality {
            return (Test::Flags(self.flags(condition, left, right)), None);
        }
        // This takes as many instructions as a comparison and a branch, and spares an emulator the flags.
        let (size, difference, left) = (size(inst.ty), self.temporary(Type::I64), self.reg(left));
        match self.graph.as_constant(right).and_then(|it| encode::add_immediate(size, 0, 0, it.checked_neg()?)) {
            Some(bits) => self.pure(bits, &[Rn(left), Rd(difference)]),
            None => {
                let fields = [Rn(left), Rm(self.reg(right)), Rd(difference)];
                self.pure(encode::alu(Alu::Eor, size, 0, 0, 0), &fields);
            }
        }
        (Test::Zero(condition == Condition::Eq, size, 0), Some(difference))
    }

    /// Sets the flags, and returns the code that they meet if the operands meet `condition`.
    pub(super) fn flags(&mut self, condition: Condition, left: Value, right: Value) -> Cond {
        let (bias, left, right) = match (self.graph[left].op, &self.graph[left].args[..], self.graph.as_constant(right))
        {
            (Op::Compare(bias), &[left, right], Some(0)) if self.graph[left].ty.is_float() => (bias, left, right),
            (Op::Compare(_), &[left, right], Some(0)) => (NanBias::Less, left, right),
            _ => (NanBias::Less, left, right),
        };
        if self.compared.replace((left, right)) != Some((left, right)) {
            self.compare(left, right);
        }
        condition_code(condition, bias)
    }

    /// Sets the flags.
    pub(super) fn compare(&mut self, left: Value, right: Value) {
        let (ty, constant) = (self.graph[left].ty, self.graph.as_constant(right));
        let (size, left) = (size(ty), self.reg(left));
        let (with_constant, with_register) = if ty.is_float() {
            let with_zero = (constant == Some(0)).then(|| encode::fpu(Fpu::CompareWithZero, size, 0, 0));
            (with_zero, encode::fpu(Fpu::Compare, size, 0, 0))
        } else {
            (constant.and_then(|value| encode::compare_immediate(size, 0, value)), encode::compare(size, 0, 0))
        };
        match with_constant {
            Some(bits) => self.effect(bits, &[Rn(left)]),
            None => {
                let right = self.reg(right);
                self.effect(with_register, &[Rn(left), Rm(right)]);
            }
        }
    }
}
