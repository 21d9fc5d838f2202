//! Guesses the class of what a field holds, from the stores in its own class. It is only ever a guess to test for.

use super::var_handles::instructions;
use crate::linker::{self, FieldUse};
use crate::objects::{ArtField, Class};
use alloc::collections::BTreeMap;
use burin_dex::{FieldIdx, Opcode, TypeIdx};

/// The class of the objects that are stored in `field`, if each store is of a new one of that class, or of null.
pub(super) fn usual_class(field: ArtField) -> Option<Class> {
    let usage = FieldUse { is_static: field.is_static(), is_write: true };
    let mut usual = None;
    for method in field.class().methods() {
        // What was last put in each register, whatever the flow of control: a new object's type, or a constant.
        let mut registers: BTreeMap<u32, Option<TypeIdx>> = BTreeMap::new();
        for (_, it) in instructions(method) {
            match it.opcode {
                Opcode::NewInstance => _ = registers.insert(it.a, Some(TypeIdx(it.index))),
                Opcode::Const4 | Opcode::Const16 => _ = registers.insert(it.a, None),
                Opcode::MoveResultObject
                | Opcode::MoveObject
                | Opcode::IgetObject
                | Opcode::SgetObject
                | Opcode::AgetObject => {
                    registers.remove(&it.a);
                }
                Opcode::IputObject | Opcode::SputObject
                    if linker::known_field(method, FieldIdx(it.index), usage) == Some(field) =>
                {
                    let Some(made) = *registers.get(&it.a)? else { continue };
                    let class = linker::known_type(method, made)?;
                    if *usual.get_or_insert(class) != class {
                        return None;
                    }
                }
                _ => {}
            }
        }
    }
    usual
}
