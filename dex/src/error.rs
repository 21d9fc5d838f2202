//! Why a file is not usable DEX.

use core::fmt;

/// A fault in a DEX file's header or structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DexError {
    /// The bytes do not start with a DEX header.
    NotDex,
    /// One of ART's private containers, by name.
    UnsupportedContainer(&'static str),
    /// A DEX version other than 035 to 040.
    UnsupportedVersion([u8; 3]),
    /// The file is shorter than its header says.
    Truncated {
        /// The size that the header needs.
        expected: usize,
        /// The size of the file.
        actual: usize,
    },
    /// An item breaks a rule of the format.
    Malformed {
        /// The kind of item.
        item: &'static str,
        /// Where it starts in the file.
        offset: u32,
        /// The rule it breaks.
        problem: &'static str,
    },
}

impl fmt::Display for DexError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotDex => f.write_str("not a DEX file"),
            Self::UnsupportedContainer(name) => {
                write!(f, "{name} files are not supported; use the .dex or .apk that this one was made from")
            }
            Self::UnsupportedVersion(version) => {
                write!(f, "DEX version {} is not supported (035 to 040 are)", version.escape_ascii())
            }
            Self::Truncated { expected, actual } => write!(f, "truncated DEX file: {actual} of {expected} bytes"),
            Self::Malformed { item, offset, problem } => {
                write!(f, "malformed DEX file: {item} at offset {offset:#x}: {problem}")
            }
        }
    }
}

impl core::error::Error for DexError {}
