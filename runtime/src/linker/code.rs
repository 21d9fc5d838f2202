//! `LinkCode` and `FixupStaticTrampolines`: what a method's entry point is.

use crate::mirror::ACC_PROXY;
use crate::{ArtMethod, Class, natives};
use burin_abi::addr::Addr;
use burin_abi::member::Trampoline;

/// Where a call to `method` goes once nothing stands in its way.
pub(crate) fn ready_entry_point(method: ArtMethod) -> Addr {
    match method.compiled_code() {
        Some(code) => code.start,
        None if method.is_native() => Trampoline::GenericJni.addr(),
        None if method.has_flag(ACC_PROXY) => Trampoline::Proxy.addr(),
        None => Trampoline::ToInterpreter.addr(),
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
    let must_wait = method.is_static() && !method.is_class_initializer() && !method.class().is_initialized();
    method.layout().entry_point.publish(if must_wait {
        Trampoline::Resolution.addr()
    } else {
        ready_entry_point(method)
    });
}

/// Lets calls through to the static methods of a class that has just been initialised.
pub(super) fn fixup_static_trampolines(class: Class) {
    for method in class.methods().filter(|method| method.is_static()) {
        method.layout().entry_point.publish(ready_entry_point(method));
    }
}
