//! What follows from a class's place in the hierarchy.

use crate::environment::{ClassInfo, Environment};
use crate::ir::{Graph, RefInfo, Type, Value};
use burin_abi::addr::Addr;
use burin_abi::class::{DISPLAY_SIZE, interface_slot};
use burin_dex::access::{ACC_FINAL, ACC_INTERFACE, ACC_SYNTHETIC};

/// How to tell whether an object is an instance of a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeTest {
    /// Its class must be that one.
    Exact,
    /// Its class must list that one at this depth of its display.
    Display(u32),
    /// Its class probably has that one in this of its interface slots; if it has another, the runtime decides.
    Interface(usize),
    /// Its class probably is that one; if not, the runtime decides.
    ExactThenRuntime,
}

pub fn type_test(environment: &dyn Environment, class: Addr) -> TypeTest {
    let info = environment.class(class);
    if is_leaf(environment, class) {
        TypeTest::Exact
    } else if is_interface(environment, class) {
        TypeTest::Interface(interface_slot(class))
    } else if info.component.is_none() && (info.depth as usize) < DISPLAY_SIZE {
        TypeTest::Display(info.depth)
    } else {
        TypeTest::ExactThenRuntime
    }
}

/// The class itself or, for an array class, its innermost element class.
fn element(environment: &dyn Environment, class: Addr) -> ClassInfo<'_> {
    let mut info = environment.class(class);
    while let Some(component) = info.component {
        info = environment.class(component);
    }
    info
}

/// Whether the class has no subtype but itself.
pub fn is_leaf(environment: &dyn Environment, class: Addr) -> bool {
    let element = element(environment, class);
    element.access_flags & ACC_FINAL != 0 || element.descriptor.len() == 1
}

/// What is known of a reference that has been tested against `class`.
pub fn instance_of(environment: &dyn Environment, class: Addr) -> RefInfo {
    RefInfo { class: Some(class), exact: is_leaf(environment, class), non_null: false }
}

pub fn is_interface(environment: &dyn Environment, class: Addr) -> bool {
    environment.class(class).access_flags & ACC_INTERFACE != 0
}

/// Whether the class most likely stands for a lambda: it is synthetic and final.
pub fn is_lambda(environment: &dyn Environment, class: Addr) -> bool {
    environment.class(class).access_flags & (ACC_SYNTHETIC | ACC_FINAL) == ACC_SYNTHETIC | ACC_FINAL
}

pub fn exactly(class: Addr) -> RefInfo {
    RefInfo { class: Some(class), exact: true, non_null: true }
}

/// The best that follows from two things known of one reference.
pub fn both(environment: &dyn Environment, old: RefInfo, new: RefInfo) -> RefInfo {
    let is_better = match (old.class, new.class) {
        _ if old.exact || new.exact => !old.exact,
        (Some(old), Some(new)) => {
            let is_object = || environment.class(old).depth == 0;
            !environment.is_subtype(old, new)
                && (!is_interface(environment, new) || is_interface(environment, old) || is_object())
        }
        (old, _) => old.is_none(),
    };
    RefInfo { non_null: old.non_null || new.non_null, ..if is_better { new } else { old } }
}

/// What is known of a reference that is one of two.
pub fn either(environment: &dyn Environment, left: RefInfo, right: RefInfo) -> RefInfo {
    let class = left.class.zip(right.class).and_then(|(left, right)| {
        [(left, right), (right, left)]
            .into_iter()
            .find(|&(sub, sup)| environment.is_subtype(sub, sup))
            .map(|pair| pair.1)
    });
    let exact = left.exact && right.exact && left.class == right.class;
    RefInfo { class, exact, non_null: left.non_null && right.non_null }
}

/// What holds for `value` wherever it is used.
pub fn of_value(environment: &dyn Environment, graph: &Graph, value: Value) -> RefInfo {
    let object = graph.as_object(value).filter(|_| graph[value].ty == Type::Ref);
    object.and_then(|object| environment.class_of(object)).map_or(graph[value].info, exactly)
}

/// What is known of a reference that is declared as `class`. The verifier lets any object pass for an interface, so
/// such a declaration proves nothing.
pub fn declared_as(environment: &dyn Environment, class: Addr) -> RefInfo {
    if element(environment, class).access_flags & ACC_INTERFACE != 0 {
        RefInfo::default()
    } else {
        instance_of(environment, class)
    }
}
