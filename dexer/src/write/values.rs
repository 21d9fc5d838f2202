//! DEX's `encoded_value`: a type byte, then as few bytes as the value needs.

use alloc::vec::Vec;

use super::buffer::Buffer;
use super::symbols::Ids;
use crate::model::{Annotation, Value};

pub fn array(values: &[Value], ids: &Ids, out: &mut Buffer) {
    out.uleb(values.len() as u32);
    values.iter().for_each(|element| value(element, ids, out));
}

pub fn annotation(annotation: &Annotation, ids: &Ids, out: &mut Buffer) {
    let mut elements: Vec<(u32, &Value)> =
        annotation.elements.iter().map(|(name, value)| (ids.strings.index(name), value)).collect();
    elements.sort_by_key(|element| element.0);
    out.uleb(ids.types.index(&annotation.ty));
    out.uleb(elements.len() as u32);
    for (name, element) in elements {
        out.uleb(name);
        value(element, ids, out);
    }
}

fn value(value: &Value, ids: &Ids, out: &mut Buffer) {
    match value {
        Value::Byte(number) => signed(0x00, (*number).into(), out),
        Value::Short(number) => signed(0x02, (*number).into(), out),
        Value::Char(number) => unsigned(0x03, (*number).into(), out),
        Value::Int(number) => signed(0x04, (*number).into(), out),
        Value::Long(number) => signed(0x06, *number, out),
        Value::Float(bits) => floating(0x10, &bits.to_le_bytes(), out),
        Value::Double(bits) => floating(0x11, &bits.to_le_bytes(), out),
        Value::Proto(proto) => unsigned(0x15, ids.protos.index(proto), out),
        Value::Handle(handle) => unsigned(0x16, ids.handles.index(handle), out),
        Value::String(text) => unsigned(0x17, ids.strings.index(text), out),
        Value::Type(ty) => unsigned(0x18, ids.types.index(ty), out),
        Value::Field(field) => unsigned(0x19, ids.fields.index(field), out),
        Value::Method(method) => unsigned(0x1a, ids.methods.index(method), out),
        Value::Enum(field) => unsigned(0x1b, ids.fields.index(field), out),
        Value::Array(values) => {
            out.u8(0x1c);
            array(values, ids, out);
        }
        Value::Annotation(nested) => {
            out.u8(0x1d);
            annotation(nested, ids, out);
        }
        Value::Null => out.u8(0x1e),
        Value::Boolean(truth) => out.u8(0x1f | u8::from(*truth) << 5),
        Value::Dynamic(_) => unreachable!("desugaring leaves no dynamic constant"),
    }
}

fn sized(tag: u8, bytes: &[u8], out: &mut Buffer) {
    out.u8(tag | (bytes.len() as u8 - 1) << 5);
    out.bytes(bytes);
}

fn signed(tag: u8, number: i64, out: &mut Buffer) {
    let bits = 65 - (number ^ number >> 63).leading_zeros();
    sized(tag, &number.to_le_bytes()[..bits.div_ceil(8) as usize], out);
}

fn unsigned(tag: u8, number: u32, out: &mut Buffer) {
    let bits = 32 - (number | 1).leading_zeros();
    sized(tag, &number.to_le_bytes()[..bits.div_ceil(8) as usize], out);
}

/// Floating-point values drop their low bytes when those are zero.
fn floating(tag: u8, bytes: &[u8], out: &mut Buffer) {
    sized(tag, &bytes[bytes.iter().position(|&byte| byte != 0).unwrap_or(bytes.len() - 1)..], out);
}
