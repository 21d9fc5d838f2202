//! RAM that a device reads and writes by itself, which is called direct memory access (DMA).
//!
//! A device knows nothing of the page tables, so such a buffer is made of adjacent frames, and the kernel reaches it
//! through the linear map. A hypervisor's devices see the cores' caches. A Pi's do not, and get [`Uncached`] memory.

use core::ptr::NonNull;

use burin_arch_aarch64::cache;
use burin_arch_aarch64::mmu::{self, PhysAddr};
use burin_platform::OutOfMemory;

use super::layout::{self, LINEAR, PAGE};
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

/// What a device knows a byte of RAM by. Outside such a buffer, the next page may be anywhere else.
pub fn address_of(byte: NonNull<u8>) -> PhysAddr {
    let address = byte.addr().get();
    if LINEAR.contains(&address) {
        return PhysAddr(address - LINEAR.start);
    }
    // With this lock, no block is in the middle of being split.
    let _space = space();
    mmu::translate(address).expect("a device is given memory that is not RAM").offset(address % PAGE)
}

/// Memory for a device that does not see the caches. Each access here does what that takes, so no line of it ever stays
/// in a cache with a change. It is never freed, since nothing can be sure that such a device has stopped.
pub struct Uncached(NonNull<[u8]>);

// SAFETY: nothing else on the cores knows of the memory.
unsafe impl Send for Uncached {}

impl Uncached {
    pub fn new(bytes: usize) -> Result<Self, OutOfMemory> {
        let mut memory = Self(NonNull::slice_from_raw_parts(allocate(bytes)?, bytes));
        cache::flush(memory.part(0, bytes));
        Ok(memory)
    }

    pub fn start(&self) -> PhysAddr {
        address_of(self.0.cast())
    }

    fn part(&mut self, offset: usize, length: usize) -> &mut [u8] {
        assert!(offset + length <= self.0.len());
        // SAFETY: that is within the memory. A driver touches only what it has not lent to its device.
        unsafe { NonNull::slice_from_raw_parts(self.0.cast::<u8>().add(offset), length).as_mut() }
    }

    /// Copies out what the device has written.
    pub fn read(&mut self, offset: usize, bytes: &mut [u8]) {
        let part = self.part(offset, bytes.len());
        // A core may have fetched the old lines at any time.
        cache::flush(part);
        bytes.copy_from_slice(part);
    }

    /// Copies in what the device is to read.
    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        let part = self.part(offset, bytes.len());
        part.copy_from_slice(bytes);
        cache::flush(part);
    }
}
