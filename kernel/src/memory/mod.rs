//! Memory: the frames, the address space and the heap, behind one lock for the first two.
//!
//! The low half belongs to the runtime and starts empty. [`layout`] divides the high half. The runtime and the stacks
//! may take all RAM but a reserve, so that the kernel can still work while Java handles its `OutOfMemoryError`.

mod frames;
mod heap;
mod layout;
mod ram;
mod region;
mod space;

use core::ops::Range;
use core::slice;
use core::sync::atomic::{AtomicUsize, Ordering};

use burin_arch_aarch64::mmio::Device;
use burin_arch_aarch64::mmu::{Access, PhysAddr};
use burin_runtime::platform::OutOfMemory;

use crate::board::Registers;
use crate::lock::IrqLock;
pub use layout::PAGE;
pub use ram::add_ram;
pub use region::{Region, is_guard};
use space::Space;

/// What only page tables and small allocations may use.
const RESERVE: usize = 1 << 20;

static SPACE: IrqLock<Space> = IrqLock::new(Space::new());

/// Takes over from reset. Until [`add_ram`], only devices and constants can be mapped.
pub fn start(loaded_at: PhysAddr) {
    SPACE.lock().start(loaded_at);
}

/// How many bytes [`commit`] could still back.
pub fn available() -> usize {
    SPACE.lock().frames.free_bytes().saturating_sub(RESERVE)
}

/// Backs the unmapped `range` with writable memory of unspecified content.
pub fn commit(range: Range<usize>) -> Result<(), OutOfMemory> {
    commit_above_reserve(&mut SPACE.lock(), range)
}

fn commit_above_reserve(space: &mut Space, range: Range<usize>) -> Result<(), OutOfMemory> {
    if range.len() > space.frames.free_bytes().saturating_sub(RESERVE) {
        return Err(OutOfMemory);
    }
    space.commit(range)
}

/// Frees whatever is committed in `range`.
pub fn decommit(range: Range<usize>) {
    SPACE.lock().unmap(range);
}

/// Makes the pages of `bytes`, which lie in the linear map, appear at `range` too.
pub fn alias(range: Range<usize>, bytes: &'static [u8], access: Access) -> Result<(), OutOfMemory> {
    SPACE.lock().map(range, PhysAddr(bytes.as_ptr().addr() - layout::LINEAR.start), access)
}

/// Maps a device's registers for good.
pub fn map_device(Registers { start, size }: Registers) -> Device {
    // SAFETY: the window is never unmapped, and none of the devices that the kernel drives can reach RAM.
    unsafe { Device::new(map_in_window(start, size, Access::Device), size) }
}

/// Maps, for good, something that the loader left in RAM.
pub fn map_constants(start: PhysAddr, size: usize) -> &'static [u8] {
    // SAFETY: the window is never unmapped. Whatever part of this is still read after boot is reserved RAM.
    unsafe { slice::from_raw_parts(map_in_window(start, size, Access::Constants) as *const u8, size) }
}

fn map_in_window(start: PhysAddr, size: usize, access: Access) -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(layout::WINDOW.start);
    let pages = layout::pages_around(start.0..start.0 + size);
    let at = NEXT.fetch_add(pages.len(), Ordering::Relaxed);
    assert!(at + pages.len() <= layout::WINDOW.end, "the window for devices is full");
    SPACE.lock().map(at..at + pages.len(), PhysAddr(pages.start), access).expect("no page table is left for a device");
    at + start.0 % PAGE
}
