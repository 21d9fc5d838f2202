//! What linking and executing need from the layers above. Neither compiled code nor nterp comes this way: their stubs
//! call the natives and the JIT directly, by symbol.

use super::Call;
use crate::base::{Result, Upcall};
use crate::objects::{ArtMethod, Class, CompiledCode};
use crate::stack::Position;
use crate::threads::Thread;
use burin_abi::frame_state::Reason;

/// The upcall to the methods that have no bytecode.
pub(crate) trait Natives: Sync {
    /// Ties a native method that has just been linked to its implementation, if there is one.
    fn bind(&self, method: ArtMethod);

    /// Runs a native method, or one of a proxy class, and returns the bits of its result.
    fn invoke(&self, call: Call<'_, '_>) -> Result<u64>;
}

/// The upcall that tells the JIT of events that may make its code wrong.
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
}

pub(crate) static NATIVES: Upcall<dyn Natives> = Upcall::new();
pub(crate) static JIT: Upcall<dyn CodeCache> = Upcall::new();
