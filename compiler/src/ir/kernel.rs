//! A vectorised loop, as one instruction of the graph.
//!
//! A *kernel* does the work of many iterations of a loop at once, in NEON's 128-bit registers. Each register holds
//! several *lanes*, one for each iteration. No value of the graph is ever a vector, and a kernel has no safepoint, so
//! the register allocator, the stack maps and the stubs need not know of vectors at all.
//!
//! The instruction's operands are the number of iterations, then an array and a first index for each *stream* of
//! elements that it reads or writes, and then the scalars that its steps use.

use super::{Binary, Unary};
use alloc::vec::Vec;

/// How a step takes the bits of each lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lanes {
    Signed,
    Unsigned,
    Float,
}

/// One operation on all lanes. A `usize` is the index of an earlier step, unless it is named otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// The scalar with this index, in every lane.
    Splat(usize),
    /// The scalar `start` in the first lane, and one more in each of the next, as a loop's counter is.
    Count {
        start: usize,
        stride: usize,
    },
    Load {
        stream: usize,
    },
    Store {
        stream: usize,
        value: usize,
    },
    Binary(Binary, Lanes, usize, usize),
    /// A shift by this constant.
    Shift(Binary, usize, u32),
    /// The lanes are those of the operand.
    Unary(Unary, Lanes, usize),
    /// The sums of neighbouring lanes, in lanes that are twice as wide. The operand's have `1 << shift` bytes.
    AddPairs {
        value: usize,
        lanes: Lanes,
        shift: u32,
    },
}

/// How the values of all iterations are combined into the instruction's result.
#[derive(Clone, Copy, Debug)]
pub struct Reduction {
    /// It is associative and commutative, so the order does not matter.
    pub op: Binary,
    pub value: usize,
    /// The scalar that each lane starts with.
    pub seed: usize,
    /// The base-2 logarithm of the result's size in bytes.
    pub shift: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Kernel {
    /// The base-2 logarithm of a lane's size in bytes.
    pub shift: u32,
    pub streams: usize,
    pub steps: Vec<Step>,
    pub reduction: Option<Reduction>,
}

impl Kernel {
    /// The size of a vector.
    pub const BYTES: u32 = 16;
    /// Each step has a register to itself, and there are this many.
    pub const MAX_STEPS: usize = 21;

    pub fn lanes(&self) -> u32 {
        Self::BYTES >> self.shift
    }

    /// How often the steps are written out in the loop. A short body is repeated, to spread the cost of the jump.
    pub fn repeats(&self) -> u32 {
        let work = self.steps.iter().filter(|step| !matches!(step, Step::Splat(_))).count();
        if work <= 4 && self.shift > 0 { 2 } else { 1 }
    }

    /// The number of iterations must be a multiple of this, and above zero.
    pub fn granule(&self) -> u32 {
        self.lanes() * self.repeats()
    }
}
