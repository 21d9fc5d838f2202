//! Memory for data and for code. Addresses and lengths of mappings are multiples of the page size.

use alloc::collections::TryReserveError;
use burin_abi::addr::Addr;
use burin_abi::packed::PackedSection;
use core::alloc::{GlobalAlloc, Layout};
use core::ops::Range;

/// The machine has too little memory left for the request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory;

impl From<TryReserveError> for OutOfMemory {
    fn from(_: TryReserveError) -> Self {
        Self
    }
}

/// What a mapping allows. Nothing is ever both writable and executable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protection {
    /// Data that never changes.
    Read,
    /// Data.
    ReadWrite,
    /// Code.
    ReadExecute,
}

/// Puts RAM behind the managed address space, the 4 GiB in which the runtime keeps objects, metadata and code.
pub trait Memory: Sync {
    /// Makes `bytes`, a part of the loaded image, appear at `at`. A board maps the pages where they lie.
    fn map_image(&self, at: Addr, bytes: &'static [u8], protection: Protection) -> Result<(), OutOfMemory>;

    /// Backs `len` unmapped bytes at `at` with writable memory of unspecified content. A failure commits nothing.
    fn commit(&self, at: Addr, len: u32) -> Result<(), OutOfMemory>;

    /// Unmaps and frees a range that [`commit`](Self::commit) backed, wholly or in part.
    fn decommit(&self, at: Addr, len: u32);

    /// How many bytes could still be committed.
    fn free_memory(&self) -> u64;

    /// How many bytes were free before anything was committed, if the platform knows.
    fn total_memory(&self) -> Option<u64> {
        None
    }

    /// Keeps `bytes` of RAM from the program until they are [released](Self::release), so that Rust's allocator is
    /// sure to find them. A platform whose allocator never runs out has only to say whether there is that much.
    fn reserve(&self, bytes: usize) -> Result<(), OutOfMemory> {
        if bytes as u64 <= self.free_memory() { Ok(()) } else { Err(OutOfMemory) }
    }

    /// Undoes a [`reserve`](Self::reserve) of that many bytes.
    fn release(&self, _bytes: usize) {}

    /// Where the program's memory outside the heap comes from. A board keeps that apart from the kernel's own.
    fn native_allocator(&self) -> &dyn GlobalAlloc;

    /// What maps a [packed](burin_abi::packed) image, if the platform can unpack one on demand.
    fn unpacker(&self) -> Option<&'static dyn Unpacker> {
        None
    }
}

/// Unpacks each compressed piece of an image when it is first touched.
pub trait Unpacker: Sync {
    /// Makes the compressed pieces of `section`, a part of the loaded image, appear at their addresses. The RAM that
    /// they are sure to need is set aside now, so touching one never fails.
    fn map(&self, section: PackedSection<'static>, protection: Protection) -> Result<(), OutOfMemory>;

    /// Has `instruction` stored at each of `sites` that is [still packed](Self::is_packed), when it is unpacked. They
    /// are in order, and the list itself is no part of an image. This is called at most once.
    fn patch_later(&self, sites: &'static [Addr], instruction: u32);

    /// Whether `addr` has yet to be unpacked.
    fn is_packed(&self, addr: Addr) -> bool;

    /// How many bytes have been unpacked so far. A piece that was dropped and unpacked again counts twice.
    fn unpacked_bytes(&self) -> u64;
}

/// Makes and changes machine code while the program runs.
pub trait Code: Sync {
    /// Backs, for good, whatever is unmapped of `len` bytes at `at` with memory that can be run and not written.
    fn commit(&self, at: Addr, len: u32) -> Result<(), OutOfMemory>;

    /// Replaces instructions that no thread is running, in an image or in what [`commit`](Self::commit) backed.
    /// Other cores see them once they have been [synchronised](Self::synchronize_cores).
    fn write(&self, at: Addr, instructions: &[u32]);

    /// Returns once every other core that is running a thread has passed a full barrier and refetched its instructions.
    fn synchronize_cores(&self);

    /// Has `fill` write a native library into `size` bytes of zeros, outside the managed space and for good. Then gives
    /// each of `parts` of them its protection. Returns their address, once every core can run them.
    fn load_library(
        &self,
        size: usize,
        parts: &[(Range<usize>, Protection)],
        fill: &mut dyn FnMut(&mut [u8]),
    ) -> Result<usize, OutOfMemory>;
}

/// The allocator behind `Box` and `Vec`, for a platform that has no [other](Memory::native_allocator).
pub struct RustAllocator;

// SAFETY: it only passes each call on.
unsafe impl GlobalAlloc for RustAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        unsafe { alloc::alloc::alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { alloc::alloc::dealloc(block, layout) }
    }
}
