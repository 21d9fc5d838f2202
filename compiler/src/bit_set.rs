//! A set of small numbers, for the two liveness analyses: of DEX registers, and of machine locations.

use smallvec::SmallVec;

/// Sets that are combined or compared must have been made with the same capacity.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BitSet(SmallVec<[u64; 2]>);

impl BitSet {
    pub fn new(capacity: usize) -> Self {
        Self(smallvec::smallvec![0; capacity.div_ceil(64)])
    }

    pub fn insert(&mut self, member: u32) {
        self.0[member as usize / 64] |= 1 << (member % 64);
    }

    /// Returns whether it was a member.
    pub fn remove(&mut self, member: u32) -> bool {
        let (word, bit) = (&mut self.0[member as usize / 64], 1 << (member % 64));
        core::mem::replace(word, *word & !bit) & bit != 0
    }

    pub fn insert_all(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word |= other);
    }

    /// The members in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.0.iter().zip((0..).step_by(64)).flat_map(|(&word, base)| {
            let rests = core::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| base + rest.trailing_zeros())
        })
    }
}
