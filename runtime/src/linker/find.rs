//! `FindClass`: from a loader and a descriptor to a class.

use super::absence::{self, Rechecked};
use super::{
    LinkError, array_class, binary_name, define_class, dropped, internal_name, jdk_disk, linker_lock, missing_modules,
};
use crate::base::{Result, names};
use crate::execute::exception::{new_exception, throw_with_cause};
use crate::execute::{call, new};
use crate::heap::budget;
use crate::objects::{Class, Delegation, DexCache, Kind, Loader, table, well_known};
use crate::threads::{Full, Thread};
use burin_platform::OutOfMemory;

/// The most dimensions that an array class has.
pub(super) const MAX_DIMENSIONS: usize = 255;

/// How many dimensions a type has, and the descriptor that is left without them.
pub(super) fn element_of(descriptor: &[u8]) -> (usize, &[u8]) {
    let dimensions = descriptor.iter().take_while(|&&letter| letter == b'[').count();
    (dimensions, &descriptor[dimensions..])
}

impl Loader {
    /// Records that this loader answers with `class` for its name, unless it has an answer already. Returns the answer.
    pub fn record(self, thread: &mut Thread, class: Class) -> Result<Class> {
        loop {
            let recorded = thread.handle_scope(|thread| {
                let proofs = absence::check_again(thread, self, class)?;
                budget::demand(thread, Full::Metadata, |_| self.try_record(class, &proofs))
            })?;
            if let Some(answer) = recorded.map_err(|conflict| conflict.throw(thread))? {
                return Ok(answer);
            }
        }
    }

    /// There is no answer if the `proofs` are out of date.
    fn try_record(self, class: Class, proofs: &Rechecked) -> Result<Result<Option<Class>, LinkError>, OutOfMemory> {
        let mut constraints = linker_lock();
        if let Some(earlier) = self.lookup(class.descriptor()) {
            return Ok(Ok(Some(earlier)));
        }
        if let Err(conflict) = constraints.admit(self, class) {
            return Ok(Err(conflict));
        }
        if !proofs.still_hold(&mut constraints, self, class) {
            return Ok(Ok(None));
        }
        let hash = table::hash(class.descriptor().iter().copied());
        self.layout().classes.insert(self.linear_alloc(), hash, class.addr()).map(|()| Ok(Some(class)))
    }
}

/// The class that `loader` means by `descriptor`, if nothing has to be loaded or made to know.
pub fn find_loaded_class(loader: Loader, descriptor: &[u8]) -> Option<Class> {
    match (descriptor, loader.delegation()) {
        ([b'[', component @ ..], _) => Class::at(find_loaded_class(loader, component)?.layout().array_class.acquire()),
        (&[letter], _) => well_known::primitive(Kind::of(letter)),
        (_, Delegation::ParentFirst(Some(parent))) => {
            loader.lookup(descriptor).or_else(|| find_loaded_class(parent, descriptor))
        }
        _ => loader.lookup(descriptor),
    }
}

/// The class that `loader` means by `descriptor`, loaded and linked if need be. If there is none, the result is
/// `None`, or the `ClassNotFoundException` that a loader written in Java threw.
pub fn try_find_class(thread: &mut Thread, loader: Loader, descriptor: &[u8]) -> Result<Option<Class>> {
    let (dimensions, element) = element_of(descriptor);
    let found = match (find_loaded_class(loader, element), element) {
        _ if dimensions > MAX_DIMENSIONS || dimensions > 0 && element == b"V" => None,
        (Some(class), _) => Some(class),
        (None, [b'L', .., b';']) if loader.delegation() == Delegation::Java => ask_java(thread, loader, element)?,
        (None, _) => match jdk_disk::find_definition(thread, loader, element)? {
            Some((cache, definition)) => Some(define_class(thread, cache, definition)?),
            None => {
                // The boot loader is asked first for classes that a later loader has.
                if loader == Loader::application() {
                    missing_modules::note_failed_search(element);
                }
                dropped::check_absent(thread, loader, element).map(|()| None)?
            }
        },
    };
    found.map(|element| (0..dimensions).try_fold(element, |class, _| array_class(thread, class))).transpose()
}

/// As [`try_find_class`], for a class that has to be there: its absence is a `NoClassDefFoundError`.
pub fn find_class(thread: &mut Thread, loader: Loader, descriptor: &[u8]) -> Result<Class> {
    let (_, element) = element_of(descriptor);
    thread.handle_scope(|thread| {
        let cause = match try_find_class(thread, loader, descriptor) {
            Ok(Some(class)) => return Ok(class),
            Ok(None) => {
                let name = alloc::format!("{}", burin_dex::pretty::descriptor(element));
                new_exception(thread, names::CLASS_NOT_FOUND, Some(&name), None)?
            }
            Err(thrown) if thread.exception_is(&thrown, names::CLASS_NOT_FOUND) => thread.catch(thrown),
            Err(thrown) => return Err(thrown),
        };
        let name = alloc::format!("{}", internal_name(element));
        Err(throw_with_cause(thread, names::NO_CLASS_DEF_FOUND, Some(&name), Some(cause)))
    })
}

/// The class of a lambda in the file of `cache`. A loader written in Java is not asked for it: the program never
/// heard of the name.
pub(super) fn own_lambda(thread: &mut Thread, cache: DexCache, descriptor: &[u8]) -> Result<Option<Class>> {
    let is_own = || {
        cache.loader().delegation() == Delegation::Java || cache.definition(descriptor).is_some_and(|it| it.is_lambda())
    };
    if burin_dex::lambda_host(descriptor).is_none() || !is_own() {
        return Ok(None);
    }
    let known = cache.loader().lookup(descriptor).map(Ok);
    known.or_else(|| Some(define_class(thread, cache, cache.definition(descriptor)?))).transpose()
}

/// Calls the loader's `loadClass`.
fn ask_java(thread: &mut Thread, loader: Loader, descriptor: &[u8]) -> Result<Option<Class>> {
    thread.handle_scope(|thread| {
        let name = new::string_utf16(thread, binary_name(descriptor))?;
        let object = loader.object(thread).map(|object| thread.handle(object));
        let answer = call::virtually(thread, well_known::class_loader_load_class(), &[object.into(), name.into()])?;
        let class = answer.object().and_then(|class| class.get(thread).as_class());
        class.filter(|class| class.descriptor() == descriptor).map(|class| loader.record(thread, class)).transpose()
    })
}
