//! The code cache: a bounded part of the code space, after the image's code, and what lies where in it.
//!
//! A body is a [`CodeHeader`](burin_abi::member::CodeHeader), the instructions, and their stack maps. Its pages are
//! never writable: the platform's `Code::write` fills them.

use crate::base::{options, platform};
use crate::objects::{ArtMethod, CompiledCode, Loader, jit_code, spaces};
use alloc::vec::Vec;
use burin_abi::addr::{Addr, PAGE_SIZE};
use burin_abi::layout::{JNI_STUBS, Space};
use burin_abi::member::CODE_ALIGNMENT;
use burin_compiler::environment::Assumption;
use core::ops::Range;

/// The size of the cache, unless `--code-cache` gives one or that is more than this part of the machine's memory.
const DEFAULT_SIZE: u64 = 32 << 20;
const MEMORY_SHARE: u64 = 16;

/// One compiled method, or loop.
pub(super) struct Body {
    pub code: CompiledCode,
    /// Where its stack maps end.
    pub end: u32,
    pub method: ArtMethod,
    /// What it rests on. This is emptied when one of them is broken.
    pub assumptions: Vec<Assumption>,
    /// The unloadable loaders whose classes it names.
    pub loaders: Vec<Loader>,
    /// Its cold blocks, in bytes from its start.
    pub cold: Range<u32>,
    /// Whether only the frames that are running it still need it.
    pub is_retired: bool,
    /// How often it has deoptimised.
    pub failures: u32,
    /// When it was made or last seen running.
    pub last_used: u64,
    /// How many samples found it running, and how many of those in a cold block.
    pub samples: u32,
    pub cold_samples: u32,
}

pub(super) struct CodeCache {
    pub range: Range<u32>,
    /// In address order.
    pub bodies: Vec<Body>,
}

impl CodeCache {
    pub fn new() -> Self {
        let size = options().code_cache.unwrap_or(DEFAULT_SIZE.min(platform().memory.free_memory() / MEMORY_SHARE));
        let start = spaces().unsaved(Space::Code).start;
        let end = size.saturating_add(start.into()).min(JNI_STUBS.start.max(start).into());
        Self { range: start..end as u32, bodies: Vec::new() }
    }

    pub fn body_mut(&mut self, code: CompiledCode) -> Option<&mut Body> {
        let index = self.bodies.binary_search_by_key(&code.start, |body| body.code.start).ok()?;
        Some(&mut self.bodies[index])
    }

    pub fn insert(&mut self, body: Body) {
        debug_assert!(self.bodies.iter().all(|it| it.end <= body.code.start.0 || body.end <= it.code.start.0));
        self.bodies.insert(self.bodies.partition_point(|other| other.code.start < body.code.start), body);
    }

    /// Lets stack walks find each body. The world is stopped.
    pub fn publish_index(&self) {
        jit_code().replace(self.bodies.iter().map(|body| body.code).collect());
    }

    /// The bytes in use.
    pub fn used(&self) -> u32 {
        self.bodies.iter().map(|body| body.end - body.code.start.0 + CODE_ALIGNMENT).sum()
    }

    /// The first place where `len` bytes fit after a header. The first `hot` of them span as few pages as they can.
    pub fn find_room(&self, len: u32, hot: u32) -> Option<Addr> {
        let starts = [self.range.start].into_iter().chain(self.bodies.iter().map(|body| body.end));
        let ends = self.bodies.iter().map(|body| body.code.start.0 - CODE_ALIGNMENT).chain([self.range.end]);
        starts.zip(ends).find_map(|(start, end)| place_in(start..end, len, hot))
    }
}

fn place_in(gap: Range<u32>, len: u32, hot: u32) -> Option<Addr> {
    let first = gap.start.next_multiple_of(CODE_ALIGNMENT) + CODE_ALIGNMENT;
    let spans_more = (first % PAGE_SIZE + hot).div_ceil(PAGE_SIZE) > hot.div_ceil(PAGE_SIZE).max(1);
    let start = if spans_more { first.next_multiple_of(PAGE_SIZE) } else { first };
    (start + len <= gap.end).then_some(Addr(start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hot_code_spans_no_more_pages_than_it_must() {
        assert_eq!(place_in(0x1004..0x4000, 0x200, 0x100), Some(Addr(0x1020)));
        assert_eq!(place_in(0x1e00..0x4000, 0x800, 0x100), Some(Addr(0x1e10)));
        assert_eq!(place_in(0x1f00..0x4000, 0x800, 0x100), Some(Addr(0x2000)));
        assert_eq!(place_in(0x1100..0x4000, 0x1800, 0x1800), Some(Addr(0x1110)));
        assert_eq!(place_in(0x1f00..0x2700, 0x800, 0x100), None);
    }
}
