//! Annotations, turned back into the bytes of a class file (JVMS 4.7.16) so that the JDK's parser can read them.
//!
//! Those bytes refer to a constant pool, which DEX lacks. A class's pool is defined here as the constants of all its
//! annotations, in the order in which they are met. It can be worked out again at any time, so nothing is stored.

use super::annotation_writer::{Constant, List, Writer};
use super::attributes::{self, Attribute};
use super::members::RECORD;
use super::{field_of, method_of, new_array_from};
use crate::base::Result;
use crate::execute::{boxing, new};
use crate::linker;
use crate::natives::binding::natives;
use crate::objects::{Class, DexCache, Kind, well_known};
use crate::threads::{Handle, Thread, Value};
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use burin_dex::{
    AnnotationSet, AnnotationsDirectory, EncodedAnnotation, EncodedValue, ParameterAnnotations, StringIdx, Visibility,
};
use core::cell::OnceCell;

natives! {
    "java/lang/Class" {
        Offline "getRawAnnotations" => |thread: &mut Thread<'s>, this: Class| {
            raw(thread, this, AnnotationsDirectory::class, Pool::annotations)
        },
        Offline "getRawTypeAnnotations" => |thread: &mut Thread<'s>, this: Class| {
            raw(thread, this, AnnotationsDirectory::class, Pool::type_annotations)
        },
    }
    "java/lang/reflect/Executable" {
        Offline "getTypeAnnotationBytes0" => |thread: &mut Thread<'s>, this: Handle| {
            let method = method_of(this.get(thread));
            raw(thread, method.class(), |all| all.method(method.dex_index()), Pool::type_annotations)
        },
    }
    "java/lang/reflect/Field" {
        Offline "getTypeAnnotationBytes0" => |thread: &mut Thread<'s>, this: Handle| {
            let field = field_of(this.get(thread));
            raw(thread, field.class(), |all| all.field(field.dex_index()), Pool::type_annotations)
        },
    }
    "jdk/internal/reflect/ConstantPool" {
        Offline "constantsOf" => constants,
    }
}

/// A `byte[]` of what `encode` makes of the set that `pick` finds in `class`.
fn raw<'s>(
    thread: &mut Thread<'s>,
    class: Class,
    pick: impl FnOnce(&AnnotationsDirectory<'static>) -> AnnotationSet<'static>,
    encode: fn(&Pool, &Set) -> Option<Vec<u8>>,
) -> Result<Option<Handle<'s>>> {
    let set = class.class_def().map(|definition| set_of(pick(&definition.annotations())));
    set.and_then(|set| encode(&Pool::of(class), &set)).map(|bytes| new::byte_array(thread, &bytes)).transpose()
}

/// The pool of a class, as boxes and strings.
fn constants<'s>(thread: &mut Thread<'s>, class: Class) -> Result<Handle<'s>> {
    let mut constants: Vec<(Constant, u16)> = number_constants(class).into_iter().collect();
    constants.sort_unstable_by_key(|&(_, index)| index);
    new_array_from(thread, well_known::object(), &constants, |thread, (constant, _)| match constant {
        Constant::Text(idx) => {
            class.dex_cache().map(|cache| linker::resolve_literal(thread, cache, StringIdx(idx))).transpose()
        }
        Constant::Number(letter, bits) => {
            boxing::boxed(thread, Kind::of(letter), Value::primitive(Kind::of(letter), bits))
        }
    })
}

/// The annotations on one thing, each with whether it is kept for run time.
pub(super) type Set = Vec<(bool, EncodedAnnotation<'static>)>;

pub(super) fn set_of(set: AnnotationSet<'static>) -> Set {
    set.map(|annotation| (annotation.visibility == Visibility::Runtime, annotation.value)).collect()
}

/// The annotations on a component of a record.
pub(super) fn of_component(record: &Attribute, index: usize) -> Set {
    let entry = |name| record.array(name).into_iter().nth(index).map(attributes::values).unwrap_or_default();
    let is_visible = |visibility| matches!(visibility, EncodedValue::Byte(1));
    let annotations = entry("componentAnnotations").into_iter().filter_map(attributes::as_annotation);
    entry("componentAnnotationVisibilities").into_iter().map(is_visible).zip(annotations).collect()
}

/// One of the annotations that the dexer adds to a set.
fn note(cache: DexCache, set: &Set, descriptor: &[u8]) -> Option<Attribute> {
    let (_, found) = set.iter().find(|(_, annotation)| cache.dex().type_descriptor(annotation.ty) == descriptor)?;
    Some(Attribute::new(cache, found.clone()))
}

/// The annotations on the declaration itself.
fn declared(cache: DexCache, set: &Set) -> List {
    let visible = set.iter().filter(|(is_visible, _)| *is_visible);
    List {
        entries: visible.map(|(_, annotation)| (Vec::new(), annotation.clone())).collect(),
        order: note(cache, set, b"Lburin/annotation/AnnotationOrder;")
            .map(|note| note.array("order"))
            .unwrap_or_default(),
    }
}

/// The annotations on the uses of types in it.
fn typed(cache: DexCache, set: &Set) -> List {
    let Some(note) = note(cache, set, b"Lburin/annotation/TypeAnnotations;") else { return List::default() };
    let byte = |value| if let EncodedValue::Byte(byte) = value { byte as u8 } else { 0 };
    let targets =
        note.array("targets").into_iter().map(|target| attributes::values(target).into_iter().map(byte).collect());
    let annotations = note.array("value").into_iter().filter_map(attributes::as_annotation);
    List { entries: targets.zip(annotations).collect(), order: note.array("order") }
}

/// The default values of an annotation interface, as the elements of one annotation.
fn defaults(class: Class) -> Option<EncodedAnnotation<'static>> {
    attributes::as_annotation(Attribute::of_class(class, "Ldalvik/annotation/AnnotationDefault;")?.element("value")?)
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
    let mut all: Vec<Set> = sets.map(set_of).collect();
    if let Some(record) = Attribute::of_class(class, RECORD) {
        all.extend((0..record.array("componentNames").len()).map(|index| of_component(&record, index)));
    }
    let mut numbers = BTreeMap::new();
    let mut number = |constant| {
        let next = numbers.len() as u16;
        *numbers.entry(constant).or_insert(next)
    };
    let mut writer = Writer::new(cache, &mut number);
    all.iter().flat_map(|set| [declared(cache, set), typed(cache, set)]).for_each(|list| writer.list(list));
    defaults(class).iter().for_each(|defaults| writer.annotation(defaults));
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
        let mut writer = Writer::new(self.class.dex_cache()?, &mut number);
        write(&mut writer);
        Some(writer.bytes)
    }

    fn list(&self, list: List) -> Option<Vec<u8>> {
        if list.entries.is_empty() { None } else { self.encode(|writer| writer.list(list)) }
    }

    /// `RuntimeVisibleAnnotations`
    pub fn annotations(&self, set: &Set) -> Option<Vec<u8>> {
        self.list(declared(self.class.dex_cache()?, set))
    }

    /// `RuntimeVisibleTypeAnnotations`
    pub fn type_annotations(&self, set: &Set) -> Option<Vec<u8>> {
        self.list(typed(self.class.dex_cache()?, set))
    }

    /// `RuntimeVisibleParameterAnnotations`
    pub fn parameter_annotations(&self, sets: ParameterAnnotations<'static>) -> Option<Vec<u8>> {
        let cache = self.class.dex_cache()?;
        let lists: Vec<List> = sets.map(|set| declared(cache, &set_of(set))).collect();
        if lists.iter().all(|list| list.entries.is_empty()) {
            return None;
        }
        self.encode(|writer| {
            writer.bytes.push(lists.len() as u8);
            lists.into_iter().for_each(|list| writer.list(list));
        })
    }

    /// `AnnotationDefault`, for the method with this name.
    pub fn default_value(&self, name: StringIdx) -> Option<Vec<u8>> {
        let (_, value) = defaults(self.class)?.elements().find(|element| element.0 == name)?;
        self.encode(|writer| writer.value(value))
    }
}
