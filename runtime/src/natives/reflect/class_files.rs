//! Defining a class from a class file, which the [dexer's core](burin_dexer::single) first turns into a DEX file of its
//! own.

use super::loaders::loader_of;
use super::nesting::nest_host;
use crate::base::{Result, Thrown, names};
use crate::execute::exception::throw;
use crate::heap::budget;
use crate::linker;
use crate::natives::binding::natives;
use crate::objects::{Class, Delegation, DexCache, Loader, string, well_known};
use crate::threads::{Full, Handle, Thread};
use alloc::vec::Vec;
use burin_dex::{ClassDef, DexFile, Mutf8};
use burin_dexer::single::{self, Translated};
use burin_dexer::{Error, Fault};
use core::sync::atomic::{AtomicU64, Ordering};
use spin::Once;

natives! {
    "burin/vm/ClassFiles" {
        Live "define" => define,
        Live "defineHidden" => define_hidden,
    }
}

type Translate = fn(&[u8], u16, &str) -> Result<Translated, Error>;

/// Only [`link_dexer`] names the dexer, so a kernel that never calls that does not have it.
static TRANSLATE: Once<Translate> = Once::new();
/// How many hidden classes have been given a name.
static HIDDEN_COUNT: AtomicU64 = AtomicU64::new(0);
/// The stack that the dexer may need, for annotations and constants that are nested as deeply as it allows.
const STACK: u32 = 32 << 10;

/// Makes the dexer a part of the program that calls this.
pub fn link_dexer() {
    TRANSLATE.call_once(|| single::translate);
}

/// The class in `bytes`, which must be called `name` unless that is null.
fn define(thread: &mut Thread, loader: Option<Handle>, name: Option<Handle>, bytes: Handle) -> Result<Class> {
    let loader = loader_of(thread, loader)?;
    // The application loader would find such a class without hearing of it, and the library's code assumes that there
    // is none.
    if loader != Loader::application() && loader.delegation() != Delegation::Java {
        return Err(refuse(thread, "a named class to the class library's loaders"));
    }
    let wanted = name.map(|name| string::to_name(name.get(thread)).unwrap_or_default());
    let (cache, definition) = open(thread, loader, bytes, wanted, "")?;
    linker::define_new_class(thread, cache, definition)
}

/// A hidden class, which is linked. It joins the nest of `mate` unless that is null.
fn define_hidden(thread: &mut Thread, loader: Option<Handle>, bytes: Handle, mate: Option<Class>) -> Result<Class> {
    let loader = loader_of(thread, loader)?;
    let host = mate.map(|mate| nest_host(thread, mate)).transpose()?;
    let suffix = alloc::format!("+{:#018x}", HIDDEN_COUNT.fetch_add(1, Ordering::Relaxed) + 1);
    let (cache, definition) = open(thread, loader, bytes, None, &suffix)?;
    if loader.is_boot() {
        if definition.superclass.is_some_and(|parent| cache.dex().type_descriptor(parent) != b"Ljava/lang/Object;") {
            return Err(refuse(thread, "a subclass to the class library's loader"));
        }
        // Nothing verifies that loader's classes later.
        cache.dex().class_defs().try_for_each(|definition| linker::verify_against(thread, cache, &definition))?;
    }
    let class = linker::define_hidden_class(thread, cache, definition, host)?;
    linker::ensure_verified(thread, class).map(|()| class)
}

fn refuse(thread: &mut Thread, what: &str) -> Thrown {
    throw(thread, names::UNSUPPORTED_OPERATION, format_args!("burin does not support adding {what}"))
}

/// Translates a class file, and gives `loader` a `DexCache` for the result. `wanted` is a binary name.
fn open(
    thread: &mut Thread,
    loader: Loader,
    bytes: Handle,
    wanted: Option<Vec<u8>>,
    suffix: &str,
) -> Result<(DexCache, ClassDef<'static>)> {
    let Some(translate) = TRANSLATE.get() else {
        let message = "--shrink has left out the dexer, which defining a class needs; build with --tier jit";
        return Err(throw(thread, names::UNSUPPORTED_OPERATION, message));
    };
    thread.ensure_stack(STACK)?;
    let _room = budget::reserve(thread, single::memory_needed(bytes.get(thread).byte_length()))?;
    let class_file: Vec<u8> = bytes.get(thread).byte_cells().iter().map(|byte| byte.load(Ordering::Relaxed)).collect();
    let release = well_known::release() as u16;
    // A large class takes long, and collections go on meanwhile.
    let translated = thread.blocked(|| translate(&class_file, release, suffix));
    let Translated { name, dex } = translated.map_err(|error| throw(thread, error_class(error.fault()), error))?;

    let as_internal = |byte: &u8| if *byte == b'.' { b'/' } else { *byte };
    if let Some(wanted) = wanted.map(|name| Vec::from_iter(name.iter().map(as_internal))).filter(|it| *it != name) {
        let message = format_args!("{} (wrong name: {})", Mutf8::new(&wanted), Mutf8::new(&name));
        return Err(throw(thread, names::NO_CLASS_DEF_FOUND, message));
    }
    let dex = DexFile::parse(&dex).and_then(|dex| dex.validate().map(|()| dex)).map_err(|error| {
        throw(thread, names::CLASS_FORMAT, format_args!("{}: damaged class file: as DEX, {error}", Mutf8::new(&name)))
    })?;
    let cache = budget::demand(thread, Full::Metadata, |_| DexCache::create(loader, dex))?;
    let definition = cache.definition(&[b"L", &name[..], suffix.as_bytes(), b";"].concat());
    Ok((cache, definition.expect("the dexer's file has the class that it names")))
}

fn error_class(fault: Fault) -> &'static str {
    match fault {
        Fault::Version => names::UNSUPPORTED_CLASS_VERSION,
        Fault::Code => names::VERIFY_ERROR,
        Fault::Circularity => names::CLASS_CIRCULARITY,
        Fault::NotAClass => names::NO_CLASS_DEF_FOUND,
        _ => names::CLASS_FORMAT,
    }
}
