//! The exception that a thread has pending, and the two errors that are thrown without running Java code.

use super::{Handle, LIBRARY, Thread};
use crate::base::{Result, Thrown};
use crate::heap::{self, heap};
use crate::objects::{ArtField, Class, Obj, string, summary, well_known};
use crate::stack;
use alloc::string::String;
use burin_abi::addr::Addr;
use burin_platform::OutOfMemory;
use core::fmt::Write;

/// What an `OutOfMemoryError` says has run out, when that is not the Java heap.
#[derive(Clone, Copy)]
pub(crate) enum Full {
    /// Classes, their tables and their literals.
    Metadata,
    /// What the runtime or a native library keeps outside the heap.
    Native,
    /// A thread's stack, which has not reached its end.
    Stack,
}

impl Full {
    fn message(self) -> &'static str {
        match self {
            // This is HotSpot's word, which programs look for.
            Self::Metadata => "Metaspace",
            Self::Native => "no RAM is left outside the Java heap",
            Self::Stack => "no RAM is left for the thread's stack",
        }
    }
}

impl<'s> Thread<'s> {
    /// Throws an existing exception.
    pub fn throw_object(&self, exception: Obj<'_>) -> Thrown {
        self.data().layout.exception.set(exception.addr());
        Thrown(())
    }

    /// Throws a new exception of the library class with the descriptor `class`, by way of an upcall.
    #[cold]
    pub(crate) fn throw_new(&mut self, class: &str, message: Option<&str>) -> Thrown {
        LIBRARY.get().throw(self, class, message)
    }

    /// Throws `StackOverflowError`.
    #[cold]
    pub fn throw_stack_overflow(&mut self) -> Thrown {
        self.throw_without_java(well_known::boot_stack_overflow(), true)
    }

    /// Throws the `OutOfMemoryError` of a full Java heap.
    #[cold]
    pub fn throw_out_of_memory(&mut self) -> Thrown {
        self.throw_without_java(well_known::boot_out_of_memory(), false)
    }

    /// Throws the `OutOfMemoryError` that says what else is `full`.
    #[cold]
    pub(crate) fn throw_full(&mut self, full: Full) -> Thrown {
        let thrown = self.throw_out_of_memory();
        if self.was_refused() {
            return thrown;
        }
        self.handle_scope(|thread| {
            let error = thread.catch(thrown);
            let units = full.message().encode_utf16();
            let (coder, length) = string::measure(units.clone());
            // If this fails, the heap is full as well, and its error will do.
            let value = heap::array(thread, well_known::byte_array(), length as u32)?;
            let message = heap::instance(thread, well_known::string())?.get(thread);
            string::assemble(message, value.get(thread), coder, units);
            // The ready-made error is shared, so only a copy gets the message.
            if !error.get(thread).is_immortal() {
                error.get(thread).set_ref(well_known::throwable_message(), Some(message));
            }
            Ok(thread.throw_object(error.get(thread)))
        })
        .unwrap_or_else(|thrown| thrown)
    }

    /// Turns a want of memory for metadata into `OutOfMemoryError`.
    pub fn or_throw<T>(&mut self, result: Result<T, OutOfMemory>) -> Result<T> {
        result.map_err(|OutOfMemory| self.throw_full(Full::Metadata))
    }

    /// Throws a copy of the ready-made error in a static field, since there is no stack or no heap to run a
    /// constructor with. If even a copy does not fit, the original is thrown.
    fn throw_without_java(&mut self, field: ArtField, may_collect: bool) -> Thrown {
        // The builder's stack and heap are not the board's, so an initialiser that outgrows them must be left for it.
        if let Err(refusal) = self.forbid_in_sandbox("it runs out of stack or memory") {
            return refusal;
        }
        self.handle_scope(|thread| {
            let original = field.class().object(thread).get_ref(field).expect("the library made its errors first");
            let (original, backtrace) = (thread.handle(original), stack::backtrace(thread, |_| false));
            // Each frame takes two words, and one more if its class has to be kept.
            let depth = backtrace.len() as u32 / 2;
            let fits = may_collect || heap().has_room(3 * 4 * depth);
            let backtrace = if fits { heap::backtrace(thread, &backtrace).ok() } else { None };
            let Some(copy) = heap::try_copy(thread, original.get(thread)) else {
                return thread.throw_object(original.get(thread));
            };
            let backtrace = backtrace.map(|backtrace| backtrace.get(thread));
            copy.set_ref(well_known::throwable_cause(), Some(copy));
            copy.set_ref(well_known::throwable_backtrace(), backtrace);
            copy.set(well_known::throwable_depth(), backtrace.map_or(0, |_| depth));
            thread.throw_object(copy)
        })
    }

    /// The pending exception.
    pub fn exception(&self, _: &Thrown) -> Obj<'_> {
        // SAFETY: the word holds null or an exception, and is one of the thread's roots.
        unsafe { Obj::from_addr(self, self.data().layout.exception.get()) }.expect("an exception is pending")
    }

    /// Whether the pending exception is an instance of the library class with the descriptor `class`.
    pub fn exception_is(&self, thrown: &Thrown, class: &str) -> bool {
        let is_wanted = |ancestor: Class| ancestor.descriptor() == class.as_bytes() && ancestor.loader().is_boot();
        self.exception(thrown).class().ancestry().any(is_wanted)
    }

    /// Takes the pending exception.
    pub fn catch(&self, thrown: Thrown) -> Handle<'s> {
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

        let mut text = String::new();
        for exception in core::iter::successors(Some(first), |outer| {
            outer.get_ref(well_known::throwable_cause()).filter(|cause| cause != outer)
        })
        .take(8)
        {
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
