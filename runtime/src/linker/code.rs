//! `LinkCode` and `FixupStaticTrampolines`: what a method's entry point is.

use crate::base::options;
use crate::base::options::Tier;
use crate::base::trace::trace;
use crate::execute::{NATIVES, instrumentation};
use crate::objects::{
    ACC_INSTRUMENTED, ACC_INVALIDATED, ACC_OBSERVED, ACC_PROXY, ArtMethod, Class, CompiledCode, Loader,
    entry_point_name, short_name,
};
use burin_abi::addr::Addr;
use burin_abi::class::ClassStatus;
use burin_abi::member::Trampoline;

/// Whether nterp may trust the bytecode of `class`. The library's was verified when the boot image was built.
pub(crate) fn is_trusted(class: Class) -> bool {
    class.status() != ClassStatus::Linked || class.loader().is_boot()
}

/// The code that the image has for `method`, if this run may enter it.
pub(crate) fn image_code(method: ArtMethod) -> Option<CompiledCode> {
    method.compiled_code().filter(|_| match options().tier {
        _ if method.has_flag(ACC_INVALIDATED) => false,
        Tier::Jit => method.class().loader().is_boot(),
        tier => tier != Tier::Nterp,
    })
}

/// Where a call to `method` goes once nothing stands in its way.
pub(crate) fn ready_entry_point(method: ArtMethod) -> Addr {
    if method.has_flag(ACC_INSTRUMENTED) { Trampoline::Instrumentation.addr() } else { own_entry_point(method) }
}

/// The code that runs `method` itself.
pub(crate) fn own_entry_point(method: ArtMethod) -> Addr {
    match method.jit_entry_point().or_else(|| Some(image_code(method)?.start)) {
        _ if method.has_flag(ACC_OBSERVED) => Trampoline::ToInterpreter.addr(),
        Some(entry_point) => entry_point,
        _ if method.has_code() && is_trusted(method.class()) => Trampoline::Nterp.addr(),
        _ if method.is_native() => Trampoline::GenericJni.addr(),
        _ if method.has_flag(ACC_PROXY) => Trampoline::Proxy.addr(),
        // The bridge verifies the class first, or throws because the method is abstract.
        _ => Trampoline::ToInterpreter.addr(),
    }
}

/// Sets the entry point of a method that is new, or has just been given compiled code.
pub fn link_code(method: ArtMethod) {
    if method.is_native() {
        NATIVES.get().bind(method);
    }
    method.layout().hotness.set(options().hotness_threshold());
    instrumentation::mark(method);
    publish_entry_point(method);
}

/// A static method gets the resolution trampoline until its class is initialised. So its first call initialises the
/// class, and later ones test nothing.
pub(crate) fn publish_entry_point(method: ArtMethod) {
    let must_wait = method.is_static() && !method.is_class_initializer() && !method.class().is_initialized();
    let new = if must_wait { Trampoline::Resolution.addr() } else { ready_entry_point(method) };
    trace_change(method, method.layout().entry_point.get(), new);
    method.layout().entry_point.publish(new);
}

fn trace_change(method: ArtMethod, old: Addr, new: Addr) {
    let (name, to) = (short_name(method), entry_point_name(method, new));
    if old.is_null() {
        trace!(Resolve of method, "the entry point of {name} starts as {to}");
    } else if old != new {
        trace!(Resolve of method, "the entry point of {name}: {} -> {to}", entry_point_name(method, old));
    }
}

/// Hands the methods of a class that has just been verified to nterp.
pub(super) fn admit_to_nterp(class: Class) {
    let (old, new) = (Trampoline::ToInterpreter.addr(), Trampoline::Nterp.addr());
    for method in class.methods().filter(|method| method.has_code() && !method.has_flag(ACC_OBSERVED)) {
        if method.layout().entry_point.replace(old, new) {
            trace_change(method, old, new);
        }
    }
}

/// Lets calls through to the static methods of a class that has just been initialised.
pub(super) fn fixup_static_trampolines(class: Class) {
    class.methods().filter(|method| method.is_static()).for_each(publish_entry_point);
}

/// Undoes what the images settled for the default tier and threshold, if this run has others. No Java code has run yet.
pub(crate) fn apply_options() {
    let options = options();
    let has_threshold = options.jit_threshold.is_some();
    let loaders = [
        (Loader::boot(), has_threshold || options.tier == Tier::Nterp),
        (Loader::application(), has_threshold || matches!(options.tier, Tier::Nterp | Tier::Jit)),
    ];
    for method in loaders.into_iter().filter(|it| it.1).flat_map(|it| it.0.classes()).flat_map(Class::methods) {
        let layout = method.layout();
        layout.hotness.set(options.hotness_threshold());
        if layout.entry_point.get() == layout.compiled_code.get() && image_code(method).is_none() {
            layout.entry_point.set(Trampoline::Nterp.addr());
        }
    }
}
