//! How the command ends when the program does not get to: one message and an exit status.

use std::io::Write;
use std::path::Path;
use std::{fmt, io};

/// The status when the user can mend the cause.
pub const BAD_INPUT: u8 = 2;
/// The status of a fault in burin itself.
pub const FAULT: u8 = 70;
/// The status when `--timeout` passes.
pub const TIMEOUT: u8 = 124;
/// What a shell reports for a process that SIGPIPE ended.
const BROKEN_PIPE: u8 = 128 + 13;

/// Why the command stops.
#[derive(Debug)]
pub struct Failure {
    pub status: u8,
    pub message: String,
}

pub type Result<T> = std::result::Result<T, Failure>;

/// A formatted [`Failure`] with the status [`BAD_INPUT`].
macro_rules! bad_input {
    ($($argument:tt)*) => {
        $crate::failure::Failure { status: $crate::failure::BAD_INPUT, message: format!($($argument)*) }
    };
}
pub(crate) use bad_input;

impl Failure {
    pub fn fault(message: impl fmt::Display) -> Self {
        Self { status: FAULT, message: message.to_string() }
    }

    pub fn timeout(after: std::time::Duration) -> Self {
        Self { status: TIMEOUT, message: format!("timed out after {} s", after.as_secs_f64()) }
    }

    /// For `map_err`: burin could not `verb` the file at `path`.
    pub fn cannot(verb: &str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |error| bad_input!("cannot {verb} {}: {error}", path.display())
    }

    /// Prints the message and returns the status.
    pub fn report(self) -> u8 {
        say(&self.message);
        self.status
    }
}

/// Prints one of burin's own messages. If stderr is closed, there is nobody left to tell.
pub fn say(message: &str) {
    let _ = writeln!(io::stderr(), "burin: {message}");
}

/// How the command ends when the console cannot be relayed, or the machine cannot be run.
pub fn status_for(error: burin_qemu::Error) -> Result<u8> {
    match error {
        burin_qemu::Error::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(BROKEN_PIPE),
        error => Err(bad_input!("{error}")),
    }
}

impl From<burin_boot_image::Error> for Failure {
    fn from(error: burin_boot_image::Error) -> Self {
        if error.is_bad_input() { bad_input!("{error}") } else { Self::fault(error) }
    }
}

impl From<burin_boot_image::JdkError> for Failure {
    fn from(error: burin_boot_image::JdkError) -> Self {
        bad_input!("{error}")
    }
}

impl From<burin_dexer::Error> for Failure {
    fn from(error: burin_dexer::Error) -> Self {
        bad_input!("{error}")
    }
}

impl From<walkdir::Error> for Failure {
    fn from(error: walkdir::Error) -> Self {
        match (error.path(), error.io_error()) {
            (Some(path), Some(cause)) => bad_input!("cannot read {}: {cause}", path.display()),
            _ => bad_input!("{error}"),
        }
    }
}

impl From<fmt::Error> for Failure {
    fn from(error: fmt::Error) -> Self {
        Self::fault(error)
    }
}
