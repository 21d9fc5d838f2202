//! What the file systems need of the machine.

use core::fmt;
use core::ops::{DerefMut, Range};
use core::sync::atomic::AtomicU32;

use burin_platform::OutOfMemory;
use burin_platform::storage::Time;

/// The size of a page.
pub const PAGE: usize = 4096;

/// How badly a page is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// Only if the machine has RAM to spare.
    Spare,
    /// An operation cannot finish without it, and the caches have given up what they can.
    Vital,
}

/// A machine.
pub trait Board: burin_sync::Machine<Word = AtomicU32> + Default + Send + Sync + 'static {
    /// A page of RAM, which is freed when it is dropped.
    type Page: DerefMut<Target = [u8; PAGE]> + Send + Sync;

    /// The addresses at which files are mapped. Nothing else uses them.
    const MAPPINGS: Range<usize>;

    /// A page of unspecified content. This never calls back into this crate.
    fn page(need: Need) -> Option<Self::Page>;

    /// How many bytes of RAM the machine has.
    fn ram() -> usize;

    /// The clock that deadlines go by.
    fn nanos() -> u64;

    /// The time of day.
    fn now() -> Time;

    /// Tells the user of trouble that no call can report.
    fn warn(message: fmt::Arguments<'_>);

    /// Makes `page` appear at `address`, which lies in [`MAPPINGS`](Self::MAPPINGS), in place of whatever is there.
    ///
    /// # Safety
    /// The page is [unmapped](Self::unmap) before it is dropped.
    unsafe fn map(address: usize, page: &Self::Page, is_writable: bool) -> Result<(), OutOfMemory>;

    /// Unmaps whatever is mapped in a part of [`MAPPINGS`](Self::MAPPINGS). Afterwards no core can reach it there.
    fn unmap(range: Range<usize>);
}
