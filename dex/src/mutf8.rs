//! Modified UTF-8, the encoding of DEX strings: each UTF-16 unit takes one to three bytes, and none of them is zero.

use core::fmt::{self, Write};

/// A string in a DEX file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Mutf8<'a> {
    bytes: &'a [u8],
    utf16_len: u32,
}

impl<'a> Mutf8<'a> {
    /// Wraps encoded bytes without a terminator, counting their UTF-16 units.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, utf16_len: Utf16Units(bytes).count() as u32 }
    }

    /// Whether `bytes` are modified UTF-8 in its shortest form, in which equal strings have equal bytes.
    pub fn is_valid(bytes: &[u8]) -> bool {
        crate::validate::utf16_len(bytes).is_some()
    }

    /// The zero-terminated string of `utf16_len` units that starts `data`.
    #[inline]
    pub(crate) fn terminated(data: &'a [u8], utf16_len: u32) -> Self {
        // A unit takes a byte at least, so the search can start here, and for ASCII it ends at once.
        let mut end = data.len().min(utf16_len as usize);
        while data.get(end).is_some_and(|&byte| byte != 0) {
            end += 1;
        }
        Self { bytes: &data[..end], utf16_len }
    }

    /// The encoded bytes, without the terminator.
    #[inline]
    pub fn as_bytes(self) -> &'a [u8] {
        self.bytes
    }

    /// The length that Java sees.
    #[inline]
    pub fn utf16_len(self) -> u32 {
        self.utf16_len
    }

    /// Whether every unit is in 1..=127, so that the bytes are the characters.
    #[inline]
    pub fn is_ascii(self) -> bool {
        self.bytes.len() == self.utf16_len as usize
    }

    /// The UTF-16 units.
    #[inline]
    pub fn utf16(self) -> Utf16Units<'a> {
        Utf16Units(self.bytes)
    }
}

/// Prints unpaired surrogates as U+FFFD.
impl fmt::Display for Mutf8<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        char::decode_utf16(self.utf16()).try_for_each(|c| f.write_char(c.unwrap_or(char::REPLACEMENT_CHARACTER)))
    }
}

/// Prints a quoted literal with escapes.
impl fmt::Debug for Mutf8<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for decoded in char::decode_utf16(self.utf16()) {
            match decoded {
                Ok('\'') => f.write_char('\'')?,
                Ok(c) => write!(f, "{}", c.escape_debug())?,
                Err(error) => write!(f, "\\u{{{:x}}}", error.unpaired_surrogate())?,
            }
        }
        f.write_char('"')
    }
}

/// The UTF-16 units of a [`Mutf8`].
#[derive(Clone, Debug)]
pub struct Utf16Units<'a>(pub(crate) &'a [u8]);

impl Iterator for Utf16Units<'_> {
    type Item = u16;

    #[inline]
    fn next(&mut self) -> Option<u16> {
        let low = |byte: u8| u16::from(byte & 0x3f);
        let (unit, size) = match *self.0 {
            [] => return None,
            [a @ 0..=0x7f, ..] => (a.into(), 1),
            [a @ 0xc0..=0xdf, b, ..] => (low(a) << 6 | low(b), 2),
            [a @ 0xe0..=0xef, b, c, ..] => (u16::from(a) << 12 | low(b) << 6 | low(c), 3),
            _ => (char::REPLACEMENT_CHARACTER as u16, 1),
        };
        self.0 = &self.0[size..];
        Some(unit)
    }
}
