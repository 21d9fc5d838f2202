//! Reads annotations (JVMS 4.7.16).

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::cursor::Cursor;
use super::pool::Pool;
use crate::collections::FxHashMap;
use crate::error::{Result, bail};
use crate::model::{Annotation, Annotations, FieldRef, Text, Type, Value, Visibility};

/// How deep the DEX reader lets arrays and annotations nest.
const MAX_DEPTH: u32 = 32;

/// Adds a counted list of annotations to `set`.
pub fn read_set(
    bytes: &mut Cursor<'_>,
    pool: &mut Pool<'_>,
    visibility: Visibility,
    set: &mut Annotations,
) -> Result<()> {
    let all = bytes.list(|bytes| Ok((visibility, annotation(bytes, pool, 0)?)));
    // A JVM never looks inside the annotations that reflection cannot see, so damaged ones are only dropped.
    set.extend(if visibility == Visibility::Runtime { all? } else { all.unwrap_or_default() });
    Ok(())
}

/// Adds to `set` what DEX would lose by sorting it: the order of its run-time annotations and of their elements.
pub fn record_order(set: &mut Annotations) {
    let visible: Vec<&Annotation> =
        set.iter().filter(|entry| entry.0 == Visibility::Runtime).map(|entry| &entry.1).collect();
    let (names, mut is_sorted) = names_in_order(&visible);
    is_sorted &= visible.is_sorted_by_key(|annotation| &annotation.ty);
    if !is_sorted {
        set.push((Visibility::Build, Annotation::new("Lburin/annotation/AnnotationOrder;", [("order", names)])));
    }
}

/// Each annotation's type, followed by the name of each of its elements, depth first. Also whether DEX would have
/// the elements in that order anyway.
fn names_in_order(annotations: &[&Annotation]) -> (Value, bool) {
    fn visit(elements: &[(Text, Value)], names: &mut Vec<Value>, is_sorted: &mut bool) {
        *is_sorted &= elements.is_sorted_by_key(|element| &element.0);
        for (name, value) in elements {
            names.push(Value::String(name.clone()));
            let values = if let Value::Array(values) = value { values } else { core::slice::from_ref(value) };
            for value in values {
                if let Value::Annotation(nested) = value {
                    visit(&nested.elements, names, is_sorted);
                }
            }
        }
    }
    let (mut names, mut is_sorted) = (Vec::new(), true);
    for annotation in annotations {
        names.push(Value::Type(annotation.ty.clone()));
        visit(&annotation.elements, &mut names, &mut is_sorted);
    }
    (Value::Array(names), is_sorted)
}

/// Reads the annotations on uses of types in a declaration (JVMS 4.7.20) into one annotation.
pub fn read_typed(bytes: &mut Cursor<'_>, pool: &mut Pool<'_>) -> Result<Annotation> {
    let (mut targets, mut annotations) = (Vec::new(), Vec::new());
    for _ in 0..bytes.u16()? {
        let mut target = vec![bytes.u8()?];
        let info_len = match target[0] {
            0x13..=0x15 => 0,
            0x00 | 0x01 | 0x16 => 1,
            0x10..=0x12 | 0x17 => 2,
            // Some compilers put the annotations of a method's code here. Reflection could not use them.
            0x42..=0x46 => 2,
            0x47..=0x4b => 3,
            0x40 | 0x41 => {
                let count = bytes.u16()?;
                target.extend(count.to_be_bytes());
                6 * usize::from(count)
            }
            _ => bail!("damaged class file (a type annotation has an unknown target)"),
        };
        target.extend(bytes.take(info_len + 1)?);
        let path_len = 2 * usize::from(target[target.len() - 1]);
        target.extend(bytes.take(path_len)?);
        targets.push(Value::Array(target.into_iter().map(|byte| Value::Byte(byte as i8)).collect()));
        annotations.push(annotation(bytes, pool, 0)?);
    }
    let (order, _) = names_in_order(&annotations.iter().collect::<Vec<_>>());
    let annotations = Value::Array(annotations.into_iter().map(Value::Annotation).collect());
    let elements = [("order", order), ("targets", Value::Array(targets)), ("value", annotations)];
    Ok(Annotation::new("Lburin/annotation/TypeAnnotations;", elements))
}

fn annotation(bytes: &mut Cursor<'_>, pool: &mut Pool<'_>, depth: u32) -> Result<Annotation> {
    let ty = pool.value_type(bytes.u16()?)?;
    let elements = bytes.list(|bytes| Ok((pool.text(bytes.u16()?)?, value(bytes, pool, depth + 1)?)))?;
    Ok(with_last_values(ty, elements))
}

/// An annotation in which, as in the JDK's map of its elements, a repeated name has its first place and its last value.
pub fn with_last_values(ty: Type, given: Vec<(Text, Value)>) -> Annotation {
    let (mut elements, mut places) = (Vec::with_capacity(given.len()), FxHashMap::default());
    for element in given {
        match *places.entry(element.0.clone()).or_insert(elements.len()) {
            place if place == elements.len() => elements.push(element),
            place => elements[place] = element,
        }
    }
    Annotation { ty, elements }
}

pub fn value(bytes: &mut Cursor<'_>, pool: &mut Pool<'_>, depth: u32) -> Result<Value> {
    Ok(match bytes.u8()? {
        b'@' | b'[' if depth > MAX_DEPTH => bail!("an annotation is nested more than {MAX_DEPTH} deep"),
        b's' => Value::String(pool.text(bytes.u16()?)?),
        b'c' => Value::Type(pool.any_type(bytes.u16()?)?),
        b'e' => {
            let ty = pool.value_type(bytes.u16()?)?;
            Value::Enum(Arc::new(FieldRef { owner: ty.clone(), name: pool.text(bytes.u16()?)?, ty }))
        }
        b'@' => Value::Annotation(annotation(bytes, pool, depth)?),
        b'[' => Value::Array(bytes.list(|bytes| value(bytes, pool, depth + 1))?),
        tag => primitive(pool.constant(bytes.u16()?)?, tag)?,
    })
}

/// Checks that a pool constant suits the primitive type `tag`, and narrows it.
pub fn primitive(constant: Value, tag: u8) -> Result<Value> {
    let suited = match (constant, tag) {
        (Value::Int(value), _) => Value::narrow(value, tag),
        (exact @ Value::Long(_), b'J') | (exact @ Value::Float(_), b'F') | (exact @ Value::Double(_), b'D') => {
            Some(exact)
        }
        _ => None,
    };
    let Some(value) = suited else { bail!("damaged class file (a constant has the wrong type)") };
    Ok(value)
}
