//! The heaps behind Rust's `alloc` and the program's `malloc`.
//!
//! A large block is a [`Region`] of its own, so its frames go back when it is freed. The rest come from `dlmalloc`,
//! which cuts them from *segments*. Those are regions too, and one goes back once it is empty. In front of `dlmalloc`
//! is a cache of small free blocks, with a list for each size class, which makes the common case a few instructions.
//!
//! There are two heaps so that a program which takes all that it can get leaves the kernel's reserve alone.

use core::alloc::{GlobalAlloc, Layout};
use core::cell::Cell;
use core::ptr;

use burin_platform::OutOfMemory;
use dlmalloc::Dlmalloc;

use super::layout::{BLOCK, PAGE};
use super::{Claim, Region, request, space};
use crate::lock::{IrqLock, Rank};

/// The alignment of small blocks, and the step between their size classes.
const STEP: usize = 16;
/// `dlmalloc` puts a word before each block, so a size that is one word short of a step wastes nothing.
const SLACK: usize = STEP - size_of::<usize>();
const CLASSES: usize = 64;
/// The most bytes that the cache holds.
const MAX_CACHED: usize = 512 << 10;
const MIN_LARGE: usize = 512 << 10;
/// Segments are multiples of this. They grow with the heap, since `dlmalloc` sometimes walks the list of them.
const GRANULE: usize = 128 << 10;

#[derive(Clone, Copy)]
enum Tier {
    Small { class: usize },
    Medium,
    Large,
}

impl Tier {
    #[inline]
    fn of(layout: Layout) -> Self {
        match (layout.size() + (STEP - SLACK - 1)) / STEP {
            class @ ..CLASSES if layout.align() <= STEP => Self::Small { class },
            _ if layout.size() >= MIN_LARGE && layout.align() <= BLOCK => Self::Large,
            _ => Self::Medium,
        }
    }
}

const fn size_of_class(class: usize) -> usize {
    class * STEP + SLACK
}

/// Where `dlmalloc` gets its memory.
struct Segments {
    claim: Claim,
    /// The bytes in all of them.
    total: Cell<usize>,
}

impl Segments {
    fn commit(&self, bytes: usize) -> Result<Region, OutOfMemory> {
        let region = Region::reserve(bytes)?;
        let committed = match self.claim {
            // To refuse a small block would be a panic, so it may have the last frame.
            Claim::Kernel => space().commit(region.range()),
            claim => space().commit_for(claim, region.range()),
        };
        committed.map(|()| region)
    }
}

// SAFETY: each segment is a region that nothing else uses, and stays committed until `dlmalloc` gives it back.
unsafe impl dlmalloc::Allocator for Segments {
    fn alloc(&self, least: usize) -> (*mut u8, usize, u32) {
        let spare = self.total.get().min(super::available()) / 16;
        let bytes = spare.min(BLOCK).next_multiple_of(GRANULE).max(least);
        let Ok(region) = self.commit(bytes) else { return (ptr::null_mut(), 0, 0) };
        self.total.update(|total| total + bytes);
        (ptr::with_exposed_provenance_mut(region.leak()), bytes, 0)
    }

    fn remap(&self, _: *mut u8, _: usize, _: usize, _: bool) -> *mut u8 {
        ptr::null_mut()
    }

    fn free_part(&self, start: *mut u8, bytes: usize, kept: usize) -> bool {
        // A region is known by its start and its length, so it must keep its number of slots.
        let can_shrink = kept.div_ceil(BLOCK) == bytes.div_ceil(BLOCK);
        if can_shrink {
            space().unmap(start.addr() + kept..start.addr() + bytes);
            self.total.update(|total| total - (bytes - kept));
        }
        can_shrink
    }

    fn free(&self, start: *mut u8, bytes: usize) -> bool {
        // SAFETY: `dlmalloc` gives each segment back once, and whole. The gaps between regions keep it from merging two.
        drop(unsafe { Region::reclaim(start.addr(), bytes) });
        self.total.update(|total| total - bytes);
        true
    }

    fn can_release_part(&self, _: u32) -> bool {
        true
    }

    fn allocates_zeros(&self) -> bool {
        false
    }

    fn page_size(&self) -> usize {
        PAGE
    }
}

struct Heap {
    /// The first cached block of each class, or zero. A cached block holds the address of the next.
    cache: [usize; CLASSES],
    cached_bytes: usize,
    blocks: Dlmalloc<Segments>,
    /// Whether `dlmalloc` has had a block back since the last [`trim`](Self::trim).
    has_freed: bool,
}

impl Heap {
    #[inline]
    fn take_cached(&mut self, class: usize) -> Option<*mut u8> {
        let block = Some(self.cache[class]).filter(|&block| block != 0).map(ptr::with_exposed_provenance_mut::<u8>)?;
        // SAFETY: the block is in the cache, so it holds a link.
        self.cache[class] = unsafe { block.cast::<usize>().read() };
        self.cached_bytes -= size_of_class(class);
        Some(block)
    }

    fn allocate(&mut self, size: usize, alignment: usize) -> *mut u8 {
        // SAFETY: the alignment is a power of two.
        unsafe { self.blocks.c_memalign(alignment, size) }
    }

    /// # Safety
    /// `block` came from [`allocate`](Self::allocate), and is no longer used.
    unsafe fn free(&mut self, block: *mut u8) {
        self.has_freed = true;
        // SAFETY: the caller's promise.
        unsafe { self.blocks.c_free(block) }
    }

    /// Empties the cache, and gives back every empty segment. Returns whether there was any.
    fn trim(&mut self) -> bool {
        for class in 0..CLASSES {
            while let Some(block) = self.take_cached(class) {
                // SAFETY: a cached block is free.
                unsafe { self.free(block) };
            }
        }
        // SAFETY: this touches no block that is in use.
        core::mem::take(&mut self.has_freed) && unsafe { self.blocks.trim(0) }
    }
}

pub struct Allocator {
    /// How much RAM it must leave free when it takes more.
    claim: Claim,
    heap: IrqLock<Heap>,
}

#[global_allocator]
static ALLOCATOR: Allocator = Allocator::new(Claim::Kernel);
/// For direct buffers, `Unsafe` and native libraries.
pub static NATIVE_ALLOCATOR: Allocator = Allocator::new(Claim::Program);

/// Has both heaps give back the RAM that they do not use. Returns whether there was any.
pub(super) fn trim() -> bool {
    let was_some = ALLOCATOR.heap.lock().trim();
    NATIVE_ALLOCATOR.heap.lock().trim() || was_some
}

impl Allocator {
    const fn new(claim: Claim) -> Self {
        let mut blocks = Dlmalloc::new_with_allocator(Segments { claim, total: Cell::new(0) });
        assert!(blocks.set_granularity(GRANULE));
        let heap = Heap { cache: [0; CLASSES], cached_bytes: 0, blocks, has_freed: false };
        Self { claim, heap: IrqLock::new(Rank::Heap, heap) }
    }

    #[inline(never)]
    fn allocate_uncached(&self, layout: Layout) -> *mut u8 {
        let attempt = || {
            let block = match Tier::of(layout) {
                Tier::Small { class } => self.heap.lock().allocate(size_of_class(class), STEP),
                Tier::Medium => self.heap.lock().allocate(layout.size(), layout.align()),
                Tier::Large => ptr::with_exposed_provenance_mut(Region::new_for(self.claim, layout.size())?.leak()),
            };
            if block.is_null() { Err(OutOfMemory) } else { Ok(block) }
        };
        let block = match self.claim {
            Claim::Program => request(attempt),
            Claim::Kernel => attempt().or_else(|_| if trim() { attempt() } else { Err(OutOfMemory) }),
        };
        block.unwrap_or(ptr::null_mut())
    }
}

// SAFETY: a layout always leads to the same tier, and each tier hands out a block once until it is freed.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let cached =
            if let Tier::Small { class } = Tier::of(layout) { self.heap.lock().take_cached(class) } else { None };
        cached.unwrap_or_else(|| self.allocate_uncached(layout))
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let tier = Tier::of(layout);
        if let Tier::Large = tier {
            // SAFETY: the caller got this block, with this layout, from the same tier.
            return drop(unsafe { Region::reclaim(block.addr(), layout.size()) });
        }
        let mut heap = self.heap.lock();
        match tier {
            Tier::Small { class } if heap.cached_bytes < MAX_CACHED => {
                // SAFETY: the block is ours again, and is large and aligned enough for a link.
                unsafe { block.cast::<usize>().write(heap.cache[class]) };
                heap.cache[class] = block.expose_provenance();
                heap.cached_bytes += size_of_class(class);
            }
            // SAFETY: as for a large block.
            _ => unsafe { heap.free(block) },
        }
    }
}
