//! Running a static initialiser offline, if the program cannot tell.
//!
//! The initialiser is tried under watch. It may write only to its own class and to objects that it made, read only
//! what can never change, and call only pure natives. Anything else *refuses* it: an exception that nothing can catch
//! ends the attempt, and because nothing else was written, zeroing the class's statics undoes it. The class is then
//! initialised on the board like any other.

use crate::mirror::Kind;
use crate::{ArtField, Class, Obj, Result, Runtime, Thread, Thrown, linker, memory, stack, well_known};
use alloc::string::String;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::class::ClassStatus;
use burin_abi::layout::YOUNG;
use burin_dex::access::{ACC_ENUM, ACC_SYNTHETIC};
use core::cell::{Cell, RefCell};
use core::fmt::{Display, Write};
use core::sync::atomic::Ordering;

/// How many calls and loop turns an initialiser may take.
const FUEL: u32 = 500_000;
/// How much it may allocate. What it keeps makes the image bigger.
const ALLOWANCE: u32 = 256 << 10;

#[derive(Default)]
pub(crate) struct Sandbox {
    /// The class being tried.
    subject: Cell<Option<Class>>,
    /// Young objects at or above this address were made by the attempt.
    fresh: Cell<Addr>,
    fuel: Cell<u32>,
    /// Why the thread's code was refused.
    refusal: RefCell<Option<String>>,
    /// The class that would have to be initialised first.
    prerequisite: Cell<Option<Class>>,
}

/// Initialises `class`, and what that needs, unless the program could tell. Returns whether it is now initialised.
/// `is_allowed` is asked before each class is tried.
pub fn initialize_if_harmless(thread: &mut Thread, class: Class, is_allowed: &mut dyn FnMut(Class) -> bool) -> bool {
    if class.is_initialized() || class.status() != ClassStatus::Verified || !is_allowed(class) {
        return class.is_initialized();
    }
    while !try_once(thread, class) {
        let prerequisite = thread.data().own.sandbox.prerequisite.take();
        if !prerequisite.is_some_and(|first| initialize_if_harmless(thread, first, is_allowed)) {
            return false;
        }
    }
    true
}

fn try_once(thread: &mut Thread, class: Class) -> bool {
    let heap = &Runtime::current().heap;
    if !heap.has_room(2 * ALLOWANCE) {
        thread.collect();
    }
    let (layout, sandbox) = (&thread.data().layout, &thread.data().own.sandbox);
    layout.tlab_end.set(layout.tlab_pos.get());
    sandbox.subject.set(Some(class));
    sandbox.fresh.set(heap.top());
    sandbox.fuel.set(FUEL);
    let outcome = super::attempt(thread, |thread| linker::ensure_initialized(thread, class));
    thread.data().own.sandbox.subject.set(None);
    if outcome.is_err() {
        for field in class.fields().filter(|field| field.is_static()) {
            field.kind().store(class.addr().offset(field.offset()), 0, Ordering::Relaxed);
        }
        // An enum may have cached constants that now never were.
        class.as_obj().set_ref(well_known::class_enum_constants(), None);
        class.as_obj().set_ref(well_known::class_enum_directory(), None);
    }
    outcome.is_ok()
}

/// Whether the program can never change `value`, given that it is in a final field that the program declares.
fn is_immutable(value: Obj<'_>) -> bool {
    let class = value.class();
    class == well_known::string() || value.as_class().is_some() || class.access_flags() & ACC_ENUM != 0
}

impl Thread {
    #[inline(always)]
    fn sandbox(&self) -> Option<(&Sandbox, Class)> {
        let sandbox = &self.data().own.sandbox;
        if memory::ON_BOARD { None } else { sandbox.subject.get().map(|subject| (sandbox, subject)) }
    }

    /// Ends whatever Java code the builder is running, since it cannot run offline.
    #[cold]
    pub(crate) fn refuse(&self, reason: impl Display) -> Thrown {
        let mut text = alloc::format!("this cannot run while an image is built: {reason}");
        if self.sandbox().is_none() {
            let mut positions = Vec::new();
            stack::find_position(self, |position| {
                positions.push(position);
                false
            });
            positions.iter().for_each(|position| _ = write!(text, "\n\tat {position}"));
        }
        self.data().own.sandbox.refusal.replace(Some(text));
        self.throw_object(well_known::object().as_obj())
    }

    /// Whether the pending exception is a refusal, which no handler may catch.
    #[inline(always)]
    pub fn was_refused(&self) -> bool {
        !memory::ON_BOARD && self.data().own.sandbox.refusal.borrow().is_some()
    }

    pub(super) fn take_refusal(&self) -> Option<String> {
        self.data().own.sandbox.refusal.take().inspect(|_| self.data().layout.exception.set(Addr::NULL))
    }

    /// Refuses an initialiser that is being tried.
    #[inline(always)]
    pub fn forbid_in_sandbox(&self, reason: impl Display) -> Result<()> {
        self.sandbox().map_or(Ok(()), |_| Err(self.refuse(reason)))
    }

    /// Accounts for a call or a loop turn.
    #[inline(always)]
    pub(crate) fn spend_fuel(&self) -> Result<()> {
        let Some((sandbox, _)) = self.sandbox() else { return Ok(()) };
        let allocated = Runtime::current().heap.top().0 - sandbox.fresh.get().0;
        match sandbox.fuel.get().checked_sub(1).filter(|_| allocated <= ALLOWANCE) {
            Some(left) => sandbox.fuel.set(left),
            None => return Err(self.refuse("it takes too long or allocates too much")),
        }
        Ok(())
    }

    /// Call before initialising `class`.
    #[inline(always)]
    pub(crate) fn check_sandbox_initialization(&self, class: Class) -> Result<()> {
        let Some((sandbox, _)) = self.sandbox().filter(|&(_, subject)| subject != class) else { return Ok(()) };
        sandbox.prerequisite.set(Some(class));
        Err(self.refuse("it needs another class"))
    }

    /// Whether the attempt may do as it likes with `object`.
    fn owns(&self, object: Addr) -> bool {
        self.sandbox().is_none_or(|(sandbox, _)| YOUNG.contains(&object.0) && object >= sandbox.fresh.get())
    }

    /// Call before changing `object`. A pure native that writes to an argument does so too.
    #[inline(always)]
    pub fn check_sandbox_write(&self, object: Addr) -> Result<()> {
        if memory::ON_BOARD || self.owns(object) { Ok(()) } else { Err(self.refuse("it changes an older object")) }
    }

    /// Call before using a field of `holder`.
    #[inline(always)]
    pub(crate) fn check_sandbox_field(&self, holder: Addr, field: ArtField, is_write: bool) -> Result<()> {
        let Some((_, subject)) = self.sandbox() else { return Ok(()) };
        let owner = field.class();
        // A string's hash, and a class's name and enum constants, are caches of what never changes.
        let is_cache = !field.is_static() && (owner == well_known::string() || owner == well_known::class());
        let is_constant = || {
            // The library keeps its arrays to itself, and javac its `$VALUES`; a program may well change its own.
            let is_private = owner.loader().is_boot() || field.access_flags() & ACC_SYNTHETIC != 0;
            let value = || Obj::at(memory::load(holder.offset(field.offset())));
            field.is_final() && (is_private || field.kind() != Kind::Reference || value().is_none_or(is_immutable))
        };
        // Each of the library's shared secrets is set once.
        let is_secret =
            || owner == well_known::shared_secrets() && memory::load::<u32>(holder.offset(field.offset())) != 0;
        let is_own = field.is_static() && owner == subject || self.owns(holder);
        if is_own || is_cache || !is_write && (is_constant() || is_secret()) {
            return Ok(());
        }
        Err(self.refuse("it uses a field that may change"))
    }
}
