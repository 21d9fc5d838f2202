//! The loaders that a program makes, which die with all of their classes once nothing leads to any of them.
//!
//! A loader, its classes and its metadata live and die as one. The collector finds that unit alive through an instance
//! of one of the classes, a reference to one of them, a frame that runs one of their methods, or the `ClassLoader`.
//! `heap/unloading.rs` does the judging. This file has what it goes by.
//!
//! The collector does not see a [`Class`] or a method that Rust code holds. So such code may keep one across a suspend
//! point only if something else keeps its loader alive: a frame, a handle, or a live loader that has found the class
//! by name. Where nothing does, it calls `Thread::keep_class`.

use super::image_space::objects_in;
use super::loader::LoaderLayout;
use super::{Class, Delegation, LinearAlloc, Loader, Obj, class_flags, spaces, well_known};
use crate::base::PerRuntime;
use crate::base::sync::{Guard, Mutex};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::layout::Space;
use burin_platform::OutOfMemory;

/// What the latest full collection has found of a loader.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fate {
    Alive,
    /// Marking is under way, and has not reached it yet.
    Unreached,
    /// Java code can never reach it again. Its memory is still there.
    Dead,
}

static LOADERS: PerRuntime<Mutex<Vec<Loader>>> = PerRuntime::new();

pub(super) fn start() {
    LOADERS.start_with(Mutex::default());
}

/// Each loader that can be unloaded, and whose memory has not been freed.
pub(crate) fn unloadable_loaders() -> Guard<'static, Vec<Loader>> {
    LOADERS.get().lock()
}

impl Loader {
    /// A loader whose `loadClass` method finds its classes, and that has no `ClassLoader` yet.
    pub(crate) fn create_unloadable() -> Result<Self, OutOfMemory> {
        let mut loaders = unloadable_loaders();
        loaders.try_reserve(1)?;
        let loader = LinearAlloc::found_loader(size_of::<LoaderLayout>() as u32)?;
        loader.layout().calls_java.set(1);
        loaders.push(loader);
        Ok(loader)
    }

    /// The loader of one adapter. It never has a `ClassLoader`, and sees only the library's classes.
    pub(crate) fn for_adapter(is_unloadable: bool) -> Result<Self, OutOfMemory> {
        let loader = if is_unloadable { Self::create_unloadable() } else { Self::create(Delegation::Java) }?;
        loader.layout().calls_java.set(0);
        loader.layout().parent.set(Self::boot().addr());
        Ok(loader)
    }

    /// Whether it can die.
    #[inline]
    pub fn is_unloadable(self) -> bool {
        self.addr().0 >= spaces().floor(Space::Metadata)
    }

    pub(crate) fn fate(self) -> Fate {
        let number = if self.is_unloadable() { self.layout().fate.get() } else { 0 };
        [Fate::Alive, Fate::Unreached, Fate::Dead][number as usize]
    }

    pub(crate) fn set_fate(self, fate: Fate) {
        debug_assert!(self.is_unloadable());
        self.layout().fate.set(fate as u32);
    }

    pub(crate) fn is_dead(self) -> bool {
        self.fate() == Fate::Dead
    }

    /// The loader that an object in a chunk leads to, if it is a class or an [anchor](Self::anchor). Nothing outside a
    /// loader refers to any other of its objects.
    pub(crate) fn owning(object: Obj<'_>) -> Option<Self> {
        object.as_class().map(Class::loader).or_else(|| {
            let class_loader = object.class().has_flag(class_flags::REFERENCE_ARRAY).then(|| object.element_ref(0))?;
            Self::at(class_loader?.get(well_known::class_loader_peer()))
        })
    }

    /// Calls `visit` with each of its classes and roots, which are all the ways from this loader into the heap.
    pub(crate) fn for_each_object(self, mut visit: impl FnMut(Addr)) {
        self.linear_alloc().for_each_object_chunk(|chunk| objects_in(chunk).for_each(&mut visit));
    }

    /// Frees all of its memory.
    ///
    /// # Safety
    /// It is dead, every table has forgotten it, and the world is stopped.
    pub(crate) unsafe fn free(self) {
        // SAFETY: the caller's promise.
        unsafe { self.linear_alloc().free() }
    }
}

impl Class {
    /// Whether its loader can die.
    #[inline]
    pub fn is_unloadable(self) -> bool {
        self.addr().0 >= spaces().floor(Space::Objects)
    }

    pub(crate) fn is_dead(self) -> bool {
        self.is_unloadable() && self.loader().is_dead()
    }
}
