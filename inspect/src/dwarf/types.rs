//! Java's types as C's: a reference is a pointer of four bytes to a struct, so `print *this` and `p.x` work.

use super::text;
use burin_abi::object::{ArrayHeader, array_data_offset};
use burin_dex::{Mutf8, pretty};
use burin_runtime::linker;
use burin_runtime::objects::Kind;
use burin_runtime::objects::{Class, Loader};
use gimli::write::{AttributeValue, Unit, UnitEntryId};
use std::collections::HashMap;
use std::mem::offset_of;

#[derive(Default)]
pub struct Types {
    known: HashMap<&'static [u8], UnitEntryId>,
    /// The structs that have no members yet.
    pending: Vec<(UnitEntryId, Loader, &'static [u8])>,
}

fn add(
    unit: &mut Unit,
    parent: UnitEntryId,
    tag: gimli::DwTag,
    attributes: Vec<(gimli::DwAt, AttributeValue)>,
) -> UnitEntryId {
    let entry = unit.add(parent, tag);
    attributes.into_iter().for_each(|(name, value)| unit.get_mut(entry).set(name, value));
    entry
}

impl Types {
    /// The type of a variable that is declared as `descriptor`.
    pub fn of(&mut self, unit: &mut Unit, loader: Loader, descriptor: &'static [u8]) -> UnitEntryId {
        *self.known.entry(descriptor).or_insert_with(|| {
            let (root, kind, name) =
                (unit.root(), Kind::of(descriptor[0]), (gimli::DW_AT_name, text(pretty::descriptor(descriptor))));
            let size = (gimli::DW_AT_byte_size, AttributeValue::Udata(1 << kind.shift()));
            let encoding = match kind {
                Kind::Reference => {
                    let object = add(unit, root, gimli::DW_TAG_structure_type, vec![name]);
                    self.pending.push((object, loader, descriptor));
                    return add(
                        unit,
                        root,
                        gimli::DW_TAG_pointer_type,
                        vec![size, (gimli::DW_AT_type, AttributeValue::UnitRef(object))],
                    );
                }
                Kind::Boolean => gimli::DW_ATE_boolean,
                Kind::Byte => gimli::DW_ATE_signed_char,
                Kind::Char => gimli::DW_ATE_UTF,
                Kind::Float | Kind::Double => gimli::DW_ATE_float,
                _ => gimli::DW_ATE_signed,
            };
            add(
                unit,
                root,
                gimli::DW_TAG_base_type,
                vec![name, size, (gimli::DW_AT_encoding, AttributeValue::Encoding(encoding))],
            )
        })
    }

    /// Gives each struct its members, which may name more.
    pub fn complete(&mut self, unit: &mut Unit) {
        while let Some((object, loader, descriptor)) = self.pending.pop() {
            let (mut members, mut size) = (Vec::new(), 8);
            if let Some(element) = descriptor.strip_prefix(b"[") {
                size = array_data_offset(Kind::of(element[0]).shift());
                let element = (gimli::DW_AT_type, AttributeValue::UnitRef(self.of(unit, loader, element)));
                let data = add(unit, unit.root(), gimli::DW_TAG_array_type, vec![element]);
                unit.add(data, gimli::DW_TAG_subrange_type);
                members.push(("length".into(), self.of(unit, loader, b"I"), offset_of!(ArrayHeader, length) as u32));
                members.push(("data".into(), data, size));
            } else if let Some(class) = linker::find_loaded_class(loader, descriptor) {
                size = class.layout().instance_size.get();
                for field in class.ancestry().flat_map(Class::fields).filter(|field| !field.is_static()) {
                    members.push((
                        Mutf8::new(field.name()).to_string(),
                        self.of(unit, loader, field.type_descriptor()),
                        field.offset(),
                    ));
                }
            }
            unit.get_mut(object).set(gimli::DW_AT_byte_size, AttributeValue::Udata(size.into()));
            for (name, ty, offset) in members {
                let place = (gimli::DW_AT_data_member_location, AttributeValue::Udata(offset.into()));
                add(
                    unit,
                    object,
                    gimli::DW_TAG_member,
                    vec![(gimli::DW_AT_name, text(name)), (gimli::DW_AT_type, AttributeValue::UnitRef(ty)), place],
                );
            }
        }
    }
}
