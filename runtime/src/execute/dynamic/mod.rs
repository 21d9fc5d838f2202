//! The instructions that `java.lang.invoke` gives a meaning to.
//!
//! The JDK's own classes look members up, check access and types, and build each combinator as a `LambdaForm`: a
//! straight list of calls. HotSpot turns every form into bytecode. burin first [evaluates](lambda_form) them, so it has
//! the JDK's behaviour to the letter with no code generation, no boxing and no frames of plumbing. Only a handle that
//! turns out to be [hot](heat) gets bytecode, from the JIT.
//!
//! Two kinds of call need neither. An exact call of a [direct handle](direct) passes its argument words straight on,
//! and an access through a [`VarHandle`](var_handle) is a memory operation.

mod constants;
mod direct;
mod heat;
mod lambda_form;
mod var_handle;
pub(crate) mod variable;

use super::exception::throw;
use super::throws::{self, Unthrown};
use super::{Call, Callee, JIT, call};
use crate::base::stats::Counter;
use crate::base::{Result, names};
use crate::linker::{self, InvokeKind};
use crate::objects::{ArtMethod, Class, Dispatch, Kind, well_known};
use crate::stack::Position;
use crate::threads::{Handle, Thread, Value};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_dex::access::ACC_VARARGS;
use burin_dex::{CallSiteIdx, Decoded, IndexKind, MethodHandleIdx, MethodIdx, Opcode, ProtoIdx};
use core::sync::atomic::Ordering;

pub(crate) use constants::{call_site_root, method_type_root};
pub(crate) use direct::{Member, check_receiver, required_interface};
pub(crate) use lambda_form::{Function, Name, names_of};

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

/// Tells the profile of a call, if it has one, of the class that decides where the call goes: that of a method handle's
/// adapter, or a `VarHandle`'s own.
#[derive(Clone, Copy, Default)]
pub(crate) struct Watcher {
    /// The frame's `ProfilingInfo`, or null.
    pub info: Addr,
    pub dex_pc: u32,
}

impl Watcher {
    #[inline]
    fn saw(self, class: Class) {
        if !self.info.is_null() {
            JIT.get().count_class(self.info, self.dex_pc, class);
        }
    }
}

/// Carries out an `invoke-polymorphic` or `invoke-custom`.
pub(crate) fn invoke(call: Call<Position>) -> Result<u64> {
    invoke_watched(call, Watcher::default())
}

/// As [`invoke`], for a frame that may be profiled.
pub(crate) fn invoke_watched(call: Call<Position>, watcher: Watcher) -> Result<u64> {
    Counter::DynamicCalls.bump();
    let site = call.callee();
    let decoded = site.instruction().decode();
    match shortcut(&call, &decoded, watcher) {
        Some(Shortcut::Done(outcome)) => return outcome.map_err(|unthrown| unthrown.throw(call.into_thread())),
        // SAFETY: the handle's type is both the site's and the callee's, and no suspend point comes between the calls.
        Some(Shortcut::Call { callee, skipped }) => unsafe {
            let (thread, words) = call.into_parts();
            return call::invoke(Call::new(thread, callee, &words[skipped..]));
        },
        None => Counter::SlowDynamicCalls.bump(),
    }
    call.handle_scope(|call| {
        let (thread, mut arguments) = call.into_values();
        thread.forbid_in_sandbox("it calls a method handle")?;
        let target = match decoded.opcode.index_kind() {
            IndexKind::CallSite => current_target(thread, site.method, CallSiteIdx(decoded.index))?,
            _ => polymorphic_target(thread, site.method, &decoded, &mut arguments)?,
        };
        let is_access = decoded.opcode.index_kind() != IndexKind::CallSite
            && site.method.dex_cache().resolved_method(MethodIdx(decoded.index)).map(ArtMethod::class)
                == Some(well_known::var_handle());
        heat::warm(thread, target).filter(|_| !is_access).into_iter().for_each(|adapter| watcher.saw(adapter));
        Ok(lambda_form::invoke_basic(thread, target, &arguments)?.to_bits(thread))
    })
}

/// Calls `handle` for the library, with arguments that are known to fit its type.
pub(crate) fn invoke_basic<'s>(
    thread: &mut Thread<'s>,
    handle: Handle<'s>,
    arguments: &[Value<'s>],
) -> Result<Value<'s>> {
    heat::warm(thread, handle);
    lambda_form::invoke_basic(thread, handle, arguments)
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
    /// The argument words go to a method, but for the first `skipped`. An adapter takes the handle too.
    Call { callee: ArtMethod, skipped: usize },
}

#[inline]
fn shortcut(call: &Call<Position>, decoded: &Decoded, watcher: Watcher) -> Option<Shortcut> {
    if decoded.opcode.index_kind() == IndexKind::CallSite {
        return None;
    }
    let (thread, referrer, mut words) = (call.thread(), call.callee().method, call.words());
    let method = referrer.dex_cache().resolved_method(MethodIdx(decoded.index))?;
    // SAFETY: an `invoke-polymorphic` starts with its receiver.
    let (handle, proto) = (unsafe { words.next(Kind::Reference) }.object()?, ProtoIdx(decoded.proto));
    let is_basic = method == well_known::method_handle_invoke_basic() && referrer.class().is_privileged();
    if !(is_basic || method.is_public() && is_signature_polymorphic(method)) {
        return None;
    }
    let letters = || referrer.dex_cache().dex().shorty(proto)[1..].iter();
    // SAFETY: the rest of its words are what its prototype says.
    let mut next = |&letter: &u8| unsafe { words.next(Kind::of(letter)) };
    if method.class() == well_known::var_handle() {
        watcher.saw(handle.class());
        return var_handle::access(thread, referrer, method, proto, handle, letters().map(next)).map(Shortcut::Done);
    }
    let ty = handle.get_ref(well_known::method_handle_type());
    if !is_basic && constants::known_method_type(thread, referrer, proto) != ty {
        return None;
    }
    if let Some(adapter) = heat::adapter_of(handle) {
        watcher.saw(adapter);
        return Some(Shortcut::Call { callee: adapter.adapter_method(), skipped: 0 });
    }
    let callee = direct::ready_callee(handle, || next(letters().next()?).object())?;
    (!heat::count(handle)).then_some(Shortcut::Call { callee, skipped: 1 })
}

/// The handle that carries out an `invoke-polymorphic`. `arguments` become that handle's.
fn polymorphic_target<'s>(
    thread: &mut Thread<'s>,
    referrer: ArtMethod,
    decoded: &Decoded,
    arguments: &mut Vec<Value<'s>>,
) -> Result<Handle<'s>> {
    let (idx, proto) = (MethodIdx(decoded.index), ProtoIdx(decoded.proto));
    let method = match linker::resolve_invoke(thread, referrer, idx, InvokeKind::Virtual)? {
        Dispatch::Direct(method) if is_signature_polymorphic(method) => method,
        _ => {
            let method = referrer.dex_cache().dex().pretty_method(idx);
            let message = format_args!("'{method}' is not signature polymorphic");
            return Err(throw(thread, names::INCOMPATIBLE_CLASS_CHANGE, message));
        }
    };
    let is_basic = method == well_known::method_handle_invoke_basic();
    let ty = if is_basic { None } else { Some(constants::method_type(thread, referrer, proto)?) };
    let Some(handle) = arguments[0].object() else { return Err(throws::null_pointer(thread)) };
    if method.class() == well_known::var_handle() {
        return var_handle::target_in_java(thread, referrer, method, proto, &mut arguments[0]);
    }
    arguments.remove(0);
    let own_type = handle.get(thread).get_ref(well_known::method_handle_type());
    let Some(ty) = ty.filter(|ty| own_type != Some(ty.get(thread))) else { return Ok(handle) };
    let operands = [handle.into(), ty.into()];
    match method.name() {
        b"invoke" => call::exactly(thread, well_known::invokers_check_generic_type(), &operands).map(non_null),
        _ => call::exactly(thread, well_known::invokers_check_exact_type(), &operands).map(|_| handle),
    }
}

/// The target is read on every call, so a change to a mutable call site is seen at once.
fn current_target<'s>(thread: &mut Thread<'s>, referrer: ArtMethod, idx: CallSiteIdx) -> Result<Handle<'s>> {
    let site = constants::call_site(thread, referrer, idx)?.get(thread);
    // SAFETY: the library's `makeSite` returns a `CallSite`. The field is not volatile, but `setVolatile` may write it.
    let target = unsafe { site.load_at(well_known::call_site_target().offset(), Kind::Reference, Ordering::SeqCst) };
    Ok(thread.handle(target.object().expect("a call site has a target")))
}

/// The result of a library method that never returns null.
fn non_null(result: Value) -> Handle {
    result.object().expect("the library returns an object")
}
