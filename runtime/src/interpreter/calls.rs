//! The invoke instructions.

use super::registers::Registers;
use crate::linker::{self, Dispatch, InvokeKind};
use crate::stack::{Position, Register, ShadowFrame};
use crate::{Obj, Result, Thread, call, dynamic};
use alloc::vec::Vec;
use burin_dex::{Args, Instruction, MethodIdx};

/// Runs `body` on the contents of the argument registers.
#[inline(never)]
fn with_words<T>(r: Registers<'_>, args: Args, body: impl FnOnce(&[u32]) -> T) -> T {
    let mut few = [0; 8];
    match few.get_mut(..args.len()) {
        Some(words) => {
            words.iter_mut().zip(args.iter()).for_each(|(word, n)| *word = r.get(n));
            body(words)
        }
        None => body(&args.iter().map(|n| r.get(n)).collect::<Vec<u32>>()),
    }
}

#[inline(never)]
pub(super) fn invoke(
    thread: &mut Thread,
    frame: &ShadowFrame<'_>,
    kind: InvokeKind,
    idx: u32,
    args: Args,
) -> Result<u64> {
    let r = Registers(frame.registers);
    let callee = match linker::resolve_invoke(thread, frame.method, MethodIdx(idx), kind)? {
        Dispatch::Static(method) => linker::ensure_initialized(thread, method.class()).map(|()| method)?,
        dispatch => match r.object(thread, args.get(0)).map(Obj::class) {
            Some(class) => dispatch.select(thread, class)?,
            None => return Err(thread.throw_null_pointer()),
        },
    };
    if !callee.has_code() || call::runs_compiled(callee) {
        return with_words(r, args, |words| call::invoke(thread, callee, words));
    }
    super::enter(thread, callee, &|ins: &[Register]| {
        ins.iter().zip(args.iter()).for_each(|(register, n)| register.copy_from(&r.0[n as usize]));
    })
}

fn position(frame: &ShadowFrame<'_>) -> Position {
    Position { method: frame.method, dex_pc: frame.dex_pc.get() }
}

/// `invoke-polymorphic` and `invoke-custom`.
#[inline(never)]
pub(super) fn invoke_dynamic(thread: &mut Thread, frame: &ShadowFrame<'_>, it: Instruction<'_>) -> Result<u64> {
    with_words(Registers(frame.registers), it.decode().args, |words| dynamic::invoke(thread, position(frame), words))
}

/// `const-method-handle` and `const-method-type`.
#[inline(never)]
pub(super) fn invoke_constant(thread: &mut Thread, frame: &ShadowFrame<'_>, it: Instruction<'_>) -> Result<()> {
    let constant = thread.unhandled(|thread| dynamic::constant(thread, position(frame)))?;
    Registers(frame.registers).set(it.vreg_a_21c(), constant);
    Ok(())
}
