//! How objects, arrays and lock words are laid out.

use crate::addr::Addr;
use crate::word::{Bits, Word};

/// What every object starts with. Instance fields follow.
#[repr(C)]
pub struct ObjectHeader {
    /// The object's class.
    pub class: Word<Addr>,
    /// The object's lock, identity hash or new address.
    pub lock: Word<LockWord>,
}

/// What every array starts with. The elements are at [`array_data_offset`].
#[repr(C)]
pub struct ArrayHeader {
    /// The common header.
    pub object: ObjectHeader,
    /// The number of elements.
    pub length: Word<u32>,
}

/// Where element zero is, in an array whose elements are `1 << shift` bytes each.
#[inline]
pub const fn array_data_offset(shift: u32) -> u32 {
    (size_of::<ArrayHeader>() as u32).next_multiple_of(1 << shift)
}

/// The second word of an object: two bits of state and thirty of payload. Zero is unlocked with no hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct LockWord(pub u32);

/// What a [`LockWord`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LockState {
    /// Nobody holds the lock, and nobody has asked for the identity hash.
    Unlocked,
    /// One thread holds the lock and no other wants it.
    Thin {
        /// The holder's thin-lock id.
        owner: u32,
        /// How many times it has entered beyond the first.
        count: u32,
    },
    /// The lock and the hash are in the fat lock with this index.
    Fat(u32),
    /// Unlocked, with this identity hash.
    Hashed(u32),
    /// The collector has moved the object here.
    Forwarded(Addr),
}

impl LockWord {
    /// The bits of a thin lock that name its owner.
    pub const OWNER_MASK: u32 = 0xffff;
    /// What one more entry adds to a thin lock.
    pub const COUNT_ONE: u32 = 1 << 16;
    /// The state is above this bit, and is zero for an unlocked or thin word.
    pub const STATE_SHIFT: u32 = 30;
    /// The bits below the state.
    pub const PAYLOAD_MASK: u32 = (1 << Self::STATE_SHIFT) - 1;
    /// The largest count that a thin lock holds.
    pub const MAX_COUNT: u32 = Self::PAYLOAD_MASK / Self::COUNT_ONE;

    /// Encodes `state`.
    #[inline]
    pub const fn new(state: LockState) -> Self {
        Self(match state {
            LockState::Unlocked => 0,
            LockState::Thin { owner, count } => owner | (count * Self::COUNT_ONE),
            LockState::Fat(index) => 1 << Self::STATE_SHIFT | index,
            LockState::Hashed(hash) => 2 << Self::STATE_SHIFT | hash,
            LockState::Forwarded(to) => 3 << Self::STATE_SHIFT | to.0 >> 3,
        })
    }

    /// Decodes the word.
    #[inline]
    pub const fn state(self) -> LockState {
        let payload = self.0 & Self::PAYLOAD_MASK;
        match self.0 >> Self::STATE_SHIFT {
            0 if payload == 0 => LockState::Unlocked,
            0 => LockState::Thin { owner: payload & Self::OWNER_MASK, count: payload / Self::COUNT_ONE },
            1 => LockState::Fat(payload),
            2 => LockState::Hashed(payload),
            _ => LockState::Forwarded(Addr(payload << 3)),
        }
    }
}

impl Bits for LockWord {
    #[inline]
    fn to_bits(self) -> u32 {
        self.0
    }
    #[inline]
    fn from_bits(bits: u32) -> Self {
        Self(bits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lock_words_keep_their_extremes() {
        for state in [
            LockState::Unlocked,
            LockState::Thin { owner: 1, count: 0 },
            LockState::Thin { owner: LockWord::OWNER_MASK, count: LockWord::MAX_COUNT },
            LockState::Fat(0),
            LockState::Hashed(LockWord::PAYLOAD_MASK),
            LockState::Forwarded(Addr(0xffff_fff8)),
        ] {
            assert_eq!(LockWord::new(state).state(), state);
        }
    }

    #[test]
    fn only_wide_elements_are_padded() {
        assert_eq!([0, 1, 2, 3].map(array_data_offset), [12, 12, 12, 16]);
    }
}
