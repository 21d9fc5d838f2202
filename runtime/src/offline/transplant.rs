//! What it takes to move an initialised heap from one image to another, whose classes lie elsewhere.

use crate::mirror::string;
use crate::platform::OutOfMemory;
use crate::well_known::roots;
use crate::{Class, Obj, Runtime, linker, memory, table};
use burin_abi::addr::Addr;
use burin_abi::layout::Space;

/// The object at `addr`, if it is one that never moves.
pub fn immortal_at(addr: Addr) -> Option<Obj<'static>> {
    Obj::at(addr).filter(|_| Space::Objects.contains(addr))
}

/// A new immortal object of `class`. `bytes` are all of it, and their references are for the caller to mend.
pub fn plant(class: Class, bytes: &[u8]) -> Result<Obj<'static>, OutOfMemory> {
    let object = Obj::new(Runtime::current().spaces.object(bytes.len() as u32)?);
    memory::write(object.addr(), bytes);
    object.header().class.set(class.addr());
    Ok(object)
}

/// Whether the immortal `string` is the one that `String.intern` gives for its characters.
pub fn is_interned(string: Obj<'_>) -> bool {
    roots().interned.find(table::hash(string::units(string)), |found| found == string.addr()).is_some()
}

/// Makes it so. No string with those characters is interned yet.
pub fn set_interned(string: Obj<'_>) -> Result<(), OutOfMemory> {
    roots().interned.insert(table::hash(string::units(string)), string.addr())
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
