//! Tells the compiler how calls through method handles and `VarHandle`s find their code.

use super::field_info;
use crate::execute::dynamic;
use crate::linker::{self, InvokeKind};
use crate::objects::{ArtMethod, Class, Dispatch, Root, class_flags, well_known};
use crate::threads::Thread;
use burin_compiler::environment::{AccessMethod, HandleCall, HandleTarget};
use burin_dex::{CallSiteIdx, Decoded, IndexKind, MethodIdx, ProtoIdx};

/// How `instruction` of `referrer` finds its handle, if it calls one and has been linked without an error.
pub(crate) fn handle_call(thread: &Thread, referrer: ArtMethod, instruction: &Decoded) -> Option<HandleCall> {
    let holding = |root: Root, class: Class| root.get(thread)?.is_instance_of(class).then(|| root.addr());
    let target = if instruction.opcode.index_kind() == IndexKind::CallSite {
        let root =
            holding(dynamic::call_site_root(referrer, CallSiteIdx(instruction.index))?, well_known::call_site())?;
        HandleTarget::Site { root, field: field_info(well_known::call_site_target()) }
    } else {
        let Dispatch::Direct(method) =
            linker::known_invoke(referrer, MethodIdx(instruction.index), InvokeKind::Virtual)?
        else {
            return None;
        };
        if method.class() != well_known::method_handle() || !dynamic::is_signature_polymorphic(method) {
            return None;
        }
        let root =
            || holding(dynamic::method_type_root(referrer, ProtoIdx(instruction.proto))?, well_known::method_type());
        match method.name() {
            b"invokeBasic" => HandleTarget::Receiver,
            b"invokeExact" => HandleTarget::Typed { root: root()?, converted: None },
            b"invoke" => {
                let converted = Some(field_info(well_known::method_handle().field("asTypeCache")?));
                HandleTarget::Typed { root: root()?, converted }
            }
            _ => return None,
        }
    };
    let [ty, adapter] = [well_known::method_handle_type(), well_known::method_handle_adapter()].map(field_info);
    Some(HandleCall { target, ty, adapter })
}

/// The method of `class`, if that is the class of a method handle's adapter.
pub(super) fn adapter(class: Class) -> Option<ArtMethod> {
    class.has_flag(class_flags::ADAPTER).then(|| class.adapter_method())
}

/// Each class of `VarHandle` has a static method for each access mode that it supports.
pub(super) fn access_method(class: Class, name: &[u8]) -> Option<AccessMethod> {
    let is_erased = |parameter: &[u8]| parameter.len() == 1 || parameter == b"Ljava/lang/Object;";
    let is_wanted = |method: &ArtMethod| {
        let mut parameters = method.signature().parameters();
        method.is_static()
            && method.name() == name
            && parameters.next() == Some(well_known::var_handle().descriptor())
            && parameters.all(is_erased)
    };
    let mut own_classes = class.ancestry().take_while(|&it| it != well_known::var_handle());
    let method = own_classes.find_map(|it| it.methods().find(is_wanted))?;
    let exact = field_info(well_known::var_handle().field("exact")?);
    class.is_subclass_of(well_known::var_handle()).then(|| AccessMethod { method: method.addr(), exact })
}
