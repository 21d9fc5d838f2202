//! The `DexCache`: what each index of one DEX file has turned out to mean.
//!
//! Bytecode names strings, types, fields and methods by index. The first use of an index resolves it and fills its
//! slot; every later use is one load. Slots never change again, so they need no lock.

use super::memory::{self, layouts};
use super::{ArtField, ArtMethod, Class, HeapAccess, Loader, Obj, mirror};
use burin_abi::addr::Addr;
use burin_abi::word::{Span, Word};
use burin_dex::{ClassDef, ClassDefIdx, CodeItem, DexFile, FieldIdx, MethodIdx, StringIdx, TypeIdx};
use burin_platform::OutOfMemory;

#[repr(C)]
pub(crate) struct DexCacheLayout {
    file: Span,
    loader: Word<Addr>,
    /// The loader's next file.
    pub next: Word<Addr>,
    strings: Word<Addr>,
    types: Word<Addr>,
    fields: Word<Addr>,
    methods: Word<Addr>,
    /// For each type, one more than the index of its definition in this file, or zero.
    definitions: Word<Addr>,
    /// The slots of `execute::dynamic::constants`, or null until the first is filled.
    pub invoke_constants: Word<Addr>,
}

layouts!(DexCacheLayout);

mirror! {
    /// One DEX file as one loader sees it.
    DexCache => pub(crate) DexCacheLayout in Metadata
}

impl DexCache {
    /// Copies `dex`, which has been validated, to the constants space and gives it empty slots.
    pub(crate) fn create(loader: Loader, dex: DexFile<'_>) -> Result<Self, OutOfMemory> {
        let owner = loader.linear_alloc();
        let cache = Self::new(owner.metadata::<DexCacheLayout>(1)?);
        let (layout, slots) = (cache.layout(), |count| owner.metadata::<Word<Addr>>(count));
        // nterp may read past an instruction at the very end of the file.
        layout.file.start.set(owner.padded_constant(dex.bytes(), 8, burin_abi::nterp::FETCH_SIZE)?);
        layout.file.len.set(dex.bytes().len() as u32);
        layout.loader.set(loader.addr());
        layout.strings.set(slots(dex.string_count())?);
        layout.types.set(slots(dex.type_count())?);
        layout.fields.set(slots(dex.field_count())?);
        layout.methods.set(slots(dex.method_count())?);
        layout.definitions.set(slots(dex.type_count())?);
        for idx in 0..dex.method_count() {
            memory::metadata::<Word<Addr>>(cache.method_slot(MethodIdx(idx))).set(ArtMethod::RESOLUTION.addr());
        }
        for definition in dex.class_defs() {
            cache.definition_slot(definition.class).set(definition.idx.0 + 1);
        }
        Ok(cache)
    }

    /// Where it lies, with the arrays of slots that [`create`](Self::create) put after it.
    pub(crate) fn range(self) -> core::ops::Range<u32> {
        self.addr().0..self.layout().definitions.get().0 + self.dex().type_count() * size_of::<Word<Addr>>() as u32
    }

    /// The file.
    #[inline(always)]
    pub fn dex(self) -> DexFile<'static> {
        let file = &self.layout().file;
        DexFile::reopen(memory::constant(file.start.get(), file.len.get()))
    }

    /// The address of `bytes`, which are part of the file.
    pub(crate) fn addr_of(self, bytes: &[u8]) -> Addr {
        self.layout().file.start.get().offset((bytes.as_ptr().addr() - self.dex().bytes().as_ptr().addr()) as u32)
    }

    /// The address of what lies at `offset` in the file.
    pub(crate) fn addr_at(self, offset: u32) -> Addr {
        self.layout().file.start.get().offset(offset)
    }

    /// The code item at `addr`, which is in the file.
    #[inline]
    pub(crate) fn code_item(self, addr: Addr) -> CodeItem<'static> {
        self.dex().code_item(addr.0 - self.addr_at(0).0)
    }

    /// The loader that resolves the file's types.
    #[inline(always)]
    pub fn loader(self) -> Loader {
        Loader::new(self.layout().loader.get())
    }

    /// The file's definition of a class.
    pub fn definition(self, descriptor: &[u8]) -> Option<ClassDef<'static>> {
        let ty = self.dex().find_type(descriptor)?;
        let idx = self.definition_slot(ty).get().checked_sub(1)?;
        Some(self.dex().class_def(ClassDefIdx(idx)))
    }

    fn definition_slot(self, ty: TypeIdx) -> &'static Word<u32> {
        memory::metadata(self.layout().definitions.get().offset(4 * ty.0))
    }

    /// Where a string's slot is. It is null until resolved.
    #[inline(always)]
    pub fn string_slot(self, idx: StringIdx) -> Addr {
        debug_assert!(idx.0 < self.dex().string_count(), "the file has no string {}", idx.0);
        self.layout().strings.get().offset(4 * idx.0)
    }

    /// Where a type's slot is. It is null until resolved.
    #[inline(always)]
    pub fn type_slot(self, idx: TypeIdx) -> Addr {
        debug_assert!(idx.0 < self.dex().type_count(), "the file has no type {}", idx.0);
        self.layout().types.get().offset(4 * idx.0)
    }

    /// Where a field's slot is. It is null until resolved.
    #[inline(always)]
    pub fn field_slot(self, idx: FieldIdx) -> Addr {
        debug_assert!(idx.0 < self.dex().field_count(), "the file has no field {}", idx.0);
        self.layout().fields.get().offset(4 * idx.0)
    }

    /// Where a method's slot is. It holds [`ArtMethod::RESOLUTION`] until resolved.
    #[inline(always)]
    pub fn method_slot(self, idx: MethodIdx) -> Addr {
        debug_assert!(idx.0 < self.dex().method_count(), "the file has no method {}", idx.0);
        self.layout().methods.get().offset(4 * idx.0)
    }

    /// What a slot holds.
    #[inline(always)]
    pub fn read(slot: Addr) -> Addr {
        memory::metadata::<Word<Addr>>(slot).acquire()
    }

    /// Fills a slot.
    pub(crate) fn fill(slot: Addr, value: Addr) {
        memory::metadata::<Word<Addr>>(slot).publish(value);
    }

    /// A string literal, if it has been resolved.
    #[inline]
    pub fn resolved_string(self, access: &impl HeapAccess, idx: StringIdx) -> Option<Obj<'_>> {
        assert!(idx.0 < self.dex().string_count(), "the file has no such string");
        // SAFETY: a string's slot holds null, an immortal string, or one that the intern table shows the collector.
        unsafe { Obj::from_addr(access, Self::read(self.string_slot(idx))) }
    }

    /// A type, if it has been resolved.
    #[inline(always)]
    pub fn resolved_type(self, idx: TypeIdx) -> Option<Class> {
        Class::at(Self::read(self.type_slot(idx)))
    }

    /// A field, if it has been resolved.
    #[inline(always)]
    pub fn resolved_field(self, idx: FieldIdx) -> Option<ArtField> {
        ArtField::at(Self::read(self.field_slot(idx)))
    }

    /// A method, if it has been resolved.
    #[inline(always)]
    pub fn resolved_method(self, idx: MethodIdx) -> Option<ArtMethod> {
        ArtMethod::at(Self::read(self.method_slot(idx))).filter(|&method| method != ArtMethod::RESOLUTION)
    }
}
