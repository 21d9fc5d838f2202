//! The invoke instructions.

use super::Arguments;
use super::registers::Registers;
use crate::base::Result;
use crate::execute::{Call, Callee, call, dynamic, throws};
use crate::linker;
use crate::objects::{ACC_INSTRUMENTED, Dispatch, Obj};
use crate::stack::ShadowFrame;
use crate::threads::{Resolved, Thread};
use alloc::vec::Vec;
use burin_dex::{Args, Instruction, MethodIdx};

/// Has `body` make the call of `callee` that passes the argument registers.
#[inline(never)]
fn with_call<C: Callee>(
    thread: &mut Thread,
    callee: C,
    r: Registers<'_>,
    args: Args,
    body: fn(Call<C>) -> Result<u64>,
) -> Result<u64> {
    let mut few = [0; 8];
    let many: Vec<u32>;
    let words = match few.get_mut(..args.len()) {
        Some(words) => {
            words.iter_mut().zip(args.iter()).for_each(|(word, n)| *word = r.get(n));
            &*words
        }
        None => {
            many = args.iter().map(|n| r.get(n)).collect();
            &many
        }
    };
    // SAFETY: the verifier has matched the registers with the callee, and they have just been read.
    body(unsafe { Call::new(thread, callee, words) })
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
            None => return Err(throws::null_pointer(thread)),
        },
    };
    if !callee.has_code() || callee.has_flag(ACC_INSTRUMENTED) || call::is_called_quickly(callee) {
        return with_call(thread, callee, r, args, call::invoke);
    }
    thread.check_stack()?;
    super::enter(thread, callee, Arguments::Registers(r, args))
}

/// `invoke-polymorphic` and `invoke-custom`.
#[inline(never)]
pub(super) fn invoke_dynamic(thread: &mut Thread, frame: &ShadowFrame<'_>, it: Instruction<'_>) -> Result<u64> {
    with_call(thread, frame.position(), Registers(frame.registers), it.decode().args, dynamic::invoke)
}

/// `const-method-handle` and `const-method-type`.
#[inline(never)]
pub(super) fn invoke_constant(thread: &mut Thread, frame: &ShadowFrame<'_>, it: Instruction<'_>) -> Result<()> {
    thread.handle_scope(|thread| {
        let constant = dynamic::constant(thread, frame.position())?;
        Registers(frame.registers).set_object(it.vreg_a_21c(), Some(constant.get(thread)));
        Ok(())
    })
}
