//! Switch tables and array data. They lie among the instructions, disguised as a `nop` with a non-zero high byte.

use crate::bytes::{records, tail};
use crate::{Instruction, Opcode};

pub(crate) const PACKED_SWITCH: u16 = 0x0100;
pub(crate) const SPARSE_SWITCH: u16 = 0x0200;
pub(crate) const ARRAY_DATA: u16 = 0x0300;

impl<'a> Instruction<'a> {
    /// Whether this is data, not an instruction.
    #[inline]
    pub fn is_payload(self) -> bool {
        matches!(self.unit(0), PACKED_SWITCH | SPARSE_SWITCH | ARRAY_DATA)
    }

    pub(crate) fn payload_size(self) -> u32 {
        let count = u32::from(self.unit(1));
        match self.unit(0) {
            PACKED_SWITCH => 4 + 2 * count,
            SPARSE_SWITCH => 2 + 4 * count,
            _ => u32::try_from(4 + (u64::from(count) * u64::from(self.word(2))).div_ceil(2)).unwrap_or(u32::MAX),
        }
    }

    /// The payload that this instruction points to, and its bytes.
    #[inline]
    fn payload(self) -> (Self, &'a [u8]) {
        let pc = self.pc().wrapping_add_signed(self.offset_31t());
        (self.code.at(pc), tail(self.code.as_bytes(), 2 * pc as usize))
    }

    /// The table of this `packed-switch` or `sparse-switch`.
    #[inline]
    pub fn switch_payload(self) -> SwitchPayload<'a> {
        let (payload, bytes) = self.payload();
        let words = |offset: usize| records(bytes, offset, payload.unit(1).into()).unwrap_or(&[]);
        if self.opcode() == Opcode::PackedSwitch {
            SwitchPayload { pc: self.pc(), keys: Keys::From(payload.word(2) as i32), offsets: words(8) }
        } else {
            let keys = words(4);
            SwitchPayload { pc: self.pc(), keys: Keys::Sorted(keys), offsets: words(4 + size_of_val(keys)) }
        }
    }

    /// The data of this `fill-array-data`.
    #[inline]
    pub fn array_payload(self) -> ArrayPayload<'a> {
        let (payload, bytes) = self.payload();
        let (element_size, count) = (u32::from(payload.unit(1)), payload.word(2));
        let data = tail(bytes, 8).get(..element_size as usize * count as usize).unwrap_or(&[]);
        ArrayPayload { element_size, count, data }
    }
}

#[derive(Clone, Copy, Debug)]
enum Keys<'a> {
    From(i32),
    Sorted(&'a [[u8; 4]]),
}

/// A switch's cases. Targets are absolute pcs; a value without a case falls through.
#[derive(Clone, Copy, Debug)]
pub struct SwitchPayload<'a> {
    pc: u32,
    keys: Keys<'a>,
    offsets: &'a [[u8; 4]],
}

impl<'a> SwitchPayload<'a> {
    #[inline]
    fn target(&self, offset: [u8; 4]) -> u32 {
        self.pc.wrapping_add_signed(i32::from_le_bytes(offset))
    }

    /// The target for `value`, if it has a case.
    #[inline]
    pub fn lookup(&self, value: i32) -> Option<u32> {
        let position = match self.keys {
            Keys::From(first) => value.wrapping_sub(first) as u32 as usize,
            Keys::Sorted(keys) => keys.binary_search_by_key(&value, |&key| i32::from_le_bytes(key)).ok()?,
        };
        self.offsets.get(position).map(|&offset| self.target(offset))
    }

    /// Each key with its target, in ascending order of keys.
    pub fn cases(&self) -> impl ExactSizeIterator<Item = (i32, u32)> + Clone + use<'a> {
        let table = *self;
        table.offsets.iter().enumerate().map(move |(position, &offset)| {
            let key = match table.keys {
                Keys::From(first) => first.wrapping_add(position as i32),
                Keys::Sorted(keys) => keys.get(position).map_or(0, |&key| i32::from_le_bytes(key)),
            };
            (key, table.target(offset))
        })
    }
}

/// The elements that `fill-array-data` copies.
#[derive(Clone, Copy, Debug)]
pub struct ArrayPayload<'a> {
    /// The size of one element in bytes.
    pub element_size: u32,
    /// The number of elements.
    pub count: u32,
    /// The elements, little-endian.
    pub data: &'a [u8],
}
