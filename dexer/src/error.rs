//! The one error type: a sentence for the user, which gains a prefix for each enclosing thing (method, file).

use std::fmt;

/// Why some input could not be translated or read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    message: String,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Error {
        Error { message: message.into() }
    }

    /// Says where the error happened.
    pub(crate) fn within(self, place: impl fmt::Display) -> Error {
        Error::new(format!("{place}: {}", self.message))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<noak::error::DecodeError> for Error {
    fn from(error: noak::error::DecodeError) -> Error {
        Error::new(format!("damaged class file ({error})"))
    }
}

/// Returns a formatted [`Error`] from the enclosing function.
macro_rules! bail {
    ($($argument:tt)*) => { return Err($crate::error::Error::new(format!($($argument)*))) };
}
pub(crate) use bail;
