//! Reads a Java source as editors save it: in UTF-8, with or without a BOM, in UTF-16, or in Windows-1252.

use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::failure::{Result, bad_input};
use crate::limits;

/// A source file.
pub struct Source {
    pub path: PathBuf,
    pub text: String,
    /// Whether `javac` can be given the file itself.
    pub is_plain: bool,
    /// Whether nothing in the file said that it is in Windows-1252.
    pub is_guessed: bool,
}

/// Without a BOM, UTF-16 shows by the zero half of the ASCII character that a source starts with.
fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    })
}

impl Source {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = limits::read(path)?;
        let (encoding, bom) = encoding_of(&bytes);
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[bom..]);
        // A string literal may hold a zero, but a file with a zero and stray bytes too is no text.
        let text = text.filter(|text| !text.starts_with('\0') && (encoding == UTF_8 || !text.contains('\0')));
        let text = text.ok_or_else(|| bad_input!("{} is not text in UTF-8, UTF-16 or Windows-1252", path.display()))?;
        let is_plain =
            (encoding, bom) == (UTF_8, 0) && path.is_file() && path.extension().is_some_and(|it| it == "java");
        Ok(Self { path: path.into(), text: text.into(), is_plain, is_guessed: encoding == WINDOWS_1252 })
    }
}
