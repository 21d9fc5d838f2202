//! The references that C code holds, and the rest of a thread's state for JNI.
//!
//! C never sees an object's address. It gets an index into one of these tables, which ART calls indirect reference
//! tables, and the collector keeps their entries up to date. The `jni` module gives the indices their meaning.

use super::RootCell;
use crate::base::sync::Mutex;
use crate::base::{PerRuntime, try_push};
use crate::objects::{HeapAccess, Loader, Obj};
use crate::stack::ShadowFrame;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_platform::OutOfMemory;
use core::cell::{Cell, RefCell};
use core::mem::offset_of;

/// What a `JNIEnv *` points to. C reads only the first word.
#[derive(Default)]
#[repr(C)]
pub(crate) struct NativeState {
    pub functions: Cell<usize>,
    pub thread: Cell<usize>,
    pub locals: RefCell<Locals>,
    /// The exception that C has pending. It is kept apart from the thread's, so JNI functions work while there is one.
    pub exception: RootCell,
    /// How many reasons the thread has to stay runnable in C: a fast native, and each critical array.
    pub pins: Cell<u32>,
    pub call: Cell<NativeCall>,
    /// A call through a [stub](burin_compiler::jni_stub) is *bare* until C calls a JNI function: nothing above has been
    /// set up for it. This is then one more than the number of its references, and otherwise zero.
    pub bare: Cell<u32>,
    pub bare_references: [Cell<Addr>; Self::BARE_REFERENCES],
    /// Shows the method of a call through a stub in stack traces.
    pub bare_frame: ShadowFrame<'static>,
}

/// What is fixed for the newest call into C.
#[derive(Clone, Copy, Default)]
pub(crate) struct NativeCall {
    /// Whose classes `FindClass` finds.
    pub loader: Option<Loader>,
    /// How many frames of local references there were when it began, its own included.
    pub frames: usize,
}

impl NativeState {
    pub const BARE_REFERENCES: usize = 7;
    /// Where [`bare_frame`](Self::bare_frame) is, and its method.
    pub const BARE_FRAME_OFFSETS: (usize, usize) =
        (offset_of!(Self, bare_frame), offset_of!(Self, bare_frame) + ShadowFrame::METHOD_OFFSET);

    fn held_bare(&self) -> &[Cell<Addr>] {
        &self.bare_references[..self.bare.get().saturating_sub(1) as usize]
    }

    /// Makes the bare call an ordinary one. It is the thread's only call, so its references get the first slots.
    pub fn furnish(&self, call: NativeCall) {
        let mut locals = self.locals.borrow_mut();
        debug_assert!(locals.table.slots.is_empty() && locals.frames.is_empty());
        locals.push_frame();
        locals.table.slots.extend(self.held_bare().iter().map(|slot| Some(slot.get()).filter(|it| !it.is_null())));
        self.call.set(call);
        self.bare.set(0);
    }

    pub fn update_roots(&self, update: &mut impl FnMut(Addr) -> Addr) {
        self.locals.borrow_mut().update_roots(update);
        self.exception.update(update);
        self.held_bare().iter().filter(|slot| !slot.get().is_null()).for_each(|slot| slot.update(&mut *update));
    }
}

/// A slot is empty once its reference is deleted, and holds null once a weak one's object has died.
#[derive(Default)]
pub(crate) struct Table {
    slots: Vec<Option<Addr>>,
    free: Vec<usize>,
}

impl Table {
    /// Reuses a slot only from the free list's entry `reusable` on.
    pub fn add(&mut self, object: Obj<'_>, reusable: usize) -> Result<usize, OutOfMemory> {
        match (self.free.len() > reusable).then(|| self.free.pop()).flatten() {
            Some(index) => {
                self.slots[index] = Some(object.addr());
                Ok(index)
            }
            None => try_push(&mut self.slots, Some(object.addr())).map(|()| self.slots.len() - 1),
        }
    }

    /// What a slot holds, unless it is empty.
    pub fn get<'t>(&self, access: &'t impl HeapAccess, index: usize) -> Option<Option<Obj<'t>>> {
        // SAFETY: only an object's address is added, and the collector keeps it so, or makes it null.
        self.slots.get(index)?.map(|addr| unsafe { Obj::from_addr(access, addr) })
    }

    pub fn remove(&mut self, index: usize, is_reusable: bool) {
        if self.slots.get_mut(index).and_then(Option::take).is_some() && is_reusable {
            // Without room on the list, the slot is merely not used again.
            _ = try_push(&mut self.free, index);
        }
    }

    fn update(&mut self, update: &mut impl FnMut(Addr) -> Addr) {
        self.slots.iter_mut().flatten().for_each(|slot| *slot = update(*slot));
    }
}

/// The lengths of a thread's table and of its free list when a frame began.
#[derive(Clone, Copy, Default)]
struct Frame {
    slots: usize,
    free: usize,
}

/// A thread's local references. A frame reuses only its own slots, so popping it is two truncations.
#[derive(Default)]
pub(crate) struct Locals {
    table: Table,
    frames: Vec<Frame>,
}

impl Locals {
    /// Starts a frame, and returns how many there were.
    pub fn push_frame(&mut self) -> usize {
        self.frames.push(Frame { slots: self.table.slots.len(), free: self.table.free.len() });
        self.frames.len() - 1
    }

    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    /// Ends frames until `depth` are left.
    pub fn pop_frames(&mut self, depth: usize) {
        if let Some(frame) = self.frames.drain(depth..).next() {
            self.table.slots.truncate(frame.slots);
            self.table.free.truncate(frame.free);
        }
    }

    pub fn add(&mut self, object: Obj<'_>) -> Result<usize, OutOfMemory> {
        self.table.add(object, self.frame().free)
    }

    pub fn get<'t>(&self, access: &'t impl HeapAccess, index: usize) -> Option<Option<Obj<'t>>> {
        self.table.get(access, index)
    }

    pub fn remove(&mut self, index: usize) {
        self.table.remove(index, index >= self.frame().slots);
    }

    fn frame(&self) -> Frame {
        self.frames.last().copied().unwrap_or_default()
    }

    pub fn update_roots(&mut self, update: &mut impl FnMut(Addr) -> Addr) {
        self.table.update(update);
    }
}

/// The global references, strong and weak.
#[derive(Default)]
pub(crate) struct Globals {
    pub strong: Mutex<Table>,
    pub weak: Mutex<Table>,
}

impl Globals {
    pub fn update_roots(&self, update: &mut impl FnMut(Addr) -> Addr) {
        self.strong.lock().update(update);
    }

    /// Tells the weak references where each object is now, or that it has died.
    pub fn sweep(&self, survivor: impl Fn(Addr) -> Option<Addr>) {
        let survivor = |object: Addr| if object.is_null() { None } else { survivor(object) };
        self.weak.lock().update(&mut |object| survivor(object).unwrap_or(Addr::NULL));
    }
}

static GLOBALS: PerRuntime<Globals> = PerRuntime::new();

pub(super) fn start() {
    GLOBALS.start_with(Globals::default());
}

pub(crate) fn globals() -> &'static Globals {
    GLOBALS.get()
}
