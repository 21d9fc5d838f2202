//! The memory of the [profiles' trees](super::profiling_info), and how they lose the branches of unloaded classes.
//!
//! Most of a tree lasts for good. But a method of the library may call one of a plug-in, and the branch for that call
//! must go when the plug-in does. So each cache entry that could die, with the profile of its callee, is a *graft*: a
//! chunk of its own, which is listed here.

use super::ProfilingInfo;
use crate::base::platform;
use crate::objects::{ArtMethod, Class, memory, spaces};
use crate::stack;
use crate::threads::thread_list;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::layout::Space;
use burin_abi::profiling::CacheEntryLayout;
use burin_abi::word::Word;
use burin_platform::OutOfMemory;
use core::ops::Range;

/// The most bytes in all trees. Nor do they take more than this part of the machine's memory.
const MAX_FOREST: u32 = 16 << 20;
const MEMORY_SHARE: u64 = 32;

pub(super) const ENTRY_SIZE: u32 = size_of::<CacheEntryLayout>() as u32;

/// The key of an entry whose class is dead, and that is in no cache any more.
const CUT_OFF: Addr = Addr(1);

struct Graft {
    /// It starts with the entry.
    chunk: Range<u32>,
    /// The profile whose inline cache has the entry.
    parent: ProfilingInfo,
    /// The word where that cache starts, or null once the graft is to be freed.
    cache: Addr,
    /// What it has taken of the room.
    charge: u32,
}

pub(super) struct Forest {
    /// How many more bytes callees' profiles may take.
    pub room: u32,
    /// Each comes after the one that its parent is in.
    grafts: Vec<Graft>,
}

/// The class that an entry counts, if its call dispatches.
fn receiver(key: Addr) -> Option<Class> {
    Class::at(key).filter(|_| Space::Objects.contains(key))
}

impl Graft {
    fn entry(&self) -> &'static CacheEntryLayout {
        memory::metadata(Addr(self.chunk.start))
    }

    fn callee(&self) -> Option<ProfilingInfo> {
        ProfilingInfo::at(self.entry().callee.get())
    }

    /// Takes the entry out of its cache, if it is still there.
    fn unlink(&self) {
        let mut link: &Word<Addr> = memory::metadata(self.cache);
        while !link.get().is_null() && link.get().0 != self.chunk.start {
            link = &memory::metadata::<CacheEntryLayout>(link.get()).next;
        }
        if !link.get().is_null() {
            link.set(self.entry().next.get());
        }
    }
}

/// The methods that nterp is running on any thread, in order.
fn interpreted_methods() -> Vec<ArtMethod> {
    let mut methods = Vec::new();
    for thread in thread_list().all() {
        stack::walk_quick_frames(&thread, |method, compiled| {
            if let (None, Err(place)) = (compiled, methods.binary_search(&method)) {
                methods.insert(place, method);
            }
            true
        });
    }
    methods
}

impl Forest {
    pub fn new() -> Self {
        let room = (platform().memory.free_memory() / MEMORY_SHARE).min(MAX_FOREST.into()) as u32;
        Self { room, grafts: Vec::new() }
    }

    /// Room for an entry that counts `key` in the cache of `parent` at `cache`, and for `callee_size` bytes after it.
    /// `charge` is taken from the room.
    pub fn allocate(
        &mut self,
        parent: ProfilingInfo,
        cache: Addr,
        key: Addr,
        callee_size: u32,
        charge: u32,
    ) -> Result<Addr, OutOfMemory> {
        let len = ENTRY_SIZE + callee_size;
        let can_die =
            parent.addr().0 >= spaces().floor(Space::Metadata) || receiver(key).is_some_and(Class::is_unloadable);
        let addr = if can_die {
            self.grafts.try_reserve(1)?;
            let chunk = spaces().allocate_chunk(Space::Metadata, len)?;
            self.grafts.push(Graft { chunk: chunk.clone(), parent, cache, charge });
            Addr(chunk.start)
        } else {
            parent.root().method().class().loader().linear_alloc().metadata::<Word<u32>>(len / 4)?
        };
        self.room -= charge;
        Ok(addr)
    }

    /// Frees the branches for dead classes, and those of trees whose root is dead. Before that, `forget` is told which
    /// profiles go. The world is stopped.
    pub fn prune(&mut self, forget: impl FnOnce(&dyn Fn(ProfilingInfo) -> bool)) {
        let running = interpreted_methods();
        // A profile that is cut off says so by having no method.
        let is_gone =
            |info: ProfilingInfo| ArtMethod::at(info.layout().method.get()).is_none_or(|it| it.class().is_dead());
        let is_doomed = |graft: &Graft| {
            if !is_gone(graft.parent) {
                let key = &graft.entry().key;
                if key.get() != CUT_OFF && !receiver(key.get()).is_some_and(Class::is_dead) {
                    return false;
                }
                graft.unlink();
                key.set(CUT_OFF);
                // A dead class may have inherited a living method. A frame of that may still be counting here.
                if graft.callee().is_some_and(|callee| running.binary_search(&callee.method()).is_ok()) {
                    return false;
                }
            }
            graft.callee().into_iter().for_each(|callee| callee.layout().method.set(Addr::NULL));
            true
        };
        // No memory is freed until all have been judged, since each reads its parent's.
        for graft in &mut self.grafts {
            if is_doomed(graft) {
                let tree = &graft.parent.root().layout().size;
                tree.set(tree.get() - graft.charge);
                self.room += graft.charge;
                graft.cache = Addr::NULL;
            }
        }
        forget(&is_gone);
        for graft in self.grafts.extract_if(.., |graft| graft.cache.is_null()) {
            // SAFETY: no cache, frame or job leads to it any more.
            unsafe { spaces().free_chunk(graft.chunk) };
        }
    }
}
