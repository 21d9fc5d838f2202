//! Reading and making `java.lang.String`s.
//!
//! The class is the JDK's own: a byte array that holds Latin-1 when every character fits, else UTF-16.
//!
//! A program can make a string that fills the heap, and Rust cannot be refused memory. So what is copied out of a
//! program's string has a limit, and a new one is written in place.

use super::Obj;
use crate::platform::OutOfMemory;
use crate::{Handle, Result, Thread, heap, well_known};
use alloc::string::String;
use alloc::vec::Vec;

const LATIN1: u8 = 0;
const UTF16: u8 = 1;
/// How many characters of a program's string the runtime puts in a message.
const MAX_EXCERPT: usize = 4096;
/// The most characters that a class file has room for in a name or a descriptor.
const MAX_NAME: usize = u16::MAX as usize;

/// The characters of a string.
pub fn units(string: Obj<'_>) -> impl Iterator<Item = u16> + Clone {
    let bytes = string.get_ref(well_known::string_value()).map_or(&[][..], Obj::bytes);
    let width = 1 << string.get::<u8>(well_known::string_coder());
    bytes.chunks_exact(width).map(|unit| unit.iter().rev().fold(0, |unit, &byte| unit << 8 | u16::from(byte)))
}

fn decode(units: impl Iterator<Item = u16>) -> String {
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// A string as Rust's, with U+FFFD for each unpaired surrogate.
pub fn to_rust(string: Obj<'_>) -> String {
    decode(units(string))
}

/// As [`to_rust`], for a string that the program chose: a long one is cut short, and ends in `...`.
pub(crate) fn excerpt(string: Obj<'_>) -> String {
    decode(units(string).take(MAX_EXCERPT)) + units(string).nth(MAX_EXCERPT).map_or("", |_| "...")
}

/// A string in modified UTF-8, as names are in a DEX file.
pub fn to_mutf8(string: Obj<'_>) -> Vec<u8> {
    mutf8_of(units(string))
}

/// As [`to_mutf8`], for a name that the program chose, unless it is too long to be one.
pub(crate) fn to_name(string: Obj<'_>) -> Option<Vec<u8>> {
    units(string).nth(MAX_NAME).is_none().then(|| to_mutf8(string))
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

/// The coder for these characters, and how many bytes they then take.
fn measure(units: impl Iterator<Item = u16>) -> (u8, i32) {
    let (count, bits) = units.fold((0i32, 0), |(count, bits), unit| (count.saturating_add(1), bits | unit));
    if bits <= 0xff { (LATIN1, count) } else { (UTF16, count.saturating_mul(2)) }
}

fn assemble(string: Obj<'_>, value: Obj<'_>, coder: u8, units: impl Iterator<Item = u16>) {
    let bytes = units.flat_map(|unit| unit.to_le_bytes().into_iter().take(1 << coder));
    (0..).zip(bytes).for_each(|(index, byte)| value.set_element(index, byte));
    string.set_ref(well_known::string_value(), Some(value));
    string.set(well_known::string_coder(), coder);
    heap::publish();
}

/// A string that never moves or dies.
pub(crate) fn immortal(units: impl Iterator<Item = u16> + Clone) -> Result<Obj<'static>, OutOfMemory> {
    let (coder, length) = measure(units.clone());
    let value = heap::immortal_array(well_known::byte_array(), length as u32)?;
    let string = heap::immortal_object(well_known::string())?;
    assemble(string, value, coder, units);
    Ok(string)
}

impl Thread {
    /// A new string of these characters.
    pub fn new_string_utf16(&mut self, units: impl Iterator<Item = u16> + Clone) -> Result<Handle> {
        let (coder, length) = measure(units.clone());
        let value = self.new_array(well_known::byte_array(), length)?;
        let string = self.new_object(well_known::string())?;
        assemble(string.get(self), value.get(self), coder, units);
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
