//! Classes.

use super::{ArtField, ArtMethod, DexCache, HeapAccess, Immortal, Kind, Loader, Obj, memory, mirror};
use alloc::string::String;
use burin_abi::addr::Addr;
use burin_abi::class::{ClassLayout, ClassStatus, VTABLE_OFFSET};
use burin_abi::member::{FieldLayout, MethodLayout};
use burin_abi::word::Word;
use burin_dex::access::{ACC_ABSTRACT, ACC_FINAL, ACC_INTERFACE, ACC_PUBLIC};
use burin_dex::{ClassDef, ClassDefIdx, Mutf8, pretty};
use core::fmt;

/// What the runtime notes about a class.
pub mod class_flags {
    /// It is `java.lang.Class`.
    pub const CLASS: u32 = 1;
    /// It is `int`, `void` or the like.
    pub const PRIMITIVE: u32 = 1 << 1;
    /// It is an array of references.
    pub const REFERENCE_ARRAY: u32 = 1 << 2;
    /// It has a `finalize` method that does something.
    pub const FINALIZABLE: u32 = 1 << 3;
    /// It is `SoftReference` or extends it.
    pub const SOFT: u32 = 1 << 4;
    /// It is `WeakReference` or extends it.
    pub const WEAK: u32 = 1 << 5;
    /// It is `FinalReference` or extends it.
    pub const FINAL: u32 = 1 << 6;
    /// It is `PhantomReference` or extends it.
    pub const PHANTOM: u32 = 1 << 7;
    /// Any of the four strengths of reference.
    pub const REFERENCE: u32 = SOFT | WEAK | FINAL | PHANTOM;
    /// It is an interface with an instance method that has code, so it is initialised with its implementers.
    pub const HAS_DEFAULTS: u32 = 1 << 8;
    /// It stands for a lambda, so it has its host's rights and is [hidden](super::Class::is_hidden).
    pub const LAMBDA: u32 = 1 << 9;
    /// `Lookup.defineHiddenClass` made it. Its descriptor has a `+` where its name has a `/`, before a unique number.
    pub const HIDDEN: u32 = 1 << 10;
    /// The JIT has generated it, for a method handle, a reflected method or a proxy's method.
    pub const ADAPTER: u32 = 1 << 11;
    /// `--shrink` may have left out some of its members, so reflection cannot list them.
    pub const PRUNED: u32 = 1 << 20;
    /// `--shrink` kept only its place in the hierarchy, so it cannot be initialised.
    pub const DROPPED: u32 = 1 << 21;
    /// The flags that a subclass starts with.
    pub(crate) const INHERITED: u32 = FINALIZABLE | REFERENCE;
}

mirror! {
    /// A class, interface, array class or primitive class. It is also its own `java.lang.Class` object.
    Class => pub ClassLayout in Objects
}

impl Class {
    /// The `java.lang.Class` object, which also holds the static fields.
    #[inline(always)]
    pub fn object(self, access: &impl HeapAccess) -> Obj<'_> {
        Immortal::from(self).get(access)
    }

    /// The type descriptor, such as `Ljava/lang/String;`.
    #[inline]
    pub fn descriptor(self) -> &'static [u8] {
        let span = &self.layout().descriptor;
        memory::constant(span.start.get(), span.len.get())
    }

    /// What `Class.getName` returns.
    pub fn name(self) -> String {
        match self.descriptor() {
            array @ [b'[', ..] => alloc::format!("{}", Mutf8::new(array)).replace('/', "."),
            _ => alloc::format!("{self}"),
        }
    }

    /// Whether no name finds it, its final fields stay final, and stack traces leave it out.
    pub fn is_hidden(self) -> bool {
        self.has_flag(class_flags::LAMBDA | class_flags::HIDDEN)
    }

    /// Whether it is the library's or the runtime's own. Such a class may use any member of any other.
    #[inline]
    pub fn is_privileged(self) -> bool {
        self.loader().is_boot() || self.has_flag(class_flags::ADAPTER)
    }

    /// The one method of an [adapter](class_flags::ADAPTER).
    #[inline]
    pub(crate) fn adapter_method(self) -> ArtMethod {
        debug_assert!(self.has_flag(class_flags::ADAPTER));
        ArtMethod::new(self.layout().methods.start.get())
    }

    /// The class at the bottom of an array class, or else this one.
    pub fn element_type(self) -> Self {
        core::iter::successors(Some(self), |class| class.component_type()).last().unwrap_or(self)
    }

    /// What a variable of this type holds.
    pub fn kind(self) -> Kind {
        if self.is_primitive() { Kind::of(self.descriptor()[0]) } else { Kind::Reference }
    }

    /// How far the class has come.
    #[inline(always)]
    pub fn status(self) -> ClassStatus {
        use ClassStatus::*;
        [Erroneous, Linked, Verified, Initializing, Initialized][self.layout().status.acquire() as usize]
    }

    /// Whether the static initialiser has finished.
    #[inline(always)]
    pub fn is_initialized(self) -> bool {
        self.layout().status.acquire() == ClassStatus::Initialized as u32
    }

    /// The DEX access flags.
    #[inline(always)]
    pub fn access_flags(self) -> u32 {
        self.layout().access_flags.get()
    }

    /// Whether any of these [`class_flags`] is set.
    #[inline(always)]
    pub fn has_flag(self, flags: u32) -> bool {
        self.layout().flags.get() & flags != 0
    }

    /// Whether it is `public`.
    #[inline(always)]
    pub fn is_public(self) -> bool {
        self.access_flags() & ACC_PUBLIC != 0
    }

    /// Whether it is `final`. Every array class says so.
    pub fn is_final(self) -> bool {
        self.access_flags() & ACC_FINAL != 0
    }

    /// Whether it is an interface.
    #[inline(always)]
    pub fn is_interface(self) -> bool {
        self.access_flags() & ACC_INTERFACE != 0
    }

    /// Whether `new` may make one.
    pub fn is_instantiable(self) -> bool {
        self.access_flags() & (ACC_INTERFACE | ACC_ABSTRACT) == 0 && !self.has_flag(class_flags::CLASS)
    }

    /// Whether it is an array class.
    #[inline(always)]
    pub fn is_array(self) -> bool {
        self.component_type().is_some()
    }

    /// Whether it is `int`, `void` or the like.
    pub fn is_primitive(self) -> bool {
        self.has_flag(class_flags::PRIMITIVE)
    }

    /// An array class's element class.
    #[inline(always)]
    pub fn component_type(self) -> Option<Self> {
        Self::at(self.layout().component_type.get())
    }

    /// The superclass. An interface's is `Object`.
    #[inline(always)]
    pub fn super_class(self) -> Option<Self> {
        Self::at(self.layout().super_class.get())
    }

    /// The class, then each of its superclasses.
    pub fn ancestry(self) -> impl Iterator<Item = Self> {
        core::iter::successors(Some(self), |class| class.super_class())
    }

    /// Every interface that it implements or extends, superinterfaces first.
    #[inline]
    pub fn interfaces(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        memory::words(&self.layout().interfaces)
    }

    /// The defining loader.
    #[inline(always)]
    pub fn loader(self) -> Loader {
        Loader::new(self.layout().loader.get())
    }

    /// The cache of the DEX file that defines it. Array and primitive classes have none.
    #[inline(always)]
    pub fn dex_cache(self) -> Option<DexCache> {
        DexCache::at(self.layout().dex_cache.get())
    }

    /// Its definition in that file.
    pub fn class_def(self) -> Option<ClassDef<'static>> {
        Some(self.dex_cache()?.dex().class_def(ClassDefIdx(self.layout().class_def.get())))
    }

    /// The name of its source file.
    pub fn source_file(self) -> Option<Mutf8<'static>> {
        self.class_def().and_then(|definition| Some(definition.dex().string(definition.source_file?)))
    }

    /// The methods that it declares, direct ones first.
    pub fn methods(self) -> impl ExactSizeIterator<Item = ArtMethod> + Clone {
        let (start, len) = (self.layout().methods.start.get(), self.layout().methods.len.get());
        (0..len).map(move |index| ArtMethod::new(start.offset(index * size_of::<MethodLayout>() as u32)))
    }

    /// The fields that it declares, static ones first.
    pub fn fields(self) -> impl ExactSizeIterator<Item = ArtField> + Clone {
        let (start, len) = (self.layout().fields.start.get(), self.layout().fields.len.get());
        (0..len).map(move |index| ArtField::new(start.offset(index * size_of::<FieldLayout>() as u32)))
    }

    /// The declared method with this name and a descriptor such as `(I)V`.
    pub fn method(self, name: &str, descriptor: &str) -> Option<ArtMethod> {
        self.methods().find(|method| method.name() == name.as_bytes() && method.signature().is(descriptor.as_bytes()))
    }

    /// The declared field with this name.
    pub fn field(self, name: &str) -> Option<ArtField> {
        self.fields().find(|field| field.name() == name.as_bytes())
    }

    /// One entry of the vtable.
    #[inline(always)]
    pub fn vtable_entry(self, index: u32) -> ArtMethod {
        ArtMethod::new(self.vtable_slots()[index as usize].get())
    }

    /// The vtable's words, which the linker fills.
    #[inline(always)]
    pub(crate) fn vtable_slots(self) -> &'static [Word<Addr>] {
        // SAFETY: a class is allocated with room for its vtable, which holds no reference.
        unsafe { memory::slice(self.addr().offset(VTABLE_OFFSET), self.layout().vtable_len.get()) }
    }

    /// Where an instance has its strong references.
    #[inline(always)]
    pub(crate) fn reference_offsets(self) -> impl Iterator<Item = u32> {
        let span = &self.layout().reference_offsets;
        // SAFETY: these are only read. The collector comes here for each object, so the address is not checked.
        unsafe { memory::slice::<Word<u32>>(span.start.get(), span.len.get()) }.iter().map(Word::get)
    }

    /// The whole vtable.
    pub fn vtable(self) -> impl ExactSizeIterator<Item = ArtMethod> {
        (0..self.layout().vtable_len.get()).map(move |index| self.vtable_entry(index))
    }

    /// Whether the two are in one run-time package: the same package name and the same loader.
    #[inline]
    pub fn is_in_package_of(self, other: Self) -> bool {
        self.layout().package.get() == other.layout().package.get()
    }

    /// Whether `ancestor`, which is no interface, is this class or one of its superclasses.
    #[inline]
    pub fn is_subclass_of(self, ancestor: Self) -> bool {
        match self.layout().display.get(ancestor.layout().depth.get() as usize) {
            Some(entry) => entry.get() == ancestor.addr(),
            None => self.ancestry().any(|class| class == ancestor),
        }
    }

    /// Whether a variable of this type may hold an instance of `other`.
    #[inline]
    pub fn is_assignable_from(self, other: Self) -> bool {
        let (mut target, mut source) = (self, other);
        loop {
            if target == source {
                return true;
            }
            match (target.component_type(), source.component_type()) {
                (Some(a), Some(b)) => (target, source) = (a, b),
                _ if target.is_interface() => {
                    return memory::words::<Addr>(&source.layout().interfaces).any(|found| found == target.addr());
                }
                _ => return source.is_subclass_of(target),
            }
        }
    }
}

impl fmt::Display for Class {
    /// As in Java source: `java.lang.String[]`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pretty::descriptor(self.descriptor()).fmt(f)
    }
}

impl fmt::Debug for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
