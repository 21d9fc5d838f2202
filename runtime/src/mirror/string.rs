//! Reading and making `java.lang.String`s.
//!
//! The class is the JDK's own: a byte array that holds Latin-1 when every character fits, else UTF-16.

use super::Obj;
use crate::platform::OutOfMemory;
use crate::{Handle, Result, Thread, heap, well_known};
use alloc::string::String;
use alloc::vec::Vec;

const LATIN1: u8 = 0;
const UTF16: u8 = 1;

/// The characters of a string.
pub fn units(string: Obj<'_>) -> impl Iterator<Item = u16> + Clone {
    let bytes = string.get_ref(well_known::string_value()).map_or(&[][..], Obj::bytes);
    let width = 1 << string.get::<u8>(well_known::string_coder());
    bytes.chunks_exact(width).map(|unit| unit.iter().rev().fold(0, |unit, &byte| unit << 8 | u16::from(byte)))
}

/// A string as Rust's, with U+FFFD for each unpaired surrogate.
pub fn to_rust(string: Obj<'_>) -> String {
    char::decode_utf16(units(string)).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// A string in modified UTF-8, as names are in a DEX file.
pub fn to_mutf8(string: Obj<'_>) -> Vec<u8> {
    mutf8_of(units(string))
}

/// These characters in modified UTF-8.
pub(crate) fn mutf8_of(units: impl Iterator<Item = u16>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for unit in units {
        let tail = |shift: u32| 0x80 | (unit >> shift) as u8 & 0x3f;
        match unit {
            1..0x80 => bytes.push(unit as u8),
            0 | 0x80..0x800 => bytes.extend([0xc0 | (unit >> 6) as u8, tail(0)]),
            _ => bytes.extend([0xe0 | (unit >> 12) as u8, tail(6), tail(0)]),
        }
    }
    bytes
}

/// The coder and the array contents for these characters.
fn encode(units: impl Iterator<Item = u16> + Clone) -> (u8, Vec<u8>) {
    match units.clone().map(u8::try_from).collect() {
        Ok(bytes) => (LATIN1, bytes),
        Err(_) => (UTF16, units.flat_map(u16::to_le_bytes).collect()),
    }
}

fn assemble(string: Obj<'_>, value: Obj<'_>, coder: u8, bytes: &[u8]) {
    value.write_bytes(0, bytes);
    string.set_ref(well_known::string_value(), Some(value));
    string.set(well_known::string_coder(), coder);
    heap::publish();
}

/// A string that never moves or dies.
pub(crate) fn immortal(units: impl Iterator<Item = u16> + Clone) -> Result<Obj<'static>, OutOfMemory> {
    let (coder, bytes) = encode(units);
    let value = heap::immortal_array(well_known::byte_array(), bytes.len() as u32)?;
    let string = heap::immortal_object(well_known::string())?;
    assemble(string, value, coder, &bytes);
    Ok(string)
}

impl Thread {
    /// A new string of these characters.
    pub fn new_string_utf16(&mut self, units: impl Iterator<Item = u16> + Clone) -> Result<Handle> {
        let (coder, bytes) = encode(units);
        let value = self.new_array(well_known::byte_array(), bytes.len() as i32)?;
        let string = self.new_object(well_known::string())?;
        assemble(string.get(self), value.get(self), coder, &bytes);
        Ok(string)
    }

    /// A new string.
    pub fn new_string(&mut self, text: &str) -> Result<Handle> {
        self.new_string_utf16(text.encode_utf16())
    }

    /// A new `String[]`.
    pub fn new_string_array(&mut self, texts: &[impl AsRef<str>]) -> Result<Handle> {
        let array = self.new_array(well_known::string_array(), texts.len() as i32)?;
        for (index, text) in (0..).zip(texts) {
            self.scope(|thread| {
                let string = thread.new_string(text.as_ref())?;
                array.get(thread).set_element_ref(index, Some(string.get(thread)));
                Ok(())
            })?;
        }
        Ok(array)
    }
}
