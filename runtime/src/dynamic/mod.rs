//! The instructions that `java.lang.invoke` gives a meaning to.
//!
//! The JDK's own classes look members up, check access and types, and build each combinator as a `LambdaForm`: a
//! straight list of calls. HotSpot turns forms into bytecode. burin [evaluates](lambda_form) them instead, so it has
//! the JDK's behaviour to the letter with no code generation, no boxing and no frames of plumbing. The cost is that a
//! combined handle is interpreted in every tier.
//!
//! What programs lean on skips all that. An exact call of a [direct handle](direct) passes its argument words straight
//! on, and an access through a [`VarHandle`](var_handle) is a memory operation.

mod constants;
mod direct;
mod lambda_form;
mod var_handle;
pub(crate) mod variable;

use crate::exception::names;
use crate::linker::{self, Dispatch, InvokeKind};
use crate::mirror::Kind;
use crate::stack::Position;
use crate::stats::Counter;
use crate::{ArtMethod, Handle, Obj, Result, Thread, Value, call, well_known};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_dex::access::ACC_VARARGS;
use burin_dex::{CallSiteIdx, Decoded, IndexKind, MethodHandleIdx, MethodIdx, Opcode, ProtoIdx};
use core::sync::atomic::Ordering;

pub(crate) use lambda_form::invoke_basic;

/// The kinds of the operands of the `invoke-polymorphic` or `invoke-custom` at `site`.
pub(crate) fn operand_kinds(site: Position) -> impl Iterator<Item = Kind> + Clone {
    let (dex, decoded) = (site.method.dex_cache().dex(), site.instruction().decode());
    let (receiver, proto) = match decoded.opcode.index_kind() {
        IndexKind::CallSite => (None, dex.call_site_proto(CallSiteIdx(decoded.index)).expect("the file was validated")),
        _ => (Some(Kind::Reference), ProtoIdx(decoded.proto)),
    };
    receiver.into_iter().chain(dex.shorty(proto)[1..].iter().map(|&letter| Kind::of(letter)))
}

/// Carries out the `invoke-polymorphic` or `invoke-custom` at `site`. The collector does not know of `words`.
pub(crate) fn invoke(thread: &mut Thread, site: Position, words: &[u32]) -> Result<u64> {
    Counter::DynamicCalls.bump();
    let decoded = site.instruction().decode();
    if let Some(outcome) = shortcut(thread, site.method, &decoded, words) {
        return outcome;
    }
    Counter::SlowDynamicCalls.bump();
    thread.scope(|thread| {
        let arguments = Value::from_words(thread, operand_kinds(site), words);
        thread.forbid_in_sandbox("it calls a method handle")?;
        let result = match decoded.opcode.index_kind() {
            IndexKind::CallSite => invoke_custom(thread, site.method, CallSiteIdx(decoded.index), &arguments)?,
            _ => invoke_polymorphic(thread, site.method, &decoded, arguments)?,
        };
        Ok(result.to_bits(thread))
    })
}

/// The object for the `const-method-handle` or `const-method-type` at `site`.
pub(crate) fn constant(thread: &mut Thread, site: Position) -> Result<Handle> {
    thread.forbid_in_sandbox("it links a method handle")?;
    let decoded = site.instruction().decode();
    match decoded.opcode {
        Opcode::ConstMethodType => constants::method_type(thread, site.method, ProtoIdx(decoded.index)),
        _ => constants::method_handle(thread, site.method, MethodHandleIdx(decoded.index)),
    }
}

/// Whether `method` takes whatever its caller passes (JVMS 2.9.3).
pub(crate) fn is_signature_polymorphic(method: ArtMethod) -> bool {
    let is_of_handle = [well_known::method_handle(), well_known::var_handle()].contains(&method.class());
    is_of_handle && method.is_native() && method.has_flag(ACC_VARARGS)
}

/// Carries out an `invoke-polymorphic` that has nothing left to link, convert or throw. Otherwise it does nothing.
#[inline]
fn shortcut(thread: &mut Thread, referrer: ArtMethod, decoded: &Decoded, words: &[u32]) -> Option<Result<u64>> {
    if decoded.opcode.index_kind() == IndexKind::CallSite {
        return None;
    }
    let method = referrer.dex_cache().resolved_method(MethodIdx(decoded.index))?;
    let (handle, proto) = (Obj::at(Addr(words[0]))?, ProtoIdx(decoded.proto));
    if !(method.is_public() && is_signature_polymorphic(method)) {
        None
    } else if method.class() == well_known::var_handle() {
        var_handle::access(thread, referrer, method, proto, handle, &words[1..])
    } else if constants::known_method_type(thread, referrer, proto)?.addr()
        == handle.get(well_known::method_handle_type())
    {
        let callee = direct::ready_callee(thread, handle, &words[1..])?;
        Some(callee.and_then(|callee| call::invoke(thread, callee, &words[1..])))
    } else {
        None
    }
}

fn invoke_polymorphic(
    thread: &mut Thread,
    referrer: ArtMethod,
    decoded: &Decoded,
    arguments: Vec<Value>,
) -> Result<Value> {
    let (idx, proto) = (MethodIdx(decoded.index), ProtoIdx(decoded.proto));
    let method = match linker::resolve_invoke(thread, referrer, idx, InvokeKind::Virtual)? {
        Dispatch::Direct(method) if is_signature_polymorphic(method) => method,
        _ => {
            let method = referrer.dex_cache().dex().pretty_method(idx);
            let message = format_args!("'{method}' is not signature polymorphic");
            return Err(thread.throw(names::INCOMPATIBLE_CLASS_CHANGE, message));
        }
    };
    let ty = constants::method_type(thread, referrer, proto)?;
    let Some(mut handle) = arguments[0].object() else { return Err(thread.throw_null_pointer()) };
    if method.class() == well_known::var_handle() {
        return var_handle::access_in_java(thread, referrer, method, proto, arguments);
    }
    if handle.get(thread).get_ref(well_known::method_handle_type()) != Some(ty.get(thread)) {
        let operands = [handle.into(), ty.into()];
        match method.name() {
            b"invokeBasic" => {}
            b"invoke" => handle = non_null(thread.call(well_known::invokers_check_generic_type(), &operands)?),
            _ => _ = thread.call(well_known::invokers_check_exact_type(), &operands)?,
        }
    }
    invoke_basic(thread, handle, &arguments[1..])
}

/// The target is read on every call, so a change to a mutable call site is seen at once.
fn invoke_custom(thread: &mut Thread, referrer: ArtMethod, idx: CallSiteIdx, arguments: &[Value]) -> Result<Value> {
    let site = constants::call_site(thread, referrer, idx)?.get(thread);
    let target = Kind::Reference.load(site.addr().offset(well_known::call_site_target().offset()), Ordering::SeqCst);
    let target = thread.handle(Obj::new(Addr(target as u32)));
    invoke_basic(thread, target, arguments)
}

/// The result of a library method that never returns null.
fn non_null(result: Value) -> Handle {
    result.object().expect("the library returns an object")
}
