//! The counts that nterp keeps for the JIT.
//!
//! A `ProfilingInfo` is a [`ProfilingLayout`] and then one word for each code unit of the method, so an instruction
//! finds its words from its address:
//!
//! | Instruction | First word | Second word |
//! |---|---|---|
//! | `if-…` | How often it branched | How often it fell through |
//! | `invoke-…` | The first [`CacheEntryLayout`] of its inline cache | |
//! | `check-cast`, `instance-of` | The one class that it has met, or [`MIXED`] | How often it ran |
//! | `…-switch` | How often no case matched | |
//!
//! A case of a switch is counted in the first word of its offset, in the switch's table.
//!
//! Threads race on the counts, which loses a few and nothing more.

use crate::addr::Addr;
use crate::word::Word;

/// A callee whose count has run out is still watched on one call in this many, which is a power of two.
pub const WATCH_PERIOD: u32 = 32;

/// A callee is watched no more once its `heat` is this, which is a power of two. It has then been seen enough, and runs
/// too long to be interpreted again.
pub const WATCHED_LAPS: u32 = 16;

/// Stands for null, or for more than one class.
pub const MIXED: u32 = 1;

/// One method in one calling context. The method's own is the *root* of a tree, whose branches are cache entries.
#[repr(C)]
pub struct ProfilingLayout {
    /// The `ArtMethod`.
    pub method: Word<Addr>,
    /// The `ProfilingInfo` that this one hangs from; null for a root.
    pub caller: Word<Addr>,
    /// How often the method has been entered.
    pub entries: Word<u32>,
    /// How many more entries nterp lets pass before it tells the runtime. At zero, callers seldom watch it.
    pub entries_left: Word<u32>,
    /// The same for back edges, which are the jumps that start the next iteration of a loop.
    pub turns_left: Word<u32>,
    /// How often that count has run out since the last entry.
    pub laps: Word<u32>,
    /// For a root, how often a count has run out anywhere in its tree. For a callee, how often that of back edges has
    /// run out again within one call.
    pub heat: Word<u32>,
    /// For a root, the bytes of its tree.
    pub size: Word<u32>,
    /// For a root, where the JIT wants calls of the method to go, or null if it has no opinion.
    pub entry_point: Word<Addr>,
}

/// One receiver class of one call.
#[repr(C)]
pub struct CacheEntryLayout {
    /// The class or, if the call does not dispatch, its `ArtMethod`. Null stands for all that are not listed before.
    pub key: Word<Addr>,
    /// How often the call met it.
    pub count: Word<u32>,
    /// The callee's `ProfilingInfo` in this context, or null.
    pub callee: Word<Addr>,
    /// The next entry, or null.
    pub next: Word<Addr>,
}
