//! Puts a class's members in the order DEX requires, and records the order they had.
//!
//! Reflection on HotSpot lists fields as they were declared, and programs depend on it. Where sorting changes the
//! order, an annotation gives each member's new position, in the old order.

use alloc::vec::Vec;

use crate::error::{Result, bail};
use crate::model::{Annotation, Body, Class, Value, Visibility};

pub fn sort(class: &mut Class<Body>) -> Result<()> {
    let fields = sort_by(&mut class.fields, |field| (!field.is_static(), field.id.clone()));
    let methods = sort_by(&mut class.methods, |method| (!method.is_direct(), method.id.clone()));
    for (ty, positions) in [("Lburin/annotation/FieldOrder;", fields), ("Lburin/annotation/MethodOrder;", methods)] {
        if !positions.is_sorted() {
            let value = Value::Array(positions.into_iter().map(Value::Int).collect());
            class.annotations.push((Visibility::Build, Annotation::new(ty, [("value", value)])));
        }
    }
    check_distinct(class.fields.iter().map(|field| &field.id))?;
    check_distinct(class.methods.iter().map(|method| &method.id))?;
    check_distinct(class.interfaces.iter())
}

/// Sorts `members`, and returns where each one went.
fn sort_by<T, K: Ord>(members: &mut Vec<T>, key: impl Fn(&T) -> K) -> Vec<i32> {
    let mut numbered: Vec<(usize, T)> = members.drain(..).enumerate().collect();
    numbered.sort_by_cached_key(|(_, member)| key(member));
    let mut positions = vec![0; numbered.len()];
    for (new, (old, member)) in (0..).zip(numbered) {
        positions[old] = new;
        members.push(member);
    }
    positions
}

fn check_distinct<T: Eq + core::hash::Hash + core::fmt::Display + Copy>(
    mut ids: impl Iterator<Item = T>,
) -> Result<()> {
    let mut seen = crate::collections::FxHashSet::default();
    if let Some(twice) = ids.find(|&id| !seen.insert(id)) {
        bail!("{twice} is declared twice");
    }
    Ok(())
}
