//! Running the bytecode verifier on a class.

use super::absence::{self, Proof};
use super::{constraints, find, find_loaded_class, internal_name, jdk_disk, linker_lock, lookup_type, try_find_class};
use crate::base::trace::{self, Kind, trace};
use crate::base::{Result, names};
use crate::execute::exception::throw;
use crate::heap::budget;
use crate::objects::{ArtMethod, Class, Delegation, DexCache, Loader};
use crate::threads::{Handle, Thread};
use alloc::vec::Vec;
use burin_abi::class::ClassStatus;
use burin_dex::ClassDef;
use burin_dex::verifier::{Cause, ClassPath, Verifier, VerifyError};

/// How much memory the verifier is taken to need for each code unit of a method.
const ROOM_PER_CODE_UNIT: usize = 64;

/// Verifies a class of the library, whose names all mean the boot loader's classes.
pub(crate) fn verify_definition(class: Class) -> Result<(), VerifyError> {
    let (Some(cache), Some(definition)) = (class.dex_cache(), class.class_def()) else { return Ok(()) };
    let mut class_path = |descriptor: &[u8]| Some(class.loader().find_definition(descriptor)?.1);
    Verifier::new(cache.dex(), &mut class_path).verify_class(&definition)
}

/// Answers the verifier's questions for a loader that may get more classes later, and notes which are missing.
struct Oracle<'t, 's> {
    thread: &'t mut Thread<'s>,
    cache: DexCache,
    /// The supertypes of the classes found so far. The verifier asks for them next, by name, although it is their
    /// subclass's loader that gave the name a meaning.
    supertypes: Vec<Class>,
    /// A class that the loader is about to accept. No other is loaded then, since that one could need it.
    newcomer: Option<Class>,
    missing: Vec<Vec<u8>>,
    /// The first exception that was more than a missing class.
    failure: Option<Handle<'s>>,
}

impl Oracle<'_, '_> {
    fn load(&mut self, descriptor: &[u8]) -> Result<Option<Class>> {
        let (thread, loader) = (&mut *self.thread, self.cache.loader());
        for &known in self.supertypes.iter().filter(|class| class.descriptor() == descriptor) {
            match constraints::connect(loader, known.loader(), [descriptor].into_iter(), "a superclass") {
                // To the verifier an interface is `Object`, so it does not matter whose it is.
                Err(_) if known.is_interface() => {}
                Err(error) => return Err(error.throw(thread)),
                Ok(()) => return Ok(Some(known)),
            }
        }
        if self.newcomer.is_some() {
            return Ok(None);
        }
        let found = match find::own_lambda(thread, self.cache, descriptor) {
            Ok(None) => try_find_class(thread, loader, descriptor),
            found => found,
        };
        found.or_else(|thrown| {
            let is_missing =
                [names::CLASS_NOT_FOUND, names::NO_CLASS_DEF_FOUND].map(|name| thread.exception_is(&thrown, name));
            if !is_missing.contains(&true) {
                return Err(thrown);
            }
            thread.catch(thrown);
            Ok(None)
        })
    }

    fn definition(&mut self, descriptor: &[u8]) -> Result<Option<ClassDef<'static>>> {
        let loader = self.cache.loader();
        // These are in no file that the loader searches: a lambda's class, and a hidden class of the library's loader.
        if let Some(own) = self.cache.definition(descriptor).filter(|own| own.is_lambda() || loader.is_boot()) {
            return Ok(Some(own));
        }
        let found = match loader.delegation() {
            Delegation::Java if !constraints::is_reserved(descriptor) => self.load(descriptor)?,
            delegation => {
                let searched = if delegation == Delegation::Java { Loader::boot() } else { loader };
                if let Some((_, definition)) = jdk_disk::find_definition(self.thread, searched, descriptor)? {
                    return Ok(Some(definition));
                }
                None
            }
        };
        let found = found.or_else(|| find_loaded_class(loader, descriptor));
        let found = found.or_else(|| linker_lock().class_of(loader, descriptor));
        let Some(class) = found.or(self.newcomer.filter(|class| class.descriptor() == descriptor)) else {
            self.missing.push(descriptor.into());
            return Ok(None);
        };
        for supertype in class.super_class().into_iter().chain(class.interfaces()) {
            if !self.supertypes.contains(&supertype) && !constraints::is_reserved(supertype.descriptor()) {
                if !supertype.is_interface() {
                    // The verifier may have met this name already, and will not ask again.
                    constraints::connect(loader, supertype.loader(), [supertype.descriptor()].into_iter(), class)
                        .map_err(|error| error.throw(self.thread))?;
                }
                self.supertypes.push(supertype);
            }
        }
        let definition = class.class_def();
        definition
            .map(Some)
            .ok_or_else(|| throw(self.thread, names::VERIFY_ERROR, format_args!("code names the proxy {class}")))
    }
}

impl ClassPath<'static> for Oracle<'_, '_> {
    fn find_class(&mut self, descriptor: &[u8]) -> Option<ClassDef<'static>> {
        if self.failure.is_some() {
            return None;
        }
        self.definition(descriptor).unwrap_or_else(|thrown| {
            self.failure = Some(self.thread.catch(thrown));
            None
        })
    }
}

fn verify(thread: &mut Thread, class: Class) -> Result<()> {
    let (Some(cache), Some(definition)) = (class.dex_cache(), class.class_def()) else { return Ok(()) };
    verify_against(thread, cache, &definition)?;
    if cache.dex().is_from_burin() {
        // A JVM's verifier loads every class that is caught, and programs learn from that whether a library is there.
        for code in class.methods().filter_map(ArtMethod::code_item) {
            let mut caught = code.tries().flat_map(|item| code.handlers(item)).filter_map(|handler| handler.ty);
            caught.try_for_each(|ty| lookup_type(thread, cache, ty).map(drop))?;
        }
    }
    Ok(())
}

/// Throws unless the bytecode of `definition`, which is in the file of `cache`, is type safe.
pub(crate) fn verify_against(thread: &mut Thread, cache: DexCache, definition: &ClassDef<'static>) -> Result<()> {
    prove(thread, Proof { cache, definition: definition.idx }, None)
}

/// Throws unless a proof that has been made also holds with `newcomer`, a class that was missing then.
pub(super) fn again(thread: &mut Thread, proof: Proof, newcomer: Class) -> Result<()> {
    thread.handle_scope(|thread| prove(thread, proof, Some(newcomer)))
}

fn prove(thread: &mut Thread, proof: Proof, newcomer: Option<Class>) -> Result<()> {
    let definition = proof.cache.dex().class_def(proof.definition);
    loop {
        let missing = run_verifier(thread, proof.cache, &definition, newcomer)?;
        if missing.is_empty() || absence::rely(thread, proof, &missing)? {
            return Ok(());
        }
    }
}

/// Returns the descriptors of the classes that the proof takes to be missing.
fn run_verifier(
    thread: &mut Thread,
    cache: DexCache,
    definition: &ClassDef<'static>,
    newcomer: Option<Class>,
) -> Result<Vec<Vec<u8>>> {
    let with_code = definition.class_data().methods().filter(|method| method.code_offset != 0);
    let longest = with_code.map(|method| cache.dex().code_item(method.code_offset).units.len()).max();
    let _room = budget::reserve(thread, ROOM_PER_CODE_UNIT * longest.unwrap_or(0) as usize)?;
    let mut oracle = Oracle { thread, cache, supertypes: Vec::new(), newcomer, missing: Vec::new(), failure: None };
    let verdict = Verifier::new(cache.dex(), &mut oracle).verify_class(definition);
    let Oracle { failure, missing, .. } = oracle;
    if let Some(failure) = failure {
        return Err(thread.throw_object(failure.get(thread)));
    }
    verdict.map(|()| missing).map_err(|error| match &error.cause {
        Cause::AbsentClass(name) => {
            let name = alloc::format!("{}", internal_name(name.as_bytes())).replace('.', "/");
            throw(thread, names::NO_CLASS_DEF_FOUND, name)
        }
        _ => throw(thread, names::VERIFY_ERROR, error),
    })
}

/// Throws unless the bytecode of `class` and of its supertypes is type safe. A class that fails stays unverified, and
/// fails again. The library is trusted, since building the boot image verified it.
pub fn ensure_verified(thread: &mut Thread, class: Class) -> Result<()> {
    if class.status() != ClassStatus::Linked {
        return Ok(());
    }
    thread.check_stack()?;
    class.super_class().into_iter().chain(class.interfaces()).try_for_each(|parent| ensure_verified(thread, parent))?;
    if !class.loader().is_boot() {
        let clock = trace::clock(Kind::Class);
        thread.handle_scope(|thread| verify(thread, class))?;
        trace!(Class of class; since clock, "{class} is verified");
    }
    class.layout().status.replace(ClassStatus::Linked as u32, ClassStatus::Verified as u32);
    super::code::admit_to_nterp(class);
    Ok(())
}
