//! Reads annotations (JVMS 4.7.16). `noak` can too, but recurses without limit on nested values.

use std::sync::Arc;

use super::cursor::Cursor;
use super::pool::Pool;
use crate::error::{Result, bail};
use crate::model::{Annotation, Annotations, FieldRef, Value, Visibility};

const MAX_DEPTH: u32 = 100;

/// Adds a counted list of annotations to `set`.
pub fn read_set(
    bytes: &mut Cursor<'_>,
    pool: &mut Pool<'_>,
    visibility: Visibility,
    set: &mut Annotations,
) -> Result<()> {
    for _ in 0..bytes.u16()? {
        set.push((visibility, annotation(bytes, pool, 0)?));
    }
    Ok(())
}

fn annotation(bytes: &mut Cursor<'_>, pool: &mut Pool<'_>, depth: u32) -> Result<Annotation> {
    let ty = pool.value_type(bytes.u16()?)?;
    let mut elements = Vec::new();
    for _ in 0..bytes.u16()? {
        elements.push((pool.text(bytes.u16()?)?, value(bytes, pool, depth + 1)?));
    }
    Ok(Annotation { ty, elements })
}

pub fn value(bytes: &mut Cursor<'_>, pool: &mut Pool<'_>, depth: u32) -> Result<Value> {
    if depth > MAX_DEPTH {
        bail!("an annotation is nested more than {MAX_DEPTH} deep");
    }
    Ok(match bytes.u8()? {
        b's' => Value::String(pool.text(bytes.u16()?)?),
        b'c' => Value::Type(pool.any_type(bytes.u16()?)?),
        b'e' => {
            let ty = pool.value_type(bytes.u16()?)?;
            Value::Enum(Arc::new(FieldRef { owner: ty.clone(), name: pool.text(bytes.u16()?)?, ty }))
        }
        b'@' => Value::Annotation(annotation(bytes, pool, depth)?),
        b'[' => Value::Array((0..bytes.u16()?).map(|_| value(bytes, pool, depth + 1)).collect::<Result<_>>()?),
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
