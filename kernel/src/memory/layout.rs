//! The map of the high half. The kernel's own code and data are in its last GiB, where `linker.ld` puts them.

use core::ops::Range;

use burin_arch_aarch64::mmu::{self, PhysAddr};

pub const PAGE: usize = mmu::span(mmu::PAGE_LEVEL);
pub const BLOCK: usize = mmu::span(mmu::BLOCK_LEVEL);
const GIB: usize = 1 << 30;

/// Where the high half starts.
pub const HIGH_HALF: usize = usize::MAX << mmu::ADDRESS_BITS;

/// Free RAM at a fixed distance from its physical address, and the payload read-only. The kernel's own pages are
/// left out, so no code has a writable alias.
pub const LINEAR: Range<usize> = HIGH_HALF..HIGH_HALF + 128 * GIB;
/// Device registers and the device tree.
pub const WINDOW: Range<usize> = LINEAR.end..LINEAR.end + GIB;
/// The slabs of both heaps.
pub const SLABS: Range<usize> = WINDOW.end..WINDOW.end + 32 * GIB;
/// Stacks and large allocations, with unmapped space between them. Each takes at least 4 MiB of addresses, so this is
/// enough for every thread that can have an id, and a third as many other regions.
pub const REGIONS: Range<usize> = SLABS.end..SLABS.end + 348 * GIB;

/// Files that the program has mapped. These are in the low half, well above the runtime's 4 GiB.
pub const FILES: Range<usize> = 16 * GIB..1 << mmu::ADDRESS_BITS;

/// Where `address` is in the linear map.
pub const fn linear(address: PhysAddr) -> usize {
    LINEAR.start + address.0
}

/// The whole pages that `range` touches.
pub fn pages_around(range: Range<usize>) -> Range<usize> {
    range.start & !(PAGE - 1)..range.end.saturating_add(PAGE - 1) & !(PAGE - 1)
}
