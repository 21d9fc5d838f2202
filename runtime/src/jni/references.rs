//! The references that C holds: indices into tables that the collector keeps up to date.

use super::abort;
use crate::base::Result;
use crate::base::sync::Mutex;
use crate::execute::exception::throw_with_cause;
use crate::objects::{Class, Obj, barrier, well_known};
use crate::threads::native::{Table, globals};
use crate::threads::{Handle, Thread, Value};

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

impl Scope {
    /// The table of a scope that is not local.
    fn table(self) -> &'static Mutex<Table> {
        if self == Self::Weak { &globals().weak } else { &globals().strong }
    }
}

impl Ref {
    pub const NULL: Self = Self(0);

    /// If the table cannot grow, the result is null. As the JNI specification has it, an `OutOfMemoryError` is then
    /// pending, unless the reference was to be global.
    pub fn new(thread: &Thread, scope: Scope, object: Option<Obj<'_>>) -> Self {
        let Some(object) = object else { return Self::NULL };
        let index = match scope {
            Scope::Local => thread.data().own.jni.locals.borrow_mut().add(object),
            _ => scope.table().lock().add(object, 0),
        };
        if index.is_err() && scope != Scope::Global {
            let error = well_known::boot().object(thread).get_ref(well_known::boot_out_of_memory());
            thread.data().own.jni.exception.set(error);
        }
        index.map_or(Self::NULL, |index| Self::at(scope, index))
    }

    pub fn local(thread: &Thread, object: Option<Obj<'_>>) -> Self {
        Self::new(thread, Scope::Local, object)
    }

    /// The local reference in this slot of the thread's table.
    pub fn local_at(index: usize) -> Self {
        Self::at(Scope::Local, index)
    }

    fn at(scope: Scope, index: usize) -> Self {
        Self((index << 2) | scope as usize)
    }

    pub fn of_handle(thread: &Thread, object: Handle) -> Self {
        Self::local(thread, Some(object.get(thread)))
    }

    pub fn of_value(thread: &Thread, value: Value) -> Self {
        Self::local(thread, value.object().map(|object| object.get(thread)))
    }

    pub fn of_class(thread: &Thread, class: Class) -> Self {
        Self::local(thread, Some(class.object(thread)))
    }

    fn parts(self) -> Option<(Scope, usize)> {
        Some(([None, Some(Scope::Local), Some(Scope::Global), Some(Scope::Weak)][self.0 & 3]?, self.0 >> 2))
    }

    /// Its scope and what it holds, unless it is null or no live reference.
    pub fn look_up<'t>(self, thread: &'t Thread) -> Option<(Scope, Option<Obj<'t>>)> {
        let (scope, index) = self.parts()?;
        let object = match scope {
            Scope::Local => thread.data().own.jni.locals.borrow().get(thread, index),
            _ => scope.table().lock().get(thread, index),
        };
        Some((scope, object?))
    }

    /// The object, or null.
    pub fn get<'t>(self, thread: &'t Thread) -> Option<Obj<'t>> {
        match self.look_up(thread) {
            None if self == Self::NULL => None,
            None => abort(thread, format_args!("{:#x} is not a reference, or has been deleted", self.0)),
            Some((Scope::Weak, object)) => object.inspect(|&object| barrier::keep_alive(object)),
            Some((_, object)) => object,
        }
    }

    pub fn optional<'s>(self, thread: &Thread<'s>) -> Option<Handle<'s>> {
        self.get(thread).map(|object| thread.handle(object))
    }

    /// The object. Null throws.
    pub fn handle<'s>(self, thread: &mut Thread<'s>) -> Result<Handle<'s>> {
        self.optional(thread).ok_or_else(|| throw_with_cause(thread, crate::base::names::NULL_POINTER, None, None))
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
        Class::new(self.expect(thread, "a class", |class| class == well_known::class()).addr())
    }

    /// Deletes it, if it is of `scope`.
    pub fn delete(self, thread: &Thread, scope: Scope) {
        match self.parts().filter(|parts| parts.0 == scope) {
            Some((Scope::Local, index)) => thread.data().own.jni.locals.borrow_mut().remove(index),
            Some((_, index)) => scope.table().lock().remove(index, true),
            None => {}
        }
    }
}
