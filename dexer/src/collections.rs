//! Hash tables that need no operating system, and loops that use every core where there is one.

use alloc::vec::Vec;

#[cfg(feature = "host")]
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

pub type FxHashMap<K, V> = hashbrown::HashMap<K, V, FxBuildHasher>;
pub type FxHashSet<T> = hashbrown::HashSet<T, FxBuildHasher>;

/// `function` of each item, in order.
pub fn map_each<T: Send, U: Send>(items: Vec<T>, function: impl Fn(T) -> U + Send + Sync) -> Vec<U> {
    #[cfg(feature = "host")]
    let items = items.into_par_iter();
    #[cfg(not(feature = "host"))]
    let items = items.into_iter();
    items.map(function).collect()
}

/// Sorts items of which no two are equal.
pub fn sort_distinct<T: Ord + Send>(items: &mut [T]) {
    #[cfg(feature = "host")]
    items.par_sort_unstable();
    #[cfg(not(feature = "host"))]
    items.sort_unstable();
}
