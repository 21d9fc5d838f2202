//! The one error type: a sentence for the user, which gains a prefix for each enclosing thing (method, file).

use alloc::string::String;
use core::fmt;

/// Why some input could not be translated or read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    message: String,
    fault: Fault,
}

/// What kind of thing is wrong, which decides the error that a JVM throws.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The file is malformed: `ClassFormatError`.
    Format,
    /// It is too old or too new: `UnsupportedClassVersionError`.
    Version,
    /// A method's instructions make no sense: `VerifyError`.
    Code,
    /// The class extends itself: `ClassCircularityError`.
    Circularity,
    /// It describes a module: `NoClassDefFoundError`.
    NotAClass,
}

pub(crate) type Result<T> = core::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Error {
        Error { message: message.into(), fault: Fault::Format }
    }

    /// What kind of thing is wrong.
    pub fn fault(&self) -> Fault {
        self.fault
    }

    pub(crate) fn of(self, fault: Fault) -> Error {
        Error { fault, ..self }
    }

    pub(crate) fn in_code(self) -> Error {
        self.of(Fault::Code)
    }

    /// Says where the error happened.
    pub(crate) fn within(self, place: impl fmt::Display) -> Error {
        Error { message: format!("{place}: {}", self.message), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl core::error::Error for Error {}

/// Returns a formatted [`Error`] from the enclosing function.
macro_rules! bail {
    ($($argument:tt)*) => { return Err($crate::error::Error::new(format!($($argument)*))) };
}
pub(crate) use bail;
