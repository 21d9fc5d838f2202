//! Memory: the frames, the address space and the heaps, behind one lock for the first two.
//!
//! The low half belongs to the runtime and starts empty. [`layout`] divides the high half, and [`budget`] decides who
//! may have how much RAM.

mod budget;
pub mod dma;
mod file_pages;
mod frames;
mod heap;
mod layout;
mod library;
mod ram;
mod region;
mod slab;
mod space;
mod stack;
pub mod unpacking;

use core::ops::Range;
use core::slice;
use core::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering};

use burin_arch_aarch64::cpu;
use burin_arch_aarch64::mmio::Device;
use burin_arch_aarch64::mmu::{self, Access, PhysAddr};
use burin_hardware::board::Registers;
use burin_platform::OutOfMemory;

use crate::lock::{IrqGuard, IrqLock, Rank};
pub use budget::{Cache, Claim, available, is_refused, obtainable, refuse, release, request, requests, reserve};
pub use budget::{set_cache, total};
pub use file_pages::{FilePage, unmap_file_pages};
pub use heap::NATIVE_ALLOCATOR;
pub use layout::{FILES, PAGE, pages_around};
pub use library::load_library;
pub use ram::add_ram;
pub use region::Region;
use space::Space;
pub use space::is_mapped_again;
pub use stack::{grow_stack, is_guard, new_stack};

/// More stack than is ever used under the lock.
const LOCKED_STACK: usize = 8 << 10;

fn space() -> IrqGuard<'static, Space> {
    static SPACE: IrqLock<Space> = IrqLock::new(Rank::Space, Space::new());
    // Growing a stack takes this lock, so its holder's stack must not need to grow.
    cpu::touch_stack(LOCKED_STACK);
    SPACE.lock()
}

/// Takes over from reset. Until [`add_ram`], only devices and constants can be mapped.
pub fn start(loaded_at: PhysAddr) {
    space().loaded_at = loaded_at;
    join();
}

/// Replaces reset's identity map with the low half, on the calling core.
pub fn join() {
    space().install_low_half();
}

/// Backs the unmapped `range` with writable memory of unspecified content.
pub fn commit(range: Range<usize>) -> Result<(), OutOfMemory> {
    space().commit_for(Claim::Program, range)
}

/// Frees whatever is committed in `range`.
pub fn decommit(range: Range<usize>) {
    space().unmap(range);
}

/// Makes the pages of `bytes`, which lie in the linear map, appear at `range` too.
pub fn alias(range: Range<usize>, bytes: &'static [u8], access: Access) -> Result<(), OutOfMemory> {
    space().map(range, PhysAddr(bytes.as_ptr().addr() - layout::LINEAR.start), access)
}

/// Maps a device's registers for good.
pub fn map_device(Registers { start, size }: Registers) -> Device {
    // SAFETY: the window is never unmapped, and a device reaches RAM only where its driver tells it to.
    unsafe { Device::new(map_in_window(start, size, Access::Device), size) }
}

/// Maps, for good, something that the bootloader left in RAM.
pub fn map_constants(start: PhysAddr, size: usize) -> &'static [u8] {
    // SAFETY: the window is never unmapped. Whatever part of this is still read after boot is reserved RAM.
    unsafe { slice::from_raw_parts(map_in_window(start, size, Access::Constants) as *const u8, size) }
}

/// Maps, for good, the `count` pixels of a framebuffer.
pub fn map_pixels(start: PhysAddr, count: usize) -> &'static [AtomicU32] {
    assert!(start.0.is_multiple_of(4), "the framebuffer is misaligned");
    // SAFETY: the window is never unmapped, and the firmware has set this memory aside.
    unsafe { slice::from_raw_parts(map_in_window(start, 4 * count, Access::Uncached) as *const AtomicU32, count) }
}

/// Takes, for good, the longest run of free RAM that ends below `limit`.
pub fn take_run(limit: PhysAddr) -> (PhysAddr, &'static mut [u8]) {
    let (start, bytes) = space().frames.allocate_run(limit);
    // SAFETY: free RAM is in the linear map, and this part of it is no longer free.
    (start, unsafe { slice::from_raw_parts_mut(layout::linear(start) as *mut u8, bytes) })
}

/// Where the kernel's first byte is.
pub fn loaded_at() -> PhysAddr {
    space().loaded_at
}

/// Maps, for good, the word of reserved RAM that a parked core watches.
pub fn map_spin_slot(slot: PhysAddr) -> &'static AtomicU64 {
    assert!(slot.0.is_multiple_of(8), "a core's release address is misaligned");
    // SAFETY: the window is never unmapped, the word is aligned, and the firmware has set it aside for this.
    unsafe { AtomicU64::from_ptr(map_in_window(slot, 8, Access::Data) as *mut u64) }
}

/// Backs the unmapped `range`, for good, with memory that can be run and not written. A failure may back a part.
pub fn commit_code(range: Range<usize>) -> Result<(), OutOfMemory> {
    let mut space = space();
    for at in range.step_by(PAGE).filter(|&at| mmu::translate(at).is_none()) {
        let frame = (space.available(Claim::Program) >= PAGE).then(|| space.frames.allocate_pages(PAGE)).flatten();
        let (frame, _) = frame.ok_or(OutOfMemory)?;
        space.map(at..at + PAGE, frame, Access::Code).inspect_err(|_| space.frames.free(frame, PAGE))?;
    }
    Ok(())
}

/// Replaces the instructions at `address`. Their own mapping stays read-only: the stores go through the window's first
/// page, which is mapped for just that long.
pub fn write_code(mut address: usize, mut instructions: &[u32]) {
    let alias = layout::WINDOW.start;
    while !instructions.is_empty() {
        let (part, rest) = instructions.split_at(instructions.len().min((PAGE - address % PAGE) / size_of::<u32>()));
        // SAFETY: code is readable. The load has the page unpacked if need be, and code then stays.
        unsafe { (address as *const u32).read_volatile() };
        let (mut space, frame) = (space(), mmu::translate(address - address % PAGE).expect("the code is mapped"));
        space.map(alias..alias + PAGE, frame, Access::Data).expect("the window's first table is there from boot");
        // SAFETY: the alias is of the page that holds `part`, and Rust has no reference to code that is being written.
        unsafe { cpu::write_instructions((alias + address % PAGE) as *mut u32, address, part) };
        space.unmap(alias..alias + PAGE);
        (address, instructions) = (address + size_of_val(part), rest);
    }
}

fn map_in_window(start: PhysAddr, size: usize, access: Access) -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(layout::WINDOW.start + PAGE);
    let pages = layout::pages_around(start.0..start.0 + size);
    let at = NEXT.fetch_add(pages.len(), Ordering::Relaxed);
    assert!(at + pages.len() <= layout::WINDOW.end, "the window for devices is full");
    space().map(at..at + pages.len(), PhysAddr(pages.start), access).expect("no page table is left for a device");
    at + start.0 % PAGE
}
