//! Decodes JVM instructions (JVMS chapter 6). It works on opcode numbers because both instruction sets lay their
//! families out in regular runs, so one line covers a family that would take dozens by name.

use alloc::boxed::Box;
use alloc::vec::Vec;

use burin_dex::Opcode;

use super::cursor::Cursor;
use super::pool::Pool;
use crate::error::{Result, bail};
use crate::model::Kind::{Object, Single, Wide};
use crate::model::{Compared, Condition, Dispatch, Kind, Op, Switch, nth_opcode};

/// The JVM's order of types within a family: int, long, float, double, reference.
const KINDS: [Kind; 5] = [Single, Wide, Single, Wide, Object];
const CONDITIONS: [Condition; 6] =
    [Condition::Eq, Condition::Ne, Condition::Lt, Condition::Ge, Condition::Gt, Condition::Le];
/// Array loads in the JVM's order: int, long, float, double, reference, byte, char, short.
const ELEMENTS: [(Opcode, Kind); 8] = [
    (Opcode::Aget, Single),
    (Opcode::AgetWide, Wide),
    (Opcode::Aget, Single),
    (Opcode::AgetWide, Wide),
    (Opcode::AgetObject, Object),
    (Opcode::AgetByte, Single),
    (Opcode::AgetChar, Single),
    (Opcode::AgetShort, Single),
];
const ADDS: [Opcode; 4] = [Opcode::AddInt, Opcode::AddLong, Opcode::AddFloat, Opcode::AddDouble];
const NEGATIONS: [Opcode; 4] = [Opcode::NegInt, Opcode::NegLong, Opcode::NegFloat, Opcode::NegDouble];
/// The results of `i2l` to `i2s`.
const CONVERTED: [Kind; 15] =
    [Wide, Single, Wide, Single, Single, Wide, Single, Wide, Wide, Single, Wide, Single, Single, Single, Single];
const PRIMITIVE_ARRAYS: [&str; 8] = ["[Z", "[C", "[F", "[D", "[B", "[S", "[I", "[J"];

/// Decodes one instruction. Its branch targets are byte offsets into the method.
pub fn decode(code: &mut Cursor<'_>, pool: &mut Pool<'_>) -> Result<Op> {
    let start = code.position() as u32;
    let near = |code: &mut Cursor<'_>| code.u16().map(|offset| start.wrapping_add_signed((offset as i16).into()));
    let opcode = code.u8()?;
    let from = |first: u8| usize::from(opcode - first);
    Ok(match opcode {
        0x00 => Op::Nop,
        0x01 => Op::Literal(Object, 0),
        0x02..=0x08 => Op::int(i32::from(opcode) - 3),
        0x09..=0x0a => Op::Literal(Wide, from(0x09) as i64),
        0x0b..=0x0d => Op::int((from(0x0b) as f32).to_bits() as i32),
        0x0e..=0x0f => Op::Literal(Wide, (from(0x0e) as f64).to_bits() as i64),
        0x10 => Op::int((code.u8()? as i8).into()),
        0x11 => Op::int((code.u16()? as i16).into()),
        0x12 => Op::push(pool.constant(code.u8()?.into())?),
        0x13..=0x14 => Op::push(pool.constant(code.u16()?)?),
        0x15..=0x19 => Op::Load(KINDS[from(0x15)], code.u8()?.into()),
        0x1a..=0x2d => Op::Load(KINDS[from(0x1a) / 4], from(0x1a) as u32 % 4),
        0x2e..=0x35 => Op::ArrayLoad(ELEMENTS[from(0x2e)].0, ELEMENTS[from(0x2e)].1),
        0x36..=0x3a => Op::Store(KINDS[from(0x36)], code.u8()?.into()),
        0x3b..=0x4e => Op::Store(KINDS[from(0x3b) / 4], from(0x3b) as u32 % 4),
        0x4f..=0x56 => Op::ArrayStore(nth_opcode(ELEMENTS[from(0x4f)].0, 7), ELEMENTS[from(0x4f)].1),
        0x57..=0x58 => Op::Pop(from(0x57) as u32 + 1),
        0x59..=0x5e => Op::Dup { words: from(0x59) as u32 / 3 + 1, under: from(0x59) as u32 % 3 },
        0x5f => Op::Swap,
        0x60..=0x83 => arithmetic(opcode),
        0x84 => Op::Increment(code.u8()?.into(), (code.u8()? as i8).into()),
        0x85..=0x93 => Op::Unary {
            opcode: nth_opcode(Opcode::IntToLong, opcode - 0x85),
            from: KINDS[from(0x85) / 3 % 4],
            to: CONVERTED[from(0x85)],
        },
        0x94 => Op::Binary { opcode: Opcode::CmpLong, left: Wide, right: Wide, to: Single },
        0x95..=0x98 => {
            let kind = KINDS[2 + from(0x95) / 2];
            Op::Binary { opcode: nth_opcode(Opcode::CmplFloat, opcode - 0x95), left: kind, right: kind, to: Single }
        }
        0x99..=0x9e => Op::If(CONDITIONS[from(0x99)], Compared::WithZero(Single), near(code)?),
        0x9f..=0xa4 => Op::If(CONDITIONS[from(0x9f)], Compared::Pair(Single), near(code)?),
        0xa5..=0xa6 => Op::If(CONDITIONS[from(0xa5)], Compared::Pair(Object), near(code)?),
        0xa7 => Op::Goto(near(code)?),
        0xa8 => Op::Jsr(near(code)?),
        0xa9 => Op::Ret(code.u8()?.into()),
        0xaa..=0xab => switch(code, start, opcode == 0xaa)?,
        0xac..=0xb0 => Op::Return(Some(KINDS[from(0xac)])),
        0xb1 => Op::Return(None),
        0xb2 => Op::GetStatic(pool.field(code.u16()?)?),
        0xb3 => Op::PutStatic(pool.field(code.u16()?)?),
        0xb4 => Op::GetField(pool.field(code.u16()?)?),
        0xb5 => Op::PutField(pool.field(code.u16()?)?),
        0xb6 => Op::Invoke(Dispatch::Virtual, pool.method(code.u16()?)?),
        // Desugaring tells the `invokespecial`s that are direct from the rest.
        0xb7 => Op::Invoke(Dispatch::Super, pool.method(code.u16()?)?),
        0xb8 => Op::Invoke(Dispatch::Static, pool.method(code.u16()?)?),
        0xb9 => Op::Invoke(Dispatch::Interface, pool.method((code.i32()? >> 16) as u16)?),
        0xba => Op::InvokeDynamic(pool.call_site((code.i32()? >> 16) as u16)?),
        0xbb => Op::New(pool.class(code.u16()?)?),
        0xbc => match PRIMITIVE_ARRAYS.get(usize::from(code.u8()?.wrapping_sub(4))) {
            Some(&descriptor) => Op::NewArray(descriptor.into()),
            None => bail!("`newarray` of an unknown type at offset {start}"),
        },
        0xbd => Op::NewArray(pool.class(code.u16()?)?.array()?),
        0xbe => Op::Unary { opcode: Opcode::ArrayLength, from: Object, to: Single },
        0xbf => Op::Throw,
        0xc0 => Op::CheckCast(pool.class(code.u16()?)?),
        0xc1 => Op::InstanceOf(pool.class(code.u16()?)?),
        0xc2 => Op::MonitorEnter,
        0xc3 => Op::MonitorExit,
        0xc4 => wide(code)?,
        0xc5 => Op::NewMultiArray(pool.class(code.u16()?)?, code.u8()?),
        0xc6..=0xc7 => Op::If(CONDITIONS[from(0xc6)], Compared::WithZero(Object), near(code)?),
        0xc8 => Op::Goto(start.wrapping_add_signed(code.i32()?)),
        0xc9 => Op::Jsr(start.wrapping_add_signed(code.i32()?)),
        _ => bail!("unknown opcode {opcode:#04x} at offset {start}"),
    })
}

/// `iadd` to `lxor`. DEX groups by type, in the order add, sub, mul, div, rem, and, or, xor, shl, shr, ushr.
fn arithmetic(opcode: u8) -> Op {
    let (ty, operation) = match opcode {
        0x60..=0x73 => (opcode % 4, (opcode - 0x60) / 4),
        0x74..=0x77 => {
            let ty = usize::from(opcode % 4);
            return Op::Unary { opcode: NEGATIONS[ty], from: KINDS[ty], to: KINDS[ty] };
        }
        0x78..=0x7d => (opcode % 2, 8 + (opcode - 0x78) / 2),
        _ => (opcode % 2, 5 + (opcode - 0x7e) / 2),
    };
    let kind = KINDS[usize::from(ty)];
    let right = if operation >= 8 { Single } else { kind };
    Op::Binary { opcode: nth_opcode(ADDS[usize::from(ty)], operation), left: kind, right, to: kind }
}

fn wide(code: &mut Cursor<'_>) -> Result<Op> {
    let (opcode, slot) = (code.u8()?, code.u16()?.into());
    Ok(match opcode {
        0x15..=0x19 => Op::Load(KINDS[usize::from(opcode - 0x15)], slot),
        0x36..=0x3a => Op::Store(KINDS[usize::from(opcode - 0x36)], slot),
        0x84 => Op::Increment(slot, code.u16()? as i16),
        0xa9 => Op::Ret(slot),
        _ => bail!("opcode {opcode:#04x} has no `wide` form"),
    })
}

fn switch(code: &mut Cursor<'_>, start: u32, is_table: bool) -> Result<Op> {
    code.take(code.position().wrapping_neg() % 4)?;
    let default = start.wrapping_add_signed(code.i32()?);
    let mut cases = Vec::new();
    if is_table {
        for key in code.i32()?..=code.i32()? {
            cases.push((key, start.wrapping_add_signed(code.i32()?)));
        }
    } else {
        for _ in 0..code.i32()? {
            cases.push((code.i32()?, start.wrapping_add_signed(code.i32()?)));
        }
    }
    if !cases.is_sorted_by(|a, b| a.0 < b.0) {
        bail!("the switch at offset {start} has keys out of order");
    }
    cases.retain(|case| case.1 != default);
    Ok(Op::Switch(Box::new(Switch { cases, default })))
}
