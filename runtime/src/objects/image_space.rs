//! The image space: mapping images, and growing each [`Space`] beyond them.
//!
//! Loading reads a header and maps five sections where they lie. Nothing is parsed, copied or relocated, so the
//! cost does not depend on how many classes the image holds. The compressed parts of a packed image are left to the
//! kernel, which unpacks each when it is first touched.

use super::granules::Granules;
use super::{card_table, memory};
use crate::base::platform;
use crate::base::sync::{Guard, Mutex};
use alloc::vec::Vec;
use burin_abi::addr::{Addr, PAGE_SIZE};
use burin_abi::image::{self, Image, Section};
use burin_abi::layout::{CARD_SHIFT, OBJECT_ALIGNMENT, Space};
use burin_abi::packed::PackedImage;
use burin_platform::{OutOfMemory, Protection, Unpacker};
use core::ops::Range;
use core::sync::atomic::{AtomicU8, AtomicU32, AtomicU64, Ordering};

/// How many bytes of objects one byte of [`Space::ObjectStarts`] describes.
const BYTES_PER_START_BYTE: u32 = 8 * OBJECT_ALIGNMENT;

/// Spaces grow in steps of this, which is what one page of start bits describes.
pub(super) const STEP: u32 = PAGE_SIZE * BYTES_PER_START_BYTE;

/// The part of a space that comes after the loaded images.
pub(super) struct Arena {
    start: u32,
    top: u32,
    pub committed: u32,
    /// Which parts of the space's end are [chunks](super::chunks).
    pub granules: Granules,
}

impl Arena {
    fn at(addr: u32) -> Self {
        let start = addr.next_multiple_of(STEP);
        Self { start, top: start, committed: start, granules: Granules::default() }
    }
}

/// Hands out zeroed memory: for good from the start of a space, and in chunks that can be freed from its end.
pub struct Spaces {
    arenas: [Mutex<Arena>; Space::ALL.len()],
    pub(super) floors: [AtomicU32; Space::ALL.len()],
}

impl Default for Spaces {
    fn default() -> Self {
        Self {
            arenas: Space::ALL.map(|space| Mutex::new(Arena::at(space.start().0))),
            floors: Space::ALL.map(|space| AtomicU32::new(space.range().end)),
        }
    }
}

/// Where the start bit of the object at `addr` is, to the byte.
pub(super) fn start_byte(addr: u32) -> Addr {
    Space::ObjectStarts.start().offset((addr - Space::Objects.start().0) / BYTES_PER_START_BYTE)
}

/// The start bits of the card that `addr` is in.
fn start_bits(addr: Addr) -> &'static AtomicU64 {
    debug_assert!(Space::Objects.contains(addr), "{addr:?} has no start bit");
    // SAFETY: nothing but start bits lies in their space.
    unsafe { memory::view(Addr(start_byte(addr.0).0 & !7)) }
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

/// Records that an object starts at `addr`.
pub(super) fn note_object_start(addr: Addr) {
    start_bits(addr).fetch_or(1 << (addr.0 / OBJECT_ALIGNMENT % 64), Ordering::Relaxed);
}

/// The objects that start in `range`, a part of [`Space::Objects`] that has start bits.
pub(crate) fn objects_in(range: Range<u32>) -> impl Iterator<Item = Addr> {
    let cards = ((range.start >> CARD_SHIFT) << CARD_SHIFT..range.end).step_by(1 << CARD_SHIFT);
    cards.flat_map(|card| objects_in_card(Addr(card))).filter(move |object| range.contains(&object.0))
}

fn protection(space: Space) -> Protection {
    match space {
        Space::Code => Protection::ReadExecute,
        Space::Constants | Space::ObjectStarts => Protection::Read,
        Space::Metadata | Space::Objects => Protection::ReadWrite,
    }
}

impl Spaces {
    pub(super) fn arena(&self, space: Space) -> Guard<'_, Arena> {
        self.arenas[space as usize].lock()
    }

    /// Maps `image` and applies its patches. Later allocations follow it.
    pub fn load(&self, image: &Image<'static>) -> Result<(), OutOfMemory> {
        self.install(image, |space, section| {
            platform().memory.map_image(section.addr, section.bytes, protection(space))
        })
    }

    /// Hands the compressed pieces of `image` to `unpacker`, which sets RAM aside for them.
    pub(crate) fn offer_packed(
        &self,
        image: &PackedImage<'static>,
        unpacker: &dyn Unpacker,
    ) -> Result<(), OutOfMemory> {
        let mut sections = Space::ALL.into_iter().zip(image.sections).filter(|(_, section)| section.len > 0);
        sections.try_for_each(|(space, section)| unpacker.map(section, protection(space)))
    }

    /// As [`load`](Self::load), for a packed image that has been [offered](Self::offer_packed).
    pub(crate) fn load_packed(&self, image: &PackedImage<'static>) -> Result<(), OutOfMemory> {
        for (space, section) in Space::ALL.into_iter().zip(image.sections) {
            for piece in section.pieces().filter(|piece| !piece.is_compressed()) {
                platform().memory.map_image(piece.addr, piece.stored, protection(space))?;
            }
            *self.arena(space) = Arena::at(section.range().end);
        }
        self.finish_loading(image.patches);
        Ok(())
    }

    /// As [`load`](Self::load), for a builder that only borrows the image, and has no use for its code.
    pub fn load_copy(&self, image: &Image<'_>) -> Result<(), OutOfMemory> {
        self.install(image, |space, section| {
            if space != Space::Code {
                platform().memory.commit(section.addr, section.bytes.len() as u32)?;
                // SAFETY: the range has just been committed.
                unsafe { memory::write(section.addr, section.bytes) };
            }
            Ok(())
        })
    }

    /// As [`load_copy`](Self::load_copy), with the code, for a tool that shows it.
    pub fn load_whole_copy(&self, image: &Image<'_>) -> Result<(), OutOfMemory> {
        let code = image.sections[Space::Code as usize];
        platform().memory.commit(code.addr, code.bytes.len() as u32)?;
        // SAFETY: the range has just been committed.
        unsafe { memory::write(code.addr, code.bytes) };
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
            *self.arena(space) = Arena::at(section.addr.0 + section.bytes.len() as u32);
        }
        self.finish_loading(image.patches);
        Ok(())
    }

    fn finish_loading(&self, patches: &[u8]) {
        card_table::cover_immortal(self.unsaved(Space::Objects).start);
        for (addr, word) in image::read_patches(patches) {
            // SAFETY: a patch is a word of metadata or of an object that the builder changed in the image before.
            unsafe { memory::store(addr, word) };
        }
    }

    /// What has been allocated in `space` since the last image was loaded.
    pub fn unsaved(&self, space: Space) -> Range<u32> {
        if space == Space::ObjectStarts {
            let objects = self.unsaved(Space::Objects);
            return start_byte(objects.start).0..start_byte(objects.end.next_multiple_of(STEP)).0;
        }
        let arena = self.arena(space);
        arena.start..arena.top
    }

    /// The sections of an image that holds everything [unsaved](Self::unsaved).
    ///
    /// # Safety
    /// Nothing writes to the spaces while the result is in use.
    pub unsafe fn unsaved_sections(&self) -> [Section<'_>; Space::ALL.len()] {
        Space::ALL.map(|space| {
            let Range { start, end } = self.unsaved(space);
            // SAFETY: the caller's promise, and whole pages are committed.
            let bytes = unsafe { memory::bytes(Addr(start), (end - start).next_multiple_of(PAGE_SIZE)) };
            Section { addr: Addr(start), bytes }
        })
    }

    /// A copy of the `len` bytes at `addr`, which are all in one space.
    pub fn read(&self, addr: Addr, len: u32) -> Vec<u8> {
        let space = Space::ALL.into_iter().find(|space| space.contains(addr)).expect("the address is in a space");
        assert!(len <= space.range().end - addr.0, "the bytes are all in one space");
        // SAFETY: these are only read.
        unsafe { memory::slice::<AtomicU8>(addr, len) }.iter().map(|byte| byte.load(Ordering::Relaxed)).collect()
    }

    /// Room for `len` bytes of compiled code, at a multiple of `alignment`.
    pub fn allocate_code(&self, len: u32, alignment: u32) -> Result<Addr, OutOfMemory> {
        self.reserve(Space::Code, len, alignment)
    }

    /// `len` zero bytes at a multiple of `alignment`. Metadata comes through a [`LinearAlloc`](super::LinearAlloc).
    pub(crate) fn reserve(&self, space: Space, len: u32, alignment: u32) -> Result<Addr, OutOfMemory> {
        let mut arena = self.arena(space);
        let start = arena.top.next_multiple_of(alignment);
        let end = start.checked_add(len).filter(|&end| end <= self.floor(space) - STEP).ok_or(OutOfMemory)?;
        while arena.committed < end {
            Self::grow(space, arena.committed)?;
            arena.committed += STEP;
        }
        // Zeroing as we go, and not a step at a time, keeps the first class that a program loads cheap.
        let zeroed = arena.top.next_multiple_of(PAGE_SIZE);
        // SAFETY: these pages are committed, and nothing has been handed out of them.
        unsafe { memory::fill(Addr(zeroed), end.next_multiple_of(PAGE_SIZE) - zeroed, 0) };
        arena.top = end;
        Ok(Addr(start))
    }

    fn grow(space: Space, at: u32) -> Result<(), OutOfMemory> {
        platform().memory.commit(Addr(at), STEP)?;
        if space == Space::Objects {
            platform()
                .memory
                .commit(start_byte(at), PAGE_SIZE)
                .inspect_err(|_| platform().memory.decommit(Addr(at), STEP))?;
            // SAFETY: the page has just been committed.
            unsafe { memory::fill(start_byte(at), PAGE_SIZE, 0) };
            card_table::cover_immortal(at + STEP);
        }
        Ok(())
    }

    /// Room for an object that never moves or dies.
    pub(crate) fn object(&self, size: u32) -> Result<Addr, OutOfMemory> {
        let addr = self.reserve(Space::Objects, size.next_multiple_of(OBJECT_ALIGNMENT), OBJECT_ALIGNMENT)?;
        note_object_start(addr);
        Ok(addr)
    }

    /// A copy of `bytes` in [`Space::Constants`].
    pub fn constant(&self, bytes: &[u8], alignment: u32) -> Result<Addr, OutOfMemory> {
        let addr = self.reserve(Space::Constants, bytes.len().try_into().map_err(|_| OutOfMemory)?, alignment)?;
        // SAFETY: the room has just been allocated.
        unsafe { memory::write(addr, bytes) };
        Ok(addr)
    }
}
