//! Running the bytecode verifier on a class.

use super::{internal_name, try_find_class};
use crate::exception::names;
use crate::mirror::Delegation;
use crate::{Class, Result, Thread};
use burin_abi::class::ClassStatus;
use burin_dex::verifier::{Cause, Verifier, VerifyError};

/// Verifies the methods of `class`.
pub(crate) fn verify_definition(thread: &mut Thread, class: Class) -> Result<(), VerifyError> {
    let (Some(cache), Some(definition)) = (class.dex_cache(), class.class_def()) else { return Ok(()) };
    let loader = class.loader();
    let mut class_path = |descriptor: &[u8]| match loader.delegation() {
        Delegation::ParentFirst(_) => Some(loader.find_definition(descriptor)?.1),
        Delegation::Java => thread.scope(|thread| {
            try_find_class(thread, loader, descriptor).map_err(|thrown| thread.catch(thrown)).ok()??.class_def()
        }),
    };
    Verifier::new(cache.dex(), &mut class_path).verify_class(&definition)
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
        verify_definition(thread, class).map_err(|error| match &error.cause {
            Cause::AbsentClass(name) => {
                let name = alloc::format!("{}", internal_name(name.as_bytes())).replace('.', "/");
                thread.throw(names::NO_CLASS_DEF_FOUND, name)
            }
            _ => thread.throw(names::VERIFY_ERROR, error),
        })?;
    }
    class.layout().status.replace(ClassStatus::Linked as u32, ClassStatus::Verified as u32);
    Ok(())
}
