//! Reading and making `java.lang.String`s.
//!
//! The class is the JDK's own: a byte array that holds Latin-1 when every character fits, else UTF-16.
//!
//! A program can make a string that fills the heap, and Rust cannot be refused memory. So what is copied out of a
//! program's string has a limit, and a new one is written in place.

use super::{HeapAccess, LinearAlloc, Obj, barrier, immortal, well_known};
use alloc::string::String;
use alloc::vec::Vec;
use burin_platform::OutOfMemory;
use core::sync::atomic::AtomicU8;
use core::sync::atomic::Ordering::Relaxed;

const LATIN1: u8 = 0;
const UTF16: u8 = 1;
/// How many characters of a program's string the runtime puts in a message.
const MAX_EXCERPT: usize = 4096;
/// The most characters that a class file has room for in a name or a descriptor.
const MAX_NAME: usize = u16::MAX as usize;

/// The characters of a string.
pub fn units(string: Obj<'_>) -> impl Iterator<Item = u16> + Clone {
    let bytes = string.get_ref(well_known::string_value()).map_or(&[][..], Obj::byte_cells);
    let width = 1 << string.get::<u8>(well_known::string_coder());
    let append = |unit: u16, byte: &AtomicU8| (unit << 8) | u16::from(byte.load(Relaxed));
    bytes.chunks_exact(width).map(move |unit| unit.iter().rev().fold(0, append))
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
    mutf8_bytes(units).for_each(|byte| bytes.push(byte));
    bytes
}

/// The same, one byte at a time.
pub(crate) fn mutf8_bytes(units: impl Iterator<Item = u16>) -> impl Iterator<Item = u8> {
    units.flat_map(|unit| {
        let tail = |shift: u32| 0x80 | (unit >> shift) as u8 & 0x3f;
        let (bytes, len) = match unit {
            1..0x80 => ([unit as u8, 0, 0], 1),
            0 | 0x80..0x800 => ([0xc0 | (unit >> 6) as u8, tail(0), 0], 2),
            _ => ([0xe0 | (unit >> 12) as u8, tail(6), tail(0)], 3),
        };
        bytes.into_iter().take(len)
    })
}

/// The coder for these characters, and how many bytes they then take.
pub(crate) fn measure(units: impl Iterator<Item = u16>) -> (u8, i32) {
    let (count, bits) = units.fold((0i32, 0), |(count, bits), unit| (count.saturating_add(1), bits | unit));
    if bits <= 0xff { (LATIN1, count) } else { (UTF16, count.saturating_mul(2)) }
}

/// Makes the new `string` hold `units`, in the new array `value` of the length that [`measure`] gave.
pub(crate) fn assemble(string: Obj<'_>, value: Obj<'_>, coder: u8, units: impl Iterator<Item = u16>) {
    let cells = value.byte_cells();
    if coder == LATIN1 {
        cells.iter().zip(units).for_each(|(cell, unit)| cell.store(unit as u8, Relaxed));
    } else {
        for ([low, high], unit) in cells.as_chunks().0.iter().zip(units) {
            low.store(unit as u8, Relaxed);
            high.store((unit >> 8) as u8, Relaxed);
        }
    }
    string.set_ref(well_known::string_value(), Some(value));
    string.set(well_known::string_coder(), coder);
    barrier::publish();
}

/// A string that never moves, and lasts as long as `owner`.
pub(crate) fn immortal(
    access: &impl HeapAccess,
    owner: LinearAlloc,
    units: impl Iterator<Item = u16> + Clone,
) -> Result<Obj<'_>, OutOfMemory> {
    let (coder, length) = measure(units.clone());
    let value = immortal::array(owner, well_known::byte_array(), length as u32)?.get(access);
    let string = immortal::instance(owner, well_known::string())?.get(access);
    assemble(string, value, coder, units);
    Ok(string)
}
