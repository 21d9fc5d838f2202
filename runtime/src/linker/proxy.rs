//! Proxy classes, which the runtime makes with no bytecode, as ART does.
//!
//! Each method borrows its name and signature from the method it stands for, and has
//! `art_quick_proxy_invoke_handler` as its entry point.

use super::define::{allocate, check_supertypes, package_of, set_java_fields};
use super::{assumptions, code, vtable};
use crate::base::Result;
use crate::heap::budget;
use crate::objects::{ACC_PROXY, ArtMethod, Class, Loader, well_known};
use crate::threads::{Full, Thread};
use burin_abi::class::VTABLE_OFFSET;
use burin_abi::member::{MethodLayout, ProxyTarget};
use burin_dex::access::{ACC_CONSTRUCTOR, ACC_FINAL, ACC_PUBLIC};
use burin_platform::OutOfMemory;

/// A subclass of `Proxy` with a constructor and then `methods`, which all differ in name or signature. It is in no
/// class table yet.
pub fn proxy_class(
    thread: &mut Thread,
    loader: Loader,
    descriptor: &[u8],
    access_flags: u32,
    interfaces: &[Class],
    methods: &[ArtMethod],
) -> Result<Class> {
    let class = budget::demand(thread, Full::Metadata, |_| load(loader, descriptor, interfaces, methods))?;
    class.layout().access_flags.set(access_flags);
    check_supertypes(class, interfaces).and_then(|()| vtable::link(class)).map_err(|error| error.throw(thread))?;
    class.methods().for_each(code::link_code);
    set_java_fields(thread, class);
    assumptions::admit(thread, class);
    Ok(class)
}

fn load(loader: Loader, descriptor: &[u8], interfaces: &[Class], methods: &[ArtMethod]) -> Result<Class, OutOfMemory> {
    let (owner, parent) = (loader.linear_alloc(), well_known::proxy());
    let is_new = |method: &&ArtMethod| !parent.vtable().any(|inherited| inherited.matches(**method));
    let vtable_len = (parent.vtable().len() + methods.iter().filter(is_new).count()) as u32;
    let class = allocate(VTABLE_OFFSET + 4 * vtable_len, loader, Some(parent))?;
    let layout = class.layout();
    layout.descriptor.start.set(owner.constant(descriptor)?);
    layout.descriptor.len.set(descriptor.len() as u32);
    layout.vtable_len.set(vtable_len);
    layout.instance_size.set(parent.layout().instance_size.get());
    layout.reference_offsets.start.set(parent.layout().reference_offsets.start.get());
    layout.reference_offsets.len.set(parent.layout().reference_offsets.len.get());
    layout.package.set(package_of(class)?);
    vtable::set_interfaces(class, &vtable::all_interfaces(Some(parent), interfaces))?;

    layout.methods.len.set(methods.len() as u32 + 1);
    layout.methods.start.set(owner.metadata::<MethodLayout>(layout.methods.len.get())?);
    let originals =
        [(well_known::proxy_init(), ACC_CONSTRUCTOR)].into_iter().chain(methods.iter().map(|&m| (m, ACC_FINAL)));
    for (method, (original, flags)) in class.methods().zip(originals) {
        method.layout().declaring_class.set(class.addr());
        method.layout().access_flags.set(ACC_PROXY | ACC_PUBLIC | flags);
        method.layout().data.set(owner.metadata::<ProxyTarget>(1)?.0);
        method.proxy_target().original.set(original.addr());
        method.layout().dex_index.set(original.dex_index().0);
        method.layout().shorty.set(original.layout().shorty.get());
    }
    Ok(class)
}
