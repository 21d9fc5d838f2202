//! Shows the compiler the runtime's classes.
//!
//! The answers come from `DexCache` slots that are already full, so compiling loads nothing, runs nothing and needs no
//! thread. Whoever wants better code fills more slots first.

mod var_handles;

use crate::linker::{self, Dispatch, FieldUse, InvokeKind};
use crate::mirror::Kind;
use crate::{ArtField, ArtMethod, Class, DexCache, Obj};
use burin_abi::addr::Addr;
use burin_abi::class::ClassStatus;
use burin_abi::var_handle::Variable;
use burin_compiler::World;
use burin_compiler::world::{Callee, ClassInfo, Constant, FieldInfo, HandleSource, MethodInfo};
use burin_dex::{FieldIdx, MethodIdx, StringIdx, TypeIdx};

/// The classes that the running runtime has linked.
pub struct LinkedWorld;

/// Whether code in `referrer` may use what a slot holds unchecked. A slot serves every class in its file, and only
/// the library is free of access checks.
fn trusts_slots(referrer: ArtMethod) -> bool {
    referrer.class().loader().is_boot()
}

/// The value of a static field that will never change.
fn constant(field: ArtField) -> Option<u64> {
    let class = field.class();
    // JLS 17.5.4 lets these three final fields be set again.
    let is_stream = || class.descriptor() == b"Ljava/lang/System;" && matches!(field.name(), b"in" | b"out" | b"err");
    if !(field.is_static() && field.is_final() && class.is_initialized()) || is_stream() {
        return None;
    }
    let bits = field.kind().load(class.addr().offset(field.offset()), field.ordering());
    let may_move = field.kind() == Kind::Reference && Obj::at(Addr(bits as u32)).is_some_and(|it| !it.is_immortal());
    (!may_move).then_some(bits)
}

impl World for LinkedWorld {
    fn method(&self, method: Addr) -> MethodInfo<'_> {
        let method = ArtMethod::new(method);
        MethodInfo {
            dex: method.dex_cache().dex(),
            index: method.dex_index(),
            class: method.class().addr(),
            access_flags: method.access_flags(),
            code: method.code_item().filter(|_| method.class().status() >= ClassStatus::Verified),
            is_bindable: true,
        }
    }

    fn class(&self, class: Addr) -> ClassInfo<'_> {
        let class = Class::new(class);
        ClassInfo {
            descriptor: class.descriptor(),
            access_flags: class.access_flags(),
            is_boot: class.loader().is_boot(),
            is_initialized: class.is_initialized(),
            depth: class.layout().depth.get(),
            component: class.component_type().map(Class::addr),
        }
    }

    fn is_subtype(&self, class: Addr, target: Addr) -> bool {
        Class::new(target).is_assignable_from(Class::new(class))
    }

    fn resolve_type(&self, referrer: Addr, index: TypeIdx) -> Constant {
        let referrer = ArtMethod::new(referrer);
        match linker::known_type(referrer, index) {
            Some(class) => Constant::Known(class.addr()),
            None => {
                Constant::Unresolved { slot: trusts_slots(referrer).then(|| referrer.dex_cache().type_slot(index)) }
            }
        }
    }

    fn resolve_string(&self, referrer: Addr, index: StringIdx) -> Constant {
        let slot = ArtMethod::new(referrer).dex_cache().string_slot(index);
        match Obj::at(DexCache::read(slot)) {
            Some(string) if string.is_immortal() => Constant::Known(string.addr()),
            _ => Constant::Unresolved { slot: Some(slot) },
        }
    }

    fn resolve_field(&self, referrer: Addr, index: FieldIdx, usage: FieldUse) -> Option<FieldInfo> {
        let field = linker::known_field(ArtMethod::new(referrer), index, usage)?;
        let (class, offset, access_flags) = (field.class().addr(), field.offset(), field.access_flags());
        Some(FieldInfo { class, offset, access_flags, constant: constant(field) })
    }

    fn resolve_invoke(&self, referrer: Addr, index: MethodIdx, kind: InvokeKind) -> Callee {
        let referrer = ArtMethod::new(referrer);
        match linker::known_invoke(referrer, index, kind) {
            Some(Dispatch::Static(method) | Dispatch::Direct(method)) => Callee::Known(method.addr()),
            Some(Dispatch::Virtual(method)) => {
                Callee::Virtual { method: method.addr(), index: method.dispatch_index() }
            }
            Some(Dispatch::Interface(method)) => {
                Callee::Interface { method: method.addr(), slot: method.dispatch_index() }
            }
            // What a slot holds is the callee only if there is no receiver to check and dispatch on.
            None => Callee::Unresolved {
                slot: (kind == InvokeKind::Static && trusts_slots(referrer))
                    .then(|| referrer.dex_cache().method_slot(index)),
            },
        }
    }

    fn dispatch(&self, class: Addr, method: Addr) -> Option<Addr> {
        let (class, method) = (Class::new(class), ArtMethod::new(method));
        if class.is_interface() || !method.class().is_assignable_from(class) {
            return None;
        }
        let target = match method.class().is_interface() {
            true => linker::select_interface_method(class, method).ok()?,
            false => class.vtable_entry(method.dispatch_index()),
        };
        (!target.is_abstract()).then(|| target.addr())
    }

    fn variable(&self, source: HandleSource) -> Option<Variable> {
        var_handles::variable_of(source)
    }

    fn class_of(&self, object: Addr) -> Option<Addr> {
        Obj::at(object).map(|object| object.class().addr())
    }
}
