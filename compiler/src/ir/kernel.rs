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
    /// There are this many registers for the steps.
    pub const MAX_STEPS: usize = 21;

    pub fn lanes(&self) -> u32 {
        Self::BYTES >> self.shift
    }

    /// The register of each step, and how many vectors the [wide](Registers::width) loop does at once.
    pub fn registers(&self) -> Registers {
        let is_kept = |step: Step| matches!(step, Step::Splat(_) | Step::Count { .. });
        let last_use = |index: usize| match self.reduction {
            Some(reduction) if reduction.value == index => usize::MAX,
            _ => self.steps.iter().rposition(|step| step.operands().contains(&Some(index))).unwrap_or(index),
        };
        // A slot is free again from the last step that reads it, which may put its own result there.
        let (mut busy_until, mut kept): (Vec<usize>, usize) = (Vec::new(), 0);
        let mut places = Vec::new();
        for (index, &step) in self.steps.iter().enumerate() {
            if is_kept(step) {
                places.push(Home::Kept(kept));
                kept += 1;
            } else if let Step::Store { value, .. } = step {
                places.push(places[value]);
            } else {
                let slot = busy_until.iter().position(|&until| until <= index).unwrap_or(busy_until.len());
                busy_until.resize(busy_until.len().max(slot + 1), 0);
                busy_until[slot] = last_use(index);
                places.push(Home::Slot(slot));
            }
        }
        let counts = self.steps.iter().any(|step| matches!(step, Step::Count { .. }));
        let fits = |width: &usize| !counts && kept + busy_until.len() * width <= Self::MAX_STEPS;
        Registers { places, kept, width: [4, 2].into_iter().find(fits).unwrap_or(1) }
    }

    /// The most iterations that are done as one, in which every access is made for all before the next is for any.
    pub fn reach(&self) -> u32 {
        self.lanes() * self.registers().width as u32
    }
}

impl Step {
    /// The earlier steps that it reads.
    fn operands(self) -> [Option<usize>; 2] {
        match self {
            Self::Splat(_) | Self::Load { .. } => [None; 2],
            Self::Binary(_, _, left, right) => [Some(left), Some(right)],
            Self::Count { stride: value, .. }
            | Self::Store { value, .. }
            | Self::Shift(_, value, _)
            | Self::Unary(_, _, value)
            | Self::AddPairs { value, .. } => [Some(value), None],
        }
    }
}

#[derive(Clone, Copy)]
enum Home {
    /// One register, which lasts through the loop.
    Kept(usize),
    /// One register for each vector of the wide loop, which later steps use again.
    Slot(usize),
}

/// Where the steps of a kernel leave their results, among [`Kernel::MAX_STEPS`] registers.
pub struct Registers {
    places: Vec<Home>,
    kept: usize,
    /// Most iterations are done in a *wide* loop, which does each step for this many vectors before it does the next.
    /// A core then has other work while a load is under way. A narrow loop, of one vector, does what is left.
    pub width: usize,
}

impl Registers {
    /// The number of the register that has the result of `step` for the vector numbered `vector`.
    pub fn of(&self, step: usize, vector: usize) -> usize {
        match self.places[step] {
            Home::Kept(number) => number,
            Home::Slot(slot) => self.kept + slot * self.width + vector,
        }
    }
}
