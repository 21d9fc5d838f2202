//! What the kernel knows of hardware, with no instruction or address of its own in it.
//!
//! A driver here reaches its registers through a [`Bus`]. On a board that is mapped memory. In a test it is a fake that
//! behaves as the datasheet says, which is the only check that a device gets if QEMU does not model it.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

pub mod bcm2711;
pub mod board;
mod compat;
pub mod genet;
pub mod keepsake;
pub mod line_editor;
pub mod mailbox;
pub mod rng200;
pub mod sd;
pub mod terminal;
pub mod uart;

/// A device's 32-bit registers, by their offsets in bytes.
pub trait Bus {
    /// Reads a register.
    fn read(&self, offset: usize) -> u32;

    /// Writes a register.
    fn write(&self, offset: usize, value: u32);
}

/// A device did not do its part in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimedOut;

/// Polls until `is_ready`, unless `is_late` comes first.
fn wait_until(is_late: &mut impl FnMut() -> bool, is_ready: impl Fn() -> bool) -> Result<(), TimedOut> {
    loop {
        // In this order, a thread that was preempted for all of its time still gets one more look.
        match (is_late(), is_ready()) {
            (_, true) => return Ok(()),
            (true, false) => return Err(TimedOut),
            (false, false) => core::hint::spin_loop(),
        }
    }
}
