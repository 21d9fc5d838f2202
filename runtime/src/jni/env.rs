//! `JNIEnv`: a thread's JNI state, and the way from C back into the runtime.

use super::{functions, linked, stub};
use crate::base::{Result, platform};
use crate::threads::{NativeState, Thread, ThreadData};
use core::ptr;

/// The status that JNI functions return.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub(super) struct Status(pub i32);

impl Status {
    pub const OK: Self = Self(0);
    pub const ERROR: Self = Self(-1);
    pub const BAD_VERSION: Self = Self(-3);
}

/// What a function returns when it throws.
impl Default for Status {
    fn default() -> Self {
        Self::ERROR
    }
}

/// A `JNIEnv *`, which C must use only on its own thread.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Env(*const NativeState);

impl Env {
    pub fn of(thread: &ThreadData) -> Self {
        let data = &thread.own.jni;
        if data.functions.get() == 0 {
            data.functions.set(linked().functions.call_once(functions::table).as_ptr().expose_provenance());
            data.thread.set(ptr::from_ref(thread).expose_provenance());
        }
        Self(data)
    }

    /// That of the calling thread, which is in C. A library cannot start threads of its own, so there is one.
    pub fn current() -> Self {
        // SAFETY: a Java thread's word is its data, which outlives every call that it makes.
        Self::of(unsafe { &*ptr::with_exposed_provenance(platform().stacks.thread_word()) })
    }

    pub fn address(self) -> usize {
        self.0.expose_provenance()
    }

    /// Runs a JNI function. If that throws, the exception is left pending and the result is the default.
    pub fn enter<T: Default>(self, body: impl FnOnce(&mut Thread) -> Result<T>) -> T {
        // SAFETY: C got the pointer from `of`, on this thread.
        let data: &ThreadData = unsafe { &*ptr::with_exposed_provenance((*self.0).thread.get()) };
        let is_blocked = || data.own.jni.pins.get() == 0;
        if is_blocked() {
            data.become_runnable();
        }
        // SAFETY: the thread is now runnable, its other `Thread`s wait for the C code, and `body` has its own scope.
        let thread = &mut unsafe { Thread::reenter(data) };
        stub::furnish(thread);
        let result = thread.handle_scope(|thread| {
            body(thread).unwrap_or_else(|thrown| {
                data.own.jni.exception.set(Some(thread.catch(thrown).get(thread)));
                T::default()
            })
        });
        if is_blocked() {
            data.become_blocked();
        }
        result
    }
}
