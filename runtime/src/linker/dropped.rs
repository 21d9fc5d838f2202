//! What a program meets when it reaches something that `--shrink` left out: a `DroppedError` that names it.
//!
//! | Left out | What stands in its place |
//! |---|---|
//! | A class | The hash of its name, so that it is told from a class that never was |
//! | A class's initialiser and statics | [`class_flags::DROPPED`] |
//! | Some of a class's members | [`class_flags::PRUNED`] |
//! | A method's body, or part of it | A call to `DroppedError.raise` |

use crate::base::{Result, Thrown, names};
use crate::execute::exception::throw;
use crate::objects::well_known::roots;
use crate::objects::{Class, Loader, class_flags, memory, spaces};
use crate::stack::{self, Position};
use crate::threads::Thread;
use alloc::format;
use alloc::vec::Vec;
use burin_dex::{Mutf8, pretty};
use burin_platform::OutOfMemory;
use core::fmt::Display;

/// The class and the name of the static method that dropped code calls.
pub const TRAP: (&str, &str) = (names::DROPPED, "raise");

/// Wide enough that a name which was not dropped is never taken for one that was.
fn hash(is_library: bool, descriptor: &[u8]) -> [u8; 8] {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    descriptor.iter().fold(0xcbf2_9ce4_8422_2325 ^ u64::from(is_library), step).to_le_bytes()
}

/// Notes the classes that the image lacks: for each, whether it is the library's, and its descriptor.
pub fn record<'a>(classes: impl Iterator<Item = (bool, &'a [u8])>) -> Result<(), OutOfMemory> {
    let mut hashes: Vec<[u8; 8]> = classes.map(|(is_library, descriptor)| hash(is_library, descriptor)).collect();
    hashes.sort_unstable();
    roots().dropped.start.set(spaces().constant(hashes.as_flattened(), 1)?);
    roots().dropped.len.set(hashes.as_flattened().len() as u32);
    Ok(())
}

/// Whether the image was built with `--shrink`.
pub(crate) fn is_shrunk() -> bool {
    !roots().dropped.start.get().is_null()
}

#[cold]
fn refuse(thread: &mut Thread, what: impl Display, pattern: impl Display) -> Thrown {
    throw(thread, names::DROPPED, format_args!("--shrink dropped {what}; build with --keep '{pattern}'"))
}

/// Fails if `loader`, which has no class with this descriptor, would have had one in a whole image.
pub(crate) fn check_absent(thread: &mut Thread, loader: Loader, descriptor: &[u8]) -> Result<()> {
    let hashes = memory::constant(roots().dropped.start.get(), roots().dropped.len.get()).as_chunks().0;
    let is_listed = |is_library| hashes.binary_search(&hash(is_library, descriptor)).is_ok();
    if is_listed(true) || loader == Loader::application() && is_listed(false) {
        let name = format!("{}", pretty::descriptor(descriptor));
        return Err(refuse(thread, format_args!("the class {name}"), &name));
    }
    Ok(())
}

/// Fails unless `class` has what it takes to be initialised.
pub(crate) fn check_usable(thread: &mut Thread, class: Class) -> Result<()> {
    match class.has_flag(class_flags::DROPPED) {
        true => Err(refuse(thread, format_args!("the class {class}"), class)),
        false => Ok(()),
    }
}

/// Fails unless a list of the members of `class` would be whole.
pub(crate) fn check_members(thread: &mut Thread, class: Class) -> Result<()> {
    match class.has_flag(class_flags::PRUNED) {
        true => Err(refuse(thread, format_args!("members of {class}"), class)),
        false => Ok(()),
    }
}

/// Fails if the member `name`, which a search from `class` did not find, may have been dropped.
pub(crate) fn check_missing(thread: &mut Thread, class: Class, name: &[u8]) -> Result<()> {
    match class.ancestry().chain(class.interfaces()).find(|class| class.has_flag(class_flags::PRUNED)) {
        Some(_) => {
            let member = format!("{class}.{}", Mutf8::new(name));
            Err(refuse(thread, format_args!("{member}, if there is such a member"), &member))
        }
        None => Ok(()),
    }
}

/// `DroppedError.raise`. A body that was dropped whole is nothing but the call.
pub(crate) fn raise(thread: &mut Thread) -> Result<()> {
    let Position { method, dex_pc } =
        stack::find_position(thread, |position| position.method.has_code()).expect("bytecode made the call");
    let pattern = format!("{}.{}", method.class(), Mutf8::new(method.name()));
    Err(match dex_pc {
        0 => refuse(thread, format_args!("the method {method}"), pattern),
        _ => refuse(thread, format_args!("a part of the method {method}"), pattern),
    })
}
