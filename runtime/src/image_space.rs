//! The image space: mapping images, and growing each [`Space`] beyond them.
//!
//! Loading reads a header and maps five sections where they lie. Nothing is parsed, copied or relocated, so the
//! cost does not depend on how many classes the image holds.

use crate::Runtime;
use crate::heap::cards;
use crate::memory::{self, Layout};
use crate::platform::{OutOfMemory, Protection};
use crate::sync::Mutex;
use burin_abi::addr::{Addr, PAGE_SIZE};
use burin_abi::image::{Image, Section};
use burin_abi::layout::{OBJECT_ALIGNMENT, Space};
use burin_abi::word::{Bits, Span};
use core::ops::Range;
use core::sync::atomic::{AtomicU64, Ordering};

/// How many bytes of objects one byte of [`Space::ObjectStarts`] describes.
const BYTES_PER_START_BYTE: u32 = 8 * OBJECT_ALIGNMENT;

/// Spaces grow in steps of this, which is what one page of start bits describes.
const STEP: u32 = PAGE_SIZE * BYTES_PER_START_BYTE;

/// The part of a space that comes after the loaded images.
#[derive(Clone, Copy)]
struct Arena {
    start: u32,
    top: u32,
    committed: u32,
}

impl Arena {
    fn at(addr: u32) -> Self {
        let start = addr.next_multiple_of(STEP);
        Self { start, top: start, committed: start }
    }
}

/// Hands out zeroed memory that is never freed.
pub struct Spaces([Mutex<Arena>; Space::ALL.len()]);

impl Default for Spaces {
    fn default() -> Self {
        Self(Space::ALL.map(|space| Mutex::new(Arena::at(space.start().0))))
    }
}

/// Where the start bit of the object at `addr` is, to the byte.
fn start_byte(addr: u32) -> Addr {
    Space::ObjectStarts.start().offset((addr - Space::Objects.start().0) / BYTES_PER_START_BYTE)
}

/// The start bits of the card that `addr` is in.
fn start_bits(addr: Addr) -> &'static AtomicU64 {
    memory::view(Addr(start_byte(addr.0).0 & !7))
}

/// The objects that start in the card at `card_start`, an address in [`Space::Objects`].
pub(crate) fn objects_in_card(card_start: Addr) -> impl Iterator<Item = Addr> {
    let mut bits = start_bits(card_start).load(Ordering::Relaxed);
    core::iter::from_fn(move || {
        let bit = (bits != 0).then(|| bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(card_start.offset(bit * OBJECT_ALIGNMENT))
    })
}

/// Whether an object starts at `addr`, which is in a mapped part of [`Space::Objects`].
pub(crate) fn is_object_start(addr: Addr) -> bool {
    start_bits(addr).load(Ordering::Relaxed) >> (addr.0 / OBJECT_ALIGNMENT % 64) & 1 != 0
}

impl Spaces {
    /// Maps `image` and applies its patches. Later allocations follow it.
    pub fn load(&self, image: &Image<'static>) -> Result<(), OutOfMemory> {
        self.install(image, |space, section| {
            let protection = match space {
                Space::Code => Protection::ReadExecute,
                Space::Constants | Space::ObjectStarts => Protection::Read,
                Space::Metadata | Space::Objects => Protection::ReadWrite,
            };
            Runtime::current().platform.map_image(section.addr, section.bytes, protection)
        })
    }

    /// As [`load`](Self::load), for a builder that only borrows the image, and has no use for its code.
    pub fn load_copy(&self, image: &Image<'_>) -> Result<(), OutOfMemory> {
        self.install(image, |space, section| {
            if space != Space::Code {
                Runtime::current().platform.commit(section.addr, section.bytes.len() as u32)?;
                memory::write(section.addr, section.bytes);
            }
            Ok(())
        })
    }

    /// As [`load_copy`](Self::load_copy), with the code, for a tool that shows it.
    pub fn load_whole_copy(&self, image: &Image<'_>) -> Result<(), OutOfMemory> {
        let code = image.sections[Space::Code as usize];
        Runtime::current().platform.commit(code.addr, code.bytes.len() as u32)?;
        memory::write(code.addr, code.bytes);
        self.load_copy(image)
    }

    fn install<'a>(
        &self,
        image: &Image<'a>,
        map: impl Fn(Space, Section<'a>) -> Result<(), OutOfMemory>,
    ) -> Result<(), OutOfMemory> {
        for (space, section) in Space::ALL.into_iter().zip(image.sections) {
            if !section.bytes.is_empty() {
                map(space, section)?;
            }
            *self.0[space as usize].lock() = Arena::at(section.addr.0 + section.bytes.len() as u32);
        }
        cards::cover_immortal(image.sections[Space::Objects as usize].addr.0..self.unsaved(Space::Objects).start);
        image.patches().for_each(|(addr, word)| memory::store(addr, word));
        Ok(())
    }

    /// What has been allocated in `space` since the last image was loaded.
    pub fn unsaved(&self, space: Space) -> Range<u32> {
        if space == Space::ObjectStarts {
            let objects = self.unsaved(Space::Objects);
            return start_byte(objects.start).0..start_byte(objects.end.next_multiple_of(STEP)).0;
        }
        let arena = self.0[space as usize].lock();
        arena.start..arena.top
    }

    /// The sections of an image that holds everything [unsaved](Self::unsaved).
    pub fn sections(&self) -> [Section<'static>; Space::ALL.len()] {
        Space::ALL.map(|space| {
            let Range { start, end } = self.unsaved(space);
            Section { addr: Addr(start), bytes: memory::bytes(Addr(start), (end - start).next_multiple_of(PAGE_SIZE)) }
        })
    }

    /// `len` zero bytes at a multiple of `alignment`.
    pub fn allocate(&self, space: Space, len: u32, alignment: u32) -> Result<Addr, OutOfMemory> {
        let mut arena = self.0[space as usize].lock();
        let start = arena.top.next_multiple_of(alignment);
        let end = start.checked_add(len).filter(|&end| end <= space.range().end - STEP).ok_or(OutOfMemory)?;
        while arena.committed < end {
            Self::grow(space, arena.committed)?;
            arena.committed += STEP;
        }
        // Zeroing as we go, and not a step at a time, keeps the first class that a program loads cheap.
        let zeroed = arena.top.next_multiple_of(PAGE_SIZE);
        memory::fill(Addr(zeroed), end.next_multiple_of(PAGE_SIZE) - zeroed, 0);
        arena.top = end;
        Ok(Addr(start))
    }

    fn grow(space: Space, at: u32) -> Result<(), OutOfMemory> {
        let platform = Runtime::current().platform;
        platform.commit(Addr(at), STEP)?;
        if space == Space::Objects {
            platform.commit(start_byte(at), PAGE_SIZE).inspect_err(|_| platform.decommit(Addr(at), STEP))?;
            memory::fill(start_byte(at), PAGE_SIZE, 0);
            cards::cover_immortal(at..at + STEP);
        }
        Ok(())
    }

    /// Room for an object that never moves or dies.
    pub(crate) fn object(&self, size: u32) -> Result<Addr, OutOfMemory> {
        let addr = self.allocate(Space::Objects, size.next_multiple_of(OBJECT_ALIGNMENT), OBJECT_ALIGNMENT)?;
        start_bits(addr).fetch_or(1 << (addr.0 / OBJECT_ALIGNMENT % 64), Ordering::Relaxed);
        Ok(addr)
    }

    /// Room for `count` zeroed `T`s of metadata.
    pub(crate) fn metadata<T: Layout>(&self, count: u32) -> Result<Addr, OutOfMemory> {
        let len = count.checked_mul(size_of::<T>() as u32).ok_or(OutOfMemory)?;
        self.allocate(Space::Metadata, len, align_of::<T>() as u32)
    }

    /// Copies `values` to the metadata space and points `span` at them.
    pub(crate) fn store_words(&self, span: &Span, values: &[impl Bits]) -> Result<(), OutOfMemory> {
        let start = self.metadata::<burin_abi::word::Word<u32>>(values.len() as u32)?;
        for (index, value) in (0..).zip(values) {
            memory::store(start.offset(4 * index), value.to_bits());
        }
        span.start.set(start);
        span.len.set(values.len() as u32);
        Ok(())
    }

    /// A copy of `bytes` in [`Space::Constants`].
    pub fn constant(&self, bytes: &[u8], alignment: u32) -> Result<Addr, OutOfMemory> {
        let addr = self.allocate(Space::Constants, bytes.len().try_into().map_err(|_| OutOfMemory)?, alignment)?;
        memory::write(addr, bytes);
        Ok(addr)
    }
}
