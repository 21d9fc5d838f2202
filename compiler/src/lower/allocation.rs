//! Lowers allocation, and the barrier that keeps other threads from seeing an object before its header and final
//! fields.
//!
//! The barrier is held back until something might publish the object. So a constructor's stores come before it, and
//! one serves for several objects.

use super::Lowering;
use super::calls::Operands;
use crate::a64::encode;
use crate::ir::{Op, Type, Value, Width};
use crate::machine::Kind;
use burin_abi::layout::SURELY_YOUNG;
use burin_abi::object::array_data_offset;
use regalloc2::Operand;

impl Lowering<'_> {
    /// The sequence for an allocation that can be done in line.
    pub(super) fn allocation(&mut self, value: Value, operands: &mut Operands) -> Option<Kind> {
        let (inst, is_small) = (&self.graph[value], self.is_small(value));
        let class = self.graph.as_object(*inst.args.first()?).filter(|_| !self.is_cold)?;
        let kind = match inst.op {
            Op::Allocate(size) if is_small => Kind::Allocate { class, size },
            Op::NewArray => {
                let length = self.source(inst.args[1], operands, |_| is_small);
                Kind::AllocateArray { class, shift: self.element_shift(value)?, length }
            }
            _ => return None,
        };
        operands.push(Operand::reg_def_at_start(self.vreg(value)));
        Some(kind)
    }

    fn element_shift(&self, array: Value) -> Option<u32> {
        let class = self.graph.as_object(self.graph[array].args[0])?;
        Some(Width::of(self.environment.class(class).descriptor[1]).shift())
    }

    /// Whether `value` allocates an object that is sure to start young.
    pub(super) fn is_small(&self, value: Value) -> bool {
        match self.graph[value].op {
            Op::Allocate(size) => size <= SURELY_YOUNG,
            Op::NewArray => {
                self.graph.as_constant(self.graph[value].args[1]).zip(self.element_shift(value)).is_some_and(
                    |(length, shift)| {
                        length >= 0 && i64::from(array_data_offset(shift)) + (length << shift) <= SURELY_YOUNG.into()
                    },
                )
            }
            _ => false,
        }
    }

    pub(super) fn note_allocation(&mut self, value: Value) {
        let kind = self.function.insts.iter().rev().map(|inst| &inst.kind).find(|kind| **kind != Kind::Jump);
        // A stub ends with the barrier.
        self.needs_fence = !matches!(kind, Some(Kind::Stub(..)));
        (self.fresh, self.private) = (Some(value), Some(value).filter(|_| self.graph[value].op != Op::NewInstance));
    }

    /// Whether another thread may be able to reach more objects after `value`.
    pub(super) fn may_publish(&self, value: Value) -> bool {
        let (op, args) = (self.graph[value].op, &self.graph[value].args);
        match op {
            Op::Store(_) => {
                let stored = args[args.len() - 1];
                self.graph[stored].ty == Type::Ref
                    && self.graph.as_constant(stored).is_none()
                    && self.private != Some(args[0])
            }
            Op::Load(_) | Op::Lock => false,
            _ => op.clobbers_memory() || matches!(op, Op::CopyBytes { has_barriers: true } | Op::Throw),
        }
    }

    pub(super) fn flush_fence(&mut self) {
        self.private = None;
        if core::mem::take(&mut self.needs_fence) {
            self.effect(encode::DMB_ISHST, &[]);
        }
    }
}
