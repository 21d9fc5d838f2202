//! Classes of the JDK that are not in the image, but on a disk beside it.
//!
//! Boot time follows an image's size, so an image holds only the modules that its program is seen to need. `burin run`
//! also attaches the JDK's `lib/modules` as a disk. When a search comes to a package of one of the other modules, the
//! JDK's own reader fetches the class file from there, and the dexer gives the boot loader a DEX file for it.

use super::{class_file, find_class, internal_name, linker_lock, missing_modules, open_class_file};
use crate::base::{Result, is_offline};
use crate::execute::{call, new};
use crate::heap::budget;
use crate::objects::{Delegation, DexCache, Loader};
use crate::threads::{Full, Thread};
use burin_dex::ClassDef;

/// As [`Loader::find_definition`], but a loader that is built in also looks on the disk.
pub(super) fn find_definition(
    thread: &mut Thread,
    loader: Loader,
    descriptor: &[u8],
) -> Result<Option<(DexCache, ClassDef<'static>)>> {
    let found = loader.find_definition(descriptor);
    if found.is_some() || loader.delegation() == Delegation::Java || !missing_modules::is_on_disk(descriptor) {
        return Ok(found);
    }
    if is_offline() {
        return thread.forbid_in_sandbox("needs a class from the JDK's disk").map(|()| None);
    }
    thread.handle_scope(|thread| fetch(thread, descriptor))?;
    Ok(Loader::boot().find_definition(descriptor))
}

fn fetch(thread: &mut Thread, descriptor: &[u8]) -> Result<()> {
    // The first fetch runs initialisers, and one that overflowed the stack would fail for good.
    thread.ensure_stack(class_file::STACK)?;
    let boot = Loader::boot();
    let reader = find_class(thread, boot, b"Lburin/vm/JdkDisk;")?;
    let read = reader.method("classFile", "(Ljava/lang/String;)[B").expect("libcore has the method");
    let name = new::string_utf16(thread, internal_name(descriptor).utf16())?;
    let Some(bytes) = call::exactly(thread, read, &[name.into()])?.object() else { return Ok(()) };
    let (cache, _) = open_class_file(thread, boot, bytes, None, "")?;
    budget::demand(thread, Full::Metadata, |_| {
        let _lock = linker_lock();
        // Another thread may have fetched the class meanwhile.
        if boot.find_definition(descriptor).is_some() { Ok(()) } else { boot.add_single(descriptor, cache) }
    })
}
