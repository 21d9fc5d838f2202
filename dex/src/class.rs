//! Class definitions and their members, which the file stores as lists of LEB128 differences.

use crate::bytes::{Cursor, u32_at};
use crate::header::CLASS_DEFS;
use crate::{
    AnnotationsDirectory, ClassDefIdx, DexFile, EncodedArray, FieldIdx, MethodIdx, StringIdx, TypeIdx, TypeList,
};

const NO_INDEX: u32 = u32::MAX;

/// A class that a DEX file defines.
#[derive(Clone, Copy, Debug)]
pub struct ClassDef<'a> {
    dex: DexFile<'a>,
    /// Its position among the definitions.
    pub idx: ClassDefIdx,
    /// The type it defines.
    pub class: TypeIdx,
    /// Its [`access`](crate::access) flags.
    pub access_flags: u32,
    /// Its superclass; `None` for `java.lang.Object`.
    pub superclass: Option<TypeIdx>,
    /// The name of its source file.
    pub source_file: Option<StringIdx>,
    pub(crate) interfaces_offset: u32,
    pub(crate) annotations_offset: u32,
    pub(crate) class_data_offset: u32,
    pub(crate) static_values_offset: u32,
}

impl<'a> DexFile<'a> {
    /// A class definition.
    #[inline]
    pub fn class_def(&self, idx: ClassDefIdx) -> ClassDef<'a> {
        let at = CLASS_DEFS.entry(self.bytes, idx.0);
        let word = |n: usize| u32_at(self.bytes, at + 4 * n);
        let optional = |n: usize| Some(word(n)).filter(|&index| index != NO_INDEX);
        ClassDef {
            dex: *self,
            idx,
            class: TypeIdx(word(0)),
            access_flags: word(1),
            superclass: optional(2).map(TypeIdx),
            interfaces_offset: word(3),
            source_file: optional(4).map(StringIdx),
            annotations_offset: word(5),
            class_data_offset: word(6),
            static_values_offset: word(7),
        }
    }

    /// Every class definition, in the file's order.
    pub fn class_defs(&self) -> impl ExactSizeIterator<Item = ClassDef<'a>> + Clone + use<'a> {
        let dex = *self;
        (0..dex.class_def_count()).map(move |i| dex.class_def(ClassDefIdx(i)))
    }

    /// Finds a class definition. The table is not sorted, so this scans it: build an index to look up many.
    pub fn find_class_def(&self, descriptor: &[u8]) -> Option<ClassDef<'a>> {
        let class = self.find_type(descriptor)?;
        self.class_defs().find(|def| def.class == class)
    }
}

impl<'a> ClassDef<'a> {
    /// The file that defines it.
    #[inline]
    pub fn dex(&self) -> DexFile<'a> {
        self.dex
    }

    /// The class's descriptor.
    #[inline]
    pub fn descriptor(&self) -> &'a [u8] {
        self.dex.type_descriptor(self.class)
    }

    /// The interfaces it names directly.
    #[inline]
    pub fn interfaces(&self) -> TypeList<'a> {
        TypeList::at(self.dex.bytes, self.interfaces_offset)
    }

    /// The initial values of the first static fields, in order. The others start as zero.
    pub fn static_values(&self) -> EncodedArray<'a> {
        EncodedArray::at(self.dex.bytes, self.static_values_offset)
    }

    /// The annotations on the class and its members.
    pub fn annotations(&self) -> AnnotationsDirectory<'a> {
        AnnotationsDirectory::at(self.dex.bytes, self.annotations_offset)
    }

    /// The fields and methods. Finding where the four lists start takes one pass over the first three.
    pub fn class_data(&self) -> ClassData<'a> {
        if self.class_data_offset == 0 {
            return ClassData::default();
        }
        let mut cursor = Cursor::new(self.dex.bytes, self.class_data_offset as usize);
        let counts: [u32; 4] = core::array::from_fn(|_| cursor.count());
        let static_fields = Members { cursor, remaining: counts[0], index: 0 };
        let instance_fields = static_fields.following(2, counts[1]);
        let direct_methods = instance_fields.following(2, counts[2]);
        let virtual_methods = direct_methods.following(3, counts[3]);
        ClassData { static_fields, instance_fields, direct_methods, virtual_methods }
    }
}

/// What is left of one of the four lists.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Members<'a> {
    pub cursor: Cursor<'a>,
    remaining: u32,
    index: u32,
}

impl Members<'_> {
    /// The list of `count` members after this one, whose entries have `numbers` numbers each.
    pub fn following(mut self, numbers: u32, count: u32) -> Self {
        for _ in 0..u64::from(self.remaining) * u64::from(numbers) {
            self.cursor.uleb();
        }
        Self { cursor: self.cursor, remaining: count, index: 0 }
    }

    #[inline]
    fn next_index(&mut self) -> Option<u32> {
        self.remaining = self.remaining.checked_sub(1)?;
        self.index = self.index.saturating_add(self.cursor.uleb());
        Some(self.index)
    }
}

/// A class's members. Each list is sorted by index.
#[derive(Clone, Copy, Debug, Default)]
pub struct ClassData<'a> {
    static_fields: Members<'a>,
    instance_fields: Members<'a>,
    direct_methods: Members<'a>,
    pub(crate) virtual_methods: Members<'a>,
}

impl<'a> ClassData<'a> {
    /// The static fields.
    pub fn static_fields(&self) -> Fields<'a> {
        Fields(self.static_fields)
    }

    /// The instance fields.
    pub fn instance_fields(&self) -> Fields<'a> {
        Fields(self.instance_fields)
    }

    /// The static methods, private methods and constructors.
    pub fn direct_methods(&self) -> Methods<'a> {
        Methods(self.direct_methods)
    }

    /// The other methods.
    pub fn virtual_methods(&self) -> Methods<'a> {
        Methods(self.virtual_methods)
    }

    /// The static fields, then the instance fields.
    pub fn fields(&self) -> impl Iterator<Item = EncodedField> + Clone + use<'a> {
        self.static_fields().chain(self.instance_fields())
    }

    /// The direct methods, then the virtual methods.
    pub fn methods(&self) -> impl Iterator<Item = EncodedMethod> + Clone + use<'a> {
        self.direct_methods().chain(self.virtual_methods())
    }
}

/// A field that a class declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EncodedField {
    /// Its name and type.
    pub idx: FieldIdx,
    /// Its [`access`](crate::access) flags.
    pub access_flags: u32,
}

/// A method that a class declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EncodedMethod {
    /// Its name and prototype.
    pub idx: MethodIdx,
    /// Its [`access`](crate::access) flags.
    pub access_flags: u32,
    /// The argument for [`DexFile::code_item`]; zero if it is abstract or native.
    pub code_offset: u32,
}

/// An iterator over declared fields.
#[derive(Clone, Debug)]
pub struct Fields<'a>(Members<'a>);

impl Iterator for Fields<'_> {
    type Item = EncodedField;

    #[inline]
    fn next(&mut self) -> Option<EncodedField> {
        Some(EncodedField { idx: FieldIdx(self.0.next_index()?), access_flags: self.0.cursor.uleb() })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.remaining as usize, Some(self.0.remaining as usize))
    }
}

impl ExactSizeIterator for Fields<'_> {}

/// An iterator over declared methods.
#[derive(Clone, Debug)]
pub struct Methods<'a>(Members<'a>);

impl Iterator for Methods<'_> {
    type Item = EncodedMethod;

    #[inline]
    fn next(&mut self) -> Option<EncodedMethod> {
        let idx = MethodIdx(self.0.next_index()?);
        Some(EncodedMethod { idx, access_flags: self.0.cursor.uleb(), code_offset: self.0.cursor.uleb() })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.remaining as usize, Some(self.0.remaining as usize))
    }
}

impl ExactSizeIterator for Methods<'_> {}
