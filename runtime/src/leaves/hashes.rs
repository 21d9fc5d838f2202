//! Where identity hashes come from.

use crate::objects::well_known;
use burin_abi::leaf;
use burin_abi::object::{LockState, LockWord, ObjectHeader};
use core::sync::atomic::Ordering;

/// A hash that is never zero. The sequence is fixed, so that building an image twice gives the same bytes.
pub(crate) fn next_hash() -> u32 {
    loop {
        let count = well_known::roots().hashes.atomic().fetch_add(1, Ordering::Relaxed);
        let mixed = [0x9e37_79b9, 0x85eb_ca6b].iter().fold(count, |bits, &odd| (bits ^ bits >> 15).wrapping_mul(odd));
        if mixed >> 2 != 0 {
            return mixed >> 2;
        }
    }
}

leaf! {
    /// Declines unless the object has no hash and is not locked.
    pub(super) unsafe fn first_hash(object: *const ObjectHeader) -> u32 {
        // SAFETY: compiled code passes an object, which cannot move during a leaf.
        let (word, unlocked) = (unsafe { &(*object).lock }.atomic(), LockWord::new(LockState::Unlocked).0);
        if word.load(Ordering::Relaxed) != unlocked {
            return 0;
        }
        let hash = next_hash();
        let hashed = LockWord::new(LockState::Hashed(hash)).0;
        word.compare_exchange(unlocked, hashed, Ordering::Relaxed, Ordering::Relaxed).map_or(0, |_| hash)
    }
}
