//! A block: 64 KB of the old generation, cut into cells of one size.
//!
//! Its header has two bitmaps with a bit for each place where an object could start. One says which cells are in use,
//! and the other which the marker has reached. So sweeping copies a bitmap, and reads no object.

use super::{POISON, is_stressed, size_class};
use crate::objects::memory::{self, layouts};
use burin_abi::addr::Addr;
use burin_abi::layout::{OBJECT_ALIGNMENT, OLD};
use burin_abi::word::Word;
use core::ops::Range;
use core::sync::atomic::AtomicU64;
use core::sync::atomic::Ordering::Relaxed;

pub(super) const BLOCK_SIZE: u32 = 64 << 10;
/// How much of a block is left for cells.
pub(super) const PAYLOAD: u32 = BLOCK_SIZE - size_of::<Header>() as u32;
/// How many bytes one word of a bitmap describes.
pub(super) const BYTES_PER_WORD: u32 = u64::BITS * OBJECT_ALIGNMENT;

type Bitmap = [AtomicU64; (BLOCK_SIZE / BYTES_PER_WORD) as usize];

#[repr(C)]
pub(super) struct Header {
    live: Bitmap,
    marks: Bitmap,
    pub class: Word<u32>,
    pub cell_size: Word<u32>,
    /// How many cells are in use.
    pub used: Word<u32>,
    /// The number of the last sweep that the block has been through.
    pub swept: Word<u32>,
    /// The next block of the class that has free cells.
    pub next: Word<Addr>,
}

layouts!(Header);

/// The bit for `addr` in its word of a bitmap.
#[inline(always)]
pub(super) fn bit(addr: Addr) -> u64 {
    1 << (addr.0 / OBJECT_ALIGNMENT % u64::BITS)
}

/// The addresses that the set `bits` stand for, in a word of a bitmap that describes `start` onwards.
#[inline(always)]
pub(super) fn addresses(start: Addr, mut bits: u64) -> impl Iterator<Item = Addr> {
    core::iter::from_fn(move || {
        let bit = (bits != 0).then(|| bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(start.offset(bit * OBJECT_ALIGNMENT))
    })
}

#[inline(always)]
fn word(bitmap: &Bitmap, addr: Addr) -> &AtomicU64 {
    &bitmap[(addr.0 % BLOCK_SIZE / BYTES_PER_WORD) as usize]
}

#[derive(Clone, Copy)]
pub(super) struct Block(Addr);

impl Block {
    /// The block that `addr` lies in.
    #[inline(always)]
    pub fn of(addr: Addr) -> Self {
        Self(Addr(addr.0 / BLOCK_SIZE * BLOCK_SIZE))
    }

    /// Makes the memory at `addr` an empty block of `class`.
    pub fn format(addr: Addr, class: usize) -> Self {
        debug_assert!(addr.0.is_multiple_of(BLOCK_SIZE) && OLD.contains(&addr.0));
        // SAFETY: the block is committed and free.
        unsafe { memory::fill(addr, BLOCK_SIZE - PAYLOAD, 0) };
        let block = Self(addr);
        block.header().class.set(class as u32);
        block.header().cell_size.set(size_class::SIZES[class]);
        block
    }

    #[inline(always)]
    pub fn header(self) -> &'static Header {
        // SAFETY: every block starts with a header, and only addresses within blocks are asked for theirs.
        unsafe { memory::view(self.0) }
    }

    pub fn range(self) -> Range<u32> {
        self.0.0..self.0.0 + BLOCK_SIZE
    }

    pub fn class(self) -> usize {
        self.header().class.get() as usize
    }

    /// How many cells it has.
    pub fn capacity(self) -> u32 {
        PAYLOAD / self.header().cell_size.get()
    }

    /// The addresses that its cells take up.
    pub fn cells(self) -> Range<u32> {
        let first = self.range().end - PAYLOAD;
        first..first + self.capacity() * self.header().cell_size.get()
    }

    #[inline(always)]
    pub fn is_used(self, cell: Addr) -> bool {
        word(&self.header().live, cell).load(Relaxed) & bit(cell) != 0
    }

    /// Puts a free cell to use. The world is stopped, as it is whenever an object comes to a block.
    #[inline(always)]
    pub fn claim(self, cell: Addr, is_marked: bool) {
        let set = |bitmap: &Bitmap| word(bitmap, cell).store(word(bitmap, cell).load(Relaxed) | bit(cell), Relaxed);
        debug_assert!(!self.is_used(cell) && self.cells().contains(&cell.0), "{cell:?} is no free cell");
        set(&self.header().live);
        if is_marked {
            set(&self.header().marks);
        }
        self.header().used.set(self.header().used.get() + 1);
    }

    #[inline(always)]
    pub fn is_marked(self, cell: Addr) -> bool {
        word(&self.header().marks, cell).load(Relaxed) & bit(cell) != 0
    }

    /// Marks a cell. Of several threads that do so at once, one is told that it was the first.
    #[inline(always)]
    pub fn mark(self, cell: Addr) -> bool {
        !self.is_marked(cell) && word(&self.header().marks, cell).fetch_or(bit(cell), Relaxed) & bit(cell) == 0
    }

    pub fn clear_marks(self) {
        self.header().marks.iter().for_each(|word| word.store(0, Relaxed));
    }

    fn set_in(self, bitmap: &'static Bitmap, from: u32) -> impl Iterator<Item = Addr> {
        let words = (0..).zip(bitmap).skip((from.saturating_sub(self.0.0) / BYTES_PER_WORD) as usize);
        words.flat_map(move |(index, word)| addresses(self.0.offset(index * BYTES_PER_WORD), word.load(Relaxed)))
    }

    /// The cells in use.
    pub fn objects(self) -> impl Iterator<Item = Addr> {
        self.set_in(&self.header().live, 0)
    }

    /// The first marked cell at or after `from`.
    pub fn next_marked(self, from: u32) -> Option<Addr> {
        self.set_in(&self.header().marks, from).find(|cell| cell.0 >= from)
    }

    /// The cells in use that overlap `range`.
    #[inline]
    pub fn objects_in(self, range: Range<u32>) -> impl Iterator<Item = Addr> {
        let (first, size) = (self.range().end - PAYLOAD, self.header().cell_size.get());
        let start = first + range.start.saturating_sub(first) / size * size;
        (start..range.end).step_by(size as usize).map(Addr).filter(move |&cell| self.is_used(cell))
    }

    /// Frees the cells that are not marked, and clears the marks. Returns how many it freed.
    pub fn sweep(self) -> u32 {
        let (header, poisons, mut freed) = (self.header(), is_stressed(), 0);
        for (index, (live, marks)) in (0..).zip(header.live.iter().zip(&header.marks)) {
            debug_assert_eq!(marks.load(Relaxed) & !live.load(Relaxed), 0, "only a cell that is in use is marked");
            let dead = live.load(Relaxed) & !marks.load(Relaxed);
            if dead != 0 {
                live.store(marks.load(Relaxed), Relaxed);
                freed += dead.count_ones();
            }
            if poisons {
                let cells = addresses(self.0.offset(index * BYTES_PER_WORD), dead);
                // SAFETY: nothing that lives refers to these cells.
                cells.for_each(|cell| unsafe { memory::fill(cell, header.cell_size.get(), POISON) });
            }
            marks.store(0, Relaxed);
        }
        header.used.set(header.used.get() - freed);
        freed
    }
}
