//! Public names that programs written against earlier releases use. New code uses the items that they stand for.

use crate::{FatLock, Machine, ObjectLock, Pool};

/// The former name of [`FatLock`].
#[deprecated = "use `FatLock`"]
pub type Monitor<M> = FatLock<M>;

impl<M: Machine, P: Pool<M>> ObjectLock<'_, M, P> {
    /// The former name of [`fat_lock`](Self::fat_lock).
    #[deprecated = "use `fat_lock`"]
    pub fn monitor(&self) -> Option<u32> {
        self.fat_lock()
    }
}
