//! The frame of a method that nterp runs.
//!
//! ```text
//!             | the caller's ArtMethod      |  [sp + size]
//!             +-----------------------------+
//!             | x22 to x27, x29, x30        |  as in any quick frame
//!             | padding                     |
//!             | the DEX registers           |  x29; one word each, the arguments last
//!             | their references            |  x25; a register's value if that is a reference, else zero
//!             | argument words of callees   |  [sp + 8]
//!             | this frame's ArtMethod      |  [sp]
//! ```
//!
//! The frame does not hold its DEX pc. That is in x22, which is callee-saved, so a stack walk finds it where the next
//! newer frame saved it and nterp never has to store it.

use crate::frame::{ARGUMENTS_OFFSET, FrameInfo, LINK_REGISTER};

/// The register that holds the address of the instruction being run.
pub const PC_REGISTER: u8 = 22;

/// The registers that a frame has room for. nterp leaves every other callee-saved register alone.
///
/// A frame that nterp calls directly leaves the places of x23, x24 and x26 unwritten, since its caller can make those
/// again.
pub const SAVES: FrameInfo =
    FrameInfo { size: 64, core_saves: 0x3f << PC_REGISTER | 1 << 29 | LINK_REGISTER, float_saves: 0 };

/// What lies below the references, besides the argument words that the code item asks for. A call may always pass
/// five.
pub const BOTTOM: u32 = ARGUMENTS_OFFSET + 4 * 5;

/// Where the instructions start in a code item.
pub const INSTRUCTIONS_OFFSET: u32 = 16;

/// nterp reads this many bytes at each instruction, however short that is. A DEX file is followed by as many.
pub const FETCH_SIZE: u32 = 8;

/// How many calls and back edges make a method hot.
pub const HOTNESS_THRESHOLD: u32 = 10_000;

/// Where the parts of one method's frame are, from its stack pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameLayout {
    /// The array of references.
    pub references: u32,
    /// The DEX registers.
    pub values: u32,
    /// The frame as a stack walk sees it.
    pub info: FrameInfo,
}

impl FrameLayout {
    /// The frame for a code item with these counts.
    #[inline]
    pub const fn new(registers: u16, outs: u16) -> Self {
        let array = (4 * registers as u32).next_multiple_of(8);
        let references = (BOTTOM + 4 * outs as u32).next_multiple_of(16);
        Self {
            references,
            values: references + array,
            info: FrameInfo { size: references + 2 * array + SAVES.size, ..SAVES },
        }
    }
}
