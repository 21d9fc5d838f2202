//! What it takes to move an initialised heap from one image to another, whose classes lie elsewhere.

use crate::linker;
use crate::objects::well_known::roots;
use crate::objects::{Class, Immortal, LinearAlloc, Obj, memory, spaces, string, table};
use burin_abi::object::ObjectHeader;
use burin_platform::OutOfMemory;

/// A new immortal object of `class`, of which `bytes` are all.
///
/// # Safety
/// They are those of an object with the same layout. The caller mends each reference before anything reads it.
pub unsafe fn plant(class: Class, bytes: &[u8]) -> Result<Immortal, OutOfMemory> {
    let addr = spaces().object(bytes.len() as u32)?;
    // SAFETY: the room has just been allocated, and the caller vouches for the bytes.
    unsafe {
        memory::write(addr, bytes);
        memory::view::<ObjectHeader>(addr).class.set(class.addr());
    }
    Ok(Immortal::at(addr).expect("an object starts where one was allocated"))
}

/// Whether the immortal `string` is the one that `String.intern` gives for its characters.
pub fn is_interned(string: Obj<'_>) -> bool {
    roots().interned.find(table::hash(string::units(string)), |found| found == string.addr()).is_some()
}

/// Makes it so. No string with those characters is interned yet.
pub fn set_interned(string: Obj<'_>) -> Result<(), OutOfMemory> {
    roots().interned.insert(LinearAlloc::RUNTIME, table::hash(string::units(string)), string.addr())
}

/// How many identity hashes have been given out.
pub fn hash_count() -> u32 {
    roots().hashes.get()
}

/// Carries on the sequence of identity hashes from there.
pub fn set_hash_count(count: u32) {
    roots().hashes.set(count);
}

/// Declares `class` initialised, without running anything.
pub fn set_initialized(class: Class) {
    linker::publish_initialized(class);
}
