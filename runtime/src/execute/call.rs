//! Calling a method from Rust.

use super::exception::{throw, throw_with_cause};
use super::{Call, NATIVES, instrumentation, interpreter, new, quick};
use crate::base::options::Tier;
use crate::base::{ON_BOARD, Result, names, options, stubs};
use crate::linker;
use crate::objects::{ACC_INSTRUMENTED, ACC_OBSERVED, ACC_PROXY, ArtMethod, Class, Dispatch, JValue};
use crate::threads::{Handle, Thread, Value};
use burin_abi::addr::Addr;

/// Makes a call of a method whose class is initialised or being so, and returns the bits of the result.
pub(crate) fn invoke(call: Call) -> Result<u64> {
    if !call.thread().has_stack() {
        return call.on_deeper_stack(invoke);
    }
    if call.callee().has_flag(ACC_INSTRUMENTED) {
        return instrumentation::invoke(call);
    }
    let code = call.callee().layout().entry_point.acquire();
    invoke_at(call, code)
}

/// As [`invoke`], with `code` in place of the entry point. No suspend point has come since that was chosen.
#[inline(always)]
pub(crate) fn invoke_at(call: Call, code: Addr) -> Result<u64> {
    match stubs() {
        Some(stubs) if is_called_quickly(call.callee()) => quick::invoke(call, stubs, code),
        _ => invoke_uncompiled(call),
    }
}

/// As [`invoke`], without going through the entry point. Bytecode runs in the switch interpreter.
pub(crate) fn invoke_uncompiled(call: Call) -> Result<u64> {
    let method = call.callee();
    if method.has_code() {
        interpreter::invoke(call)
    } else if method.is_native() || method.has_flag(ACC_PROXY) {
        NATIVES.get().invoke(call)
    } else {
        Err(throw(call.into_thread(), names::ABSTRACT_METHOD, format_args!("'{method}'")))
    }
}

/// Keeps what a call of `method` has returned.
///
/// # Safety
/// The thread has reached no suspend point since the call returned `bits`.
pub(crate) unsafe fn result_of<'s>(thread: &Thread<'s>, method: ArtMethod, bits: u64) -> Value<'s> {
    // SAFETY: the caller's promise.
    Value::new(thread, unsafe { JValue::from_bits(thread, method.result_kind(), bits) })
}

/// Whether a call to `method` goes through its entry point, to compiled code or nterp.
#[inline(always)]
pub(crate) fn is_called_quickly(method: ArtMethod) -> bool {
    ON_BOARD && method.has_code() && !method.has_flag(ACC_OBSERVED) && options().tier != Tier::Switch
}

/// Calls exactly `method`. The receiver, if any, comes first. A static method's class is initialised first.
pub fn exactly<'s>(thread: &mut Thread<'s>, method: ArtMethod, arguments: &[Value]) -> Result<Value<'s>> {
    if method.is_static() {
        linker::ensure_initialized(thread, method.class())?;
    }
    let bits = Call::with_values(thread, method, arguments, invoke)?;
    // SAFETY: the call has just returned.
    Ok(unsafe { result_of(thread, method, bits) })
}

/// Calls what the receiver's class runs for `method`, which a class or an interface declares.
pub fn virtually<'s>(thread: &mut Thread<'s>, method: ArtMethod, arguments: &[Value]) -> Result<Value<'s>> {
    let Some(receiver) = arguments.first().and_then(|receiver| receiver.object()) else {
        return Err(throw_with_cause(thread, names::NULL_POINTER, None, None));
    };
    let class = receiver.get(thread).class();
    let target = Dispatch::on_receiver(method).select(thread, class)?;
    exactly(thread, target, arguments)
}

/// `new`, then the constructor with this descriptor.
pub fn construct<'s>(
    thread: &mut Thread<'s>,
    class: Class,
    descriptor: &str,
    arguments: &[Value],
) -> Result<Handle<'s>> {
    let Some(constructor) = class.method("<init>", descriptor) else {
        return Err(throw(thread, names::NO_SUCH_METHOD_ERROR, format_args!("{class}.<init>{descriptor}")));
    };
    let object = new::object(thread, class)?;
    exactly(thread, constructor, &[&[object.into()], arguments].concat())?;
    Ok(object)
}
