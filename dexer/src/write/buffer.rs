//! Little-endian and LEB128 output.

use alloc::vec::Vec;

#[derive(Default, Clone, PartialEq, Eq, Hash)]
pub struct Buffer(pub Vec<u8>);

impl Buffer {
    pub fn len(&self) -> u32 {
        self.0.len() as u32
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    pub fn u8(&mut self, value: u8) {
        self.0.push(value);
    }

    pub fn u16(&mut self, value: u16) {
        self.bytes(&value.to_le_bytes());
    }

    pub fn u32(&mut self, value: u32) {
        self.bytes(&value.to_le_bytes());
    }

    pub fn uleb(&mut self, mut value: u32) {
        while value > 0x7f {
            self.u8(value as u8 | 0x80);
            value >>= 7;
        }
        self.u8(value as u8);
    }

    /// An index that may be absent, stored as one more than itself.
    pub fn optional_uleb(&mut self, value: Option<u32>) {
        self.uleb(value.map_or(0, |value| value + 1));
    }

    pub fn sleb(&mut self, mut value: i32) {
        while !(-0x40..0x40).contains(&value) {
            self.u8(value as u8 | 0x80);
            value >>= 7;
        }
        self.u8(value as u8 & 0x7f);
    }

    pub fn align(&mut self, alignment: usize) {
        self.0.resize(self.0.len().next_multiple_of(alignment), 0);
    }

    /// A count, then that many 32-bit values.
    pub fn list(values: &[u32]) -> Buffer {
        let mut list = Buffer::default();
        list.u32(values.len() as u32);
        values.iter().for_each(|&value| list.u32(value));
        list
    }
}
