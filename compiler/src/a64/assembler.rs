//! A buffer of instructions with labels.
//!
//! A conditional branch reaches 1 MB, and a test of one bit only 32 KB. Nearly every method is smaller, so branches
//! start short. If one falls short, the method is assembled again with every branch of that kind skipping over an
//! unconditional one: at most three passes, however large the method.

use super::encode::Memory;
use super::{Cond, Reg, Size, immediate};
use alloc::vec::Vec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub u32);

/// When a branch is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Flags(Cond),
    /// If the register's being zero is as the flag says.
    Zero(bool, Size, Reg),
    /// If this bit of the register is as the flag says.
    Bit(bool, u32, Reg),
}

impl Test {
    pub fn inverted(self) -> Self {
        match self {
            Self::Flags(cond) => Self::Flags(cond.inverted()),
            Self::Zero(is_zero, size, reg) => Self::Zero(!is_zero, size, reg),
            Self::Bit(is_set, bit, reg) => Self::Bit(!is_set, bit, reg),
        }
    }

    /// The same test of another register.
    pub fn of(self, reg: Reg) -> Self {
        match self {
            Self::Flags(_) => self,
            Self::Zero(is_zero, size, _) => Self::Zero(is_zero, size, reg),
            Self::Bit(is_set, bit, _) => Self::Bit(is_set, bit, reg),
        }
    }

    /// The instruction with a distance of zero, and the width of its distance.
    fn encode(self) -> (u32, Reach) {
        match self {
            Self::Flags(cond) => (0x5400_0000 | cond.0, Reach(19)),
            Self::Zero(is_zero, size, reg) => {
                (0x3400_0000 | (size as u32) << 31 | u32::from(!is_zero) << 24 | reg, Reach(19))
            }
            Self::Bit(is_set, bit, reg) => {
                (0x3600_0000 | (bit / 32) << 31 | u32::from(is_set) << 24 | (bit % 32) << 19 | reg, Reach(14))
            }
        }
    }
}

/// How many bits a kind of branch has for its distance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reach(u32);

impl Reach {
    /// That of `b`, which spans all the code there can be.
    pub const FULL: Self = Self(26);
}

const UNBOUND: u32 = u32::MAX;

pub struct Assembler {
    code: Vec<u32>,
    /// Where each label is, in instructions.
    labels: Vec<u32>,
    branches: Vec<(u32, Label, Reach)>,
    too_short: Reach,
}

impl Assembler {
    /// An assembler that already has `labels` labels, and that avoids branches whose reach is `too_short` or less.
    pub fn new(labels: usize, too_short: Reach) -> Self {
        Self { code: Vec::new(), labels: alloc::vec![UNBOUND; labels], branches: Vec::new(), too_short }
    }

    /// The size of the code so far, in bytes.
    pub fn offset(&self) -> u32 {
        4 * self.code.len() as u32
    }

    pub fn offset_of(&self, label: Label) -> u32 {
        4 * self.labels[label.0 as usize]
    }

    pub fn is_bound(&self, label: Label) -> bool {
        self.labels[label.0 as usize] != UNBOUND
    }

    pub fn put(&mut self, word: u32) {
        self.code.push(word);
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(UNBOUND);
        Label(self.labels.len() as u32 - 1)
    }

    pub fn bind(&mut self, label: Label) {
        self.labels[label.0 as usize] = self.code.len() as u32;
    }

    pub fn jump(&mut self, label: Label) {
        self.branches.push((self.code.len() as u32, label, Reach::FULL));
        self.put(0x1400_0000);
    }

    pub fn branch(&mut self, test: Test, label: Label) {
        let (word, reach) = test.encode();
        if reach <= self.too_short {
            self.put(test.inverted().encode().0 | 2 << 5);
            return self.jump(label);
        }
        self.branches.push((self.code.len() as u32, label, reach));
        self.put(word);
    }

    pub fn constant(&mut self, rd: Reg, value: u64) {
        self.code.extend(immediate::materialize(rd, value));
    }

    /// Accesses `[base, #offset]`, by way of `scratch` if the offset is large.
    pub fn access(&mut self, memory: Memory, rt: Reg, base: Reg, offset: u32, scratch: Reg) {
        let word = memory.offset(rt, base, offset).unwrap_or_else(|| {
            self.constant(scratch, offset.into());
            memory.register(rt, base, scratch)
        });
        self.put(word);
    }

    /// The finished code, or the reach of a branch that falls short.
    pub fn finish(mut self) -> Result<Vec<u32>, Reach> {
        for (at, label, reach) in self.branches {
            let distance = self.labels[label.0 as usize].wrapping_sub(at);
            if distance.wrapping_add(1 << (reach.0 - 1)) >> reach.0 != 0 {
                return Err(reach);
            }
            self.code[at as usize] |= (distance & ((1 << reach.0) - 1)) << if reach == Reach::FULL { 0 } else { 5 };
        }
        Ok(self.code)
    }
}
