//! Running a static initialiser offline, if the program cannot tell.
//!
//! It runs in the thread's sandbox, which refuses anything that the program could notice. Because a refused initialiser
//! has written only to its own class and to new objects, zeroing the class's statics undoes it. The class is then
//! initialised on the board like any other.

use crate::linker;
use crate::objects::{Class, JValue, well_known};
use crate::threads::Thread;
use burin_abi::class::ClassStatus;

/// Initialises `class`, and what that needs, unless the program could tell. Returns whether it is now initialised.
/// `is_allowed` is asked before each class is tried.
pub fn initialize_if_harmless(thread: &mut Thread, class: Class, is_allowed: &mut dyn FnMut(Class) -> bool) -> bool {
    if class.is_initialized() || class.status() != ClassStatus::Verified || !is_allowed(class) {
        return class.is_initialized();
    }
    while let Err(prerequisite) = try_once(thread, class) {
        if !prerequisite.is_some_and(|first| initialize_if_harmless(thread, first, is_allowed)) {
            return false;
        }
    }
    true
}

/// If that fails, the error is the class that would have to be initialised first, if any.
fn try_once(thread: &mut Thread, class: Class) -> Result<(), Option<Class>> {
    let (outcome, prerequisite) =
        thread.in_sandbox(class, |thread| super::attempt(thread, |thread| linker::ensure_initialized(thread, class)));
    if outcome.is_ok() {
        return Ok(());
    }
    let statics = class.object(thread);
    class.fields().filter(|it| it.is_static()).for_each(|field| statics.set_field(field, JValue::zero(field.kind())));
    // An enum may have cached constants that now never were.
    statics.set_ref(well_known::class_enum_constants(), None);
    statics.set_ref(well_known::class_enum_directory(), None);
    Err(prerequisite)
}
