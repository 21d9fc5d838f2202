//! Lowers the two write barriers: one before a reference is overwritten, and one after a reference is stored.
//!
//! No safepoint comes between a store and its barriers. `runtime/src/objects/barrier.rs` says what they are for.

use super::Field::Rn;
use super::Lowering;
use crate::a64::encode::{self, Alu, Memory};
use crate::a64::{IP0, Size, ZR};
use crate::ir::{Type, Value};
use crate::machine::Kind;
use burin_abi::addr::Addr;
use burin_abi::layout::{CARD_DIRTY, CARD_SHIFT};
use regalloc2::Operand;

/// Where a store goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    /// To the field of an instance or a class at this offset.
    Field(u32),
    /// To the address in x16, which may be in an array.
    InScratch,
}

impl Lowering<'_> {
    /// The marker cares only for what an old object held when marking began. A constant is immortal, and an object
    /// that was allocated since the last safepoint held nothing then.
    pub(super) fn before_store(&mut self, object: Value, slot: Slot, stored: Value) {
        if self.graph[stored].ty != Type::Ref || self.graph.as_constant(object).is_some() || self.fresh == Some(object)
        {
            return;
        }
        match slot {
            Slot::Field(offset) => {
                let object = Operand::reg_use(self.reg(object));
                self.push(Kind::PreWriteBarrier(Some(offset)), &[object], None, false);
            }
            Slot::InScratch => self.push(Kind::PreWriteBarrier(None), &[], None, false),
        }
    }

    pub(super) fn is_young(&self, object: Value) -> bool {
        self.fresh == Some(object) && self.is_small(object)
    }

    /// Dirties a card, unless the object is young, or what was stored is a constant that never dies.
    pub(super) fn after_store(&mut self, object: Value, slot: Slot, stored: Value) {
        const _: () = assert!(CARD_DIRTY == 0);
        if self.graph[stored].ty != Type::Ref || self.is_young(object) {
            return;
        }
        if self.graph.as_constant(stored).is_some_and(|bits| !self.environment.can_die(Addr(bits as u32))) {
            return;
        }
        let card_of = |source| encode::shift_immediate(Alu::Lsr, Size::W, IP0, source, CARD_SHIFT);
        match slot {
            Slot::Field(_) => {
                let object = self.reg(object);
                self.effect(card_of(0), &[Rn(object)]);
            }
            Slot::InScratch => self.effect(card_of(IP0), &[]),
        }
        self.effect(Memory::store(0).field(ZR, IP0, 0), &[]);
    }
}
