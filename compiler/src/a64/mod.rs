//! The A64 instruction set, as far as the compiler uses it: ARMv8.0, with no extensions.

pub mod assembler;
pub mod encode;
pub mod immediate;
pub mod neon;

/// A register's number. Whether it is an x or a d register, and whether 31 is `sp` or zero, is up to the instruction.
pub type Reg = u32;

/// Scratch. The register allocator's moves leave it alone, so it can carry a value from one instruction to the next.
pub const IP0: Reg = 16;
/// Scratch, which the register allocator's moves may use.
pub const IP1: Reg = 17;
pub const THREAD: Reg = burin_abi::frame::THREAD_REGISTER as Reg;
pub const MARKING: Reg = burin_abi::frame::MARKING_REGISTER as Reg;
/// The return address; scratch in a method that has saved it.
pub const LR: Reg = 30;
pub const SP: Reg = 31;
pub const ZR: Reg = 31;

/// Whether an instruction works on 32 bits or on 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    W,
    X,
}

impl Size {
    pub fn bits(self) -> u32 {
        32 << self as u32
    }
}

/// A condition code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cond(u32);

impl Cond {
    pub const EQ: Self = Self(0);
    pub const NE: Self = Self(1);
    pub const HS: Self = Self(2);
    pub const MI: Self = Self(4);
    pub const PL: Self = Self(5);
    pub const HI: Self = Self(8);
    pub const LS: Self = Self(9);
    pub const GE: Self = Self(10);
    pub const LT: Self = Self(11);
    pub const GT: Self = Self(12);
    pub const LE: Self = Self(13);

    pub fn inverted(self) -> Self {
        Self(self.0 ^ 1)
    }
}
