//! The invoke instructions.

use super::Arguments;
use super::cache::Resolved;
use super::registers::Registers;
use crate::linker::{self, Dispatch};
use crate::mirror::ACC_INSTRUMENTED;
use crate::stack::ShadowFrame;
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

/// How the frame's invoke instruction reaches its callee. A static callee's class is initialised.
#[inline(never)]
fn resolve(thread: &mut Thread, frame: &ShadowFrame<'_>, it: Instruction<'_>) -> Result<Dispatch> {
    let dispatch =
        linker::resolve_invoke(thread, frame.method(), MethodIdx(it.index_35c()), linker::invoke_kind(it.opcode()))?;
    if let Dispatch::Static(method) = dispatch {
        linker::ensure_initialized(thread, method.class())?;
    }
    if !matches!(dispatch, Dispatch::Static(method) if !method.class().is_initialized()) {
        thread.data().own.interpreter_cache.set(frame, Resolved::Call(dispatch));
    }
    Ok(dispatch)
}

#[inline(always)]
pub(super) fn invoke(thread: &mut Thread, frame: &ShadowFrame<'_>, it: Instruction<'_>, args: Args) -> Result<u64> {
    let r = Registers(frame.registers);
    let dispatch = match thread.data().own.interpreter_cache.get(frame) {
        Resolved::Call(dispatch) => dispatch,
        _ => resolve(thread, frame, it)?,
    };
    let callee = match dispatch {
        Dispatch::Static(method) => method,
        _ => match r.object(thread, args.get(0)).map(Obj::class) {
            Some(class) => dispatch.select(thread, class)?,
            None => return Err(thread.throw_null_pointer()),
        },
    };
    if !callee.has_code() || callee.has_flag(ACC_INSTRUMENTED) || call::is_called_quickly(callee) {
        return with_words(r, args, |words| call::invoke(thread, callee, words));
    }
    super::enter(thread, callee, Arguments::Registers(r, args))
}

/// `invoke-polymorphic` and `invoke-custom`.
#[inline(never)]
pub(super) fn invoke_dynamic(thread: &mut Thread, frame: &ShadowFrame<'_>, it: Instruction<'_>) -> Result<u64> {
    with_words(Registers(frame.registers), it.decode().args, |words| dynamic::invoke(thread, frame.position(), words))
}

/// `const-method-handle` and `const-method-type`.
#[inline(never)]
pub(super) fn invoke_constant(thread: &mut Thread, frame: &ShadowFrame<'_>, it: Instruction<'_>) -> Result<()> {
    let constant = thread.unhandled(|thread| dynamic::constant(thread, frame.position()))?;
    Registers(frame.registers).set(it.vreg_a_21c(), constant);
    Ok(())
}
