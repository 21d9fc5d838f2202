//! The references that C holds: indices into tables that the collector keeps up to date.

use super::{abort, shared};
use crate::heap::barrier;
use crate::sync::Mutex;
use crate::{Class, Handle, Obj, Result, Thread, Value};
use alloc::vec::Vec;
use burin_abi::addr::Addr;

/// A `jobject`. Its two low bits are its [`Scope`], and the rest its place in that one's table. Zero is null.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(transparent)]
pub(super) struct Ref(pub usize);

/// `jobjectRefType`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Local = 1,
    Global = 2,
    Weak = 3,
}

/// A slot is empty once its reference is deleted, and holds null once a weak one's object has died.
#[derive(Default)]
struct Table {
    slots: Vec<Option<Addr>>,
    free: Vec<usize>,
}

impl Table {
    /// Reuses a slot only from the free list's entry `reusable` on.
    fn add(&mut self, object: Addr, scope: Scope, reusable: usize) -> Ref {
        let index = (self.free.len() > reusable).then(|| self.free.pop()).flatten().unwrap_or_else(|| {
            self.slots.push(None);
            self.slots.len() - 1
        });
        self.slots[index] = Some(object);
        Ref(index << 2 | scope as usize)
    }

    fn get(&self, index: usize) -> Option<Addr> {
        *self.slots.get(index)?
    }

    fn remove(&mut self, index: usize, is_reusable: bool) {
        if self.slots.get_mut(index).and_then(Option::take).is_some() && is_reusable {
            self.free.push(index);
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
pub(super) struct Locals {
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
    strong: Mutex<Table>,
    weak: Mutex<Table>,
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

    fn table(&self, scope: Scope) -> &Mutex<Table> {
        if scope == Scope::Weak { &self.weak } else { &self.strong }
    }
}

impl Ref {
    pub const NULL: Self = Self(0);

    pub fn new(thread: &Thread, scope: Scope, object: Option<Obj<'_>>) -> Self {
        match (object, scope) {
            (None, _) => Self::NULL,
            (Some(object), Scope::Local) => {
                let mut locals = thread.data().own.jni.locals.borrow_mut();
                let reusable = locals.frame().free;
                locals.table.add(object.addr(), scope, reusable)
            }
            (Some(object), _) => shared().globals.table(scope).lock().add(object.addr(), scope, 0),
        }
    }

    pub fn local(thread: &Thread, object: Option<Obj<'_>>) -> Self {
        Self::new(thread, Scope::Local, object)
    }

    pub fn of_handle(thread: &Thread, object: Handle) -> Self {
        Self::local(thread, Some(object.get(thread)))
    }

    pub fn of_value(thread: &Thread, value: Value) -> Self {
        Self::local(thread, value.object().map(|object| object.get(thread)))
    }

    pub fn of_class(thread: &Thread, class: Class) -> Self {
        Self::local(thread, Some(class.as_obj()))
    }

    fn parts(self) -> Option<(Scope, usize)> {
        Some(([None, Some(Scope::Local), Some(Scope::Global), Some(Scope::Weak)][self.0 & 3]?, self.0 >> 2))
    }

    /// Its scope and what it holds, unless it is null or no live reference.
    pub fn look_up(self, thread: &Thread) -> Option<(Scope, Addr)> {
        let (scope, index) = self.parts()?;
        let object = match scope {
            Scope::Local => thread.data().own.jni.locals.borrow().table.get(index),
            _ => shared().globals.table(scope).lock().get(index),
        };
        Some((scope, object?))
    }

    /// The object, or null.
    pub fn get(self, thread: &Thread) -> Option<Obj<'_>> {
        match self.look_up(thread) {
            None if self == Self::NULL => None,
            None => abort(thread, format_args!("{:#x} is not a reference, or has been deleted", self.0)),
            Some((Scope::Weak, object)) => Obj::at(object).inspect(|_| barrier::keep_alive(object)),
            Some((_, object)) => Obj::at(object),
        }
    }

    pub fn optional(self, thread: &Thread) -> Option<Handle> {
        self.get(thread).map(|object| thread.handle(object))
    }

    /// The object. Null throws.
    pub fn handle(self, thread: &mut Thread) -> Result<Handle> {
        self.optional(thread).ok_or_else(|| thread.throw_with_cause(crate::exception::names::NULL_POINTER, None, None))
    }

    /// The object, which must be `what` by the test of its class. Anything else would corrupt the heap.
    pub fn expect<'t>(self, thread: &'t Thread, what: &str, test: impl FnOnce(Class) -> bool) -> Obj<'t> {
        match self.get(thread) {
            Some(object) if test(object.class()) => object,
            Some(object) => abort(thread, format_args!("expected {what}, not an instance of {}", object.class())),
            None => abort(thread, format_args!("expected {what}, not null")),
        }
    }

    pub fn class(self, thread: &Thread) -> Class {
        Class::new(self.expect(thread, "a class", |class| class == crate::well_known::class()).addr())
    }

    /// Deletes it, if it is of `scope`.
    pub fn delete(self, thread: &Thread, scope: Scope) {
        match self.parts().filter(|parts| parts.0 == scope) {
            Some((Scope::Local, index)) => {
                let mut locals = thread.data().own.jni.locals.borrow_mut();
                let is_own = index >= locals.frame().slots;
                locals.table.remove(index, is_own);
            }
            Some((_, index)) => shared().globals.table(scope).lock().remove(index, true),
            None => {}
        }
    }
}
