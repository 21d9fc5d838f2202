//! Where annotations hang: each class has a directory that maps its members to sets of annotations.
//!
//! What class files keep in attributes (signatures, inner classes, `throws`) DEX keeps here too, as annotations in
//! `dalvik.annotation` with system visibility.

use crate::bytes::{Cursor, records, u32_at};
use crate::{DexFile, EncodedAnnotation, FieldIdx, MethodIdx};

/// Who an annotation is meant for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    /// Tools only: `RetentionPolicy.CLASS`.
    Build,
    /// Reflection: `RetentionPolicy.RUNTIME`.
    Runtime,
    /// The runtime itself.
    System,
}

/// An annotation on a class, a member or a parameter.
#[derive(Clone, Debug)]
pub struct Annotation<'a> {
    /// Who it is meant for.
    pub visibility: Visibility,
    /// Its type and elements.
    pub value: EncodedAnnotation<'a>,
}

impl<'a> Annotation<'a> {
    pub(crate) fn at(bytes: &'a [u8], offset: u32) -> Self {
        let mut cursor = Cursor::new(bytes, offset as usize);
        let visibility = match cursor.u8() {
            0 => Visibility::Build,
            1 => Visibility::Runtime,
            2 => Visibility::System,
            _ => {
                cursor.fail();
                Visibility::Build
            }
        };
        Self { visibility, value: EncodedAnnotation::read(cursor, 0) }
    }
}

/// Declares an iterator over a counted list of file offsets.
macro_rules! offset_list {
    ($(#[$doc:meta])* $name:ident of $item:ident) => {
        $(#[$doc])*
        #[derive(Clone)]
        pub struct $name<'a> {
            bytes: &'a [u8],
            offsets: core::slice::Iter<'a, [u8; 4]>,
        }

        impl<'a> $name<'a> {
            fn at(bytes: &'a [u8], offset: u32) -> Self {
                let count = if offset == 0 { 0 } else { u32_at(bytes, offset as usize) };
                Self { bytes, offsets: records(bytes, offset as usize + 4, count).unwrap_or(&[]).iter() }
            }
        }

        impl<'a> Iterator for $name<'a> {
            type Item = $item<'a>;

            fn next(&mut self) -> Option<$item<'a>> {
                self.offsets.next().map(|&offset| $item::at(self.bytes, u32::from_le_bytes(offset)))
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.offsets.size_hint()
            }
        }

        impl ExactSizeIterator for $name<'_> {}
    };
}

offset_list! {
    /// An iterator over the annotations on one thing.
    AnnotationSet of Annotation
}

offset_list! {
    /// An iterator over a method's parameters that yields the annotations on each.
    ParameterAnnotations of AnnotationSet
}

impl<'a> AnnotationSet<'a> {
    /// The annotation whose type has this descriptor.
    pub fn find_by_type(mut self, dex: &DexFile<'_>, descriptor: &[u8]) -> Option<Annotation<'a>> {
        self.find(|annotation| dex.type_descriptor(annotation.value.ty) == descriptor)
    }
}

/// A member's index and the offset of its annotations.
type Entry = [u8; 8];

/// The annotations of a class and its members.
#[derive(Clone, Copy)]
pub struct AnnotationsDirectory<'a> {
    bytes: &'a [u8],
    pub(crate) class_offset: u32,
    pub(crate) fields: &'a [Entry],
    pub(crate) methods: &'a [Entry],
    pub(crate) parameters: &'a [Entry],
}

impl<'a> AnnotationsDirectory<'a> {
    pub(crate) fn at(bytes: &'a [u8], offset: u32) -> Self {
        let word = |n: usize| if offset == 0 { 0 } else { u32_at(bytes, offset as usize + 4 * n) };
        let mut next = offset as usize + 16;
        let [fields, methods, parameters] = [1, 2, 3].map(|n| {
            let entries: &[Entry] = records(bytes, next, word(n)).unwrap_or(&[]);
            next += size_of_val(entries);
            entries
        });
        Self { bytes, class_offset: word(0), fields, methods, parameters }
    }

    /// The annotations on the class.
    pub fn class(&self) -> AnnotationSet<'a> {
        AnnotationSet::at(self.bytes, self.class_offset)
    }

    /// The annotations on a field.
    pub fn field(&self, idx: FieldIdx) -> AnnotationSet<'a> {
        AnnotationSet::at(self.bytes, look_up(self.fields, idx.0))
    }

    /// The annotations on a method.
    pub fn method(&self, idx: MethodIdx) -> AnnotationSet<'a> {
        AnnotationSet::at(self.bytes, look_up(self.methods, idx.0))
    }

    /// The annotations on a method's parameters; empty if none has any.
    pub fn parameters(&self, idx: MethodIdx) -> ParameterAnnotations<'a> {
        ParameterAnnotations::at(self.bytes, look_up(self.parameters, idx.0))
    }
}

fn look_up(entries: &[Entry], index: u32) -> u32 {
    entries.binary_search_by_key(&index, |entry| u32_at(entry, 0)).map_or(0, |found| u32_at(&entries[found], 4))
}
