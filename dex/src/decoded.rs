//! One shape for the operands of every format, for the compiler, the verifier and the disassembler.

use crate::{Format, Instruction, Opcode};

/// The argument registers of a call or a `filled-new-array`. A wide argument takes two entries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Args {
    count: u8,
    is_range: bool,
    /// The first register of a range, or a list of four bits each.
    registers: u32,
}

impl Args {
    #[inline(always)]
    pub(crate) fn listed(first_unit: u16, list: u16) -> Self {
        let registers = u32::from(first_unit & 0xf00) << 8 | u32::from(list);
        Self { count: (first_unit >> 12) as u8, is_range: false, registers }
    }

    #[inline(always)]
    pub(crate) fn range(first_unit: u16, start: u16) -> Self {
        Self { count: (first_unit >> 8) as u8, is_range: true, registers: start.into() }
    }

    /// The number of registers.
    #[inline(always)]
    pub fn len(self) -> usize {
        self.count.into()
    }

    /// Whether there are none.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.count == 0
    }

    /// Whether the instruction is a `/range` form, whose registers are consecutive.
    #[inline(always)]
    pub fn is_range(self) -> bool {
        self.is_range
    }

    /// The register at `position`, which must be below [`len`](Self::len).
    #[inline(always)]
    pub fn get(self, position: usize) -> u32 {
        let position = u32::from(position as u8);
        if self.is_range { self.registers + position } else { self.registers.wrapping_shr(4 * position) & 0xf }
    }

    /// The registers in order.
    #[inline(always)]
    pub fn iter(self) -> impl ExactSizeIterator<Item = u32> + DoubleEndedIterator + Clone {
        (0..self.len()).map(move |position| self.get(position))
    }
}

/// An instruction's operands. Those that its format lacks are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// The opcode.
    pub opcode: Opcode,
    /// The first register: the destination, if there is one.
    pub a: u32,
    /// The second register.
    pub b: u32,
    /// The third register.
    pub c: u32,
    /// The literal, sign-extended, and shifted into place for the `/high16` forms.
    pub literal: i64,
    /// The index into the table that [`Opcode::index_kind`] names.
    pub index: u32,
    /// The prototype's index in `invoke-polymorphic`.
    pub proto: u32,
    /// The pc of the branch target or of the payload.
    pub target: u32,
    /// The argument registers.
    pub args: Args,
}

impl<'a> Instruction<'a> {
    /// The pcs that may run next, unless it throws.
    pub fn successors(self) -> impl Iterator<Item = u32> + use<'a> {
        let opcode = self.opcode();
        let cases = opcode.is_switch().then(|| self.switch_payload().cases()).into_iter().flatten();
        let branch = opcode.is_branch().then(|| self.decode().target);
        opcode.can_continue().then(|| self.next_pc()).into_iter().chain(branch).chain(cases.map(|case| case.1))
    }

    /// Unpacks the operands.
    #[inline]
    pub fn decode(self) -> Decoded {
        use Format::*;
        let opcode = self.opcode();
        let args = Args::default();
        let none = Decoded { opcode, a: 0, b: 0, c: 0, literal: 0, index: 0, proto: 0, target: 0, args };
        let one = Decoded { a: self.vreg_a_11x(), ..none };
        let two = Decoded { a: self.vreg_a_12x(), b: self.vreg_b_12x(), ..none };
        let target = |offset: i32| self.pc().wrapping_add_signed(offset);
        match opcode.format() {
            F10x => none,
            F12x => two,
            F11n => Decoded { a: self.vreg_a_11n(), literal: self.literal_11n().into(), ..none },
            F11x => one,
            F10t => Decoded { target: target(self.offset_10t()), ..none },
            F20t => Decoded { target: target(self.offset_20t()), ..none },
            F22x => Decoded { b: self.vreg_b_22x(), ..one },
            F21t => Decoded { target: target(self.offset_21t()), ..one },
            F21s => Decoded { literal: self.literal_21s().into(), ..one },
            F21h => {
                let shift = if opcode == Opcode::ConstHigh16 { 16 } else { 48 };
                Decoded { literal: i64::from(self.literal_21h()) << shift, ..one }
            }
            F21c => Decoded { index: self.index_21c(), ..one },
            F23x => Decoded { b: self.vreg_b_23x(), c: self.vreg_c_23x(), ..one },
            F22b => Decoded { b: self.vreg_b_22b(), literal: self.literal_22b().into(), ..one },
            F22t => Decoded { target: target(self.offset_22t()), ..two },
            F22s => Decoded { literal: self.literal_22s().into(), ..two },
            F22c => Decoded { index: self.index_22c(), ..two },
            F30t => Decoded { target: target(self.offset_30t()), ..none },
            F32x => Decoded { a: self.vreg_a_32x(), b: self.vreg_b_32x(), ..none },
            F31i => Decoded { literal: self.literal_31i().into(), ..one },
            F31t => Decoded { target: target(self.offset_31t()), ..one },
            F31c => Decoded { index: self.index_31c(), ..one },
            F35c => Decoded { index: self.index_35c(), args: self.args_35c(), ..none },
            F3rc => Decoded { index: self.index_3rc(), args: self.args_3rc(), ..none },
            F45cc => Decoded { index: self.index_35c(), args: self.args_35c(), proto: self.proto_45cc(), ..none },
            F4rcc => Decoded { index: self.index_3rc(), args: self.args_3rc(), proto: self.proto_45cc(), ..none },
            F51l => Decoded { literal: self.literal_51l(), ..one },
        }
    }
}
