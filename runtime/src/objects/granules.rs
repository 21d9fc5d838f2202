//! A bitmap allocator for memory that is given back in pieces: the chunks of class loaders that can be unloaded.
//!
//! It deals in *granules*, which it knows only by number. One word of the bitmap is a *slab*, the unit in which RAM is
//! taken and returned. A slab has RAM behind it exactly while any of its granules is in use.

use alloc::vec::Vec;
use burin_platform::OutOfMemory;
use core::ops::Range;

/// How many granules a slab has.
pub(super) const PER_SLAB: u32 = u128::BITS;

#[derive(Default)]
pub(super) struct Granules {
    /// A set bit is a granule in use. All granules after the last word are free, and that word is not zero.
    slabs: Vec<u128>,
    /// Where the search starts for runs of each order of length. It only moves on, until something is freed.
    cursors: [u32; u32::BITS as usize],
    used: u32,
}

impl Granules {
    /// How many granules are in use.
    pub fn used(&self) -> u32 {
        self.used
    }

    /// The granule after the last slab that is in use.
    pub fn end(&self) -> u32 {
        self.slabs.len() as u32 * PER_SLAB
    }

    pub fn is_used(&self, granule: u32) -> bool {
        (self.slab(granule / PER_SLAB) >> (granule % PER_SLAB)) & 1 != 0
    }

    fn slab(&self, index: u32) -> u128 {
        self.slabs.get(index as usize).copied().unwrap_or(0)
    }

    /// The first granule in `among` that is in use, or that is not.
    fn first(&self, among: Range<u32>, is_used: bool) -> Option<u32> {
        let mut at = among.start;
        while at < among.end {
            let slab = self.slab(at / PER_SLAB);
            match (if is_used { slab } else { !slab }) >> (at % PER_SLAB) {
                0 => at = (at / PER_SLAB + 1) * PER_SLAB,
                bits => return Some(at + bits.trailing_zeros()).filter(|found| among.contains(found)),
            }
        }
        None
    }

    /// A run of `count` free granules, which is at least one. They stay free until they are [taken](Self::take).
    pub fn find(&mut self, count: u32) -> Result<Range<u32>, OutOfMemory> {
        let order = count.ilog2() as usize;
        let mut start = self.cursors[order];
        while let Some(obstacle) = self.first(start..start + count, true) {
            start = self.first(obstacle..self.end(), false).unwrap_or(self.end());
        }
        self.slabs.try_reserve(((start + count).div_ceil(PER_SLAB) as usize).saturating_sub(self.slabs.len()))?;
        self.cursors[order] = start;
        Ok(start..start + count)
    }

    /// The whole slabs, as granules, that a free `run` touches and that nothing uses.
    pub fn idle_slabs(&self, run: &Range<u32>) -> Range<u32> {
        let (first, last) = (run.start / PER_SLAB, (run.end - 1) / PER_SLAB);
        let start = first + u32::from(self.slab(first) != 0);
        let end = last + u32::from(self.slab(last) == 0);
        start * PER_SLAB..end.max(start) * PER_SLAB
    }

    /// Marks what [`find`](Self::find) has just returned as in use.
    pub fn take(&mut self, run: Range<u32>) {
        self.slabs.resize(self.slabs.len().max(run.end.div_ceil(PER_SLAB) as usize), 0);
        debug_assert!(self.first(run.clone(), true).is_none(), "granules are taken twice");
        self.used += run.len() as u32;
        self.flip(run);
    }

    pub fn free(&mut self, run: Range<u32>) {
        debug_assert!(self.first(run.clone(), false).is_none(), "granules are freed twice");
        self.used -= run.len() as u32;
        self.flip(run);
        while self.slabs.pop_if(|slab| *slab == 0).is_some() {}
        self.cursors.fill(0);
    }

    fn flip(&mut self, mut run: Range<u32>) {
        while !run.is_empty() {
            let first = run.start % PER_SLAB;
            let count = (PER_SLAB - first).min(run.len() as u32);
            self.slabs[(run.start / PER_SLAB) as usize] ^= (u128::MAX >> (PER_SLAB - count)) << first;
            run.start += count;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::collections::BTreeSet;

    fn allocate(granules: &mut Granules, count: u32) -> Range<u32> {
        granules.find(count).inspect(|run| granules.take(run.clone())).unwrap()
    }

    #[test]
    fn a_hole_is_used_again_by_what_fits_it() {
        let mut granules = Granules::default();
        let runs = [100, 200, 3].map(|count| allocate(&mut granules, count));
        assert_eq!(runs, [0..100, 100..300, 300..303]);
        granules.free(100..300);
        assert_eq!(granules.idle_slabs(&(100..300)), 128..256);
        assert_eq!(allocate(&mut granules, 201), 303..504);
        assert_eq!(allocate(&mut granules, 100), 100..200);
        assert_eq!(granules.used(), 404);
    }

    #[test]
    fn runs_never_overlap_and_a_slab_has_ram_only_while_it_is_used() {
        let (mut granules, mut live, mut with_ram) = (Granules::default(), Vec::<Range<u32>>::new(), BTreeSet::new());
        let mut seed = 1u32;
        for step in 0..4000 {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let number = seed >> 8;
            if step < 2000 && (live.is_empty() || !number.is_multiple_of(3)) {
                let run = granules.find(1 + number % [4, 40, 400][step % 3]).unwrap();
                assert!(live.iter().all(|other| other.end <= run.start || run.end <= other.start));
                assert!(granules.idle_slabs(&run).step_by(128).all(|slab| with_ram.insert(slab)));
                granules.take(run.clone());
                assert!(run.clone().all(|it| granules.is_used(it) && with_ram.contains(&(it / 128 * 128))));
                live.push(run);
            } else if !live.is_empty() {
                let run = live.swap_remove(number as usize % live.len());
                granules.free(run.clone());
                assert!(granules.idle_slabs(&run).step_by(128).all(|slab| with_ram.remove(&slab)));
            }
        }
        assert_eq!((granules.used(), granules.end(), with_ram.len()), (0, 0, 0));
    }
}
