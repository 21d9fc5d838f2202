//! The program's standard input, output and error.

/// One of the program's two output streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// `System.out`.
    Out,
    /// `System.err`, and burin's own messages.
    Err,
}

/// A console. Reading and writing may sleep.
pub trait Console: Sync {
    /// Writes all of `bytes`.
    fn write(&self, stream: Stream, bytes: &[u8]);

    /// Waits for input and returns how much was read. Zero means that the input has ended.
    fn read(&self, buffer: &mut [u8]) -> usize;

    /// How many bytes [`read`](Self::read) could return without waiting.
    fn readable(&self) -> usize;
}
