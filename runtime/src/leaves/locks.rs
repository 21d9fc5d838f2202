//! What can be said of an object's lock without taking it.

use crate::base::platform;
use burin_abi::leaf;
use burin_abi::object::{LockState, ObjectHeader};
use burin_abi::thread::ThreadLayout;

leaf! {
    /// Whether the calling thread holds the lock of `object` as a thin lock. No thread can then be waiting on it.
    ///
    /// # Safety
    /// `object` is an object, and the caller is a Java thread.
    pub(super) unsafe fn holds_thin_lock(object: *const ObjectHeader) -> bool {
        let thread = core::ptr::with_exposed_provenance::<ThreadLayout>(platform().stacks.thread_word());
        // SAFETY: the caller's promise. A Java thread's word is its data, which starts with its layout.
        let (word, id) = unsafe { ((*object).lock.get(), (*thread).thin_lock_id.get()) };
        matches!(word.state(), LockState::Thin { owner, .. } if owner == id)
    }
}
