//! Follows the objects of the boot image. A reference counts only if live code reads the field that holds it.

use super::flow::Value;
use super::reach::Analysis;
use burin_abi::addr::Addr;
use burin_runtime::objects::{ArtField, ArtMethod, Class, Immortal, Kind, Obj, class_flags, string, well_known};

/// The fields of `java.lang.Class` that are filled on demand.
const CLASS_CACHES: &[&[u8]] = &[
    b"annotationData",
    b"annotationType",
    b"cachedConstructor",
    b"constantPool",
    b"enumConstantDirectory",
    b"enumConstants",
    b"genericInfo",
    b"module",
    b"name",
    b"packageName",
    b"reflectionData",
];

/// The value of `VarHandle.place` for a static field.
const STATIC_PLACE: u32 = 2;

/// Whether the field starts empty in a shrunk image: it is a cache, or a trace of the code that built the boot image.
pub fn is_forgotten(field: ArtField) -> bool {
    field.class() == well_known::class() && !field.is_static() && CLASS_CACHES.contains(&field.name())
        || field == well_known::throwable_backtrace()
        || field == well_known::throwable_depth()
}

pub fn instance_fields(class: Class) -> impl Iterator<Item = ArtField> {
    class.ancestry().flat_map(Class::fields).filter(|field| !field.is_static())
}

#[derive(Clone, Copy)]
pub enum Member {
    Field(ArtField),
    Method(ArtMethod),
}

/// The field in which a reflective object keeps the address of a member, and that member.
pub fn member_in(object: Obj<'_>) -> Option<(ArtField, Member)> {
    let slots =
        [well_known::field_slot, well_known::method_slot, well_known::constructor_slot, well_known::member_name_member];
    let slot = slots.into_iter().map(|slot| slot()).find(|slot| slot.class() == object.class())?;
    let addr = Some(object.get::<Addr>(slot)).filter(|addr| !addr.is_null())?;
    // A field and a method both start with their class.
    let field = ArtField::new(addr).class().fields().find(|field| field.addr() == addr);
    Some((slot, field.map_or(Member::Method(ArtMethod::new(addr)), Member::Field)))
}

/// The static field that `object` is a `VarHandle` for.
pub fn static_variable(object: Obj<'_>) -> Option<ArtField> {
    let is_static = object.is_instance_of(well_known::var_handle())
        && object.get::<u32>(well_known::var_handle_place()) == STATIC_PLACE;
    let holder = is_static.then(|| object.get_ref(well_known::var_handle_holder())?.as_class())??;
    holder.fields().find(|field| field.is_static() && field.offset() == object.get(well_known::var_handle_offset()))
}

impl Analysis<'_, '_> {
    pub fn reach_object(&mut self, object: Immortal) {
        match object.as_class() {
            Some(class) => {
                self.name(class);
                self.mentions.literals.insert(class);
            }
            None if self.reached.objects.insert(object.addr()) => {
                self.unscanned.push(object);
            }
            None => {}
        }
    }

    pub fn scan(&mut self, object: Immortal) {
        let class = object.class();
        if class.is_array() {
            self.name(class);
            let length =
                if class.has_flag(class_flags::REFERENCE_ARRAY) { object.get(self.thread).length() } else { 0 };
            for index in 0..length {
                let element = Immortal::at(Obj::addr_of(object.get(self.thread).element_ref(index)));
                element.into_iter().for_each(|element| self.reach_object(element));
            }
            return;
        }
        self.instantiate(class);
        instance_fields(class).for_each(|field| self.scan_field(object, field));
        if class == well_known::string() {
            self.mention_in_heap(&string::to_mutf8(object.get(self.thread)));
        }
        let object = object.get(self.thread);
        match member_in(object).map(|found| found.1).or_else(|| static_variable(object).map(Member::Field)) {
            Some(Member::Field(field)) => self.keep_field(field),
            Some(Member::Method(method)) => self.keep_method(method),
            None => {}
        }
    }

    pub fn scan_field(&mut self, holder: Immortal, field: ArtField) {
        let bits = if is_forgotten(field) { 0 } else { holder.get(self.thread).field(field).bits() };
        let value = match field.kind() {
            Kind::Long | Kind::Double => Value::Any,
            Kind::Int | Kind::Boolean => Value::Is(bits as i32),
            _ if bits == 0 => Value::Is(0),
            _ => Value::NotZero,
        };
        self.write(field, value);
        if let Some(target) = (field.kind() == Kind::Reference).then(|| Immortal::at(Addr(bits as u32))).flatten() {
            self.refer(field, target);
        }
    }
}
