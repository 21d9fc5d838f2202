//! What each field may hold, over all objects and all time: what the boot image left in it, and what live code stores.

use super::flow::Value;
use super::reach::{Analysis, Fact};
use burin_dex::EncodedValue;
use burin_runtime::objects::{ArtField, Immortal};
use std::collections::hash_map::Entry;

#[derive(Default)]
pub struct Field {
    /// Covers all that it ever holds, in any object.
    value: Value,
    is_read: bool,
    /// What it refers to in live objects, while nothing reads it.
    waiting: Vec<Immortal>,
}

/// Whether the DEX file lists a value other than zero or null for the static `field`.
fn has_initial_value(field: ArtField) -> bool {
    let values = field.class().class_def().into_iter().flat_map(|class| class.static_values());
    let value = field.class().fields().zip(values).find_map(|(other, value)| (other == field).then_some(value));
    !matches!(value, None | Some(EncodedValue::Null | EncodedValue::Boolean(false) | EncodedValue::Int(0)))
}

impl Analysis<'_, '_> {
    /// A static field starts with what the boot image left in it.
    fn field(&mut self, field: ArtField) -> &mut Field {
        if let Entry::Vacant(entry) = self.reached.fields.entry(field) {
            entry.insert(Field::default());
            self.name(field.class());
            match field.is_static() {
                true if self.whole.initialized.contains(&field.class()) => self.scan_field(field.class().into(), field),
                true => self.write(field, if has_initial_value(field) { Value::Any } else { Value::Is(0) }),
                false => {}
            }
        }
        self.reached.fields.get_mut(&field).expect("it has just been entered")
    }

    pub fn write(&mut self, field: ArtField, value: Value) {
        let known = &mut self.field(field).value;
        if known.widen(value) {
            self.revise(Fact::Field(field));
        }
    }

    pub fn read(&mut self, field: ArtField) -> Value {
        let known = self.field(field);
        known.is_read = true;
        let (value, waiting) = (known.value, std::mem::take(&mut known.waiting));
        waiting.into_iter().for_each(|object| self.reach_object(object));
        if value != Value::Any {
            self.watch(Fact::Field(field));
        }
        value
    }

    /// Notes that code which the analysis cannot see reads and writes `field`.
    pub fn open(&mut self, field: ArtField) {
        self.write(field, Value::Any);
        self.read(field);
    }

    /// Notes that `field` of a live object refers to `target`, which matters only once the field is read.
    pub fn refer(&mut self, field: ArtField, target: Immortal) {
        match self.field(field) {
            Field { is_read: true, .. } => self.reach_object(target),
            Field { waiting, .. } => waiting.push(target),
        }
    }
}
