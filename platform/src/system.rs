//! The smallest services: the time, entropy, and the end of the program.

use burin_abi::console::Signal;

/// The machine's two clocks.
pub trait Clock: Sync {
    /// Nanoseconds on a clock that never goes back. Every deadline is a reading of this clock.
    fn nanos(&self) -> u64;

    /// Nanoseconds since 1970, if the machine has a real-time clock.
    fn wall_clock_nanos(&self) -> Option<u64>;
}

/// A source of bytes that nobody can predict.
pub trait Entropy: Sync {
    /// Fills `seed`. Returns false, and invents nothing, if the machine has no such source.
    fn fill(&self, seed: &mut [u8]) -> bool;
}

/// The way out.
pub trait Power: Sync {
    /// Ends the program with `status`.
    fn exit(&self, status: u8) -> !;

    /// Has each signal from outside run `handle`, on a thread of the platform's. A platform may have no signals.
    fn on_signal(&self, _handle: fn(Signal)) {}
}
