//! What the runtime and the compiler both know of a `VarHandle`: its variable, and what each access mode does to it.

use crate::addr::Addr;

/// Where a handle's variable is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// At this offset in the object that is the only coordinate.
    Field(u32),
    /// At this offset in the holder itself. There are no coordinates.
    Static(u32),
    /// In an array. The coordinates are the array and an index.
    Element,
    /// Across the elements of a `byte[]`. The coordinates are the array and the index of the first byte.
    Bytes {
        /// Whether that byte is the most significant.
        is_big_endian: bool,
    },
}

/// The variable, or family of variables, that a handle stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable {
    /// Where it is.
    pub place: Place,
    /// The class of the first coordinate, or the class that holds a static field.
    pub holder: Addr,
    /// The class of its values.
    pub value_class: Addr,
    /// The shorty letter of that class.
    pub letter: u8,
    /// Whether the handle may change it.
    pub is_writable: bool,
}

/// What an access mode does, whatever its ordering.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "these are Java's own names")]
pub enum Operation {
    Get,
    Set,
    CompareAndSet,
    CompareAndExchange,
    GetAndSet,
    GetAndAdd,
    GetAndOr,
    GetAndAnd,
    GetAndXor,
}

impl Operation {
    /// How many values follow the coordinates.
    pub fn value_count(self) -> usize {
        match self {
            Self::Get => 0,
            Self::CompareAndSet | Self::CompareAndExchange => 2,
            _ => 1,
        }
    }
}

/// An access mode. Every ordering stronger than plain is treated as volatile, and no compare-and-set is weak.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    /// What it does.
    pub operation: Operation,
    /// Whether it is `get` or `set`, which order nothing.
    pub is_plain: bool,
}

impl Mode {
    /// The mode of the signature-polymorphic method of `VarHandle` with this name.
    #[inline]
    pub fn named(name: &[u8]) -> Self {
        let operation = match name {
            [b's', ..] => Operation::Set,
            _ if name.starts_with(b"compareAndExchange") => Operation::CompareAndExchange,
            [b'c' | b'w', ..] => Operation::CompareAndSet,
            _ if !name.starts_with(b"getAnd") => Operation::Get,
            _ if name.starts_with(b"getAndSet") => Operation::GetAndSet,
            _ if name.starts_with(b"getAndAdd") => Operation::GetAndAdd,
            _ if name.starts_with(b"getAndBitwiseOr") => Operation::GetAndOr,
            _ if name.starts_with(b"getAndBitwiseAnd") => Operation::GetAndAnd,
            _ => Operation::GetAndXor,
        };
        Self { operation, is_plain: matches!(name, b"get" | b"set") }
    }
}

impl Variable {
    /// Whether `mode` is a bare memory operation on this variable. If not, it throws, or it is rare enough to be left
    /// to the JDK's code.
    #[inline]
    pub fn is_direct(&self, mode: Mode) -> bool {
        use Operation::*;
        match mode.operation {
            _ if matches!(self.place, Place::Bytes { .. }) => mode.is_plain,
            Get => true,
            _ if !self.is_writable => false,
            Set | CompareAndSet | CompareAndExchange | GetAndSet => true,
            GetAndAdd => !matches!(self.letter, b'L' | b'Z'),
            GetAndOr | GetAndAnd | GetAndXor => !matches!(self.letter, b'L' | b'F' | b'D'),
        }
    }
}
