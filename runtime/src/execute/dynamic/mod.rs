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

use super::exception::throw;
use super::throws::{self, Unthrown};
use super::{Call, Callee, call};
use crate::base::stats::Counter;
use crate::base::{Result, names};
use crate::linker::{self, InvokeKind};
use crate::objects::{ArtMethod, Dispatch, Kind, well_known};
use crate::stack::Position;
use crate::threads::{Handle, Thread, Value};
use alloc::vec::Vec;
use burin_dex::access::ACC_VARARGS;
use burin_dex::{CallSiteIdx, Decoded, IndexKind, MethodHandleIdx, MethodIdx, Opcode, ProtoIdx};
use core::sync::atomic::Ordering;

pub(crate) use lambda_form::invoke_basic;

/// An `invoke-polymorphic` or `invoke-custom` has its own signature, whatever it comes to call.
impl Callee for Position {
    fn argument_kinds(self) -> impl Iterator<Item = Kind> + Clone {
        let (dex, decoded) = (self.method.dex_cache().dex(), self.instruction().decode());
        let (receiver, proto) = match decoded.opcode.index_kind() {
            IndexKind::CallSite => {
                (None, dex.call_site_proto(CallSiteIdx(decoded.index)).expect("the file was validated"))
            }
            _ => (Some(Kind::Reference), ProtoIdx(decoded.proto)),
        };
        receiver.into_iter().chain(dex.shorty(proto)[1..].iter().map(|&letter| Kind::of(letter)))
    }
}

/// Carries out an `invoke-polymorphic` or `invoke-custom`.
pub(crate) fn invoke(call: Call<Position>) -> Result<u64> {
    Counter::DynamicCalls.bump();
    let site = call.callee();
    let decoded = site.instruction().decode();
    match shortcut(&call, &decoded) {
        Some(Shortcut::Done(outcome)) => return outcome.map_err(|unthrown| unthrown.throw(call.into_thread())),
        // SAFETY: the handle's type is both the site's and the callee's, and no suspend point comes between the calls.
        Some(Shortcut::Call(callee)) => unsafe {
            let (thread, words) = call.into_parts();
            return call::invoke(Call::new(thread, callee, &words[1..]));
        },
        None => Counter::SlowDynamicCalls.bump(),
    }
    call.handle_scope(|call| {
        let (thread, arguments) = call.into_values();
        thread.forbid_in_sandbox("it calls a method handle")?;
        let result = match decoded.opcode.index_kind() {
            IndexKind::CallSite => invoke_custom(thread, site.method, CallSiteIdx(decoded.index), &arguments)?,
            _ => invoke_polymorphic(thread, site.method, &decoded, arguments)?,
        };
        Ok(result.to_bits(thread))
    })
}

/// The object for the `const-method-handle` or `const-method-type` at `site`.
pub(crate) fn constant<'s>(thread: &mut Thread<'s>, site: Position) -> Result<Handle<'s>> {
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

/// What becomes of an `invoke-polymorphic` that has nothing left to link or convert.
enum Shortcut {
    /// It was an access to a variable, and has been done.
    Done(Result<u64, Unthrown>),
    /// The arguments after the handle go to this method.
    Call(ArtMethod),
}

#[inline]
fn shortcut(call: &Call<Position>, decoded: &Decoded) -> Option<Shortcut> {
    if decoded.opcode.index_kind() == IndexKind::CallSite {
        return None;
    }
    let (thread, referrer, mut words) = (call.thread(), call.callee().method, call.words());
    let method = referrer.dex_cache().resolved_method(MethodIdx(decoded.index))?;
    // SAFETY: an `invoke-polymorphic` starts with its receiver.
    let (handle, proto) = (unsafe { words.next(Kind::Reference) }.object()?, ProtoIdx(decoded.proto));
    if !(method.is_public() && is_signature_polymorphic(method)) {
        return None;
    }
    let letters = || referrer.dex_cache().dex().shorty(proto)[1..].iter();
    // SAFETY: the rest of its words are what its prototype says.
    let mut next = |&letter: &u8| unsafe { words.next(Kind::of(letter)) };
    if method.class() == well_known::var_handle() {
        var_handle::access(thread, referrer, method, proto, handle, letters().map(next)).map(Shortcut::Done)
    } else if constants::known_method_type(thread, referrer, proto)?
        == handle.get_ref(well_known::method_handle_type())?
    {
        direct::ready_callee(handle, || next(letters().next()?).object()).map(Shortcut::Call)
    } else {
        None
    }
}

fn invoke_polymorphic<'s>(
    thread: &mut Thread<'s>,
    referrer: ArtMethod,
    decoded: &Decoded,
    arguments: Vec<Value<'s>>,
) -> Result<Value<'s>> {
    let (idx, proto) = (MethodIdx(decoded.index), ProtoIdx(decoded.proto));
    let method = match linker::resolve_invoke(thread, referrer, idx, InvokeKind::Virtual)? {
        Dispatch::Direct(method) if is_signature_polymorphic(method) => method,
        _ => {
            let method = referrer.dex_cache().dex().pretty_method(idx);
            let message = format_args!("'{method}' is not signature polymorphic");
            return Err(throw(thread, names::INCOMPATIBLE_CLASS_CHANGE, message));
        }
    };
    let ty = constants::method_type(thread, referrer, proto)?;
    let Some(mut handle) = arguments[0].object() else { return Err(throws::null_pointer(thread)) };
    if method.class() == well_known::var_handle() {
        return var_handle::access_in_java(thread, referrer, method, proto, arguments);
    }
    if handle.get(thread).get_ref(well_known::method_handle_type()) != Some(ty.get(thread)) {
        let operands = [handle.into(), ty.into()];
        match method.name() {
            b"invokeBasic" => {}
            b"invoke" => {
                handle = non_null(call::exactly(thread, well_known::invokers_check_generic_type(), &operands)?)
            }
            _ => _ = call::exactly(thread, well_known::invokers_check_exact_type(), &operands)?,
        }
    }
    invoke_basic(thread, handle, &arguments[1..])
}

/// The target is read on every call, so a change to a mutable call site is seen at once.
fn invoke_custom<'s>(
    thread: &mut Thread<'s>,
    referrer: ArtMethod,
    idx: CallSiteIdx,
    arguments: &[Value<'s>],
) -> Result<Value<'s>> {
    let site = constants::call_site(thread, referrer, idx)?.get(thread);
    // SAFETY: the library's `makeSite` returns a `CallSite`. The field is not volatile, but `setVolatile` may write it.
    let target = unsafe { site.load_at(well_known::call_site_target().offset(), Kind::Reference, Ordering::SeqCst) };
    let target = thread.handle(target.object().expect("a call site has a target"));
    invoke_basic(thread, target, arguments)
}

/// The result of a library method that never returns null.
fn non_null(result: Value) -> Handle {
    result.object().expect("the library returns an object")
}
