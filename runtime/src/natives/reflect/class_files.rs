//! Defining a class from a class file that the program has.

use super::loaders::loader_of;
use super::nesting::nest_host;
use crate::base::{Result, Thrown, names};
use crate::execute::exception::throw;
use crate::linker;
use crate::natives::binding::natives;
use crate::objects::{Class, Delegation, Loader, string};
use crate::threads::{Handle, Thread};
use core::sync::atomic::{AtomicU64, Ordering};

natives! {
    "burin/vm/ClassFiles" {
        Live "define" => define,
        Live "defineHidden" => define_hidden,
    }
}

/// How many hidden classes have been given a name.
static HIDDEN_COUNT: AtomicU64 = AtomicU64::new(0);

/// The class in `bytes`, which must be called `name` unless that is null.
fn define(thread: &mut Thread, loader: Option<Handle>, name: Option<Handle>, bytes: Handle) -> Result<Class> {
    let loader = loader_of(thread, loader)?;
    // The application loader would find such a class without hearing of it, and the library's code assumes that there
    // is none.
    if loader != Loader::application() && loader.delegation() != Delegation::Java {
        return Err(refuse(thread, "a named class to the class library's loaders"));
    }
    let wanted = name.map(|name| string::to_name(name.get(thread)).unwrap_or_default());
    let (cache, definition) = linker::open_class_file(thread, loader, bytes, wanted, "")?;
    linker::define_new_class(thread, cache, definition)
}

/// A hidden class, which is linked. It joins the nest of `mate` unless that is null.
fn define_hidden(thread: &mut Thread, loader: Option<Handle>, bytes: Handle, mate: Option<Class>) -> Result<Class> {
    let loader = loader_of(thread, loader)?;
    let host = mate.map(|mate| nest_host(thread, mate)).transpose()?;
    let suffix = alloc::format!("+{:#018x}", HIDDEN_COUNT.fetch_add(1, Ordering::Relaxed) + 1);
    let (cache, definition) = linker::open_class_file(thread, loader, bytes, None, &suffix)?;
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
