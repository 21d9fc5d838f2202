//! Encodes what the runtime may ask about each place where the frame can stop.

use super::Emitter;
use super::references::FIRST_SLOT;
use crate::a64::assembler::Label;
use crate::bit_set::BitSet;
use crate::explain::HOME_REFERENCE;
use crate::ir::{Entry, Op, Value};
use crate::machine::Kind;
use alloc::vec::Vec;
use burin_abi::code_info::{CodeInfo, InlinedCall, Safepoint};
use burin_abi::frame_state::{FrameState, Reason, Source, Transfer};
use regalloc2::{Allocation, RegClass, SpillSlot};

/// A return address in the code, and the instruction that it belongs to.
pub struct Stop {
    pub native_pc: u32,
    pub inst: usize,
    pub pad: Option<Label>,
}

/// The inlined calls that some safepoint is in. Most, such as getters, leave none and are not encoded.
struct UsedCalls<'a> {
    all: &'a [InlinedCall],
    numbers: Vec<Option<u32>>,
    used: Vec<InlinedCall>,
}

impl UsedCalls<'_> {
    fn number(&mut self, call: Option<u32>) -> Option<u32> {
        let call = call? as usize;
        if self.numbers[call].is_none() {
            let caller = self.number(self.all[call].caller);
            self.numbers[call] = Some(self.used.len() as u32);
            self.used.push(InlinedCall { caller, ..self.all[call] });
        }
        self.numbers[call]
    }
}

impl Emitter<'_> {
    /// `references` has the places that hold references at each instruction.
    pub(super) fn code_info(&self, references: &[BitSet]) -> Vec<u8> {
        let all = &self.graph.inlined_calls;
        let mut calls = UsedCalls { all, numbers: alloc::vec![None; all.len()], used: Vec::new() };
        let safepoints = self.stops.iter().filter_map(|stop| {
            let (position, places) = (self.function.insts[stop.inst].site?.position, &references[stop.inst]);
            let slots = places.iter().filter_map(|place| place.checked_sub(FIRST_SLOT));
            let homes = self.frame.homes().map(|home| home + HOME_REFERENCE);
            Some(Safepoint {
                native_pc: stop.native_pc,
                dex_pc: position.dex_pc,
                inlined_call: calls.number(position.inlined_call),
                landing_pad: stop.pad.map(|pad| self.asm.offset_of(pad)),
                registers: places.iter().take_while(|&place| place < FIRST_SLOT).map(|place| 1 << place).sum(),
                slots: homes.chain(slots.map(|slot| self.frame.offset_of(SpillSlot::new(slot as usize)))).collect(),
            })
        });
        let safepoints: Vec<Safepoint> = safepoints.collect();
        let mut bytes = CodeInfo::encode(self.frame.info, &safepoints, &calls.used);
        self.stops.iter().filter_map(|stop| self.frame_state(stop)).for_each(|state| state.write(&mut bytes));
        bytes
    }

    /// Where the interpreter's values are, if `stop` is at a guard or a trap.
    fn frame_state(&self, stop: &Stop) -> Option<FrameState> {
        let Kind::Guard(guard, operands) = &self.function.insts[stop.inst].kind else { return None };
        let (guard, places) = (&self.graph[*guard], self.output.inst_allocs(regalloc2::Inst::new(stop.inst)));
        let state = guard.state()?;
        let transfer = |((entry, &value), operand): ((&Entry, &Value), &Option<u16>)| {
            let place = operand.map(|index| places[usize::from(index)]);
            let from = match (entry.object, place.and_then(Allocation::as_reg), place.and_then(Allocation::as_stack)) {
                (Some(object), ..) => Source::Object(object),
                (_, Some(register), _) if register.class() == RegClass::Int => Source::Core(register.hw_enc() as u32),
                (_, Some(register), _) => Source::Float(register.hw_enc() as u32),
                (_, _, Some(slot)) => Source::Slot(self.frame.offset_of(slot)),
                _ => Source::Constant(self.graph.as_constant(value)? as u64),
            };
            let letter = entry.letter.unwrap_or(self.graph[value].ty.letter());
            // A new frame or object is zero already.
            (from != Source::Constant(0)).then_some(Transfer { letter, from, to: entry.to })
        };
        let transfers = state.entries.iter().zip(&guard.args[1..]).zip(operands).filter_map(transfer).collect();
        let reason = match guard.op {
            Op::Trap(reason) => reason,
            Op::Handover => Reason::Unprofiled,
            _ => Reason::Hierarchy,
        };
        Some(FrameState { native_pc: stop.native_pc, reason, objects: state.objects.clone(), transfers })
    }
}
