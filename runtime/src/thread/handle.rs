//! Handles: references that the collector knows about, and so survive a suspend point.

use super::Thread;
use crate::{Obj, Result};
use burin_abi::addr::Addr;

/// A place in its thread's stack of roots. It is good until the innermost [`Thread::scope`] around its making ends.
/// Every native method runs in a scope of its own.
#[derive(Clone, Copy, Debug)]
pub struct Handle(u32);

impl Handle {
    /// Where the object is now.
    #[inline]
    pub fn get(self, thread: &Thread) -> Obj<'_> {
        Obj::new(thread.data().own.handles.borrow()[self.0 as usize])
    }
}

impl super::ThreadData {
    /// The object whose lock a stopped thread wants, or on which it waits.
    pub fn awaited(&self) -> Option<Obj<'_>> {
        self.own.awaited.get().map(|handle| Obj::new(self.own.handles.borrow()[handle.0 as usize]))
    }
}

impl Thread {
    /// A handle for `object`.
    #[inline]
    pub fn handle(&self, object: Obj<'_>) -> Handle {
        let mut handles = self.data().own.handles.borrow_mut();
        handles.push(object.addr());
        Handle(handles.len() as u32 - 1)
    }

    /// Runs `body`, then drops the handles that it made.
    #[inline]
    pub fn scope<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.data().own.handles.borrow().len();
        let result = body(self);
        self.data().own.handles.borrow_mut().truncate(outer);
        result
    }

    /// Runs `body` in a scope, and returns the address of its result, which is good until the next suspend point.
    #[inline]
    pub(crate) fn unhandled(&mut self, body: impl FnOnce(&mut Self) -> Result<Handle>) -> Result<Addr> {
        self.scope(|thread| body(thread).map(|handle| handle.get(thread).addr()))
    }
}
