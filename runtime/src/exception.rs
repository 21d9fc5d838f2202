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

macro_rules! names {
    ($($name:ident = $descriptor:literal;)*) => {
        /// The descriptors of the exceptions that the runtime makes. `--shrink` keeps these, and no others, for it.
        pub mod names {
            $(#[doc = concat!("`", $descriptor, "`")] pub const $name: &str = $descriptor;)*
            /// Every one of them.
            pub const ALL: &[&str] = &[$($name),*];
        }
    };
}

names! {
    ABSTRACT_METHOD = "Ljava/lang/AbstractMethodError;";
    ARITHMETIC = "Ljava/lang/ArithmeticException;";
    ARRAY_INDEX = "Ljava/lang/ArrayIndexOutOfBoundsException;";
    ARRAY_STORE = "Ljava/lang/ArrayStoreException;";
    BOOTSTRAP_METHOD = "Ljava/lang/BootstrapMethodError;";
    CLASS_CAST = "Ljava/lang/ClassCastException;";
    CLASS_CIRCULARITY = "Ljava/lang/ClassCircularityError;";
    CLASS_FORMAT = "Ljava/lang/ClassFormatError;";
    CLASS_NOT_FOUND = "Ljava/lang/ClassNotFoundException;";
    CLONE_NOT_SUPPORTED = "Ljava/lang/CloneNotSupportedException;";
    DATA_FORMAT = "Ljava/util/zip/DataFormatException;";
    DROPPED = "Lburin/vm/DroppedError;";
    ILLEGAL_ACCESS_ERROR = "Ljava/lang/IllegalAccessError;";
    ILLEGAL_ARGUMENT = "Ljava/lang/IllegalArgumentException;";
    ILLEGAL_MONITOR_STATE = "Ljava/lang/IllegalMonitorStateException;";
    INCOMPATIBLE_CLASS_CHANGE = "Ljava/lang/IncompatibleClassChangeError;";
    INITIALIZER_ERROR = "Ljava/lang/ExceptionInInitializerError;";
    INSTANTIATION = "Ljava/lang/InstantiationException;";
    INSTANTIATION_ERROR = "Ljava/lang/InstantiationError;";
    INTERNAL_ERROR = "Ljava/lang/InternalError;";
    INTERRUPTED = "Ljava/lang/InterruptedException;";
    INVOCATION_TARGET = "Ljava/lang/reflect/InvocationTargetException;";
    LINKAGE_ERROR = "Ljava/lang/LinkageError;";
    NEGATIVE_ARRAY_SIZE = "Ljava/lang/NegativeArraySizeException;";
    NO_CLASS_DEF_FOUND = "Ljava/lang/NoClassDefFoundError;";
    NO_SUCH_FIELD_ERROR = "Ljava/lang/NoSuchFieldError;";
    NO_SUCH_METHOD_ERROR = "Ljava/lang/NoSuchMethodError;";
    NULL_POINTER = "Ljava/lang/NullPointerException;";
    OUT_OF_MEMORY = "Ljava/lang/OutOfMemoryError;";
    SECURITY = "Ljava/lang/SecurityException;";
    STRING_INDEX = "Ljava/lang/StringIndexOutOfBoundsException;";
    UNDECLARED_THROWABLE = "Ljava/lang/reflect/UndeclaredThrowableException;";
    UNSATISFIED_LINK = "Ljava/lang/UnsatisfiedLinkError;";
    UNSUPPORTED_OPERATION = "Ljava/lang/UnsupportedOperationException;";
    VERIFY_ERROR = "Ljava/lang/VerifyError;";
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

    /// Throws `OutOfMemoryError` unless Rust code, which cannot be refused memory, may now take about `bytes` of it.
    pub(crate) fn require_room(&mut self, bytes: usize) -> Result<()> {
        /// What the kernel's reserve covers even when RAM is full.
        const COVERED: usize = 64 << 10;
        let has_room = bytes <= COVERED || bytes as u64 <= crate::Runtime::current().platform.free_memory();
        if has_room { Ok(()) } else { Err(self.throw_out_of_memory()) }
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
        Some(message) => alloc::format!("{}: {}", exception.class(), string::excerpt(message)),
        None => exception.class().to_string(),
    }
}
