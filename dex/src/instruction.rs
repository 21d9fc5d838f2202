//! Instructions read in place.
//!
//! An interpreter knows the format once it has dispatched on the opcode, so it uses the getter for that format, which
//! is a shift and a mask. Code that treats all formats alike uses [`Instruction::decode`].

use crate::{Args, Opcode};

/// A method's instructions, as little-endian 16-bit units. Reading past the end gives zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct CodeUnits<'a>(pub(crate) &'a [[u8; 2]]);

impl<'a> CodeUnits<'a> {
    /// Views bytes as code units.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes.as_chunks().0)
    }

    /// The units as bytes.
    #[inline(always)]
    pub fn as_bytes(self) -> &'a [u8] {
        self.0.as_flattened()
    }

    /// The number of units.
    #[inline(always)]
    pub fn len(self) -> u32 {
        self.0.len() as u32
    }

    /// Whether there are none.
    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    fn get(self, index: usize) -> u16 {
        self.0.get(index).map_or(0, |&unit| u16::from_le_bytes(unit))
    }

    /// The instruction at `pc`.
    #[inline(always)]
    pub fn at(self, pc: u32) -> Instruction<'a> {
        Instruction { code: self, pc, first: self.get(pc as usize) }
    }

    /// Every instruction in order, without the payloads.
    pub fn instructions(self) -> Instructions<'a> {
        Instructions { code: self, pc: 0 }
    }
}

/// The instruction at a pc.
#[derive(Clone, Copy, Debug)]
pub struct Instruction<'a> {
    pub(crate) code: CodeUnits<'a>,
    pc: u32,
    first: u16,
}

impl Instruction<'_> {
    /// Its position in the method.
    #[inline(always)]
    pub fn pc(self) -> u32 {
        self.pc
    }

    /// Its opcode. A payload's is `nop`.
    #[inline(always)]
    pub fn opcode(self) -> Opcode {
        Opcode::from_u8(self.first as u8)
    }

    /// Its code unit number `n`.
    #[inline(always)]
    pub fn unit(self, n: usize) -> u16 {
        self.code.get(self.pc as usize + n)
    }

    /// Units `n` and `n + 1` as one number.
    #[inline(always)]
    pub(crate) fn word(self, n: usize) -> u32 {
        u32::from(self.unit(n)) | u32::from(self.unit(n + 1)) << 16
    }

    /// Its size in code units; for a payload, the whole payload's.
    #[inline]
    pub fn size(self) -> u32 {
        if self.is_payload() { self.payload_size() } else { self.opcode().size() }
    }

    /// The pc after it.
    #[inline]
    pub fn next_pc(self) -> u32 {
        self.pc.saturating_add(self.size())
    }
}

macro_rules! operands {
    (|$it:ident| $($doc:literal $name:ident: $ty:ty = $value:expr;)*) => {
        /// Operand getters, named after the [`Format`](crate::Format) they apply to.
        impl Instruction<'_> {$(
            #[doc = $doc]
            #[inline(always)]
            pub fn $name(self) -> $ty {
                let $it = self;
                $value
            }
        )*}
    };
}

operands! { |it|
    "Register A." vreg_a_12x: u32 = u32::from(it.first >> 8 & 0xf);
    "Register B." vreg_b_12x: u32 = u32::from(it.first >> 12);
    "Register A." vreg_a_11n: u32 = u32::from(it.first >> 8 & 0xf);
    "The literal." literal_11n: i32 = i32::from(it.first as i16 >> 12);
    "Register A." vreg_a_11x: u32 = u32::from(it.first >> 8);
    "The branch offset." offset_10t: i32 = i32::from(it.first as i16 >> 8);
    "The branch offset." offset_20t: i32 = i32::from(it.unit(1) as i16);
    "Register A." vreg_a_22x: u32 = u32::from(it.first >> 8);
    "Register B." vreg_b_22x: u32 = u32::from(it.unit(1));
    "Register A." vreg_a_21t: u32 = u32::from(it.first >> 8);
    "The branch offset." offset_21t: i32 = i32::from(it.unit(1) as i16);
    "Register A." vreg_a_21s: u32 = u32::from(it.first >> 8);
    "The literal." literal_21s: i32 = i32::from(it.unit(1) as i16);
    "Register A." vreg_a_21h: u32 = u32::from(it.first >> 8);
    "The literal's top 16 bits, not yet shifted." literal_21h: i32 = i32::from(it.unit(1) as i16);
    "Register A." vreg_a_21c: u32 = u32::from(it.first >> 8);
    "The index." index_21c: u32 = u32::from(it.unit(1));
    "Register A." vreg_a_23x: u32 = u32::from(it.first >> 8);
    "Register B." vreg_b_23x: u32 = u32::from(it.unit(1) & 0xff);
    "Register C." vreg_c_23x: u32 = u32::from(it.unit(1) >> 8);
    "Register A." vreg_a_22b: u32 = u32::from(it.first >> 8);
    "Register B." vreg_b_22b: u32 = u32::from(it.unit(1) & 0xff);
    "The literal." literal_22b: i32 = i32::from(it.unit(1) as i16 >> 8);
    "Register A." vreg_a_22t: u32 = u32::from(it.first >> 8 & 0xf);
    "Register B." vreg_b_22t: u32 = u32::from(it.first >> 12);
    "The branch offset." offset_22t: i32 = i32::from(it.unit(1) as i16);
    "Register A." vreg_a_22s: u32 = u32::from(it.first >> 8 & 0xf);
    "Register B." vreg_b_22s: u32 = u32::from(it.first >> 12);
    "The literal." literal_22s: i32 = i32::from(it.unit(1) as i16);
    "Register A." vreg_a_22c: u32 = u32::from(it.first >> 8 & 0xf);
    "Register B." vreg_b_22c: u32 = u32::from(it.first >> 12);
    "The index." index_22c: u32 = u32::from(it.unit(1));
    "The branch offset." offset_30t: i32 = it.word(1) as i32;
    "Register A." vreg_a_32x: u32 = u32::from(it.unit(1));
    "Register B." vreg_b_32x: u32 = u32::from(it.unit(2));
    "Register A." vreg_a_31i: u32 = u32::from(it.first >> 8);
    "The literal." literal_31i: i32 = it.word(1) as i32;
    "Register A." vreg_a_31t: u32 = u32::from(it.first >> 8);
    "The payload's offset." offset_31t: i32 = it.word(1) as i32;
    "Register A." vreg_a_31c: u32 = u32::from(it.first >> 8);
    "The index." index_31c: u32 = it.word(1);
    "The index, also of 45cc." index_35c: u32 = u32::from(it.unit(1));
    "The arguments, also of 45cc." args_35c: Args = Args::listed(it.first, it.unit(2));
    "The index, also of 4rcc." index_3rc: u32 = u32::from(it.unit(1));
    "The arguments, also of 4rcc." args_3rc: Args = Args::range(it.first, it.unit(2));
    "The prototype's index, also of 4rcc." proto_45cc: u32 = u32::from(it.unit(3));
    "Register A." vreg_a_51l: u32 = u32::from(it.first >> 8);
    "The literal." literal_51l: i64 = (u64::from(it.word(3)) << 32 | u64::from(it.word(1))) as i64;
}

/// An iterator over a method's instructions that skips payloads.
#[derive(Clone, Debug)]
pub struct Instructions<'a> {
    code: CodeUnits<'a>,
    pc: u32,
}

impl<'a> Iterator for Instructions<'a> {
    type Item = Instruction<'a>;

    #[inline]
    fn next(&mut self) -> Option<Instruction<'a>> {
        while self.pc < self.code.len() {
            let instruction = self.code.at(self.pc);
            self.pc = instruction.next_pc();
            if !instruction.is_payload() {
                return Some(instruction);
            }
        }
        None
    }
}
