//! What can keep an image from being made or run. Each message is written for the person at the terminal.

use std::path::PathBuf;
use std::{fmt, io};

use burin_abi::container;

/// A failure on the host's side.
#[derive(Debug)]
pub enum Error {
    /// There is no QEMU by this name.
    QemuMissing(PathBuf),
    /// This QEMU could not be started, or its output could not be read.
    Qemu(PathBuf, io::Error),
    /// This image file could not be read.
    Unreadable(PathBuf, io::Error),
    /// This file is no image that can be booted.
    BadImage(PathBuf, container::Error),
    /// The image does not fit the machine's RAM.
    TooLittleMemory {
        /// The bytes of RAM that the machine has.
        memory: u64,
        /// The bytes of RAM that the image and the kernel need.
        needed: u64,
    },
    /// The program's input could not be read.
    Input(io::Error),
    /// The program's output could not be written, for example because a pipe was closed.
    Output(io::Error),
    /// The kernel's ELF file cannot be flattened, for this reason.
    BadKernel(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::QemuMissing(qemu) => write!(
                f,
                "cannot find {}: install QEMU (Debian: qemu-system-arm), or name it with --qemu or BURIN_QEMU",
                qemu.display()
            ),
            Self::Qemu(qemu, error) => write!(f, "cannot run {}: {error}", qemu.display()),
            Self::Unreadable(image, error) => write!(f, "cannot read {}: {error}", image.display()),
            Self::BadImage(image, error) => write!(f, "{}: {error}", image.display()),
            Self::TooLittleMemory { memory, needed } => write!(
                f,
                "the image needs at least {} MiB of RAM and the machine has {} MiB: raise --memory",
                needed.div_ceil(1 << 20),
                memory >> 20
            ),
            Self::Input(error) => write!(f, "cannot read the program's input: {error}"),
            Self::Output(error) => write!(f, "cannot write the program's output: {error}"),
            Self::BadKernel(reason) => write!(f, "cannot flatten the kernel: {reason}"),
        }
    }
}

impl std::error::Error for Error {}
