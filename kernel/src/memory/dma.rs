//! RAM that a device reads and writes by itself, which is called direct memory access (DMA).
//!
//! A device knows nothing of the page tables, so such a buffer is made of adjacent frames, and the kernel reaches it
//! through the linear map. The devices that use these see the cores' caches, so nothing has to be flushed.

use core::ptr::NonNull;

use burin_arch_aarch64::mmu::PhysAddr;
use burin_platform::OutOfMemory;

use super::layout::{self, LINEAR};
use super::{Claim, budget, space};

/// Takes `bytes` of zeros, which are whole pages.
pub fn allocate(bytes: usize) -> Result<NonNull<u8>, OutOfMemory> {
    let start = budget::request(|| {
        let mut space = space();
        let has_room = space.available(Claim::Program) >= bytes;
        has_room.then(|| space.frames.allocate_adjacent(bytes)).flatten().ok_or(OutOfMemory)
    })?;
    let buffer = NonNull::new(layout::linear(start) as *mut u8).expect("the linear map is in the high half");
    // SAFETY: free RAM is in the linear map, and this part of it has just been taken.
    unsafe { buffer.write_bytes(0, bytes) };
    Ok(buffer)
}

/// Gives back a buffer.
///
/// # Safety
/// It came from [`allocate`] with this length, and neither the kernel nor a device uses it any more.
pub unsafe fn free(buffer: NonNull<u8>, bytes: usize) {
    space().frames.free(address_of(buffer), bytes);
}

/// What a device knows a byte of such a buffer by.
pub fn address_of(byte: NonNull<u8>) -> PhysAddr {
    assert!(LINEAR.contains(&byte.addr().get()), "a device is given memory that is not for DMA");
    PhysAddr(byte.addr().get() - LINEAR.start)
}
