//! The bits of the NEON instructions that kernels use. All work on whole 128-bit registers.
//!
//! A `shift` is the base-2 logarithm of a lane's size in bytes.

use super::Reg;

/// Operations on integer lanes, of two registers or of one.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Integer {
    Add = 0x4e20_8400,
    Sub = 0x6e20_8400,
    Mul = 0x4e20_9c00,
    SignedMax = 0x4e20_6400,
    SignedMin = 0x4e20_6c00,
    UnsignedMax = 0x6e20_6400,
    UnsignedMin = 0x6e20_6c00,
    Neg = 0x6e20_b800,
    Abs = 0x4e20_b800,
    /// The sums of neighbouring lanes, in lanes that are twice as wide.
    SignedAddPairs = 0x4e20_2800,
    UnsignedAddPairs = 0x6e20_2800,
}

/// Operations to which the size of a lane does not matter.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Bitwise {
    And = 0x4e20_1c00,
    Or = 0x4ea0_1c00,
    Xor = 0x6e20_1c00,
    Not = 0x6e20_5800,
}

/// Operations on lanes of floats or doubles. Each rounds as its scalar twin does.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Float {
    Add = 0x4e20_d400,
    Sub = 0x4ea0_d400,
    Mul = 0x6e20_dc00,
    Div = 0x6e20_fc00,
    Max = 0x4e20_f400,
    Min = 0x4ea0_f400,
    Neg = 0x6ea0_f800,
    Abs = 0x4ea0_f800,
    Sqrt = 0x6ea1_f800,
    FromInteger = 0x4e21_d800,
    ToInteger = 0x4ea1_b800,
}

/// An operation with its lanes, short of its registers.
#[derive(Clone, Copy)]
pub struct Operation(u32);

impl Operation {
    pub fn integer(op: Integer, shift: u32) -> Self {
        Self(op as u32 | shift << 22)
    }

    pub fn bitwise(op: Bitwise) -> Self {
        Self(op as u32)
    }

    pub fn float(op: Float, shift: u32) -> Self {
        Self(op as u32 | (shift - 2) << 22)
    }

    pub fn shift_left(shift: u32, distance: u32) -> Self {
        Self(0x4f00_5400 | ((8 << shift) + distance) << 16)
    }

    pub fn shift_right(is_signed: bool, shift: u32, distance: u32) -> Self {
        Self(0x4f00_0400 | u32::from(!is_signed) << 29 | ((16 << shift) - distance) << 16)
    }

    /// Copies an x register to every lane.
    pub fn duplicate(shift: u32) -> Self {
        Self(0x4e00_0c00 | 1 << (16 + shift))
    }

    /// Copies an x register to one half of a vector, and leaves the other.
    pub fn insert(half: u32) -> Self {
        Self(0x4e08_1c00 | half << 20)
    }

    /// The 16 bytes from `offset` on of two vectors that are laid end to end: a rotation, if the two are one.
    pub fn extract(offset: u32) -> Self {
        Self(0x6e00_0000 | offset << 11)
    }

    /// At `[rn, xm]`.
    pub const LOAD: Self = Self(0x3ce0_6800);
    pub const STORE: Self = Self(0x3ca0_6800);

    /// `ldp` or `stp` of two whole vectors, `vectors` of them on from the address in a register.
    pub fn pair(is_load: bool, second: Reg, vectors: u32) -> Self {
        Self(0xad00_0000 | u32::from(is_load) << 22 | vectors << 15 | second << 10)
    }

    pub fn of_one(self, rd: Reg, rn: Reg) -> u32 {
        self.0 | rn << 5 | rd
    }

    pub fn of_two(self, rd: Reg, rn: Reg, rm: Reg) -> u32 {
        self.of_one(rd, rn) | rm << 16
    }
}
