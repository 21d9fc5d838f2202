//! The serial loader: how an image gets from `burin load` into a board's RAM.
//!
//! A serial line is slow, and most of an image is the same as the last one. So the board starts with a copy of the
//! image on its card, and the [`host`] compares hashes of ever smaller blocks until it knows which pages differ. It
//! sends those, compressed.
//!
//! Every request can be repeated without harm, and the [`board`] keeps no state but the bytes. That one rule covers
//! damage, loss, a pulled cable and a killed host: ask again, or start again, and what has arrived is not sent twice.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

pub mod board;
pub mod host;
mod packet;

use core::time::Duration;

/// The speed at which a board starts, and at which programs run.
pub const CONSOLE_BAUD: u32 = 115_200;

/// A board that hears no packet for this long goes back to [`CONSOLE_BAUD`]. The longest packet takes less.
const SILENCE: Duration = Duration::from_secs(4);

/// Either end of a serial line.
pub trait Line {
    /// Why the line can no longer be used.
    type Error;

    /// Sends `bytes`.
    fn send(&mut self, bytes: &[u8]) -> Result<(), Self::Error>;

    /// The next byte, unless [`now`](Self::now) reaches `deadline` first.
    fn receive(&mut self, deadline: Duration) -> Result<Option<u8>, Self::Error>;

    /// Changes the speed, once what was sent has left. Returns whether this end can do that speed.
    fn set_baud(&mut self, baud: u32) -> Result<bool, Self::Error>;

    /// The time since any fixed moment.
    fn now(&self) -> Duration;
}

fn hash(bytes: &[u8]) -> u64 {
    xxhash_rust::xxh3::xxh3_64(bytes)
}
