//! Tables of numbers in which each column is only as many bits wide as its largest entry.
//!
//! Rows have one size, so a table can be searched where it lies, with nothing unpacked.

use alloc::vec::Vec;

/// Appends `value` in LEB128.
pub(crate) fn write_number(out: &mut Vec<u8>, mut value: u32) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Takes one LEB128 number off the front of `bytes`.
#[inline]
pub(crate) fn read_number(bytes: &mut &[u8]) -> u32 {
    let (mut value, mut shift) = (0, 0);
    while let Some((&byte, rest)) = bytes.split_first() {
        *bytes = rest;
        value |= u32::from(byte & 0x7f).wrapping_shl(shift);
        shift += 7;
        if byte < 0x80 {
            break;
        }
    }
    value
}

/// A table with `N` columns.
#[derive(Clone, Copy)]
pub(crate) struct BitTable<'a, const N: usize> {
    rows: u32,
    /// Where each column ends within a row, in bits.
    ends: [u8; N],
    bits: &'a [u8],
}

impl<'a, const N: usize> BitTable<'a, N> {
    /// Appends the encoding of `rows`.
    pub fn write(out: &mut Vec<u8>, rows: &[[u32; N]]) {
        write_number(out, rows.len() as u32);
        if rows.is_empty() {
            return;
        }
        let widths: [u32; N] =
            core::array::from_fn(|column| 32 - rows.iter().fold(0, |all, row| all | row[column]).leading_zeros());
        out.extend(widths.iter().scan(0, |end, width| {
            *end += *width as u8;
            Some(*end)
        }));
        let (mut pending, mut count) = (0u64, 0);
        for (value, width) in rows.iter().flat_map(|row| row.iter().zip(widths)) {
            pending |= u64::from(*value) << count;
            count += width;
            while count >= 8 {
                out.push(pending as u8);
                (pending, count) = (pending >> 8, count - 8);
            }
        }
        if count > 0 {
            out.push(pending as u8);
        }
    }

    /// Takes a table off the front of `bytes`.
    #[inline]
    pub fn read(bytes: &mut &'a [u8]) -> Self {
        let rows = read_number(bytes);
        let Some((&ends, bits)) = bytes.split_first_chunk::<N>().filter(|_| rows > 0) else {
            return Self { rows: 0, ends: [0; N], bits: &[] };
        };
        *bytes = &bits[(rows as usize * usize::from(ends[N - 1])).div_ceil(8)..];
        Self { rows, ends, bits }
    }

    /// The number of rows.
    pub fn rows(&self) -> u32 {
        self.rows
    }

    /// One entry.
    #[inline]
    pub fn get(&self, row: u32, column: usize) -> u32 {
        let start = if column == 0 { 0 } else { self.ends[column - 1] };
        let bit = row as usize * usize::from(self.ends[N - 1]) + usize::from(start);
        let tail = &self.bits[bit / 8..];
        let window = match tail.first_chunk() {
            Some(&bytes) => u64::from_le_bytes(bytes),
            None => tail.iter().rev().fold(0, |window, &byte| window << 8 | u64::from(byte)),
        };
        (window >> (bit % 8) & ((1 << (self.ends[column] - start)) - 1)) as u32
    }
}
