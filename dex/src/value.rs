//! Encoded values: the constants in static initial values, annotations and call sites. Nested ones are lazy views.

use crate::bytes::Cursor;
use crate::{FieldIdx, MethodHandleIdx, MethodIdx, ProtoIdx, StringIdx, TypeIdx};

/// How deep arrays and annotations may nest. It bounds the recursion, since the board's stacks are small.
const MAX_DEPTH: u32 = 32;

/// A constant.
#[derive(Clone, Debug)]
pub enum EncodedValue<'a> {
    /// A `byte`.
    Byte(i8),
    /// A `short`.
    Short(i16),
    /// A `char`.
    Char(u16),
    /// An `int`.
    Int(i32),
    /// A `long`.
    Long(i64),
    /// A `float`.
    Float(f32),
    /// A `double`.
    Double(f64),
    /// A `MethodType`.
    MethodType(ProtoIdx),
    /// A `MethodHandle`.
    MethodHandle(MethodHandleIdx),
    /// A `String`.
    String(StringIdx),
    /// A `Class`.
    Type(TypeIdx),
    /// A reflective field.
    Field(FieldIdx),
    /// A reflective method or constructor.
    Method(MethodIdx),
    /// The enum constant in this field.
    Enum(FieldIdx),
    /// An array.
    Array(EncodedArray<'a>),
    /// A nested annotation.
    Annotation(EncodedAnnotation<'a>),
    /// `null`.
    Null,
    /// A `boolean`.
    Boolean(bool),
}

/// Reads one value and leaves the cursor after it. A malformed value fails the cursor.
fn read<'a>(cursor: &mut Cursor<'a>, depth: u32) -> EncodedValue<'a> {
    use EncodedValue::*;
    let tag = cursor.u8();
    let (kind, argument) = (tag & 0x1f, u32::from(tag >> 5));
    // A number is stored in `argument + 1` bytes. Integers lose their high bytes, and floats their low ones.
    let unused = 56 - 8 * argument;
    let mut unsigned = || (0..=argument).fold(0, |bits: u64, i| bits | u64::from(cursor.u8()) << (8 * i));
    let signed = |bits: u64| ((bits << unused) as i64) >> unused;
    match (kind, argument) {
        (0x00, 0) => Byte(unsigned() as i8),
        (0x02, 0..2) => Short(signed(unsigned()) as i16),
        (0x03, 0..2) => Char(unsigned() as u16),
        (0x04, 0..4) => Int(signed(unsigned()) as i32),
        (0x06, _) => Long(signed(unsigned())),
        (0x10, 0..4) => Float(f32::from_bits((unsigned() << unused >> 32) as u32)),
        (0x11, _) => Double(f64::from_bits(unsigned() << unused)),
        (0x15, 0..4) => MethodType(ProtoIdx(unsigned() as u32)),
        (0x16, 0..4) => MethodHandle(MethodHandleIdx(unsigned() as u32)),
        (0x17, 0..4) => String(StringIdx(unsigned() as u32)),
        (0x18, 0..4) => Type(TypeIdx(unsigned() as u32)),
        (0x19, 0..4) => Field(FieldIdx(unsigned() as u32)),
        (0x1a, 0..4) => Method(MethodIdx(unsigned() as u32)),
        (0x1b, 0..4) => Enum(FieldIdx(unsigned() as u32)),
        (0x1c, 0) if depth < MAX_DEPTH => {
            let array = EncodedArray::read(*cursor, depth + 1);
            *cursor = array.clone().end();
            Array(array)
        }
        (0x1d, 0) if depth < MAX_DEPTH => {
            let annotation = EncodedAnnotation::read(*cursor, depth + 1);
            *cursor = annotation.end();
            Annotation(annotation)
        }
        (0x1e, 0) => Null,
        (0x1f, 0..2) => Boolean(argument == 1),
        _ => {
            cursor.fail();
            Null
        }
    }
}

/// A list of values, and an iterator over it.
#[derive(Clone, Debug, Default)]
pub struct EncodedArray<'a> {
    cursor: Cursor<'a>,
    remaining: u32,
    depth: u32,
}

impl<'a> EncodedArray<'a> {
    pub(crate) fn at(bytes: &'a [u8], offset: u32) -> Self {
        if offset == 0 { Self::default() } else { Self::read(Cursor::new(bytes, offset as usize), 0) }
    }

    fn read(mut cursor: Cursor<'a>, depth: u32) -> Self {
        Self { remaining: cursor.count(), cursor, depth }
    }

    /// The position after the last value.
    pub(crate) fn end(mut self) -> Cursor<'a> {
        while !self.cursor.failed() && self.next().is_some() {}
        self.cursor
    }
}

impl<'a> Iterator for EncodedArray<'a> {
    type Item = EncodedValue<'a>;

    fn next(&mut self) -> Option<EncodedValue<'a>> {
        self.remaining = self.remaining.checked_sub(1)?;
        Some(read(&mut self.cursor, self.depth))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining as usize, Some(self.remaining as usize))
    }
}

impl ExactSizeIterator for EncodedArray<'_> {}

/// An annotation's type and elements.
#[derive(Clone, Debug)]
pub struct EncodedAnnotation<'a> {
    /// The annotation interface.
    pub ty: TypeIdx,
    /// Like an array, but with a name before each value.
    elements: EncodedArray<'a>,
}

impl<'a> EncodedAnnotation<'a> {
    pub(crate) fn read(mut cursor: Cursor<'a>, depth: u32) -> Self {
        Self { ty: TypeIdx(cursor.uleb()), elements: EncodedArray::read(cursor, depth) }
    }

    /// The position after the last element.
    pub(crate) fn end(&self) -> Cursor<'a> {
        let mut rest = self.elements.clone();
        while !rest.cursor.failed() && next_element(&mut rest).is_some() {}
        rest.cursor
    }

    /// The names and values that were given; defaults are not repeated here.
    pub fn elements(&self) -> impl Iterator<Item = (StringIdx, EncodedValue<'a>)> + Clone + use<'a> {
        let mut rest = self.elements.clone();
        core::iter::from_fn(move || next_element(&mut rest))
    }

    /// The value of the element called `name`.
    pub fn element(&self, dex: &crate::DexFile<'_>, name: &[u8]) -> Option<EncodedValue<'a>> {
        self.elements().find(|(idx, _)| dex.string(*idx).as_bytes() == name).map(|(_, value)| value)
    }
}

fn next_element<'a>(rest: &mut EncodedArray<'a>) -> Option<(StringIdx, EncodedValue<'a>)> {
    let name = (rest.remaining > 0).then(|| StringIdx(rest.cursor.uleb()))?;
    Some((name, rest.next()?))
}
