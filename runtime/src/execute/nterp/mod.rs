//! The Rust half of nterp. The interpreter itself is assembly, in `arch-aarch64`.
//!
//! nterp comes here to [resolve](sites) an instruction, to find a handler, and for a few rare
//! instructions. The checks are the linker's and the switch interpreter's, so the two interpreters throw alike.

#![allow(non_snake_case, reason = "the symbols are named as ART's are")]

pub(crate) mod sites;

use super::{Call, dynamic, interpreter, new};
use crate::base::Result;
use crate::base::stats::Counter;
use crate::linker;
use crate::objects::{ArtMethod, Class, JValue, Kind, Obj};
use crate::stack::{NterpFrame, Slot};
use crate::threads::Thread;
use arrayvec::ArrayVec;
use burin_abi::addr::Addr;
use burin_abi::site_cache::Site;
use burin_dex::{Opcode, TypeIdx};

/// Declares functions for nterp to call. If one throws, its result is not used.
macro_rules! nterp_helpers {
    ($(
        $(#[$doc:meta])*
        fn $name:ident($thread:ident, $frame:ident $(, $operand:ident: $ty:ty)*) $(-> $result:ty)? $body:block
    )*) => {$(
        $(#[$doc])*
        #[unsafe(no_mangle)]
        extern "C" fn $name(mut thread: Thread, sp: usize, pc: Addr $(, $operand: $ty)*) $(-> $result)? {
            // SAFETY: nterp passes its own frame, which outlives this call.
            let $frame = NterpFrame::at(unsafe { Slot::new(sp) }, pc);
            thread.handle_scope(|$thread: &mut Thread| -> Result<_> { $body }).unwrap_or_default()
        }
    )*};
}

pub(crate) use nterp_helpers;

/// Where the frame goes on, which is zero if it has no handler for the exception.
#[derive(Default)]
#[repr(C)]
struct Caught {
    handler: u64,
    exception: u64,
}

nterp_helpers! {
    /// Gives the instruction a recent entry in the site cache. Nothing runs after that which could evict it.
    fn artNterpResolve(thread, frame) {
        let site = Site::new(frame.method.addr(), frame.pc);
        let value = match thread.data().own.site_overflow.get(site) {
            Some(value) => value,
            None => {
                Counter::SiteCacheMisses.bump();
                let value = sites::resolve(thread, frame.method, frame.instruction())?;
                thread.data().own.site_overflow.insert(site, value);
                value
            }
        };
        thread.data().layout.site_cache.insert(site, value);
        Ok(())
    }

    fn artNterpFillImt(thread, _frame, method: ArtMethod, class: Class) {
        linker::enter_in_imt(thread, class, method)
    }

    fn artNterpGrowStack(thread, _frame, probed: usize) {
        thread.grow_stack(probed)
    }

    fn artNterpFilledNewArray(thread, frame) -> Addr {
        let decoded = frame.instruction().decode();
        let class = linker::resolve_type(thread, frame.method, TypeIdx(decoded.index))?;
        let kind = class.component_type().map_or(Kind::Int, Class::kind);
        let array = new::array(thread, class, decoded.args.len() as i32)?;
        let stored = (0..).zip(decoded.args.iter()).try_for_each(|(index, n)| {
            let value = match kind {
                Kind::Reference => frame.object(thread, n).into(),
                _ => JValue::primitive(kind, frame.get(n).into()),
            };
            interpreter::store_element(thread, array.get(thread), index, value)
        });
        stored.map_err(|unthrown| unthrown.throw(thread))?;
        Ok(array.get(thread).addr())
    }

    fn artNterpFillArrayData(thread, frame) {
        let it = frame.instruction();
        let filled = interpreter::fill_array_data(thread, frame.object(thread, it.vreg_a_31t()), it);
        filled.map_err(|unthrown| unthrown.throw(thread))
    }

    /// `invoke-polymorphic` and `invoke-custom`, which pass at most 255 registers.
    fn artNterpInvokeDynamic(thread, frame, info: Addr) -> u64 {
        let watcher = dynamic::Watcher { info, dex_pc: frame.position().dex_pc };
        let words: ArrayVec<u32, 256> = frame.instruction().decode().args.iter().map(|n| frame.get(n)).collect();
        // SAFETY: the verifier has matched the registers with the instruction, and they have just been read.
        dynamic::invoke_watched(unsafe { Call::new(thread, frame.position(), &words) }, watcher)
    }

    /// The instruction has thrown `exception`, which is no longer pending.
    fn artNterpCatch(thread, frame, exception: Addr) -> Caught {
        // SAFETY: nterp has just been handed the exception.
        let exception = thread.handle(unsafe { Obj::from_addr(thread, exception) }.expect("null is never thrown"));
        let handler = interpreter::find_handler(thread, frame.position(), exception)?;
        let exception = exception.get(thread);
        let first = handler.map(|pc| frame.code.instruction(pc));
        if let Some(first) = first.filter(|first| first.opcode() == Opcode::MoveException) {
            frame.set_object(first.vreg_a_11x(), exception);
        }
        let handler = handler.map_or(0, |pc| frame.address_of(pc).0.into());
        Ok(Caught { handler, exception: exception.addr().0.into() })
    }


}
