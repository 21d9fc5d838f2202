//! Gives a native method that is called often a [stub of its own](burin_compiler::jni_stub), and does the part of its
//! calls that the stub leaves to the runtime.

use super::binding::Binding;
use super::call::{LocalFrame, Transition, result_bits};
use super::references::Ref;
use super::shared;
use crate::base::trace::{self, trace};
use crate::base::{options, platform, synchronize_cores};
use crate::objects::{ArtMethod, short_name, spaces};
use crate::threads::native::{NativeCall, NativeState};
use crate::threads::{Thread, ThreadData};
use alloc::vec::Vec;
use burin_abi::addr::{Addr, PAGE_SIZE};
use burin_abi::jni::CResult;
use burin_abi::layout::{JNI_STUBS, Space};
use burin_abi::member::{CODE_ALIGNMENT, Trampoline};
use burin_compiler::jni_stub::{self, Native, Offsets};
use burin_dex::access::ACC_SYNCHRONIZED;
use core::mem::offset_of;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// A method gets its stub after this part of the calls that make one hot.
const SHARE_OF_HOT: u32 = 100;

const _: () = assert!(jni_stub::MAX_REFERENCES == NativeState::BARE_REFERENCES);

/// Counts a call through the generic trampoline, and has later ones go to the stub once there is one.
pub(super) fn count_call(method: ArtMethod, binding: &Binding, transition: Transition) {
    let (calls, enough) = (binding.calls.load(Relaxed), options().hotness_threshold() / SHARE_OF_HOT);
    if calls <= enough && binding.calls.compare_exchange(calls, calls + 1, Relaxed, Relaxed) == Ok(enough) {
        make(method, binding, transition).into_iter().for_each(|stub| binding.stub.store(stub.0, Release));
    }
    // Whatever sets a native's entry point anew, as a tracer does, knows only of the trampoline.
    if let stub @ 1.. = binding.stub.load(Acquire) {
        method.layout().entry_point.replace(Trampoline::GenericJni.addr(), Addr(stub));
    }
}

fn make(method: ArtMethod, binding: &Binding, transition: Transition) -> Option<Addr> {
    if method.has_flag(ACC_SYNCHRONIZED) || trace::is_on_for(trace::Kind::Jni, method) || options().jdwp {
        return None;
    }
    let kinds = method.argument_kinds().skip(usize::from(!method.is_static()));
    let shorty: Vec<u8> = [method.result_kind()].into_iter().chain(kinds).map(|kind| kind as u8).collect();
    let code = jni_stub::compile(&Native {
        shorty: &shorty,
        class: method.is_static().then(|| method.class().addr().0),
        stays_runnable: transition != Transition::Normal,
        has_env: transition != Transition::Critical,
        code: binding.code.as_ptr().expose_provenance(),
        local: |slot| Ref::local_at(slot).0 as u64,
        finish: (finish as *const ()).expose_provenance(),
        offsets: offsets(),
    })?;
    let start = place(&code)?;
    trace!(Jit of method, "{}: a JNI stub of {} bytes at {:#x}", short_name(method), 4 * code.len(), start.0);
    Some(start)
}

fn offsets() -> Offsets {
    let (frame, method) = NativeState::BARE_FRAME_OFFSETS;
    Offsets {
        env: offset_of!(ThreadData, own.jni),
        state: ThreadData::STATE_OFFSET,
        top_frame: offset_of!(ThreadData, own.top_shadow_frame),
        must_throw: offset_of!(ThreadData, own.has_bad_access),
        frame: [frame, method],
        // A `Cell` is laid out as its content is.
        depth: offset_of!(NativeState, call) + offset_of!(NativeCall, frames),
        pins: offset_of!(NativeState, pins),
        bare: offset_of!(NativeState, bare),
        references: offset_of!(NativeState, bare_references),
    }
}

/// Puts `code` after the other stubs, for good, if there is room and RAM.
fn place(code: &[u32]) -> Option<Addr> {
    let machine = platform().code.filter(|_| spaces().unsaved(Space::Code).end <= JNI_STUBS.start)?;
    let mut used = shared().stub_bytes.lock();
    let (start, len) = (Addr(JNI_STUBS.start + *used), (size_of_val(code) as u32).next_multiple_of(CODE_ALIGNMENT));
    let pages = Some((*used + len).next_multiple_of(PAGE_SIZE)).filter(|&it| it <= JNI_STUBS.len() as u32)?;
    machine.commit(Addr(JNI_STUBS.start), pages).ok()?;
    machine.write(start, code);
    *used += len;
    synchronize_cores();
    Some(start)
}

/// Sets up what the generic trampoline would have, if the thread is in a bare call. It is runnable.
#[inline]
pub(super) fn furnish(thread: &Thread) {
    let state = &thread.data().own.jni;
    if state.bare.get() != 0 {
        let loader = Some(state.bare_frame.method().class().loader());
        state.furnish(NativeCall { loader, frames: 1 });
    }
}

/// What a stub gets back from [`finish`].
#[repr(C)]
struct Outcome {
    bits: u64,
    exception: u64,
}

/// Ends a stub's call, whose C function has returned these two registers.
extern "C" fn finish(data: &ThreadData, core: u64, float: u64) -> Outcome {
    let state = &data.own.jni;
    if state.pins.replace(0) == 0 {
        data.become_runnable();
    }
    // SAFETY: the thread is runnable, and nothing here reaches a suspend point or makes a handle.
    let thread = &unsafe { Thread::reenter(data) };
    furnish(thread);
    let outcome = match state.exception.take(thread) {
        Some(exception) => Outcome { bits: 0, exception: exception.addr().0.into() },
        None => {
            let bits = result_bits(thread, state.bare_frame.method(), CResult { core, float });
            Outcome { bits, exception: 0 }
        }
    };
    state.call.take();
    LocalFrame::pop_all(thread);
    outcome
}
