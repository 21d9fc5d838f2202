//! What linking and executing need from the layers above. Neither compiled code nor nterp comes this way: their stubs
//! call the natives and the JIT directly, by symbol.

use super::Call;
use crate::base::{Result, Upcall};
use crate::objects::{ArtMethod, Class, CompiledCode};
use crate::stack::Position;
use crate::threads::{Handle, Thread};
use burin_abi::addr::Addr;
use burin_abi::frame_state::Reason;

/// The upcall to the methods that have no bytecode.
pub(crate) trait Natives: Sync {
    /// Ties a native method that has just been linked to its implementation, if there is one.
    fn bind(&self, method: ArtMethod);

    /// Runs a native method, or one of a proxy class, and returns the bits of its result.
    fn invoke(&self, call: Call<'_, '_>) -> Result<u64>;
}

/// What the JIT may generate an adapter for.
#[derive(Clone, Copy)]
pub(crate) enum Adaptee<'s> {
    /// A method handle.
    Handle(Handle<'s>),
    /// A `Method` or a `Constructor`, with the member that it stands for.
    Reflected(Handle<'s>, ArtMethod),
    /// A method of a proxy class, with the `Method` that the handler gets and the checked exceptions that it may throw.
    Proxy { method: ArtMethod, reflected: Handle<'s>, exceptions: Handle<'s> },
    /// The method of a lambda that was made at run time, with a handle that takes the captured values and then the
    /// method's arguments.
    Lambda { method: ArtMethod, body: Handle<'s> },
}

/// The upcall that tells the JIT of events that may make its code wrong, and of the calls that only the runtime sees.
pub(crate) trait CodeCache: Sync {
    /// Notes a class that is about to be defined. Returns whether any code must be invalidated first.
    fn note_class(&self, new: Class) -> bool;

    /// Invalidates the code that `new` proves wrong. The world is stopped.
    fn invalidate_for(&self, new: Class);

    /// A frame of `method`, which was running `code`, has been taken off the stack at `at`.
    fn note_deoptimization(
        &self,
        thread: &mut Thread,
        method: ArtMethod,
        code: CompiledCode,
        why: Reason,
        at: Position,
    );

    /// After how many calls an adapter is worth generating, if this run has a JIT.
    fn adapter_threshold(&self) -> Option<u32>;

    /// Generates an adapter, and returns its class, which the current handle scope keeps loaded.
    fn adapt<'s>(&self, thread: &mut Thread<'s>, adaptee: Adaptee<'s>) -> Option<Class>;

    /// Counts `class` in the inline cache that the `ProfilingInfo` at `info` has for the instruction at `dex_pc`.
    fn count_class(&self, info: Addr, dex_pc: u32, class: Class);
}

pub(crate) static NATIVES: Upcall<dyn Natives> = Upcall::new();
pub(crate) static JIT: Upcall<dyn CodeCache> = Upcall::new();
