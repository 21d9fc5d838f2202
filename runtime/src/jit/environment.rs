//! Shows the compiler the classes of a running program.
//!
//! Unlike an image's, their `DexCache` slots are full only for instructions that have run. So each question first fills
//! its slot, if that takes no loading.

use super::methods::Record;
use super::queue::Job;
use super::{ProfilingInfo, State};
use crate::compile::{self, LinkedEnvironment};
use crate::objects::{ArtMethod, Class, Loader};
use crate::threads::Aside;
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::sync::Arc;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::var_handle::Variable;
use burin_compiler::Environment;
use burin_compiler::environment::{
    AccessMethod, Callee, ClassInfo, Constant, FieldInfo, FieldUse, Guess, HandleCall, HandleSource, InvokeKind,
    MethodInfo, Targets,
};
use burin_compiler::profile::Profile;
use burin_dex::{Decoded, FieldIdx, MethodIdx, StringIdx, TypeIdx};
use core::cell::RefCell;

/// After this many setbacks a method's code has no traps, and after this many it assumes nothing either.
const SETBACKS_TO_DOUBT: u32 = 2;
const SETBACKS_TO_DESPAIR: u32 = 6;
/// After this many surprises, its code has every path again.
const SURPRISES_TO_DOUBT: u32 = 2;

/// What one compilation may take for granted.
pub(super) struct Licence {
    may_assume: bool,
    may_trap: bool,
    may_prune: bool,
    distrusted: BTreeSet<(Addr, u32)>,
    /// The method, if calls of it will go to this code.
    itself: Option<Addr>,
}

impl Licence {
    pub fn new(state: &mut State, job: Job) -> Self {
        let &mut Record { setbacks, surprises, .. } = state.record(job.method());
        Self {
            may_assume: setbacks < SETBACKS_TO_DESPAIR,
            // A loop that was profiled for one caller will be entered from the others too.
            may_trap: setbacks < SETBACKS_TO_DOUBT && job.info == job.info.root(),
            may_prune: surprises < SURPRISES_TO_DOUBT,
            distrusted: state.distrusted.clone(),
            itself: job.loop_head.is_none().then(|| job.method().addr()),
        }
    }
}

pub(super) struct JitEnvironment<'a> {
    classes: &'a LinkedEnvironment,
    licence: Licence,
    thread: &'a Aside<'a>,
    profiles: RefCell<BTreeMap<ProfilingInfo, Arc<Profile>>>,
    /// The unloadable loaders of the classes that the compiler has looked at. The code can name no other class, unless
    /// one of these keeps that alive.
    loaders: RefCell<BTreeSet<Loader>>,
}

impl<'a> JitEnvironment<'a> {
    pub fn new(classes: &'a LinkedEnvironment, licence: Licence, thread: &'a Aside<'a>) -> Self {
        Self { classes, licence, thread, profiles: RefCell::default(), loaders: RefCell::default() }
    }

    pub fn into_loaders(self) -> Vec<Loader> {
        self.loaders.into_inner().into_iter().collect()
    }

    fn note(&self, class: Class) {
        if class.is_unloadable() {
            self.loaders.borrow_mut().insert(class.loader());
        }
    }
}

/// Declares the methods that the linked classes answer as they would offline.
macro_rules! as_offline {
    ($(fn $name:ident($($operand:ident: $ty:ty),*) -> $result:ty;)*) => {$(
        fn $name(&self, $($operand: $ty),*) -> $result {
            self.classes.$name($($operand),*)
        }
    )*};
}

impl Environment for JitEnvironment<'_> {
    as_offline! {
        fn is_subtype(class: Addr, target: Addr) -> bool;
        fn resolve_string(referrer: Addr, index: StringIdx) -> Constant;
        fn class_of(object: Addr) -> Option<Addr>;
        fn usual_value(class: Addr, offset: u32, is_static: bool) -> Option<Addr>;
        fn read(object: Addr, offset: u32, letter: u8) -> Option<u64>;
        fn substitute(method: Addr, has_object: bool) -> Option<Addr>;
        fn can_die(object: Addr) -> bool;
        fn object_array() -> Option<Addr>;
        fn cloneable() -> Option<Addr>;
        fn cloned_fields(class: Addr) -> Option<Vec<(FieldInfo, u8)>>;
        fn access_method(class: Addr, name: &[u8]) -> Option<AccessMethod>;
        fn is_plumbing(method: Addr) -> bool;
    }

    fn method(&self, method: Addr) -> MethodInfo<'_> {
        self.note(ArtMethod::new(method).class());
        self.classes.method(method)
    }

    fn class(&self, class: Addr) -> ClassInfo<'_> {
        self.note(Class::new(class));
        self.classes.class(class)
    }

    fn dispatch(&self, class: Addr, method: Addr) -> Option<Addr> {
        self.note(Class::new(class));
        self.classes.dispatch(class, method)
    }

    fn targets(&self, class: Addr, method: Addr) -> Targets {
        let targets = self.classes.targets(class, method);
        let guesses: &[Guess] = match &targets {
            Targets::Certain(target) => &[Guess { class: None, target: *target }],
            Targets::Single(guess) => core::slice::from_ref(guess),
            Targets::Likely { guesses, .. } => guesses,
        };
        for guess in guesses {
            self.note(guess.class.map_or_else(|| ArtMethod::new(guess.target).class(), Class::new));
        }
        targets
    }

    fn resolve_type(&self, referrer: Addr, index: TypeIdx) -> Constant {
        ArtMethod::new(referrer).dex_cache().link_loaded_type(index);
        self.classes.resolve_type(referrer, index)
    }

    fn resolve_field(&self, referrer: Addr, index: FieldIdx, usage: FieldUse) -> Option<FieldInfo> {
        let cache = ArtMethod::new(referrer).dex_cache();
        if cache.resolved_field(index).is_none() {
            cache.link_field(cache.link_loaded_type(cache.dex().field_id(index).class)?, index).ok()?;
        }
        self.classes.resolve_field(referrer, index, usage)
    }

    fn resolve_invoke(&self, referrer: Addr, index: MethodIdx, kind: InvokeKind) -> Callee {
        let cache = ArtMethod::new(referrer).dex_cache();
        if cache.resolved_method(index).is_none() {
            cache.link_loaded_type(cache.dex().method_id(index).class).map(|class| cache.link_method(class, index));
        }
        self.classes.resolve_invoke(referrer, index, kind)
    }

    /// A handle that was made on the board may move.
    fn variable(&self, source: HandleSource) -> Option<Variable> {
        self.thread.runnable(|thread| compile::variable_of(source, false, Some(thread)))
    }

    fn exact_variable(&self, source: HandleSource) -> Option<Variable> {
        self.thread.runnable(|thread| compile::variable_of(source, true, Some(thread)))
    }

    fn handle_call(&self, referrer: Addr, instruction: &Decoded) -> Option<HandleCall> {
        self.thread.runnable(|thread| compile::handle_call(thread, ArtMethod::new(referrer), instruction))
    }

    fn adapter(&self, class: Addr) -> Option<Addr> {
        self.note(Class::new(class));
        self.classes.adapter(class)
    }

    fn may_prune(&self) -> bool {
        self.licence.may_prune
    }

    fn can_deoptimize(&self) -> bool {
        self.licence.may_assume
    }

    fn may_trap(&self, method: Addr, dex_pc: u32) -> bool {
        self.licence.may_trap && !self.licence.distrusted.contains(&(method, dex_pc))
    }

    fn profile(&self, method: Addr) -> Option<Arc<Profile>> {
        let info = ProfilingInfo::of(ArtMethod::new(method))?;
        Some(self.profiles.borrow_mut().entry(info).or_insert_with(|| info.snapshot()).clone())
    }

    /// Any other code may be replaced or freed, so calls of it go through its entry point.
    fn has_lasting_code(&self, method: Addr) -> bool {
        self.licence.itself == Some(method)
    }
}
