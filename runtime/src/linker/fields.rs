//! Where fields go.

use crate::objects::{Class, Kind};
use alloc::vec;
use alloc::vec::Vec;
use burin_abi::class::{ClassLayout, VTABLE_OFFSET};
use burin_abi::object::ObjectHeader;
use burin_platform::OutOfMemory;

/// The offset of each field, and the first offset after them all.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Placement {
    pub offsets: Vec<u32>,
    pub end: u32,
}

/// Places the fields that have no offset yet. It always takes the widest one that is aligned where it would go, so
/// small fields fill the gap before a wide one.
fn pack(mut placed: Placement, kinds: &[Kind]) -> Placement {
    let mut by_shift: [Vec<usize>; 4] = Default::default();
    for (index, kind) in kinds.iter().enumerate().rev().filter(|&(index, _)| placed.offsets[index] == 0) {
        by_shift[kind.shift() as usize].push(index);
    }
    while by_shift.iter().any(|waiting| !waiting.is_empty()) {
        let widest = placed.end.trailing_zeros().min(3) as usize;
        match (0..=widest).rev().find_map(|shift| Some((shift, by_shift[shift].pop()?))) {
            Some((shift, index)) => {
                placed.offsets[index] = placed.end;
                placed.end += 1 << shift;
            }
            None => placed.end += 1 << widest,
        }
    }
    placed
}

/// Places static fields from `start`, with the references first, where the collector looks for them.
pub(super) fn place_statics(start: u32, kinds: &[Kind]) -> Placement {
    let mut placed = Placement { offsets: vec![0; kinds.len()], end: start };
    for (offset, _) in placed.offsets.iter_mut().zip(kinds).filter(|&(_, &kind)| kind == Kind::Reference) {
        *offset = placed.end;
        placed.end += 4;
    }
    pack(placed, kinds)
}

/// Places instance fields after the superclass's. Those of `java.lang.Class` go in the room that is kept for them.
pub(super) fn place_instance(super_class: Option<Class>, is_class_class: bool, kinds: &[Kind]) -> Placement {
    let end = match super_class {
        _ if is_class_class => core::mem::offset_of!(ClassLayout, java_fields) as u32,
        Some(parent) => parent.layout().instance_size.get(),
        None => size_of::<ObjectHeader>() as u32,
    };
    let placed = pack(Placement { offsets: vec![0; kinds.len()], end }, kinds);
    assert!(!is_class_class || placed.end <= VTABLE_OFFSET, "the fields of java.lang.Class fit before the vtable");
    placed
}

/// Lists the strong references of an instance, for the collector.
pub(super) fn record_references(class: Class) -> Result<(), OutOfMemory> {
    let is_reference_class = class.loader().is_boot() && class.descriptor() == b"Ljava/lang/ref/Reference;";
    let inherited = class.super_class().into_iter().flat_map(Class::reference_offsets);
    let own = class.fields().filter(|field| {
        !field.is_static() && field.kind() == Kind::Reference && !(is_reference_class && field.name() == b"referent")
    });
    let offsets: Vec<u32> = inherited.chain(own.map(|field| field.offset())).collect();
    class.loader().linear_alloc().store_words(&class.layout().reference_offsets, &offsets)
}

#[cfg(test)]
mod tests {
    use super::*;
    use Kind::*;

    #[test]
    fn small_fields_fill_the_gap_before_a_wide_one() {
        let placed = pack(Placement { offsets: vec![0; 5], end: 9 }, &[Long, Byte, Int, Char, Boolean]);
        assert_eq!(placed, Placement { offsets: vec![16, 9, 12, 10, 24], end: 25 });
    }

    #[test]
    fn static_references_come_first() {
        let placed = place_statics(100, &[Double, Reference, Byte, Reference]);
        assert_eq!(placed, Placement { offsets: vec![112, 100, 108, 104], end: 120 });
    }
}
