//! Annotations, turned back into the bytes of a class file (JVMS 4.7.16) so that the JDK's parser can read them.
//!
//! Those bytes refer to a constant pool, which DEX lacks. A class's pool is defined here as the constants of all its
//! annotations, in the order in which they are met. It can be worked out again at any time, so nothing is stored.

use super::attributes::{self, Attribute, interned};
use super::members::RECORD;
use super::new_array_from;
use crate::mirror::Kind;
use crate::natives::binding::natives;
use crate::{Class, DexCache, Handle, Result, Thread, Value, well_known};
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use burin_dex::{AnnotationSet, EncodedAnnotation, EncodedValue, ParameterAnnotations, StringIdx, Visibility};
use core::cell::OnceCell;

natives! {
    "java/lang/Class" {
        Offline "getRawAnnotations" => class_annotations,
        Pure "getRawTypeAnnotations" => type_annotations,
    }
    "java/lang/reflect/Executable" {
        Pure "getTypeAnnotationBytes0" => type_annotations,
    }
    "java/lang/reflect/Field" {
        Pure "getTypeAnnotationBytes0" => type_annotations,
    }
    "jdk/internal/reflect/ConstantPool" {
        Offline "constantsOf" => constants,
    }
}

/// DEX has no place for annotations on uses of types.
fn type_annotations(_: &mut Thread, _: Handle) -> Option<Handle> {
    None
}

fn class_annotations(thread: &mut Thread, this: Class) -> Result<Option<Handle>> {
    let bytes = this.class_def().and_then(|definition| Pool::of(this).annotations(definition.annotations().class()));
    bytes.map(|bytes| thread.new_byte_array(&bytes)).transpose()
}

/// The pool of a class, as boxes and strings.
fn constants(thread: &mut Thread, class: Class) -> Result<Handle> {
    let mut constants: Vec<(Constant, u16)> = number_constants(class).into_iter().collect();
    constants.sort_unstable_by_key(|&(_, index)| index);
    new_array_from(thread, well_known::object(), &constants, |thread, (constant, _)| match constant {
        Constant::Text(idx) => class.dex_cache().map(|cache| interned(thread, cache, StringIdx(idx))).transpose(),
        Constant::Number(letter, bits) => {
            thread.boxed(Kind::of(letter), Value::from_bits(thread, Kind::of(letter), bits))
        }
    })
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Constant {
    Text(u32),
    /// The letter of its kind, and its bits.
    Number(u8, u64),
}

/// The annotations on one thing.
pub(super) type List = Vec<EncodedAnnotation<'static>>;

fn visible(set: AnnotationSet<'static>) -> List {
    set.filter(|annotation| annotation.visibility == Visibility::Runtime).map(|annotation| annotation.value).collect()
}

/// The annotations on a component of a record that are kept for run time.
pub(super) fn of_component(record: &Attribute, index: usize) -> List {
    let entry = |name| record.array(name).into_iter().nth(index).map(attributes::values).unwrap_or_default();
    let pairs = entry("componentAnnotationVisibilities").into_iter().zip(entry("componentAnnotations"));
    pairs
        .filter_map(|pair| match pair {
            (EncodedValue::Byte(1), EncodedValue::Annotation(annotation)) => Some(annotation),
            _ => None,
        })
        .collect()
}

/// The default values of an annotation interface, as the elements of one annotation.
fn defaults(class: Class) -> Option<EncodedAnnotation<'static>> {
    match Attribute::of_class(class, "Ldalvik/annotation/AnnotationDefault;")?.element("value")? {
        EncodedValue::Annotation(defaults) => Some(defaults),
        _ => None,
    }
}

/// Numbers the constants of every annotation in `class`.
fn number_constants(class: Class) -> BTreeMap<Constant, u16> {
    let Some((cache, definition)) = class.dex_cache().zip(class.class_def()) else { return BTreeMap::new() };
    let directory = definition.annotations();
    let sets = [directory.class()]
        .into_iter()
        .chain(class.fields().map(|field| directory.field(field.dex_index())))
        .chain(class.methods().map(|method| directory.method(method.dex_index())))
        .chain(class.methods().flat_map(|method| directory.parameters(method.dex_index())));
    let mut all: List = sets.flat_map(visible).chain(defaults(class)).collect();
    if let Some(record) = Attribute::of_class(class, RECORD) {
        all.extend((0..record.array("componentNames").len()).flat_map(|index| of_component(&record, index)));
    }
    let mut numbers = BTreeMap::new();
    let mut number = |constant| {
        let next = numbers.len() as u16;
        *numbers.entry(constant).or_insert(next)
    };
    let mut writer = Writer { cache, number: &mut number, bytes: Vec::new() };
    all.iter().for_each(|annotation| writer.annotation(annotation));
    numbers
}

/// Encodes the annotations of one class. Each result is `None` where the class file would have no attribute.
pub(super) struct Pool {
    class: Class,
    numbers: OnceCell<BTreeMap<Constant, u16>>,
}

impl Pool {
    pub fn of(class: Class) -> Self {
        Self { class, numbers: OnceCell::new() }
    }

    fn encode(&self, write: impl FnOnce(&mut Writer<'_>)) -> Option<Vec<u8>> {
        let numbers = self.numbers.get_or_init(|| number_constants(self.class));
        let mut number = |constant| numbers[&constant];
        let mut writer = Writer { cache: self.class.dex_cache()?, number: &mut number, bytes: Vec::new() };
        write(&mut writer);
        Some(writer.bytes)
    }

    /// `RuntimeVisibleAnnotations`
    pub fn annotations(&self, set: AnnotationSet<'static>) -> Option<Vec<u8>> {
        self.list(visible(set))
    }

    pub fn list(&self, list: List) -> Option<Vec<u8>> {
        if list.is_empty() { None } else { self.encode(|writer| writer.list(&list)) }
    }

    /// `RuntimeVisibleParameterAnnotations`
    pub fn parameter_annotations(&self, sets: ParameterAnnotations<'static>) -> Option<Vec<u8>> {
        let lists: Vec<List> = sets.map(visible).collect();
        if lists.iter().all(Vec::is_empty) {
            return None;
        }
        self.encode(|writer| {
            writer.bytes.push(lists.len() as u8);
            lists.iter().for_each(|list| writer.list(list));
        })
    }

    /// `AnnotationDefault`, for the method with this name.
    pub fn default_value(&self, name: StringIdx) -> Option<Vec<u8>> {
        let (_, value) = defaults(self.class)?.elements().find(|element| element.0 == name)?;
        self.encode(|writer| writer.value(value))
    }
}

struct Writer<'a> {
    cache: DexCache,
    number: &'a mut dyn FnMut(Constant) -> u16,
    bytes: Vec<u8>,
}

impl Writer<'_> {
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

    fn list(&mut self, list: &[EncodedAnnotation<'static>]) {
        self.count(list.len());
        list.iter().for_each(|annotation| self.annotation(annotation));
    }

    fn annotation(&mut self, annotation: &EncodedAnnotation<'static>) {
        self.text(self.cache.dex().type_id(annotation.ty));
        self.count(annotation.elements().count());
        for (name, value) in annotation.elements() {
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

    fn value(&mut self, value: EncodedValue<'static>) {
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
