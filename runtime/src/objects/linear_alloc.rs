//! The one way to allocate metadata, which always names the class loader that it is for.
//!
//! Classes, methods, fields, tables and profiles all live exactly as long as the loader of their class could. So each
//! is allocated from that loader's `LinearAlloc`, which is ART's name for a bump allocator that is freed as a whole.
//! No loader is unloaded, so all of them draw on the same spaces, and differ only in whose account is charged.

use super::memory::{self, Layout};
use super::{Loader, spaces};
use crate::base::PerRuntime;
use crate::base::sync::Mutex;
use burin_abi::addr::Addr;
use burin_abi::layout::Space;
use burin_abi::word::{Bits, Span, Word};
use burin_platform::OutOfMemory;
use hashbrown::HashMap;

/// How many bytes each owner has been given since the images were mapped.
static ACCOUNTS: PerRuntime<Mutex<HashMap<LinearAlloc, u64, rustc_hash::FxBuildHasher>>> = PerRuntime::new();

pub(super) fn start() {
    ACCOUNTS.start_with(Mutex::default());
}

/// Allocates zeroed metadata on behalf of one class loader. [`Loader::linear_alloc`] gives it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LinearAlloc(pub(super) Option<Loader>);

impl LinearAlloc {
    /// For the little that belongs to no class: the roots of an image, the intern table, and a debugger's references.
    pub(crate) const RUNTIME: Self = Self(None);

    /// How many bytes have been allocated here since the images were mapped.
    pub fn allocated(self) -> u64 {
        ACCOUNTS.get().lock().get(&self).copied().unwrap_or(0)
    }

    /// Charges the owner for what `allocate` returns.
    pub(super) fn charge<T>(
        self,
        len: u32,
        allocate: impl FnOnce() -> Result<T, OutOfMemory>,
    ) -> Result<T, OutOfMemory> {
        let mut accounts = ACCOUNTS.get().lock();
        accounts.try_reserve(1).map_err(|_| OutOfMemory)?;
        allocate().inspect(|_| *accounts.entry(self).or_default() += u64::from(len))
    }

    /// Room for `count` values of `T`.
    pub(crate) fn metadata<T: Layout>(self, count: u32) -> Result<Addr, OutOfMemory> {
        let len = count.checked_mul(size_of::<T>() as u32).ok_or(OutOfMemory)?;
        self.charge(len, || spaces().reserve(Space::Metadata, len, align_of::<T>() as u32))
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

    /// A copy of `bytes` that never changes, such as a DEX file or a descriptor.
    pub(crate) fn constant(self, bytes: &[u8], alignment: u32) -> Result<Addr, OutOfMemory> {
        self.charge(bytes.len() as u32, || spaces().constant(bytes, alignment))
    }

    /// Room for a class, which is an immortal object as well as metadata.
    pub(crate) fn class(self, size: u32) -> Result<Addr, OutOfMemory> {
        self.charge(size, || spaces().object(size))
    }
}
