//! Finding the field or method that a reference means, by the rules of JVMS 5.4.3.

use crate::objects::{ArtField, ArtMethod, Class};
use alloc::vec::Vec;

/// The first field that `is_wanted` accepts: in the class, then in its interfaces, then likewise in its superclass.
pub fn find_field(class: Class, is_wanted: impl Fn(ArtField) -> bool) -> Option<ArtField> {
    let own_interfaces = |class: Class| {
        let inherited = class.super_class().map_or(0, |parent| parent.interfaces().len());
        class.interfaces().skip(inherited).rev()
    };
    let holders = class.ancestry().flat_map(|class| core::iter::once(class).chain(own_interfaces(class)));
    holders.flat_map(Class::fields).find(|&field| is_wanted(field))
}

/// The first method that `is_wanted` accepts: in the class or its superclasses, else the most specific one in its
/// interfaces, preferring one that has code.
pub fn find_method(class: Class, is_wanted: impl Fn(ArtMethod) -> bool) -> Option<ArtMethod> {
    let is_inherited = |method: ArtMethod| {
        // An interface has only the public instance methods of `Object`.
        method.class() == class || !class.is_interface() || method.is_public() && !method.is_static()
    };
    let declared = class.ancestry().flat_map(Class::methods).find(|&method| is_wanted(method) && is_inherited(method));
    declared.or_else(|| most_specific(class, is_wanted).into_iter().min_by_key(|method| method.is_abstract()))
}

/// The wanted methods of the interfaces of `class` that no other of them overrides.
pub(super) fn most_specific(class: Class, is_wanted: impl Fn(ArtMethod) -> bool) -> Vec<ArtMethod> {
    let mut found: Vec<ArtMethod> = Vec::new();
    for interface in class.interfaces().rev() {
        let method = interface.methods().find(|&method| !method.is_direct() && is_wanted(method));
        if method.is_some() && !found.iter().any(|newer| interface.is_assignable_from(newer.class())) {
            found.extend(method);
        }
    }
    found
}
