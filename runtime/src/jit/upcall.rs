//! How the layer below reaches the JIT, if this run has one.

use super::{LINKED, ProfilingInfo, adapters, current, setbacks};
use crate::execute::{Adaptee, CodeCache};
use crate::objects::{ArtMethod, Class, CompiledCode};
use crate::stack::Position;
use crate::threads::Thread;
use burin_abi::addr::Addr;
use burin_abi::frame_state::Reason;

pub(crate) struct Upcall;

impl CodeCache for Upcall {
    fn note_class(&self, new: Class) -> bool {
        current().is_some_and(|jit| jit.note_class(new))
    }

    fn invalidate_for(&self, new: Class) {
        LINKED.get().zip(current()).into_iter().for_each(|(linked, jit)| (linked.invalidate_for)(jit, new));
    }

    fn note_deoptimization(
        &self,
        thread: &mut Thread,
        method: ArtMethod,
        code: CompiledCode,
        why: Reason,
        at: Position,
    ) {
        setbacks::note_deoptimization(thread, method, code, why, at);
    }

    fn adapter_threshold(&self) -> Option<u32> {
        current().map(|_| adapters::threshold())
    }

    fn adapt<'s>(&self, thread: &mut Thread<'s>, adaptee: Adaptee<'s>) -> Option<Class> {
        (LINKED.get()?.adapt)(thread, adaptee)
    }

    fn count_class(&self, info: Addr, dex_pc: u32, class: Class) {
        ProfilingInfo::new(info).count_class(dex_pc, class);
    }
}
