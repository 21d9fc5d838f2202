//! Why an image could not be built.

use burin_platform::OutOfMemory;
use std::fmt::{self, Display};

/// A failed build.
#[derive(Debug)]
pub struct Error {
    message: String,
    is_bad_input: bool,
}

impl Error {
    pub(crate) fn bad_input(message: impl Display) -> Self {
        Self { message: message.to_string(), is_bad_input: true }
    }

    pub(crate) fn internal(message: impl Display) -> Self {
        Self { message: message.to_string(), is_bad_input: false }
    }

    /// Whether the inputs are to blame, and not burin.
    pub fn is_bad_input(&self) -> bool {
        self.is_bad_input
    }
}

impl From<OutOfMemory> for Error {
    fn from(_: OutOfMemory) -> Self {
        Self::bad_input("the program is too large for an image")
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
