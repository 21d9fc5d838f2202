//! The conversions between a functional interface's types and those of the method behind it: casts, boxing, unboxing
//! and widening, as `LambdaMetafactory` specifies them.

use burin_dex::Opcode;

use super::emitter::Emitter;
use crate::model::{Dispatch, Kind, Op, Type};

/// Converts the value on the stack from `from` to `to`. A reference must also be a `checked`, the type that generics
/// promise, or the cast throws.
pub fn convert(from: &Type, checked: &Type, to: &Type, out: &mut Emitter) {
    let (Some(from_kind), Some(to_kind)) = (from.kind(), to.kind()) else {
        from.kind().into_iter().for_each(|kind| out.op(Op::Pop(kind.width())));
        return;
    };
    match (from_kind == Kind::Object, to_kind == Kind::Object) {
        (false, false) => widen(from, to, out),
        (false, true) => {
            let primitive = to.unboxed().unwrap_or_else(|| from.clone());
            widen(from, &primitive, out);
            box_primitive(&primitive, out);
        }
        (true, to_reference) => {
            let known = if checked.is_reference() { checked } else { from };
            out.cast(from, known);
            if to_reference { out.cast(known, to) } else { unbox(known, to, out) }
        }
    }
}

/// Boxes the value on the stack, if it is primitive.
pub fn box_primitive(ty: &Type, out: &mut Emitter) {
    if !ty.is_reference() {
        out.call(Dispatch::Static, ty.boxed(), "valueOf", core::slice::from_ref(ty), ty.boxed());
    }
}

fn unbox(from: &Type, to: &Type, out: &mut Emitter) {
    let (class, primitive) = match from.unboxed() {
        Some(primitive) => (from.clone(), primitive),
        None if matches!(to.tag(), b'Z' | b'C') => (to.boxed(), to.clone()),
        None => ("Ljava/lang/Number;".into(), to.clone()),
    };
    out.cast(from, &class);
    let method = format!("{}Value", primitive.primitive_name().unwrap_or_default());
    out.call(Dispatch::Virtual, class, &method, &[], primitive.clone());
    widen(&primitive, to, out);
}

fn widen(from: &Type, to: &Type, out: &mut Emitter) {
    let (opcode, from, to) = match (from.tag(), to.tag()) {
        (b'J', b'F') => (Opcode::LongToFloat, Kind::Wide, Kind::Single),
        (b'J', b'D') => (Opcode::LongToDouble, Kind::Wide, Kind::Wide),
        (b'F', b'D') => (Opcode::FloatToDouble, Kind::Single, Kind::Wide),
        (b'J' | b'F' | b'D', _) => return,
        (_, b'J') => (Opcode::IntToLong, Kind::Single, Kind::Wide),
        (_, b'F') => (Opcode::IntToFloat, Kind::Single, Kind::Single),
        (_, b'D') => (Opcode::IntToDouble, Kind::Single, Kind::Wide),
        _ => return,
    };
    out.op(Op::Unary { opcode, from, to });
}
