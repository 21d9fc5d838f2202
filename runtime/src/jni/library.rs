//! The libraries that are loaded. None is ever unloaded, so each keeps its class loader alive.

use super::call::{CArguments, LocalFrame, Transition};
use super::elf::Elf;
use super::{shared, vm};
use crate::base::trace::trace;
use crate::base::{Result, names, platform};
use crate::execute::exception::throw;
use crate::heap::budget;
use crate::objects::Loader;
use crate::threads::{Full, Thread, native};
use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

pub(super) struct Library {
    /// Only this loader's classes find their native methods here.
    loader: Loader,
    symbols: BTreeMap<Box<[u8]>, usize>,
}

pub(super) fn load(thread: &mut Thread, loader: Loader, path: &str, file: &[u8]) -> Result<()> {
    let elf =
        Elf::parse(file).map_err(|error| throw(thread, names::UNSATISFIED_LINK, format_args!("{path}: {error}")))?;
    let Some(code) = platform().code else {
        return Err(throw(thread, names::UNSATISFIED_LINK, format_args!("{path}: this platform runs no machine code")));
    };
    if loader.is_unloadable() {
        budget::demand(thread, Full::Native, |thread| {
            loader.object(thread).map(|object| native::globals().strong.lock().add(object, 0)).transpose()
        })?;
    }
    let mut initializers = Vec::new();
    let mut fill = |memory: &mut [u8]| initializers = elf.lay_out(memory);
    let start = budget::demand(thread, Full::Native, |thread| {
        thread.blocked(|| code.load_library(elf.size(), &elf.parts, &mut fill))
    })?;
    trace!(Jni, "{path} is mapped at {start:#x}");
    let symbols: BTreeMap<Box<[u8]>, usize> =
        elf.exports.iter().map(|&(name, at)| (name.into(), start.wrapping_add(at))).collect();

    let mut run = |code, argument: u64| {
        let mut arguments = CArguments::default();
        arguments.push_core(argument);
        LocalFrame::push(thread).call(thread, code, loader, Transition::Normal, &arguments, |_, result| result.core)
    };
    initializers.into_iter().try_for_each(|code| run(code, 0).map(drop))?;
    let version = symbols.get(&b"JNI_OnLoad"[..]).map(|&code| run(code, vm::address() as u64)).transpose()?;
    if let Some(version) = version.map(|bits| bits as i32).filter(|&version| !vm::supports(version)) {
        let message = format_args!("unsupported JNI version {version:#010X} required by {path}");
        return Err(throw(thread, names::UNSATISFIED_LINK, message));
    }
    version.inspect(|version| trace!(Jni, "JNI_OnLoad of {path} asks for version {:#x}", *version as u32));
    shared().libraries.lock().push(Library { loader, symbols });
    Ok(())
}

/// Where `name` is, in the first library of `loader` that has it.
pub(super) fn find(loader: Loader, name: &[u8]) -> Option<usize> {
    let libraries = shared().libraries.lock();
    libraries.iter().filter(|library| library.loader == loader).find_map(|library| library.symbols.get(name).copied())
}
