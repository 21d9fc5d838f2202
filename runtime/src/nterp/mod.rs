//! The Rust half of nterp. The interpreter itself is assembly, in `arch-aarch64`.
//!
//! nterp comes here to [resolve](sites) an instruction, to find a handler, for a few rare instructions, and when a
//! method turns hot. The checks are the linker's and the switch interpreter's, so the two interpreters throw alike.

#![allow(non_snake_case, reason = "the symbols are named as ART's are")]

pub(crate) mod sites;

use crate::jit::{self, ProfilingInfo, Verdict};
use crate::linker::{self, Dispatch};
use crate::mirror::{ACC_HOT, Kind};
use crate::stack::{NterpFrame, Slot};
use crate::stats::Counter;
use crate::{ArtMethod, Class, Obj, Result, Thread, dynamic, interpreter};
use arrayvec::ArrayVec;
use burin_abi::addr::Addr;
use burin_abi::site_cache::Site;
use burin_dex::{Opcode, TypeIdx};
use core::sync::atomic::Ordering;

/// Declares functions for nterp to call. If one throws, its result is not used.
macro_rules! helpers {
    ($(
        $(#[$doc:meta])*
        fn $name:ident($thread:ident, $frame:ident $(, $operand:ident: $ty:ty)*) $(-> $result:ty)? $body:block
    )*) => {$(
        $(#[$doc])*
        #[unsafe(no_mangle)]
        extern "C" fn $name(mut thread: Thread, sp: usize, pc: Addr $(, $operand: $ty)*) $(-> $result)? {
            // SAFETY: nterp passes its own frame, which outlives this call.
            let $frame = NterpFrame::at(unsafe { Slot::new(sp) }, pc);
            thread.scope(|$thread: &mut Thread| -> Result<_> { $body }).unwrap_or_default()
        }
    )*};
}

/// Where the frame goes on, which is zero if it has no handler for the exception.
#[derive(Default)]
#[repr(C)]
struct Caught {
    handler: u64,
    exception: u64,
}

/// How a frame goes on. With `code`, that takes its place and `operand` is its argument. Without, `operand` is the
/// `ProfilingInfo` to count in.
#[derive(Default)]
#[repr(C)]
struct Sequel {
    operand: usize,
    code: usize,
}

helpers! {
    /// Gives the instruction a recent entry in the site cache. Nothing runs after that which could evict it.
    fn artNterpResolve(thread, frame) {
        Counter::SiteCacheMisses.bump();
        let value = sites::resolve(thread, frame.method, frame.instruction())?;
        thread.data().layout.site_cache.insert(Site::new(frame.method.addr(), frame.pc), value);
        Ok(())
    }

    fn artNterpFillImt(thread, _frame, method: ArtMethod, class: Class) {
        Dispatch::Interface(method).select(thread, class).map(drop)
    }

    fn artNterpFilledNewArray(thread, frame) -> Addr {
        let decoded = frame.instruction().decode();
        let class = linker::resolve_type(thread, frame.method, TypeIdx(decoded.index))?;
        let kind = class.component_type().map_or(Kind::Int, Class::kind);
        let array = thread.unhandled(|thread| thread.new_array(class, decoded.args.len() as i32))?;
        for (index, n) in (0..).zip(decoded.args.iter()) {
            interpreter::store_element(thread, Obj::new(array), index, kind, frame.get(n).into())?;
        }
        Ok(array)
    }

    fn artNterpFillArrayData(thread, frame) {
        let it = frame.instruction();
        interpreter::fill_array_data(thread, Addr(frame.get(it.vreg_a_31t())), it)
    }

    /// `invoke-polymorphic` and `invoke-custom`, which pass at most 255 registers.
    fn artNterpInvokeDynamic(thread, frame) -> u64 {
        let words: ArrayVec<u32, 256> = frame.instruction().decode().args.iter().map(|n| frame.get(n)).collect();
        dynamic::invoke(thread, frame.position(), &words)
    }

    /// The instruction has thrown `exception`, which is no longer pending.
    fn artNterpCatch(thread, frame, exception: Addr) -> Caught {
        let exception = thread.handle(Obj::new(exception));
        let handler = interpreter::find_handler(thread, frame.position(), exception)?;
        let exception = exception.get(thread).addr();
        let first = handler.map(|pc| frame.code.instruction(pc));
        if let Some(first) = first.filter(|first| first.opcode() == Opcode::MoveException) {
            frame.set_reference(first.vreg_a_11x(), exception);
        }
        Ok(Caught { handler: handler.map_or(0, |pc| frame.address_of(pc).0.into()), exception: exception.0.into() })
    }

    /// A count has run out: one of `info`, or else the method's own. The frame is complete, and is about to run the
    /// method's first instruction or the target of a back edge.
    fn artNterpHotMethod(thread, frame, info: Option<ProfilingInfo>, is_entry: bool) -> Sequel {
        if info.is_none() && frame.method.layout().access_flags.atomic().fetch_or(ACC_HOT, Ordering::Relaxed) & ACC_HOT == 0 {
            Counter::HotMethods.bump();
        }
        Ok(match jit::on_count(thread, frame.position(), info, is_entry) {
            Verdict::Interpret(info) => Sequel { operand: info.map_or(0, |info| info.addr().0 as usize), code: 0 },
            Verdict::Replace(code) => Sequel { operand: hand_over(thread, &frame), code: code.start.0 as usize },
        })
    }

    /// The call's inline cache has no entry for `key`. Returns where the frame counts from now on.
    fn artNterpNewCacheEntry(_thread, frame, info: ProfilingInfo, key: Addr, callee: ArtMethod) -> Option<ProfilingInfo> {
        Ok(jit::add_cache_entry(info, frame.position().dex_pc, key, callee).ok().map(|()| info))
    }
}

/// Copies the frame's registers to where compiled code will read them, and returns that address.
fn hand_over(thread: &Thread, frame: &NterpFrame) -> usize {
    let (mut values, count) = (thread.data().own.osr_registers.borrow_mut(), frame.code.registers.into());
    let word = |n: u32| if n < count { u64::from(frame.get(n)) } else { 0 };
    *values = (0..count).map(|n| word(n) | word(n + 1) << 32).collect();
    values.as_ptr().expose_provenance()
}
