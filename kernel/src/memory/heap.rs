//! The heaps behind Rust's `alloc` and the program's `malloc`, each in three tiers.
//!
//! Small blocks come from segregated free lists, one for each size class, in constant time. Medium ones come from
//! `linked_list_allocator`, whose first-fit search stays short because it sees so few. Those two tiers grow on demand
//! and never shrink. A large block is a [`Region`] of its own, so its frames go back when it is freed.
//!
//! There are two so that a program which takes all that it can get leaves the kernel's reserve alone.

use core::alloc::{GlobalAlloc, Layout};
use core::ops::Range;
use core::ptr::{self, NonNull};

use super::layout::{BLOCK, HEAP, NATIVE_HEAP};
use super::{Claim, Region, space};
use crate::lock::{IrqLock, Rank};

/// The alignment of small blocks, and the step between classes up to [`COARSE_STEP`].
const FINE_STEP: usize = 16;
const COARSE_STEP: usize = 256;
const MAX_SMALL: usize = 4096;
const CLASSES: usize = COARSE_STEP / FINE_STEP + MAX_SMALL / COARSE_STEP;
/// Small blocks are cut from medium ones of this size.
const ARENA: usize = 64 << 10;
const GROWTH: usize = 128 << 10;
const MIN_LARGE: usize = 512 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tier {
    Small { class: usize, size: usize },
    Medium,
    Large,
}

impl Tier {
    #[inline]
    fn of(layout: Layout) -> Self {
        match layout.size() {
            size @ ..=COARSE_STEP if layout.align() <= FINE_STEP => {
                let steps = size.div_ceil(FINE_STEP);
                Self::Small { class: steps, size: steps * FINE_STEP }
            }
            size @ ..=MAX_SMALL if layout.align() <= FINE_STEP => {
                let steps = size.div_ceil(COARSE_STEP);
                Self::Small { class: COARSE_STEP / FINE_STEP - 1 + steps, size: steps * COARSE_STEP }
            }
            MIN_LARGE.. if layout.align() <= BLOCK => Self::Large,
            _ => Self::Medium,
        }
    }
}

struct Heap {
    addresses: Range<usize>,
    /// The first free block of each class, or zero. A free block holds the address of the next.
    free: [usize; CLASSES],
    /// What is left of the arena.
    arena: Range<usize>,
    medium: linked_list_allocator::Heap,
}

impl Heap {
    #[inline]
    fn allocate_small(&mut self, claim: Claim, class: usize, size: usize) -> Option<usize> {
        let block = self.free[class];
        if block != 0 {
            // SAFETY: the block is on a free list, so it holds a link.
            self.free[class] = unsafe { (block as *const usize).read() };
            return Some(block);
        }
        if self.arena.len() < size {
            let start = self.allocate_medium(claim, Layout::from_size_align(ARENA, FINE_STEP).ok()?)?;
            self.arena = start..start + ARENA;
        }
        self.arena.start += size;
        Some(self.arena.start - size)
    }

    fn allocate_medium(&mut self, claim: Claim, layout: Layout) -> Option<usize> {
        loop {
            match self.medium.allocate_first_fit(layout) {
                Ok(block) => return Some(block.as_ptr().expose_provenance()),
                Err(()) => self.grow(claim, (layout.size() + layout.align()).next_multiple_of(GROWTH))?,
            }
        }
    }

    fn grow(&mut self, claim: Claim, bytes: usize) -> Option<()> {
        let (is_first, top) = (self.medium.size() == 0, self.addresses.start + self.medium.size());
        let end = top.checked_add(bytes).filter(|&end| end <= self.addresses.end)?;
        match claim {
            Claim::Kernel => space().commit(top..end).ok()?,
            claim => space().commit_for(claim, top..end).ok()?,
        }
        // SAFETY: the new memory is committed for good, directly follows the old, and belongs to nothing else.
        unsafe { if is_first { self.medium.init(top as *mut u8, bytes) } else { self.medium.extend(bytes) } }
        Some(())
    }
}

pub struct Allocator {
    /// How much RAM it must leave free when it takes more.
    claim: Claim,
    heap: IrqLock<Heap>,
}

#[global_allocator]
static ALLOCATOR: Allocator = Allocator::new(HEAP, Claim::Kernel);
/// For direct buffers, `Unsafe` and native libraries.
pub static NATIVE_ALLOCATOR: Allocator = Allocator::new(NATIVE_HEAP, Claim::Native);

impl Allocator {
    const fn new(addresses: Range<usize>, claim: Claim) -> Self {
        let medium = linked_list_allocator::Heap::empty();
        Self { claim, heap: IrqLock::new(Rank::Heap, Heap { addresses, free: [0; CLASSES], arena: 0..0, medium }) }
    }
}

// SAFETY: a layout always leads to the same tier, and each tier hands out a block once until it is freed.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let block = match Tier::of(layout) {
            Tier::Small { class, size } => self.heap.lock().allocate_small(self.claim, class, size),
            Tier::Medium => self.heap.lock().allocate_medium(self.claim, layout),
            Tier::Large => Region::new_for(self.claim, layout.size()).ok().map(Region::leak),
        };
        block.map_or(ptr::null_mut(), ptr::with_exposed_provenance_mut)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match Tier::of(layout) {
            Tier::Small { class, .. } => {
                let mut heap = self.heap.lock();
                debug_assert!(heap.addresses.contains(&block.addr()), "the block is from another heap");
                let first = &mut heap.free[class];
                // SAFETY: the block is ours again, and is large and aligned enough for a link.
                unsafe { block.cast::<usize>().write(*first) };
                *first = block.expose_provenance();
            }
            // SAFETY: the caller got this block, with this layout, from the same tier.
            Tier::Medium => unsafe { self.heap.lock().medium.deallocate(NonNull::new_unchecked(block), layout) },
            // SAFETY: likewise.
            Tier::Large => drop(unsafe { Region::reclaim(block.addr(), layout.size()) }),
        }
    }
}
