//! The one way to allocate metadata, which always names the class loader that it is for.
//!
//! Classes, methods, fields and tables all live exactly as long as the loader of their class. So each is allocated from
//! that loader's `LinearAlloc`, which is ART's name for a bump allocator that is freed as a whole. The loaders that
//! last for good share the spaces' own allocators. One that can be unloaded fills [chunks](super::chunks) of its own.

use super::image_space::note_object_start;
use super::memory::{self, Layout};
use super::{Loader, spaces};
use crate::base::PerRuntime;
use crate::base::sync::Mutex;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::layout::{OBJECT_ALIGNMENT, Space};
use burin_abi::word::{Bits, Span, Word};
use burin_platform::OutOfMemory;
use core::ops::Range;
use hashbrown::HashMap;

/// A loader's next chunk has room for this part of what it has so far, within these bounds. So a loader of one class
/// wastes little, and one of thousands has few chunks.
const GROWTH: u64 = 8;
const LEAST_CHUNK: u64 = 256;
const MOST_CHUNK: u64 = 32 << 10;

/// What one owner has been given since the images were mapped.
#[derive(Default)]
struct Account {
    bytes: u64,
    chunks: Vec<Range<u32>>,
    /// What is left of its current chunk in each space.
    spare: [Range<u32>; Space::ALL.len()],
}

static ACCOUNTS: PerRuntime<Mutex<HashMap<LinearAlloc, Account, rustc_hash::FxBuildHasher>>> = PerRuntime::new();

pub(super) fn start() {
    ACCOUNTS.start_with(Mutex::default());
}

impl Account {
    fn carve(&mut self, space: Space, len: u32, alignment: u32) -> Result<Addr, OutOfMemory> {
        let spare = &mut self.spare[space as usize];
        let start = spare.start.next_multiple_of(alignment);
        if start < spare.end && len <= spare.end - start {
            spare.start = start + len;
            return Ok(Addr(start));
        }
        self.chunks.try_reserve(1)?;
        let usual = (self.bytes / GROWTH).clamp(LEAST_CHUNK, MOST_CHUNK) as u32;
        let chunk = spaces().allocate_chunk(space, len.max(usual))?;
        if chunk.len() - len as usize >= spare.len() {
            *spare = chunk.start + len..chunk.end;
        }
        self.chunks.push(chunk.clone());
        Ok(Addr(chunk.start))
    }
}

/// Allocates zeroed metadata on behalf of one class loader. [`Loader::linear_alloc`] gives it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LinearAlloc(pub(super) Option<Loader>);

impl LinearAlloc {
    /// For the little that belongs to no class: the roots of an image, the intern table, and a debugger's references.
    pub(crate) const RUNTIME: Self = Self(None);

    /// How many bytes have been allocated here since the images were mapped.
    pub fn allocated(self) -> u64 {
        ACCOUNTS.get().lock().get(&self).map_or(0, |account| account.bytes)
    }

    /// Makes a loader that can be unloaded, in the first `len` bytes of a chunk of its own.
    pub(super) fn found_loader(len: u32) -> Result<Loader, OutOfMemory> {
        let (mut accounts, mut account) = (ACCOUNTS.get().lock(), Account::default());
        accounts.try_reserve(1).map_err(|_| OutOfMemory)?;
        let loader = Loader::new(account.carve(Space::Metadata, len, 1)?);
        accounts.insert(loader.linear_alloc(), account);
        Ok(loader)
    }

    fn reserve(self, space: Space, len: u32, alignment: u32) -> Result<Addr, OutOfMemory> {
        let mut accounts = ACCOUNTS.get().lock();
        accounts.try_reserve(1).map_err(|_| OutOfMemory)?;
        let account = accounts.entry(self).or_default();
        let addr = match self.0.is_some_and(Loader::is_unloadable) {
            true => account.carve(space, len, alignment)?,
            false => spaces().reserve(space, len, alignment)?,
        };
        account.bytes += u64::from(len);
        Ok(addr)
    }

    /// Room for `count` values of `T`.
    pub(crate) fn metadata<T: Layout>(self, count: u32) -> Result<Addr, OutOfMemory> {
        let len = count.checked_mul(size_of::<T>() as u32).ok_or(OutOfMemory)?;
        self.reserve(Space::Metadata, len, align_of::<T>() as u32)
    }

    /// Copies `values` to the metadata space and points `span` at them.
    pub(crate) fn store_words(self, span: &Span, values: &[impl Bits]) -> Result<(), OutOfMemory> {
        let len = values.len() as u32;
        let start = self.metadata::<Word<u32>>(len)?;
        let words = memory::metadata_slice::<Word<u32>>(start, len);
        words.iter().zip(values).for_each(|(word, value)| word.set(value.to_bits()));
        span.start.set(start);
        span.len.set(len);
        Ok(())
    }

    /// A copy of `bytes` that never changes, such as a descriptor.
    pub(crate) fn constant(self, bytes: &[u8]) -> Result<Addr, OutOfMemory> {
        self.padded_constant(bytes, 1, 0)
    }

    /// The same at a multiple of `alignment`, and followed by `padding` zeros.
    pub(super) fn padded_constant(self, bytes: &[u8], alignment: u32, padding: u32) -> Result<Addr, OutOfMemory> {
        let len = (bytes.len() + padding as usize).try_into().map_err(|_| OutOfMemory)?;
        let addr = self.reserve(Space::Constants, len, alignment)?;
        // SAFETY: the room has just been allocated.
        unsafe { memory::write(addr, bytes) };
        Ok(addr)
    }

    /// Room for an object that never moves, such as a class.
    pub(crate) fn object(self, size: u32) -> Result<Addr, OutOfMemory> {
        let addr = self.reserve(Space::Objects, size.next_multiple_of(OBJECT_ALIGNMENT), OBJECT_ALIGNMENT);
        addr.inspect(|&addr| note_object_start(addr))
    }

    /// Calls `visit`, which allocates nothing here, with each of the owner's chunks of objects.
    pub(super) fn for_each_object_chunk(self, visit: impl FnMut(Range<u32>)) {
        let accounts = ACCOUNTS.get().lock();
        let chunks = accounts.get(&self).into_iter().flat_map(|account| &account.chunks);
        chunks.filter(|chunk| Space::Objects.contains(Addr(chunk.start))).cloned().for_each(visit);
    }

    /// Frees every chunk of the owner.
    ///
    /// # Safety
    /// Nothing that was allocated here is used any more, nor will be, and the world is stopped.
    pub(super) unsafe fn free(self) {
        let account = ACCOUNTS.get().lock().remove(&self);
        // SAFETY: the caller's promise.
        account.into_iter().flat_map(|account| account.chunks).for_each(|chunk| unsafe { spaces().free_chunk(chunk) });
    }
}
