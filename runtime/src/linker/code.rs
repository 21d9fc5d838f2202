//! `LinkCode` and `FixupStaticTrampolines`: what a method's entry point is.

use crate::mirror::{ACC_INVALIDATED, ACC_PROXY};
use crate::options::Tier;
use crate::{ArtMethod, Class, Loader, Runtime, natives};
use burin_abi::addr::Addr;
use burin_abi::class::ClassStatus;
use burin_abi::member::Trampoline;
use burin_abi::nterp::HOTNESS_THRESHOLD;

/// Whether nterp may trust the bytecode of `class`. The library's was verified when the boot image was built.
fn is_trusted(class: Class) -> bool {
    class.status() != ClassStatus::Linked || class.loader().is_boot()
}

/// Where a call to `method` goes once nothing stands in its way.
pub(crate) fn ready_entry_point(method: ArtMethod) -> Addr {
    match method.compiled_code().filter(|_| !method.has_flag(ACC_INVALIDATED)) {
        Some(code) if Runtime::current().options.tier != Tier::Nterp => code.start,
        _ if method.has_code() && is_trusted(method.class()) => Trampoline::Nterp.addr(),
        _ if method.is_native() => Trampoline::GenericJni.addr(),
        _ if method.has_flag(ACC_PROXY) => Trampoline::Proxy.addr(),
        // The bridge verifies the class first, or throws because the method is abstract.
        _ => Trampoline::ToInterpreter.addr(),
    }
}

/// Sets the entry point of a method that is new, or has just been given compiled code.
///
/// A static method gets the resolution trampoline until its class is initialised. So its first call initialises the
/// class, and later ones test nothing.
pub fn link_code(method: ArtMethod) {
    if method.is_native() {
        natives::bind(method);
    }
    method.layout().hotness.set(HOTNESS_THRESHOLD);
    let must_wait = method.is_static() && !method.is_class_initializer() && !method.class().is_initialized();
    method.layout().entry_point.publish(if must_wait {
        Trampoline::Resolution.addr()
    } else {
        ready_entry_point(method)
    });
}

/// Hands the methods of a class that has just been verified to nterp.
pub(super) fn admit_to_nterp(class: Class) {
    for method in class.methods().filter(|method| method.has_code()) {
        method.layout().entry_point.replace(Trampoline::ToInterpreter.addr(), Trampoline::Nterp.addr());
    }
}

/// Lets calls through to the static methods of a class that has just been initialised.
pub(super) fn fixup_static_trampolines(class: Class) {
    for method in class.methods().filter(|method| method.is_static()) {
        method.layout().entry_point.publish(ready_entry_point(method));
    }
}

/// Sends to nterp every call that the images would send to compiled code. No Java code has run yet.
pub(crate) fn ignore_compiled_code() {
    let classes = [Loader::boot(), Loader::application()].into_iter().flat_map(Loader::classes);
    for method in classes.flat_map(Class::methods).map(ArtMethod::layout) {
        if method.entry_point.get() == method.compiled_code.get() {
            method.entry_point.set(Trampoline::Nterp.addr());
        }
    }
}
