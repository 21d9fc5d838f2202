//! Layer 2: the [leaves](burin_abi::leaves) that need no special instructions, and the table of all.
//!
//! A leaf of libcore's may *decline*, by returning zero, and the JDK's own Java then does the work. That is what one
//! does which the processor lacks the instructions for, or which a small kernel has left out.

mod big_numbers;
mod bytes;
pub(crate) mod clocks;
pub(crate) mod hashes;
mod locks;
mod md5;

use burin_abi::leaf;
use burin_abi::leaves::{Function, Leaf};
use spin::Once;

/// Gives the functions that a small kernel does without. Only [`link`] names them.
static OPTIONAL: Once<[Option<Function>; Leaf::ALL.len()]> = Once::new();

/// Makes the optional leaves a part of the program that calls this. `of_processor` gives those that need special
/// instructions, if the processor has them.
pub fn link(of_processor: impl Fn(Leaf) -> Option<Function>) {
    OPTIONAL.call_once(|| {
        core::array::from_fn(|index| match Leaf::ALL[index] {
            Leaf::Multiply => Some(big_numbers::multiply as Function),
            Leaf::Montgomery => Some(big_numbers::montgomery as Function),
            Leaf::Md5 => Some(md5::md5 as Function),
            Leaf::HoldsThinLock => Some(locks::holds_thin_lock as Function),
            leaf => of_processor(leaf),
        })
    });
}

leaf! {
    unsafe fn decline() -> i32 {
        0
    }
}

/// The function of `leaf`.
pub(crate) fn function(leaf: Leaf) -> Function {
    match leaf {
        Leaf::NanoTime => clocks::nano_time,
        Leaf::CurrentTimeMillis => clocks::current_time_millis,
        Leaf::NanosSince => clocks::nanos_since,
        Leaf::Mismatch => bytes::mismatch,
        Leaf::FindByte => bytes::find_byte,
        Leaf::FindChar => bytes::find_char,
        Leaf::CountAscii => bytes::count_ascii,
        Leaf::Copy => bytes::copy,
        Leaf::Widen => bytes::widen,
        Leaf::Narrow => bytes::narrow,
        Leaf::FirstHash => hashes::first_hash,
        _ => OPTIONAL.get().and_then(|optional| optional[leaf as usize]).unwrap_or(decline),
    }
}

/// A thread's table.
pub(crate) fn table() -> [Function; Leaf::ALL.len()] {
    core::array::from_fn(|index| function(Leaf::ALL[index]))
}
