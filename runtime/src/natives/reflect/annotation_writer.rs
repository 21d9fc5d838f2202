//! Writes DEX annotations in the format of a class file (JVMS 4.7.16).

use crate::objects::{DexCache, Kind};
use alloc::vec::{IntoIter, Vec};
use burin_dex::{EncodedAnnotation, EncodedValue, StringIdx};

/// An entry of a constant pool.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Constant {
    Text(u32),
    /// The letter of its kind, and its bits.
    Number(u8, u64),
}

/// The content of one attribute.
#[derive(Default)]
pub(super) struct List {
    /// Each annotation, after the bytes that say which use of a type it is on, if any.
    pub entries: Vec<(Vec<u8>, EncodedAnnotation<'static>)>,
    /// The types and element names in the order of the class file, if the dexer noted it.
    pub order: Vec<EncodedValue<'static>>,
}

pub(super) struct Writer<'a> {
    cache: DexCache,
    number: &'a mut dyn FnMut(Constant) -> u16,
    order: IntoIter<EncodedValue<'static>>,
    pub bytes: Vec<u8>,
}

impl<'a> Writer<'a> {
    /// `number` gives each constant its index in the pool.
    pub fn new(cache: DexCache, number: &'a mut dyn FnMut(Constant) -> u16) -> Self {
        Self { cache, number, order: IntoIter::default(), bytes: Vec::new() }
    }

    /// Removes the item whose name comes next in the class file, or else the first.
    fn take<T>(&mut self, items: &mut Vec<T>, name: impl Fn(&T) -> StringIdx) -> Option<T> {
        if items.is_empty() {
            return None;
        }
        let wanted = match self.order.next() {
            Some(EncodedValue::Type(idx)) => Some(self.cache.dex().type_id(idx)),
            Some(EncodedValue::String(idx)) => Some(idx),
            _ => None,
        };
        Some(items.remove(items.iter().position(|item| Some(name(item)) == wanted).unwrap_or(0)))
    }

    fn count(&mut self, count: usize) {
        self.bytes.extend((count as u16).to_be_bytes());
    }

    fn constant(&mut self, constant: Constant) {
        let index = (self.number)(constant);
        self.bytes.extend(index.to_be_bytes());
    }

    fn text(&mut self, idx: StringIdx) {
        self.constant(Constant::Text(idx.0));
    }

    pub fn list(&mut self, List { mut entries, order }: List) {
        let dex = self.cache.dex();
        self.order = order.into_iter();
        self.count(entries.len());
        while let Some((target, annotation)) = self.take(&mut entries, |entry| dex.type_id(entry.1.ty)) {
            self.bytes.extend(target);
            self.annotation(&annotation);
        }
    }

    pub fn annotation(&mut self, annotation: &EncodedAnnotation<'static>) {
        let mut elements: Vec<_> = annotation.elements().collect();
        self.text(self.cache.dex().type_id(annotation.ty));
        self.count(elements.len());
        while let Some((name, value)) = self.take(&mut elements, |element| element.0) {
            self.text(name);
            self.value(value);
        }
    }

    fn number(&mut self, tag: u8, kind: Kind, bits: u64) {
        self.bytes.push(tag);
        self.constant(Constant::Number(kind as u8, bits));
    }

    fn int(&mut self, tag: u8, value: impl Into<i32>) {
        self.number(tag, Kind::Int, (value.into() as u32).into());
    }

    pub fn value(&mut self, value: EncodedValue<'static>) {
        let dex = self.cache.dex();
        match value {
            EncodedValue::Boolean(value) => self.int(b'Z', value),
            EncodedValue::Byte(value) => self.int(b'B', value),
            EncodedValue::Char(value) => self.int(b'C', value),
            EncodedValue::Short(value) => self.int(b'S', value),
            EncodedValue::Int(value) => self.int(b'I', value),
            EncodedValue::Long(value) => self.number(b'J', Kind::Long, value as u64),
            EncodedValue::Float(value) => self.number(b'F', Kind::Float, value.to_bits().into()),
            EncodedValue::Double(value) => self.number(b'D', Kind::Double, value.to_bits()),
            EncodedValue::String(idx) => {
                self.bytes.push(b's');
                self.text(idx);
            }
            EncodedValue::Type(idx) => {
                self.bytes.push(b'c');
                self.text(dex.type_id(idx));
            }
            EncodedValue::Enum(idx) => {
                self.bytes.push(b'e');
                self.text(dex.type_id(dex.field_id(idx).class));
                self.text(dex.field_id(idx).name);
            }
            EncodedValue::Annotation(annotation) => {
                self.bytes.push(b'@');
                self.annotation(&annotation);
            }
            EncodedValue::Array(values) => {
                self.bytes.push(b'[');
                self.count(values.clone().count());
                values.for_each(|value| self.value(value));
            }
            // Java has no such element, and its parser answers an unknown tag with `AnnotationFormatError`.
            _ => self.bytes.extend([0; 3]),
        }
    }
}
