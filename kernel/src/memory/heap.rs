//! The heaps behind Rust's `alloc` and the program's `malloc`.
//!
//! A block comes from a [`Slab`] of its size class, in constant time. One that is too large for that is a [`Region`] of
//! its own. This is not a crate such as `dlmalloc`, because those give memory back only in long runs, and here whatever
//! one user of RAM has freed must serve any other.
//!
//! There are two heaps so that a program which takes all that it can get leaves the kernel's reserve alone.

use core::alloc::{GlobalAlloc, Layout};
use core::ptr::{self, NonNull};

use burin_platform::OutOfMemory;

use super::budget::with_trimming;
use super::layout::BLOCK;
use super::slab::{SizeClass, Slab};
use super::{Claim, Region, available, request};
use crate::lock::{IrqLock, Rank};

/// Unmapping is slow, so a heap keeps empty slabs: this many bytes of them, or this part of the free RAM if that is
/// more.
const ALWAYS_IDLE: usize = 256 << 10;
const IDLE_SHARE: usize = 32;

struct Heap {
    /// For each size class, the first of a doubly linked list of the slabs that are not full.
    open: [Option<NonNull<Slab>>; SizeClass::COUNT],
    /// The bytes of those that are empty.
    idle: usize,
}

// SAFETY: a slab is reached only through its heap, under that one's lock.
unsafe impl Send for Heap {}

impl Heap {
    /// The header of one of this heap's slabs.
    #[inline]
    fn header(&mut self, mut slab: NonNull<Slab>) -> &mut Slab {
        // SAFETY: every caller has the slab from a list or from a block of this heap, and the heap is borrowed.
        unsafe { slab.as_mut() }
    }

    fn link(&mut self, class: usize, slab: NonNull<Slab>) {
        let next = self.open[class].replace(slab);
        (self.header(slab).previous, self.header(slab).next) = (None, next);
        next.into_iter().for_each(|next| self.header(next).previous = Some(slab));
    }

    fn unlink(&mut self, class: usize, slab: NonNull<Slab>) {
        let Slab { previous, next, .. } = *self.header(slab);
        match previous {
            Some(previous) => self.header(previous).next = next,
            None => self.open[class] = next,
        }
        next.into_iter().for_each(|next| self.header(next).previous = previous);
    }

    /// A block of a slab that the heap has already.
    #[inline]
    fn take(&mut self, class: usize) -> Option<usize> {
        let slab = self.open[class]?;
        if self.header(slab).is_empty() {
            self.idle -= self.header(slab).bytes;
        }
        let block = self.header(slab).take();
        if self.header(slab).is_full() {
            self.unlink(class, slab);
        }
        Some(block)
    }

    fn grow_and_take(&mut self, class: SizeClass, claim: Claim) -> Result<usize, OutOfMemory> {
        let slab = Slab::create(class, claim)?;
        self.idle += self.header(slab).bytes;
        self.link(class.index, slab);
        self.take(class.index).ok_or(OutOfMemory)
    }

    /// # Safety
    /// `block` came from this heap, with this class, and is no longer used.
    #[inline]
    unsafe fn give_back(&mut self, class: usize, block: *mut u8) {
        let slab = Slab::of(block.addr());
        if self.header(slab).is_full() {
            self.link(class, slab);
        }
        // SAFETY: the caller's promise.
        unsafe { self.header(slab).give_back(block) };
        if self.header(slab).is_empty() {
            self.idle += self.header(slab).bytes;
            if self.idle > ALWAYS_IDLE {
                self.discard_if_surplus(class, slab);
            }
        }
    }

    #[inline(never)]
    fn discard_if_surplus(&mut self, class: usize, slab: NonNull<Slab>) {
        if self.idle > available() / IDLE_SHARE {
            self.discard(class, slab);
        }
    }

    /// Gives back a slab that is empty.
    fn discard(&mut self, class: usize, slab: NonNull<Slab>) {
        self.idle -= self.header(slab).bytes;
        self.unlink(class, slab);
        // SAFETY: it is empty, and the list was the only way to it.
        unsafe { Slab::destroy(slab) };
    }

    /// Gives back every empty slab. Returns whether there was any.
    fn trim(&mut self) -> bool {
        let was_some = self.idle > 0;
        for class in 0..SizeClass::COUNT {
            let mut next = self.open[class];
            while let Some(slab) = next.filter(|_| self.idle > 0) {
                next = self.header(slab).next;
                if self.header(slab).is_empty() {
                    self.discard(class, slab);
                }
            }
        }
        was_some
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
pub static NATIVE_ALLOCATOR: Allocator = Allocator::new(Claim::Native);

/// Has both heaps give back the RAM that they do not use. Returns whether there was any.
pub(super) fn trim() -> bool {
    let was_some = ALLOCATOR.heap.lock().trim();
    NATIVE_ALLOCATOR.heap.lock().trim() || was_some
}

impl Allocator {
    const fn new(claim: Claim) -> Self {
        Self { claim, heap: IrqLock::new(Rank::Heap, Heap { open: [None; SizeClass::COUNT], idle: 0 }) }
    }

    /// The address of a block in RAM that is taken for it, or zero.
    #[cold]
    fn allocate_afresh(&self, layout: Layout) -> usize {
        let attempt = || match SizeClass::of(layout) {
            Some(class) => self.heap.lock().grow_and_take(class, self.claim),
            None if layout.align() > BLOCK => Err(OutOfMemory),
            None => Region::new_for(self.claim, layout.size()).map(Region::leak),
        };
        let block = match self.claim {
            Claim::Kernel => with_trimming(attempt),
            _ => request(attempt),
        };
        block.unwrap_or(0)
    }
}

// SAFETY: a layout always leads to the same class, or to a region, and each hands out a block once until it is freed.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let at_hand = SizeClass::of(layout).and_then(|class| self.heap.lock().take(class.index));
        ptr::with_exposed_provenance_mut(at_hand.unwrap_or_else(|| self.allocate_afresh(layout)))
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller got this block here, with this layout.
        unsafe {
            match SizeClass::of(layout) {
                Some(class) => self.heap.lock().give_back(class.index, block),
                None => drop(Region::reclaim(block.addr(), layout.size())),
            }
        }
    }
}
