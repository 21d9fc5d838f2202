//! Keeping types safe across class loaders (JVMS 5.3.4).
//!
//! The verifier goes by names, and two loaders may mean different classes by one. So wherever a value can pass
//! between their classes, the loaders are bound to agree on each name in its type, now or whenever they load it. A
//! loader is also held to having no class of a name, once the verifier has relied on that.

use super::LinkError;
use crate::base::sync::{Guard, Mutex};
use crate::base::{PerRuntime, names};
use crate::objects::{ArtMethod, Class, Delegation, Loader, memory, table};
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_dex::pretty;
use burin_platform::OutOfMemory;

/// For each descriptor, groups of loaders that have to agree on it. The built-in loaders always do, so an image has
/// none.
#[derive(Default)]
pub(crate) struct Constraints(BTreeMap<Vec<u8>, Vec<Vec<Loader>>>);

static LOCK: PerRuntime<Mutex<Constraints>> = PerRuntime::new();

/// Gives the linker the state of a new runtime.
pub(crate) fn start() {
    LOCK.start_with(Mutex::default());
}

/// The lock that is held to change a class table, an IMT or the constraints.
pub(crate) fn linker_lock() -> Guard<'static, Constraints> {
    LOCK.get().lock()
}

/// What a loader has settled on for a name: a class, or that there is none.
type Answer = Option<Class>;

fn hash(descriptor: &[u8]) -> u32 {
    table::hash(descriptor.iter().copied())
}

fn answer(loader: Loader, descriptor: &[u8]) -> Option<Answer> {
    // A descriptor ends with its only `;`, so no entry is read past its end.
    let is_wanted =
        |name: Addr| (0..).zip(descriptor).all(|(at, &byte)| memory::constant(name.offset(at), 1) == [byte]);
    loader
        .lookup(descriptor)
        .map(Some)
        .or_else(|| loader.layout().absent.find(hash(descriptor), is_wanted).map(|_| None))
}

/// Only the boot loader may define a class in `java.*`.
pub(super) fn is_reserved(descriptor: &[u8]) -> bool {
    descriptor.starts_with(b"Ljava/")
}

fn violation(descriptor: &[u8], context: core::fmt::Arguments<'_>) -> LinkError {
    let name = pretty::descriptor(descriptor);
    let message =
        format_args!("loader constraint violation: {context}, two loaders have different classes named {name}");
    LinkError::new(names::LINKAGE_ERROR, message)
}

impl Constraints {
    /// `loader` and those that it has to agree with.
    fn group(&self, loader: Loader, descriptor: &[u8]) -> Vec<Loader> {
        let group = self.0.get(descriptor).into_iter().flatten().find(|group| group.contains(&loader));
        group.cloned().unwrap_or_else(|| alloc::vec![loader])
    }

    fn settled(&self, loader: Loader, descriptor: &[u8]) -> Option<Answer> {
        self.group(loader, descriptor).into_iter().find_map(|member| answer(member, descriptor))
    }

    /// Fails unless `loader` may take `class` as its answer for the name.
    pub(super) fn admit(&self, loader: Loader, class: Class) -> Result<(), LinkError> {
        match self.settled(loader, class.descriptor()) {
            Some(Some(other)) if other != class => Err(violation(class.descriptor(), format_args!("when loading it"))),
            Some(None) => Err(LinkError::new(
                names::LINKAGE_ERROR,
                format_args!("class {class} cannot be loaded, because code was verified while it was missing"),
            )),
            _ => Ok(()),
        }
    }

    fn bind(&mut self, a: Loader, b: Loader, descriptor: &[u8]) -> bool {
        let mut group = self.group(a, descriptor);
        if group.contains(&b) {
            return true;
        } else if self.settled(a, descriptor).zip(self.settled(b, descriptor)).is_some_and(|(a, b)| a != b) {
            return false;
        }
        group.extend(self.group(b, descriptor));
        let groups = self.0.entry(descriptor.to_vec()).or_default();
        groups.retain(|old| !old.contains(&a) && !old.contains(&b));
        groups.push(group);
        true
    }
}

/// Binds two loaders to agree on the class in a type. Returns false if they already disagree.
pub(super) fn agree(a: Loader, b: Loader, ty: &[u8]) -> bool {
    let element = &ty[ty.iter().take_while(|&&letter| letter == b'[').count()..];
    // A built-in loader keeps no record of what it gets from its parent, so the parent stands in for it.
    let definer = |loader: Loader| match loader.delegation() {
        Delegation::ParentFirst(_) => loader.find_definition(element).map_or(loader, |(cache, _)| cache.loader()),
        Delegation::Java => loader,
    };
    if element.len() == 1 || is_reserved(element) {
        return true;
    }
    let (a, b) = (definer(a), definer(b));
    linker_lock().bind(a, b, element)
}

/// Lets values of these types pass between the classes of two loaders. `member` is what they pass through.
#[inline]
pub(super) fn connect<'a>(
    a: Loader,
    b: Loader,
    mut types: impl Iterator<Item = &'a [u8]>,
    member: impl core::fmt::Display,
) -> Result<(), LinkError> {
    if a == b || a.delegation() != Delegation::Java && b.delegation() != Delegation::Java {
        return Ok(());
    }
    types.find(|ty| !agree(a, b, ty)).map_or(Ok(()), |ty| Err(violation(ty, format_args!("when linking to {member}"))))
}

/// Lets code of `loader` call or override `method`.
pub(super) fn connect_method(loader: Loader, method: ArtMethod) -> Result<(), LinkError> {
    if loader == method.class().loader() {
        return Ok(());
    }
    let types = method.signature().parameters().chain([method.signature().result()]);
    connect(loader, method.class().loader(), types, format_args!("'{method}'"))
}

/// Holds `loader` to having no class of this name. If it is bound to one after all, that is the result.
pub(super) fn assume_absent(loader: Loader, descriptor: &[u8]) -> Result<Option<Class>, OutOfMemory> {
    let constraints = linker_lock();
    if let Some(Some(class)) = constraints.settled(loader, descriptor) {
        return Ok(Some(class));
    }
    if answer(loader, descriptor).is_none() {
        let owner = loader.linear_alloc();
        loader.layout().absent.insert(owner, hash(descriptor), owner.constant(descriptor, 1)?)?;
    }
    Ok(None)
}
