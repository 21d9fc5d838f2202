//! An access to a part of a mapped file that cannot be loaded, such as one past the file's end.
//!
//! It can happen at any instruction, where no exception can be thrown. So it goes to a page of zeros, and the thread
//! gets HotSpot's `InternalError` at its next native call or at its end. Nothing that the access has led to gets out
//! before.

use super::exception::throw;
use crate::base::{Result, Thrown, names, platform};
use crate::threads::{Thread, ThreadData};

/// Runs on the thread that has faulted.
pub fn note() {
    let thread = core::ptr::with_exposed_provenance::<ThreadData>(platform().stacks.thread_word());
    // SAFETY: the word is null or the running thread's own data.
    unsafe { thread.as_ref() }.inspect(|thread| thread.own.has_bad_access.set(true));
}

/// Fails if this thread has made such an access, and has yet to be told.
#[inline]
pub fn check(thread: &mut Thread) -> Result<()> {
    if thread.data().own.has_bad_access.get() { Err(tell(thread)) } else { Ok(()) }
}

/// Throws the error.
#[cold]
pub fn tell(thread: &mut Thread) -> Thrown {
    thread.data().own.has_bad_access.set(false);
    thread.blocked(|| platform().storage.inspect(|storage| storage.end_bad_accesses()));
    throw(thread, names::INTERNAL_ERROR, "a fault occurred in a recent unsafe memory access operation")
}
