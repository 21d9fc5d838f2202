//! What follows from a class's place in the hierarchy.

use crate::ir::RefInfo;
use crate::world::{ClassInfo, World};
use burin_abi::addr::Addr;
use burin_dex::access::{ACC_FINAL, ACC_INTERFACE};

/// The class itself or, for an array class, its innermost element class.
fn element(world: &dyn World, class: Addr) -> ClassInfo<'_> {
    let mut info = world.class(class);
    while let Some(component) = info.component {
        info = world.class(component);
    }
    info
}

/// Whether the class has no subtype but itself.
pub fn is_leaf(world: &dyn World, class: Addr) -> bool {
    let element = element(world, class);
    element.access_flags & ACC_FINAL != 0 || element.descriptor.len() == 1
}

/// What is known of a reference that has been tested against `class`.
pub fn instance_of(world: &dyn World, class: Addr) -> RefInfo {
    RefInfo { class: Some(class), exact: is_leaf(world, class), non_null: false }
}

/// What is known of a reference that is declared as `class`. The verifier lets any object pass for an interface, so
/// such a declaration proves nothing.
pub fn declared_as(world: &dyn World, class: Addr) -> RefInfo {
    if element(world, class).access_flags & ACC_INTERFACE != 0 { RefInfo::default() } else { instance_of(world, class) }
}
