//! The bits of each instruction that is not a branch to a label.
//!
//! Register fields lie at the same places in nearly all of them. Lowering therefore encodes an instruction with
//! register 0 throughout, and emission ORs in the registers that were allocated.

use super::{Cond, Reg, Size, ZR, immediate};

pub const RET: u32 = 0xd65f_03c0;
pub const NOP: u32 = burin_abi::ordering::NO_FENCE;
pub const DMB_ISH: u32 = burin_abi::ordering::FENCE;
pub const DMB_ISHLD: u32 = 0xd503_39bf;
pub const DMB_ISHST: u32 = 0xd503_3abf;
/// With a distance of zero.
pub const BL: u32 = 0x9400_0000;

fn sf(size: Size) -> u32 {
    (size as u32) << 31
}

fn precision(size: Size) -> u32 {
    (size as u32) << 22
}

/// Integer operations on two registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Alu {
    Add = 0x0b00_0000,
    Adds = 0x2b00_0000,
    Sub = 0x4b00_0000,
    Subs = 0x6b00_0000,
    And = 0x0a00_0000,
    Orr = 0x2a00_0000,
    Orn = 0x2a20_0000,
    Eor = 0x4a00_0000,
    Sdiv = 0x1ac0_0c00,
    Lsl = 0x1ac0_2000,
    Lsr = 0x1ac0_2400,
    Asr = 0x1ac0_2800,
    Ror = 0x1ac0_2c00,
    Mul = 0x1b00_7c00,
    Smulh = 0x9b40_7c00,
    /// `ra - rn * rm`
    Msub = 0x1b00_8000,
    /// `ra + rn * rm`
    Madd = 0x1b00_0000,
}

pub fn alu(op: Alu, size: Size, rd: Reg, rn: Reg, rm: Reg) -> u32 {
    op as u32 | sf(size) | rm << 16 | rn << 5 | rd
}

/// What to OR into an additive or logical [`alu`] instruction so that it shifts `rm` first, by `Lsl`, `Lsr` or `Asr`.
pub fn shifted(shift: Alu, distance: u32) -> u32 {
    (shift as u32 >> 10 & 3) << 22 | distance << 10
}

/// An additive or logical operation on a field from [`immediate`].
pub fn alu_immediate(op: Alu, size: Size, rd: Reg, rn: Reg, field: u32) -> u32 {
    let class = if matches!(op, Alu::And | Alu::Orr | Alu::Eor) { 0x1200_0000 } else { 0x1100_0000 };
    op as u32 & 0x6000_0000 | class | sf(size) | field << 10 | rn << 5 | rd
}

/// `rd = rn + value`, if one instruction can do it.
pub fn add_immediate(size: Size, rd: Reg, rn: Reg, value: i64) -> Option<u32> {
    let op = if value < 0 { Alu::Sub } else { Alu::Add };
    Some(alu_immediate(op, size, rd, rn, immediate::arithmetic(value.unsigned_abs())?))
}

/// Sets the flags from `rn - value`, if one instruction can do it.
pub fn compare_immediate(size: Size, rn: Reg, value: i64) -> Option<u32> {
    let op = if value < 0 { Alu::Adds } else { Alu::Subs };
    Some(alu_immediate(op, size, ZR, rn, immediate::arithmetic(value.unsigned_abs())?))
}

pub fn compare(size: Size, rn: Reg, rm: Reg) -> u32 {
    alu(Alu::Subs, size, ZR, rn, rm)
}

/// `xd = xn + (wm << shift)`, with `wm` unsigned.
pub fn add_extended(rd: Reg, rn: Reg, rm: Reg, shift: u32) -> u32 {
    0x8b20_4000 | rm << 16 | shift << 10 | rn << 5 | rd
}

/// `xd = xn - wm`, with `wm` unsigned.
pub fn sub_extended(rd: Reg, rn: Reg, rm: Reg) -> u32 {
    add_extended(rd, rn, rm, 0) | 1 << 30
}

pub fn mov(size: Size, rd: Reg, rm: Reg) -> u32 {
    alu(Alu::Orr, size, rd, ZR, rm)
}

fn move_wide(opcode: u32, size: Size, rd: Reg, bits: u16, half: u32) -> u32 {
    opcode | sf(size) | half << 21 | u32::from(bits) << 5 | rd
}

pub fn movn(size: Size, rd: Reg, bits: u16, half: u32) -> u32 {
    move_wide(0x1280_0000, size, rd, bits, half)
}

pub fn movz(size: Size, rd: Reg, bits: u16, half: u32) -> u32 {
    move_wide(0x5280_0000, size, rd, bits, half)
}

pub fn movk(size: Size, rd: Reg, bits: u16, half: u32) -> u32 {
    move_wide(0x7280_0000, size, rd, bits, half)
}

fn bitfield(signed: bool, size: Size, rd: Reg, rn: Reg, rotation: u32, top: u32) -> u32 {
    let opcode = if signed { 0x1300_0000 } else { 0x5300_0000 };
    opcode | sf(size) | precision(size) | rotation << 16 | top << 10 | rn << 5 | rd
}

/// Extends the low `bits` of `rn`.
pub fn extend(signed: bool, size: Size, rd: Reg, rn: Reg, bits: u32) -> u32 {
    bitfield(signed, size, rd, rn, 0, bits - 1)
}

/// `Lsl`, `Lsr` or `Asr` by less than the size.
pub fn shift_immediate(op: Alu, size: Size, rd: Reg, rn: Reg, distance: u32) -> u32 {
    let top = size.bits() - 1;
    match op {
        Alu::Lsl => bitfield(false, size, rd, rn, distance.wrapping_neg() & top, top - distance),
        _ => bitfield(op == Alu::Asr, size, rd, rn, distance, top),
    }
}

/// The bits of `rn:rm` from `low` up: a rotation, if the two are one register.
pub fn extract(size: Size, low: u32) -> u32 {
    0x1380_0000 | sf(size) | precision(size) | low << 10
}

pub fn reverse_bits(size: Size) -> u32 {
    0x5ac0_0000 | sf(size)
}

pub fn reverse_bytes(size: Size) -> u32 {
    0x5ac0_0800 | sf(size) | (size as u32) << 10
}

pub fn leading_zeros(size: Size) -> u32 {
    0x5ac0_1000 | sf(size)
}

/// What a conditional select does to its second operand, which it yields if the condition fails.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Otherwise {
    Keep = 0x1a80_0000,
    Increment = 0x1a80_0400,
    Negate = 0x5a80_0400,
}

pub fn select(otherwise: Otherwise, size: Size, rd: Reg, rn: Reg, rm: Reg, cond: Cond) -> u32 {
    otherwise as u32 | sf(size) | rm << 16 | cond.0 << 12 | rn << 5 | rd
}

pub fn cset(rd: Reg, cond: Cond) -> u32 {
    select(Otherwise::Increment, Size::W, rd, ZR, ZR, cond.inverted())
}

/// Operations on floats, or for [`Size::X`] on doubles.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Fpu {
    Mov = 0x1e20_4000,
    Abs = 0x1e20_c000,
    Neg = 0x1e21_4000,
    Sqrt = 0x1e21_c000,
    ToSingle = 0x1e22_4000,
    ToDouble = 0x1e22_c000,
    Rint = 0x1e24_4000,
    Ceil = 0x1e24_c000,
    Floor = 0x1e25_4000,
    Mul = 0x1e20_0800,
    Div = 0x1e20_1800,
    Add = 0x1e20_2800,
    Sub = 0x1e20_3800,
    Max = 0x1e20_4800,
    Min = 0x1e20_5800,
    /// `ra + rn * rm`
    MultiplyAdd = 0x1f00_0000,
    Compare = 0x1e20_2000,
    CompareWithZero = 0x1e20_2008,
}

pub fn fpu(op: Fpu, size: Size, rd: Reg, rn: Reg) -> u32 {
    op as u32 | precision(size) | rn << 5 | rd
}

/// `cnt vd.8b, vn.8b`, and `addv bd, vn.8b`: the bits set in each byte, and the sum of the bytes.
pub const COUNT_BITS: u32 = 0x0e20_5800;
pub const ADD_BYTES: u32 = 0x0e31_b800;

pub fn fmov_immediate(size: Size, field: u32) -> u32 {
    0x1e20_1000 | precision(size) | field << 13
}

/// Operations between the two register files.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Transfer {
    IntegerToFloat = 0x1e22_0000,
    /// Rounds towards zero, saturates, and turns NaN into zero, all as Java does.
    FloatToInteger = 0x1e38_0000,
    BitsToFloat = 0x1e27_0000,
    FloatToBits = 0x1e26_0000,
}

pub fn transfer(op: Transfer, integer: Size, float: Size, rn: Reg) -> u32 {
    op as u32 | sf(integer) | precision(float) | rn << 5
}

/// A load or a store, short of its address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Memory(u32);

impl Memory {
    pub const LOAD_W: Self = Self::load(2);
    pub const LOAD_X: Self = Self::load(3);
    pub const STORE_X: Self = Self::store(3);

    /// Stores `1 << shift` bytes.
    pub const fn store(shift: u32) -> Self {
        Self(shift << 30 | 0x3800_0000)
    }

    /// Loads `1 << shift` bytes, extended with zeros.
    pub const fn load(shift: u32) -> Self {
        Self(Self::store(shift).0 | 1 << 22)
    }

    /// Loads one or two bytes, sign-extended to 32 bits.
    pub const fn load_signed(shift: u32) -> Self {
        Self(Self::store(shift).0 | 3 << 22)
    }

    /// The same with a float register, if `is_float`.
    pub const fn float_if(self, is_float: bool) -> Self {
        Self(self.0 | (is_float as u32) << 26)
    }

    fn is_load(self) -> bool {
        self.0 & 1 << 22 != 0
    }

    /// At `[rn, #offset]`, if the offset fits.
    pub fn offset(self, rt: Reg, rn: Reg, offset: u32) -> Option<u32> {
        let shift = self.0 >> 30;
        if offset.is_multiple_of(1 << shift) && offset >> shift < 0x1000 {
            Some(self.0 | 1 << 24 | (offset >> shift) << 10 | rn << 5 | rt)
        } else {
            (offset < 0x100).then_some(self.0 | offset << 12 | rn << 5 | rt)
        }
    }

    /// At `[rn, #offset]`, for an offset that the ABI keeps small.
    pub fn field(self, rt: Reg, rn: Reg, offset: usize) -> u32 {
        self.offset(rt, rn, offset as u32).expect("the ABI's structures are within an instruction's reach")
    }

    /// At `[rn, #-distance]!`, for a distance of at most 256.
    pub fn push(self, rt: Reg, rn: Reg, distance: u32) -> u32 {
        self.0 | (distance.wrapping_neg() & 0x1ff) << 12 | 0xc00 | rn << 5 | rt
    }

    /// At `[rn, xm]`.
    pub fn register(self, rt: Reg, rn: Reg, rm: Reg) -> u32 {
        self.0 | 0x0020_6800 | rm << 16 | rn << 5 | rt
    }

    /// At `[rn, wm, uxtw #shift]`.
    pub fn element(self, rt: Reg, rn: Reg, rm: Reg) -> u32 {
        self.0 | 0x0020_4800 | u32::from(self.0 >> 30 != 0) << 12 | rm << 16 | rn << 5 | rt
    }

    /// As `ldar` or `stlr` at `[rn]`, which know neither signs nor floats.
    pub fn ordered(self, rt: Reg, rn: Reg) -> u32 {
        self.0 & 0xc000_0000 | 0x089f_fc00 | u32::from(self.is_load()) << 22 | rn << 5 | rt
    }

    /// As `ldp` or `stp` of 64-bit registers at `[rn, #offset]`, for an offset of at most 504.
    pub fn pair(self, first: Reg, second: Reg, rn: Reg, offset: u32) -> u32 {
        let opcode = if self.0 & 1 << 26 != 0 { 0x6d00_0000 } else { 0xa900_0000 };
        opcode | u32::from(self.is_load()) << 22 | (offset / 8) << 15 | second << 10 | rn << 5 | first
    }
}

/// What makes an exclusive access acquire or release.
const ORDERED: u32 = 1 << 15;

pub fn ldaxr(size: Size, rt: Reg, rn: Reg) -> u32 {
    0x885f_fc00 | (size as u32) << 30 | rn << 5 | rt
}

pub fn ldxr(size: Size, rt: Reg, rn: Reg) -> u32 {
    ldaxr(size, rt, rn) & !ORDERED
}

pub fn stxr(size: Size, status: Reg, rt: Reg, rn: Reg) -> u32 {
    stlxr(size, status, rt, rn) & !ORDERED
}

pub fn stlxr(size: Size, status: Reg, rt: Reg, rn: Reg) -> u32 {
    0x8800_fc00 | (size as u32) << 30 | status << 16 | rn << 5 | rt
}

/// The address of the instruction `words` further on.
pub fn adr(rd: Reg, words: u32) -> u32 {
    0x1000_0000 | words << 5 | rd
}

pub fn br(rn: Reg) -> u32 {
    0xd61f_0000 | rn << 5
}

pub fn blr(rn: Reg) -> u32 {
    0xd63f_0000 | rn << 5
}
