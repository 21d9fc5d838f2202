//! Turns the device tree's account of RAM into the linear map and the free frames.

use core::ops::Range;
use core::{fmt, slice};

use burin_abi::container::Header;
use burin_arch_aarch64::mmu::{Access, PhysAddr};
use burin_arch_aarch64::reset;
use burin_hardware::board::{Board, Ranges};

use super::frames::{MAX_SPAN, PageMap};
use super::layout::{self, BLOCK, LINEAR, PAGE};
use super::space;

/// The reserve is this fraction of RAM, because the collector's mark stack grows with the heap.
const RESERVE_SHARE: usize = 64;
/// The least has room for the stacks of the threads that free memory, too.
const MIN_RESERVE: usize = 3 << 19;
const MAX_RESERVE: usize = 32 << 20;
/// How much RAM is set aside for the report of a fault.
const LASTING: usize = 48 << 10;

/// The parts of the loaded file that follow the kernel.
pub struct Image {
    pub payload: &'static [u8],
    pub symbols: &'static [u8],
    /// RAM that holds what the last boot left there.
    pub lasting: Option<&'static mut [u8]>,
}

/// Why the machine's RAM is too small for the loaded file.
pub enum TooLittleRam {
    /// The file, of this many bytes, reaches beyond RAM.
    ForImage(usize),
    /// No room is left for the frame allocator's own records.
    BesideImage,
}

impl fmt::Display for TooLittleRam {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ForImage(bytes) => write!(out, "the image of {bytes} bytes does not fit the machine's RAM"),
            Self::BesideImage => out.write_str("the image leaves no RAM free: give the machine more"),
        }
    }
}

/// Maps the RAM and the rest of the file. From here on there is a heap.
pub fn add_ram(board: &Board, header: &Header) -> Result<Image, TooLittleRam> {
    let mut space = space();
    let file = space.loaded_at.0..space.loaded_at.0 + header.image_size;
    let mut free = free_ram(board, &file)?;

    let base = free.iter().map(|range| range.start & !(BLOCK - 1)).min().unwrap_or(0);
    free.remove((base + MAX_SPAN).min(LINEAR.len())..usize::MAX);
    let blocks = free.iter().map(|range| (range.end - base).div_ceil(BLOCK)).max().unwrap_or(0);

    let mut map = |range: Range<usize>, access| {
        let at = layout::linear(PhysAddr(range.start));
        let mapped = space.map(at..at + range.len(), PhysAddr(range.start), access);
        mapped.expect("RAM has more holes than the early page tables can describe");
    };
    map(file.start + reset::kernel_range().len()..file.end, Access::Constants);
    free.iter().for_each(|range| map(range, Access::Data));

    // These pages are in the same place whenever the same image boots, and no loader has a reason to touch them.
    let after = file.end.next_multiple_of(PAGE)..file.end.next_multiple_of(PAGE) + LASTING;
    let is_free = free.iter().any(|range| range.start <= after.start && after.end <= range.end);
    free.remove(after.clone());
    // SAFETY: they are mapped, and now belong to nothing else.
    let lasting =
        is_free.then(|| unsafe { slice::from_raw_parts_mut(layout::linear(PhysAddr(after.start)) as _, LASTING) });

    let bytes = (blocks * size_of::<PageMap>()).next_multiple_of(PAGE);
    let start = free.iter().find(|range| range.len() >= bytes).ok_or(TooLittleRam::BesideImage)?.start;
    free.remove(start..start + bytes);
    // SAFETY: these pages are mapped and now belong to nothing else, and whatever they hold is a valid bitmap.
    let page_maps = unsafe { slice::from_raw_parts_mut(layout::linear(PhysAddr(start)) as *mut PageMap, blocks) };
    space.frames.cover(PhysAddr(base), page_maps);
    free.iter().for_each(|range| space.frames.free(PhysAddr(range.start), range.len()));
    space.reserve = (space.frames.free_bytes() / RESERVE_SHARE).next_multiple_of(PAGE).clamp(MIN_RESERVE, MAX_RESERVE);
    space.total = space.frames.free_bytes();
    space.has_ram = true;

    let part = |range: &Range<usize>| {
        // SAFETY: the header's ranges lie in the file, after the kernel, and that part has just been mapped for good.
        unsafe { slice::from_raw_parts(layout::linear(PhysAddr(file.start + range.start)) as *const u8, range.len()) }
    };
    Ok(Image { payload: part(&header.payload), symbols: part(&header.symbols), lasting })
}

/// The whole pages of RAM that neither the firmware nor the loaded `file` occupies.
fn free_ram(board: &Board, file: &Range<usize>) -> Result<Ranges, TooLittleRam> {
    let mut missing = Ranges::default();
    missing.add(file.clone());
    board.ram.iter().for_each(|range| missing.remove(range));
    if missing.iter().next().is_some() {
        return Err(TooLittleRam::ForImage(file.len()));
    }
    let mut free = board.free_ram(PAGE);
    free.remove(file.clone());
    Ok(free)
}
