//! Big-endian reading with bounds checks.

use alloc::vec::Vec;

use crate::error::{Result, bail};

pub struct Cursor<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Cursor<'a> {
        Cursor { bytes, position: 0 }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn is_at_end(&self) -> bool {
        self.position == self.bytes.len()
    }

    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let Some(taken) = self.bytes[self.position..].get(..length) else {
            bail!("damaged class file (it, or one of its attributes, ends too early)");
        };
        self.position += length;
        Ok(taken)
    }

    pub fn u8(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    pub fn u16(&mut self) -> Result<u16> {
        Ok(u16::from_be_bytes([self.u8()?, self.u8()?]))
    }

    pub fn i32(&mut self) -> Result<i32> {
        Ok(i32::from(self.u16()?) << 16 | i32::from(self.u16()?))
    }

    pub fn i64(&mut self) -> Result<i64> {
        Ok((i64::from(self.i32()?) << 32) | i64::from(self.i32()?.cast_unsigned()))
    }

    /// Reads a 16-bit count, and that many elements.
    pub fn list<T>(&mut self, mut element: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.u16()?).map(|_| element(self)).collect()
    }
}
