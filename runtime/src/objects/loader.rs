//! The VM's side of a class loader: its DEX files and its class table.

use super::memory::layouts;
use super::table::{self, Table};
use super::{Class, DexCache, HeapAccess, Immortal, LinearAlloc, Obj, Root, mirror, well_known};
use crate::base::PerRuntime;
use crate::base::sync::Mutex;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::word::Word;
use burin_dex::{ClassDef, DexFile};
use burin_platform::OutOfMemory;

/// How a loader looks for a class that is not in its table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delegation {
    /// It asks this parent, if any, then searches its own DEX files. No Java code runs.
    ParentFirst(Option<Loader>),
    /// Its `loadClass` method decides.
    Java,
}

#[repr(C)]
pub(crate) struct LoaderLayout {
    /// A [`Root`] that holds the `java.lang.ClassLoader`. The boot loader has none.
    object: Word<Addr>,
    pub(super) parent: Word<Addr>,
    pub(super) calls_java: Word<u32>,
    first_dex_cache: Word<Addr>,
    /// The DEX files that it has for one class each, by that class. They are too many to search in turn.
    singles: Table,
    /// Every class that this loader has defined or returned.
    pub classes: Table,
    /// The first class that it defined in each package.
    pub packages: Table,
    /// The classes that the verifier has found missing, each with the proofs that rely on that.
    pub absent: Table,
    /// If it can be unloaded: its [`Fate`](super::Fate), and the next loader that the marker has yet to scan.
    pub(super) fate: Word<u32>,
    pub next_grey: Word<Addr>,
}

layouts!(LoaderLayout);

mirror! {
    /// A class loader.
    Loader => pub(crate) LoaderLayout in Metadata
}

/// The loaders that have been made for good since the images were mapped. It is also held to add a file to any loader.
static ADDED: PerRuntime<Mutex<Vec<Loader>>> = PerRuntime::new();

pub(super) fn start() {
    ADDED.start_with(Mutex::default());
}

impl Loader {
    /// The loader of the class library.
    #[inline(always)]
    pub fn boot() -> Self {
        Self::new(well_known::roots().boot_loader.get())
    }

    /// The loader of the program's own classes.
    pub fn application() -> Self {
        Self::new(well_known::roots().application_loader.get())
    }

    /// Every loader that can have classes.
    pub fn all() -> Vec<Self> {
        let mut all = [&[Self::application(), Self::boot()][..], &ADDED.get().lock()].concat();
        all.extend(super::unloadable_loaders().iter().filter(|loader| !loader.is_dead()));
        all
    }

    /// A loader that lasts for good, with no files and no `ClassLoader` yet.
    pub fn create(delegation: Delegation) -> Result<Self, OutOfMemory> {
        let loader = Self::new(LinearAlloc::RUNTIME.metadata::<LoaderLayout>(1)?);
        match delegation {
            Delegation::ParentFirst(parent) => loader.layout().parent.set(parent.map_or(Addr::NULL, Self::addr)),
            Delegation::Java => {
                loader.layout().calls_java.set(1);
                let mut loaders = ADDED.get().lock();
                loaders.try_reserve(1)?;
                loaders.push(loader);
            }
        }
        Ok(loader)
    }

    /// Where the metadata of its classes comes from.
    #[inline]
    pub fn linear_alloc(self) -> LinearAlloc {
        LinearAlloc(Some(self))
    }

    /// Whether this is the boot loader, whose classes are trusted.
    #[inline(always)]
    pub fn is_boot(self) -> bool {
        self == Self::boot()
    }

    /// How it looks for classes.
    pub fn delegation(self) -> Delegation {
        match self.layout().calls_java.get() {
            0 => Delegation::ParentFirst(Self::at(self.layout().parent.get())),
            _ => Delegation::Java,
        }
    }

    /// Its `java.lang.ClassLoader`.
    pub fn object(self, access: &impl HeapAccess) -> Option<Obj<'_>> {
        Root::at(self.layout().object.get())?.get(access)
    }

    /// The root that holds its `ClassLoader`. That holds the root in turn, and so leads the collector to this loader.
    pub(crate) fn anchor(self, access: &impl HeapAccess) -> Option<Obj<'_>> {
        Root::at(self.layout().object.get()).map(|root| Immortal(root.addr()).get(access))
    }

    /// How HotSpot names it in a message, as in `'app'`.
    pub fn name(self, access: &impl HeapAccess) -> alloc::string::String {
        let name = self.object(access).and_then(|object| object.get_ref(well_known::class_loader_name_and_id()));
        name.map_or_else(|| "'bootstrap'".into(), super::string::excerpt)
    }

    /// Ties it to its `java.lang.ClassLoader`, before it defines any class.
    pub fn set_object(self, object: Obj<'_>) -> Result<(), OutOfMemory> {
        self.layout().object.set(Root::allocate(self.linear_alloc(), Some(object))?.addr());
        Ok(())
    }

    /// Its DEX files, in search order.
    pub fn dex_caches(self) -> impl Iterator<Item = DexCache> {
        let first = DexCache::at(self.layout().first_dex_cache.acquire());
        core::iter::successors(first, |cache| DexCache::at(cache.layout().next.acquire()))
    }

    /// Adds a validated DEX file to the end of its search path.
    pub fn add_dex(self, dex: DexFile<'_>) -> Result<DexCache, OutOfMemory> {
        let cache = DexCache::create(self, dex)?;
        let _lock = ADDED.get().lock();
        let end = self.dex_caches().last().map_or(&self.layout().first_dex_cache, |last| &last.layout().next);
        end.publish(cache.addr());
        Ok(cache)
    }

    /// Adds a file that is searched only for the class `descriptor`. The caller holds the linker's lock.
    pub(crate) fn add_single(self, descriptor: &[u8], cache: DexCache) -> Result<(), OutOfMemory> {
        self.layout().singles.insert(self.linear_alloc(), table::hash(descriptor.iter().copied()), cache.addr())
    }

    /// The definition that a search of its parents' files, and then its own, comes to.
    pub fn find_definition(self, descriptor: &[u8]) -> Option<(DexCache, ClassDef<'static>)> {
        let inherited = match self.delegation() {
            Delegation::ParentFirst(Some(parent)) => parent.find_definition(descriptor),
            _ => None,
        };
        let in_file = |cache: DexCache| Some((cache, cache.definition(descriptor)?));
        inherited.or_else(|| self.dex_caches().find_map(in_file)).or_else(|| {
            let has_it = |cache| in_file(DexCache::new(cache)).is_some();
            in_file(DexCache::new(self.layout().singles.find(table::hash(descriptor.iter().copied()), has_it)?))
        })
    }

    /// The class in its table with this descriptor.
    pub fn lookup(self, descriptor: &[u8]) -> Option<Class> {
        let is_wanted = |class| Class::new(class).descriptor() == descriptor;
        self.layout().classes.find(table::hash(descriptor.iter().copied()), is_wanted).map(Class::new)
    }

    /// The classes that it has defined. An array class is not one of them.
    pub fn classes(self) -> impl Iterator<Item = Class> {
        self.layout().classes.values().map(Class::new).filter(move |class| class.loader() == self && !class.is_array())
    }
}
