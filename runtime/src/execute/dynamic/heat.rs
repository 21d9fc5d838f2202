//! Counts the calls of a method handle, and has the JIT generate an adapter for one that is hot.
//!
//! Only a handle that a program calls is counted. Those that it combines become a part of its adapter.

use crate::execute::{Adaptee, JIT};
use crate::objects::{Class, Obj, well_known};
use crate::threads::{Handle, Thread};

/// After an attempt that has failed, the next waits for this many more calls.
const BACK_OFF: i32 = 100_000;

/// The class of the adapter of `handle`, if it has one.
#[inline]
pub(super) fn adapter_of(handle: Obj<'_>) -> Option<Class> {
    handle.get_ref(well_known::method_handle_adapter())?.as_class()
}

/// Counts a call of a handle that has no adapter, and returns whether it should get one. Threads race on the count,
/// which loses a few and nothing more.
#[inline]
pub(super) fn count(handle: Obj<'_>) -> bool {
    JIT.get().adapter_threshold().is_some_and(|threshold| {
        let calls = handle.get::<i32>(well_known::method_handle_calls()).saturating_add(1);
        handle.set(well_known::method_handle_calls(), calls);
        i64::from(calls) > threshold.into()
    })
}

/// Counts a call of `handle`, and returns its adapter if it has one by then.
pub(super) fn warm<'s>(thread: &mut Thread<'s>, handle: Handle<'s>) -> Option<Class> {
    if adapter_of(handle.get(thread)).is_none() && count(handle.get(thread)) {
        handle.get(thread).set(well_known::method_handle_calls(), -BACK_OFF);
        let adapter = JIT.get().adapt(thread, Adaptee::Handle(handle))?;
        // Another thread may have been quicker, and a third may be running what that one made.
        if adapter_of(handle.get(thread)).is_none() {
            handle.get(thread).set_ref(well_known::method_handle_adapter(), Some(adapter.object(thread)));
        }
    }
    adapter_of(handle.get(thread))
}
