//! RAM that is set aside for Rust code, whose allocations cannot fail without a panic.
//!
//! A job that may need much, such as compiling or verifying, reserves its memory before it starts. No other thread can
//! then fill RAM under it.

use super::platform;
use alloc::vec::Vec;
use burin_platform::OutOfMemory;

/// What the kernel's own reserve covers even when RAM is full.
const COVERED: usize = 64 << 10;

/// The program cannot have this RAM until this is dropped.
#[must_use]
pub(crate) struct Reservation(usize);

impl Reservation {
    /// Reserves `bytes` if they are free now. A thread that may collect for them calls `budget::reserve`.
    pub fn new(bytes: usize) -> Result<Self, OutOfMemory> {
        if bytes <= COVERED { Ok(Self(0)) } else { platform().memory.reserve(bytes).map(|()| Self(bytes)) }
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        if self.0 != 0 {
            platform().memory.release(self.0);
        }
    }
}

/// Adds `value` to a list whose length the program decides. The list never grows into the kernel's reserve.
pub(crate) fn try_push<T>(list: &mut Vec<T>, value: T) -> Result<(), OutOfMemory> {
    if list.len() == list.capacity() {
        let _room = Reservation::new(2 * size_of_val(&list[..]))?;
        list.try_reserve(1)?;
    }
    list.push(value);
    Ok(())
}
