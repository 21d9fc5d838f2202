//! Primitive values as objects, and the widening conversions that reflection applies to them.

use super::call;
use crate::base::Result;
use crate::objects::{ArtField, ArtMethod, Class, Kind, Obj, well_known};
use crate::threads::{Handle, Thread, Value};

/// The `value` field and the `valueOf` method of the class that boxes `kind`.
pub(crate) fn wrapper(kind: Kind) -> Option<(ArtField, ArtMethod)> {
    Some(match kind {
        Kind::Boolean => (well_known::boolean_value(), well_known::boolean_value_of()),
        Kind::Byte => (well_known::byte_value(), well_known::byte_value_of()),
        Kind::Char => (well_known::character_value(), well_known::character_value_of()),
        Kind::Short => (well_known::short_value(), well_known::short_value_of()),
        Kind::Int => (well_known::integer_value(), well_known::integer_value_of()),
        Kind::Long => (well_known::long_value(), well_known::long_value_of()),
        Kind::Float => (well_known::float_value(), well_known::float_value_of()),
        Kind::Double => (well_known::double_value(), well_known::double_value_of()),
        Kind::Void | Kind::Reference => return None,
    })
}

/// The class that boxes `kind`, such as `Integer`.
pub fn box_class(kind: Kind) -> Option<Class> {
    wrapper(kind).map(|(field, _)| field.class())
}

/// The kind and the bits of what `object` boxes.
pub fn unbox(object: Obj<'_>) -> Option<(Kind, u64)> {
    let (field, _) =
        Kind::PRIMITIVES.into_iter().filter_map(wrapper).find(|found| found.0.class() == object.class())?;
    Some((field.kind(), object.field(field).bits()))
}

/// Converts a primitive by identity or widening (JLS 5.1.2), if either applies.
pub fn widen(from: Kind, to: Kind, bits: u64) -> Option<u64> {
    use Kind::*;
    let integer = if from == Long { bits as i64 } else { (bits as i32).into() };
    match (from, to) {
        _ if from == to => Some(bits),
        (Byte, Short) | (Byte | Short | Char, Int) => Some(bits),
        (Byte | Short | Char | Int, Long) => Some(integer as u64),
        (Byte | Short | Char | Int | Long, Float) => Some((integer as f32).to_bits().into()),
        (Byte | Short | Char | Int | Long, Double) => Some((integer as f64).to_bits()),
        (Float, Double) => Some(f64::from(f32::from_bits(bits as u32)).to_bits()),
        _ => None,
    }
}

/// `value`, which is of `kind`, as an object: a primitive in its box, a reference as it is, and `void` as null.
pub fn boxed<'s>(thread: &mut Thread<'s>, kind: Kind, value: Value<'s>) -> Result<Option<Handle<'s>>> {
    match wrapper(kind) {
        Some((_, value_of)) => call::exactly(thread, value_of, &[value]).map(Value::object),
        None => Ok(value.object()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widening_keeps_the_sign_and_never_narrows() {
        let minus_two = u64::from(-2_i32 as u32);
        assert_eq!(widen(Kind::Byte, Kind::Long, minus_two), Some(-2_i64 as u64));
        assert_eq!(widen(Kind::Long, Kind::Float, 1 << 40), Some(1_099_511_627_776_f32.to_bits().into()));
        assert_eq!(widen(Kind::Byte, Kind::Char, 1), None);
        assert_eq!(widen(Kind::Char, Kind::Short, 1), None);
        assert_eq!(widen(Kind::Boolean, Kind::Int, 1), None);
    }
}
