//! Taking over methods that compiled code has begun.
//!
//! A method waits in a shadow frame for the one that it has called. Once that has returned, it moves on to nterp, where
//! a long loop can be compiled again. The switch interpreter runs it only if nterp is off or the stack is nearly full.

use super::registers::Registers;
use crate::base::{Result, options, stubs};
use crate::execute::quick;
use crate::objects::JValue;
use crate::stack::{Position, Register, ShadowFrame};
use crate::threads::{Thread, Value};
use alloc::vec::Vec;
use burin_abi::nterp::FrameLayout;
use burin_dex::Opcode;

/// A method that stands at an instruction.
pub(crate) struct Resumption<'s> {
    pub position: Position,
    /// The number and the content of each register that is not zero.
    pub registers: Vec<(u32, Value<'s>)>,
}

/// Runs `frames` to the end of the last, and returns the bits of its result. The first has yet to run its instruction,
/// and each of the others has called the one before it.
///
/// The thread's handles from the number `first_handle` on are those of `frames`. They are let go once the frames exist,
/// since a method may run on for months and must not keep all that it had at this moment.
pub(crate) fn resume(thread: &mut Thread, frames: &[Resumption], first_handle: usize) -> Result<u64> {
    let Some((Resumption { position, registers: values }, inner)) = frames.split_last() else { return Ok(0) };
    let code = position.method.code_item().expect("only bytecode is compiled");
    let registers = alloc::vec![Register::zero(); code.registers.into()];
    values.iter().for_each(|&(number, value)| Registers(&registers).set_value(number, value.get(thread)));

    let dex_pc = ShadowFrame::push(thread, position.method, &registers, |thread, frame| {
        frame.dex_pc.set(position.dex_pc);
        if let Some(callee) = inner.last() {
            match resume(thread, inner, first_handle) {
                Ok(result) => {
                    let mut next = position.dex_pc + position.instruction().opcode().size();
                    let after = code.instruction(next);
                    if matches!(after.opcode(), Opcode::MoveResult | Opcode::MoveResultWide | Opcode::MoveResultObject)
                    {
                        // SAFETY: the callee has just returned.
                        let result = unsafe { JValue::from_bits(thread, callee.position.method.result_kind(), result) };
                        Registers(&registers).set_value(after.vreg_a_11x(), result);
                        next += after.opcode().size();
                    }
                    frame.dex_pc.set(next);
                }
                Err(thrown) => super::catch(thread, frame, &code, thrown)?,
            }
        } else {
            thread.let_go(first_handle);
        }
        Ok(frame.dex_pc.get())
    })?;
    let method = position.method;
    let frame_size = FrameLayout::new(code.registers, code.outs).info.size;
    match stubs().filter(|_| !options().no_nterp && thread.has_stack_for(frame_size)) {
        Some(stubs) => quick::resume(thread, stubs, Position { method, dex_pc }, &registers),
        None => ShadowFrame::push(thread, method, &registers, |thread, frame| {
            frame.dex_pc.set(dex_pc);
            super::run(thread, frame, &code)
        }),
    }
}
