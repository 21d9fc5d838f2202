//! Strings and types. Both stay in modified UTF-8, which class files and DEX share, because a Java string may hold
//! unpaired surrogates that a Rust `str` cannot.

use alloc::string::String;
use alloc::sync::Arc;
use core::cmp::Ordering;
use core::fmt;

use super::Kind;
use crate::error::{Result, bail};

/// A shared modified UTF-8 string, ordered by UTF-16 code units as DEX requires.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Text(Arc<[u8]>);

impl Text {
    pub fn new(bytes: &[u8]) -> Text {
        Text(bytes.into())
    }

    pub fn join(parts: &[&[u8]]) -> Text {
        Text(parts.concat().into())
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn utf16_len(&self) -> usize {
        self.0.iter().filter(|&&byte| byte & 0xc0 != 0x80).count()
    }
}

/// For the dexer's own ASCII names.
impl From<&str> for Text {
    fn from(ascii: &str) -> Text {
        Text::new(ascii.as_bytes())
    }
}

impl PartialEq<str> for Text {
    fn eq(&self, ascii: &str) -> bool {
        *self.0 == *ascii.as_bytes()
    }
}

impl PartialEq<&str> for Text {
    fn eq(&self, ascii: &&str) -> bool {
        *self.0 == *ascii.as_bytes()
    }
}

impl Ord for Text {
    /// Bytes sort as code units do, except for the two-byte NUL, the only sequence that starts with 0xc0.
    fn cmp(&self, other: &Text) -> Ordering {
        let rank = |byte: u8| if byte == 0xc0 { 0 } else { byte };
        match self.0.iter().zip(other.0.iter()).find(|(a, b)| a != b) {
            Some((&a, &b)) => rank(a).cmp(&rank(b)),
            None => self.0.len().cmp(&other.0.len()),
        }
    }
}

impl PartialOrd for Text {
    fn partial_cmp(&self, other: &Text) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&String::from_utf8_lossy(&self.0))
    }
}

/// Each primitive type's descriptor, Java name and wrapper class.
const PRIMITIVES: [(u8, &str, &str); 9] = [
    (b'Z', "boolean", "Ljava/lang/Boolean;"),
    (b'B', "byte", "Ljava/lang/Byte;"),
    (b'S', "short", "Ljava/lang/Short;"),
    (b'C', "char", "Ljava/lang/Character;"),
    (b'I', "int", "Ljava/lang/Integer;"),
    (b'J', "long", "Ljava/lang/Long;"),
    (b'F', "float", "Ljava/lang/Float;"),
    (b'D', "double", "Ljava/lang/Double;"),
    (b'V', "void", "Ljava/lang/Void;"),
];

pub const OBJECT: &str = "Ljava/lang/Object;";
pub const STRING: &str = "Ljava/lang/String;";

/// A well-formed type descriptor.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Type(Text);

impl Type {
    /// Checks a descriptor from the input. `V` is accepted.
    pub fn parse(descriptor: Text) -> Result<Type> {
        if Type::length_at(descriptor.bytes()) != Some(descriptor.bytes().len()) {
            bail!("malformed type descriptor `{descriptor}`");
        }
        Ok(Type(descriptor))
    }

    /// The length of the descriptor that `bytes` starts with.
    pub fn length_at(bytes: &[u8]) -> Option<usize> {
        let dimensions = bytes.iter().take_while(|&&byte| byte == b'[').count();
        let element = match bytes.get(dimensions).filter(|_| dimensions <= 255)? {
            b'L' => {
                let rest = &bytes[dimensions + 1..];
                let name = &rest[..rest.iter().position(|&byte| byte == b';')?];
                let is_name = |part: &[u8]| !part.is_empty() && !part.iter().any(|byte| matches!(byte, b'.' | b'['));
                name.split(|&byte| byte == b'/').all(is_name).then_some(name.len() + 2)?
            }
            b'V' if dimensions == 0 => 1,
            b'Z' | b'B' | b'S' | b'C' | b'I' | b'J' | b'F' | b'D' => 1,
            _ => return None,
        };
        Some(dimensions + element)
    }

    pub fn descriptor(&self) -> &Text {
        &self.0
    }

    /// The descriptor's first character.
    pub fn tag(&self) -> u8 {
        self.0.bytes()[0]
    }

    /// The kind of value that holds this type; `None` for `void`.
    pub fn kind(&self) -> Option<Kind> {
        match self.tag() {
            b'V' => None,
            b'J' | b'D' => Some(Kind::Wide),
            b'L' | b'[' => Some(Kind::Object),
            _ => Some(Kind::Single),
        }
    }

    pub fn is_reference(&self) -> bool {
        self.kind() == Some(Kind::Object)
    }

    pub fn dimensions(&self) -> usize {
        self.0.bytes().iter().take_while(|&&byte| byte == b'[').count()
    }

    /// This array type with `dimensions` fewer dimensions.
    pub fn component(&self, dimensions: usize) -> Type {
        Type(Text::new(&self.0.bytes()[dimensions.min(self.dimensions())..]))
    }

    pub fn array(&self) -> Result<Type> {
        Type::parse(Text::join(&[b"[", self.0.bytes()]))
    }

    /// `java/lang/String` for a class; the descriptor for anything else.
    pub fn internal_name(&self) -> &[u8] {
        match self.0.bytes() {
            [b'L', name @ .., b';'] => name,
            descriptor => descriptor,
        }
    }

    /// The internal name without its package.
    pub fn short_name(&self) -> &[u8] {
        self.internal_name().rsplit(|&byte| byte == b'/').next().unwrap_or_default()
    }

    /// The class whose name is this one's followed by `suffix`.
    pub fn with_suffix(&self, suffix: &str) -> Type {
        Type(Text::join(&[b"L", self.internal_name(), suffix.as_bytes(), b";"]))
    }

    pub fn primitive_name(&self) -> Option<&'static str> {
        PRIMITIVES.iter().find(|primitive| primitive.0 == self.tag()).map(|primitive| primitive.1)
    }

    /// The wrapper class of a primitive type; any other type is its own.
    pub fn boxed(&self) -> Type {
        PRIMITIVES.iter().find(|primitive| primitive.0 == self.tag()).map_or_else(|| self.clone(), |p| p.2.into())
    }

    /// The primitive type that this class wraps.
    pub fn unboxed(&self) -> Option<Type> {
        let primitive = PRIMITIVES.iter().find(|primitive| self.0 == primitive.2 && primitive.0 != b'V')?;
        Some(Type(Text::new(&[primitive.0])))
    }
}

/// For the dexer's own descriptors, which need no check.
impl From<&str> for Type {
    fn from(descriptor: &str) -> Type {
        Type(descriptor.into())
    }
}

impl PartialEq<&str> for Type {
    fn eq(&self, descriptor: &&str) -> bool {
        self.0 == *descriptor
    }
}

/// Prints a class as its binary name.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&String::from_utf8_lossy(self.internal_name()).replace('/', "."))
    }
}

#[cfg(test)]
mod tests {
    use alloc::string::ToString;

    use super::*;

    #[test]
    fn texts_sort_by_utf16_units() {
        let nul = Text::new(&[0xc0, 0x80]);
        let surrogate = Text::new(&[0xed, 0xa0, 0x80]);
        let last = Text::new(&[0xef, 0xbf, 0xbf]);
        assert!([Text::from(""), nul, "\x01".into(), "a".into(), "ab".into(), surrogate, last].is_sorted());
    }

    #[test]
    fn malformed_descriptors_are_refused() {
        for bad in ["", "[", "[V", "L;", "La", "La//b;", "La.b;", "II", "X"] {
            assert!(Type::parse(bad.into()).is_err(), "{bad}");
        }
        assert_eq!(Type::parse("[[La/B$C;".into()).unwrap().component(2).to_string(), "a.B$C");
    }
}
