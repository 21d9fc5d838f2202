//! `JNIEnv`: a thread's JNI state, and the way from C back into the runtime.

use super::references::Locals;
use super::{functions, linked};
use crate::thread::ThreadData;
use crate::{Loader, Result, Runtime, Thread};
use burin_abi::addr::Addr;
use core::cell::{Cell, RefCell};
use core::ptr;

/// What a `JNIEnv *` points to. C reads only the first word.
#[derive(Default)]
#[repr(C)]
pub(crate) struct EnvData {
    functions: Cell<usize>,
    thread: Cell<usize>,
    pub(super) locals: RefCell<Locals>,
    /// The exception that C has pending. It is kept apart from the thread's, so JNI functions work while there is one.
    pub(super) exception: Cell<Addr>,
    /// How many reasons the thread has to stay runnable in C: a fast native, and each critical array.
    pub(super) pins: Cell<u32>,
    pub(super) call: Cell<Call>,
}

/// What is fixed for the newest call into C.
#[derive(Clone, Copy, Default)]
pub(super) struct Call {
    /// Whose classes `FindClass` finds.
    pub loader: Option<Loader>,
    /// How many frames of local references there were when it began, its own included.
    pub frames: usize,
}

impl EnvData {
    pub fn update_roots(&self, update: &mut impl FnMut(Addr) -> Addr) {
        self.locals.borrow_mut().update_roots(update);
        self.exception.set(update(self.exception.get()));
    }
}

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
pub(super) struct Env(*const EnvData);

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
        Self::of(unsafe { &*ptr::with_exposed_provenance(Runtime::current().platform.thread_word()) })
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
        // SAFETY: the thread is now runnable, and came here from C.
        let thread = &mut unsafe { Thread::reenter(data) };
        let result = thread.scope(|thread| {
            body(thread).unwrap_or_else(|thrown| {
                let exception = thread.catch(thrown).get(thread).addr();
                data.own.jni.exception.set(exception);
                T::default()
            })
        });
        if is_blocked() {
            data.become_blocked();
        }
        result
    }
}
