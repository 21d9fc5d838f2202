//! Throwing and catching, from Rust.
//!
//! An exception in flight is held by its thread. Rust code passes up only the fact that there is one, [`Thrown`], so
//! `?` propagates it and nothing ever unwinds through a Rust frame.

use crate::mirror::string;
use crate::platform::OutOfMemory;
use crate::{ArtField, Handle, Loader, Obj, Thread, linker, stack, well_known};
use alloc::string::{String, ToString};
use burin_abi::addr::Addr;
use core::fmt::{Display, Write};

/// The thread has an exception pending.
#[derive(Debug)]
#[must_use]
pub struct Thrown(pub(crate) ());

/// A value, or a pending exception.
pub type Result<T, E = Thrown> = core::result::Result<T, E>;

/// The descriptors of the exceptions that the runtime throws.
#[allow(missing_docs, reason = "each value says it all")]
pub mod names {
    pub const ABSTRACT_METHOD: &str = "Ljava/lang/AbstractMethodError;";
    pub const ARITHMETIC: &str = "Ljava/lang/ArithmeticException;";
    pub const ARRAY_INDEX: &str = "Ljava/lang/ArrayIndexOutOfBoundsException;";
    pub const ARRAY_STORE: &str = "Ljava/lang/ArrayStoreException;";
    pub const CLASS_CAST: &str = "Ljava/lang/ClassCastException;";
    pub const CLASS_CIRCULARITY: &str = "Ljava/lang/ClassCircularityError;";
    pub const CLASS_FORMAT: &str = "Ljava/lang/ClassFormatError;";
    pub const CLASS_NOT_FOUND: &str = "Ljava/lang/ClassNotFoundException;";
    pub const ILLEGAL_ACCESS_ERROR: &str = "Ljava/lang/IllegalAccessError;";
    pub const ILLEGAL_ARGUMENT: &str = "Ljava/lang/IllegalArgumentException;";
    pub const ILLEGAL_MONITOR_STATE: &str = "Ljava/lang/IllegalMonitorStateException;";
    pub const INCOMPATIBLE_CLASS_CHANGE: &str = "Ljava/lang/IncompatibleClassChangeError;";
    pub const INITIALIZER_ERROR: &str = "Ljava/lang/ExceptionInInitializerError;";
    pub const INSTANTIATION_ERROR: &str = "Ljava/lang/InstantiationError;";
    pub const INTERNAL_ERROR: &str = "Ljava/lang/InternalError;";
    pub const INTERRUPTED: &str = "Ljava/lang/InterruptedException;";
    pub const LINKAGE_ERROR: &str = "Ljava/lang/LinkageError;";
    pub const NEGATIVE_ARRAY_SIZE: &str = "Ljava/lang/NegativeArraySizeException;";
    pub const NO_CLASS_DEF_FOUND: &str = "Ljava/lang/NoClassDefFoundError;";
    pub const NO_SUCH_FIELD_ERROR: &str = "Ljava/lang/NoSuchFieldError;";
    pub const NO_SUCH_METHOD_ERROR: &str = "Ljava/lang/NoSuchMethodError;";
    pub const NULL_POINTER: &str = "Ljava/lang/NullPointerException;";
    pub const OUT_OF_MEMORY: &str = "Ljava/lang/OutOfMemoryError;";
    pub const UNSATISFIED_LINK: &str = "Ljava/lang/UnsatisfiedLinkError;";
    pub const UNSUPPORTED_OPERATION: &str = "Ljava/lang/UnsupportedOperationException;";
    pub const VERIFY_ERROR: &str = "Ljava/lang/VerifyError;";
}

impl Thread {
    /// Throws an existing exception.
    pub fn throw_object(&self, exception: Obj<'_>) -> Thrown {
        self.data().layout.exception.set(exception.addr());
        Thrown(())
    }

    /// Throws a new exception of the library class with the descriptor `class`.
    #[cold]
    pub fn throw(&mut self, class: &str, message: impl Display) -> Thrown {
        self.throw_with_cause(class, Some(&message.to_string()), None)
    }

    /// As [`throw`](Self::throw), with the message optional and a cause.
    #[cold]
    pub fn throw_with_cause(&mut self, class: &str, message: Option<&str>, cause: Option<Handle>) -> Thrown {
        self.scope(|thread| match thread.new_exception(class, message, cause) {
            Ok(exception) => thread.throw_object(exception.get(thread)),
            Err(thrown) => thrown,
        })
    }

    pub(crate) fn new_exception(
        &mut self,
        class: &str,
        message: Option<&str>,
        cause: Option<Handle>,
    ) -> Result<Handle> {
        assert!(well_known::are_resolved(), "the class library is unusable: {class} {}", message.unwrap_or_default());
        self.forbid_in_sandbox("throws")?;
        let class = linker::find_class(self, Loader::boot(), class.as_bytes())?;
        let message = message.map(|message| self.new_string(message)).transpose()?;
        let exception = self.construct(class, "(Ljava/lang/String;)V", &[message.into()])?;
        if let Some(cause) = cause {
            exception.get(self).set_ref(well_known::throwable_cause(), Some(cause.get(self)));
        }
        Ok(exception)
    }

    /// Throws `StackOverflowError`.
    #[cold]
    pub fn throw_stack_overflow(&mut self) -> Thrown {
        self.throw_without_java(well_known::boot_stack_overflow(), true)
    }

    /// Throws `OutOfMemoryError`.
    #[cold]
    pub fn throw_out_of_memory(&mut self) -> Thrown {
        self.throw_without_java(well_known::boot_out_of_memory(), false)
    }

    /// Turns a want of memory into `OutOfMemoryError`.
    pub fn or_throw<T>(&mut self, result: Result<T, OutOfMemory>) -> Result<T> {
        result.map_err(|OutOfMemory| self.throw_out_of_memory())
    }

    /// Throws a copy of the ready-made error in a static field, since there is no stack or no heap to run a
    /// constructor with. If even a copy does not fit, the original is thrown.
    fn throw_without_java(&mut self, field: ArtField, may_collect: bool) -> Thrown {
        self.scope(|thread| {
            let original = field.class().as_obj().get_ref(field).expect("the library made its errors first");
            let (original, backtrace) = (thread.handle(original), stack::backtrace(thread, |_| false));
            let fits = may_collect || crate::Runtime::current().heap.has_room(4 * backtrace.len() as u32);
            let backtrace = if fits { thread.new_int_array(&backtrace).ok() } else { None };
            let Some(copy) = thread.try_clone(original.get(thread)) else {
                return thread.throw_object(original.get(thread));
            };
            let backtrace = backtrace.map(|backtrace| backtrace.get(thread));
            copy.set_ref(well_known::throwable_cause(), Some(copy));
            copy.set_ref(well_known::throwable_backtrace(), backtrace);
            copy.set(well_known::throwable_depth(), backtrace.map_or(0, |pairs| pairs.length() / 2));
            thread.throw_object(copy)
        })
    }

    /// The pending exception.
    pub fn exception(&self, _: &Thrown) -> Obj<'_> {
        Obj::new(self.data().layout.exception.get())
    }

    /// Whether the pending exception is an instance of the library class with the descriptor `class`.
    pub fn exception_is(&self, thrown: &Thrown, class: &str) -> bool {
        let is_wanted =
            |ancestor: crate::Class| ancestor.descriptor() == class.as_bytes() && ancestor.loader().is_boot();
        self.exception(thrown).class().ancestry().any(is_wanted)
    }

    /// Takes the pending exception.
    pub fn catch(&self, thrown: Thrown) -> Handle {
        let exception = self.handle(self.exception(&thrown));
        self.data().layout.exception.set(Addr::NULL);
        exception
    }

    /// Whether compiled code left an exception pending.
    pub(crate) fn check_exception(&self) -> Result<()> {
        if self.data().layout.exception.get().is_null() { Ok(()) } else { Err(Thrown(())) }
    }

    /// Takes the pending exception and describes it, with its stack trace and causes, without running Java code.
    pub fn describe(&self, thrown: Thrown) -> String {
        let first = self.catch(thrown).get(self);
        let cause = |&exception: &Obj<'_>| Obj::at(exception.get(well_known::throwable_cause()));
        let mut text = String::new();
        for exception in core::iter::successors(Some(first), |e| cause(e).filter(|cause| cause != e)).take(8) {
            text += if exception == first { "" } else { "\nCaused by: " };
            text += &summary(exception);
            let backtrace = exception.get_ref(well_known::throwable_backtrace());
            for position in backtrace.into_iter().flat_map(stack::Position::all_in).take(24) {
                _ = write!(text, "\n\tat {position}");
            }
        }
        text
    }
}

/// An exception's class and message.
pub(crate) fn summary(exception: Obj<'_>) -> String {
    match exception.get_ref(well_known::throwable_message()) {
        Some(message) => alloc::format!("{}: {}", exception.class(), string::to_rust(message)),
        None => exception.class().to_string(),
    }
}
