//! Where nterp and the stubs enter the JIT. The assembly calls these by symbol, so the layers below never name the JIT.

#![allow(non_snake_case, reason = "the symbols are named as ART's are")]

use super::hotness::Verdict;
use super::{LINKED, ProfilingInfo};
use crate::base::Result;
use crate::base::stats::Counter;
use crate::execute::nterp::nterp_helpers;
use crate::execute::quick::{Continuation, preserving};
use crate::linker;
use crate::objects::{ACC_HOT, ArtMethod};
use crate::stack::{NterpFrame, Slot};
use crate::threads::Thread;
use burin_abi::addr::Addr;
use core::sync::atomic::Ordering;

/// How a frame goes on. With `code`, that takes its place and `operand` is its argument. Without, `operand` is the
/// `ProfilingInfo` to count in.
#[derive(Default)]
#[repr(C)]
struct Sequel {
    operand: usize,
    code: usize,
}

nterp_helpers! {
    /// A count has run out: one of `info`, or else the method's own. The frame is complete, and is about to run the
    /// method's first instruction or the target of a back edge.
    fn artNterpHotMethod(thread, frame, info: Option<ProfilingInfo>, is_entry: bool) -> Sequel {
        let flags = frame.method.layout().access_flags.atomic();
        if info.is_none() && flags.fetch_or(ACC_HOT, Ordering::Relaxed) & ACC_HOT == 0 {
            Counter::HotMethods.bump();
        }
        let verdict = LINKED.get().map(|linked| (linked.on_count)(thread, frame.position(), info, is_entry));
        Ok(match verdict.unwrap_or(Verdict::Interpret(None)) {
            Verdict::Interpret(info) => Sequel { operand: info.map_or(0, |info| info.addr().0 as usize), code: 0 },
            Verdict::Replace(code) => Sequel { operand: hand_over(thread, &frame), code: code.start.0 as usize },
        })
    }

    /// The call's inline cache has no entry for `key`. Returns where the frame counts from now on.
    fn artNterpNewCacheEntry(_thread, frame, info: ProfilingInfo, key: Addr, callee: ArtMethod)
        -> Option<ProfilingInfo>
    {
        let dex_pc = frame.position().dex_pc;
        Ok(LINKED.get().is_some_and(|linked| (linked.add_cache_entry)(info, dex_pc, key, Some(callee))).then_some(info))
    }
}

/// Copies the frame's registers to where compiled code will read them, and returns that address.
fn hand_over(thread: &Thread, frame: &NterpFrame) -> usize {
    let (mut values, count) = (thread.data().own.osr_registers.borrow_mut(), frame.code.registers.into());
    let word = |n: u32| if n < count { u64::from(frame.get(n)) } else { 0 };
    *values = (0..count).map(|n| word(n) | word(n + 1) << 32).collect();
    values.as_ptr().expose_provenance()
}

#[unsafe(no_mangle)]
extern "C" fn artQuickRequestCompilation(mut thread: Thread, method: ArtMethod) -> Continuation {
    if let Some(linked) = LINKED.get() {
        preserving(&mut thread, method.argument_kinds(), |thread| (linked.request_compilation)(thread, method));
    }
    Continuation::at(method, linker::own_entry_point(method))
}
