//! A disk, as a run of bytes.

/// Why a disk could not be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DiskError {
    /// The machine has no such disk.
    Missing,
    /// There is no RAM for the driver's buffers. A later try may succeed.
    OutOfMemory,
    /// The device reported an error, or the bytes lie beyond its end.
    Failed,
}

/// A disk that is only read. Its methods may sleep.
pub trait Disk: Sync {
    /// Fills `buffer` with the bytes from `position` on.
    fn read(&self, position: u64, buffer: &mut [u8]) -> Result<(), DiskError>;
}
