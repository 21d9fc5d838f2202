//! A large table behind a thread's [site cache](burin_abi::site_cache), for the few threads that need one.
//!
//! The cache holds about a thousand instructions, and a program such as a compiler interprets many more than that over
//! and over. Resolving an instruction again, with all of its access checks, takes far longer than running it. So a
//! thread that keeps missing gets this table, from which the runtime refills the cache.

use crate::base::platform;
use alloc::vec::Vec;
use burin_abi::site_cache::Site;
use core::cell::{Cell, RefCell};

/// The base-2 logarithm of the number of entries, which take 16 bytes each.
const BITS: u32 = 16;
/// After each so many misses, a thread that has no table asks for one.
const MISSES: u32 = 50_000;
/// It gets one only if this much RAM is free.
const LEAST_FREE: u64 = 64 << 20;

/// It is direct-mapped, and empty until it has been earned.
#[derive(Default)]
pub(crate) struct SiteOverflow {
    entries: RefCell<Vec<(Site, u64)>>,
    misses: Cell<u32>,
}

impl SiteOverflow {
    /// What `site` resolved to, if that is still here.
    pub fn get(&self, site: Site) -> Option<u64> {
        self.entries.borrow().get(site.hash(BITS)).filter(|entry| entry.0 == site).map(|entry| entry.1)
    }

    /// Notes what a site that missed has resolved to.
    pub fn insert(&self, site: Site, value: u64) {
        let mut entries = self.entries.borrow_mut();
        if let Some(entry) = entries.get_mut(site.hash(BITS)) {
            *entry = (site, value);
            return;
        }
        self.misses.set((self.misses.get() + 1) % MISSES);
        let is_due = self.misses.get() == 0 && platform().memory.free_memory() > LEAST_FREE;
        if is_due && entries.try_reserve_exact(1 << BITS).is_ok() {
            entries.resize(1 << BITS, (Site::NONE, 0));
        }
    }

    /// Forgets everything, and gives the table back.
    pub fn clear(&self) {
        self.entries.take();
    }
}
