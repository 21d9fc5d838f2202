//! The instructions that touch objects, arrays, fields and classes.
//!
//! Each resolves what it names first, since that may reach a suspend point, and reads its registers after.

use super::cache::Resolved;
use super::registers::Registers;
use crate::linker::{self, FieldUse};
use crate::mirror::Kind;
use crate::stack::ShadowFrame;
use crate::{ArtField, Class, Obj, Result, Thread, Thrown, memory};
use burin_abi::addr::Addr;
use burin_dex::{Args, FieldIdx, Instruction, StringIdx, TypeIdx};
use core::sync::atomic::Ordering;

#[inline(always)]
fn resolve(thread: &mut Thread, frame: &ShadowFrame<'_>, idx: u32) -> Result<Class> {
    linker::resolve_type(thread, frame.method(), TypeIdx(idx))
}

/// The address in a register, unless it is null.
#[inline(always)]
fn non_null(thread: &mut Thread, r: Registers<'_>, n: u32) -> Result<Addr> {
    Some(r.get::<Addr>(n)).filter(|addr| !addr.is_null()).ok_or_else(|| thread.throw_null_pointer())
}

#[inline(never)]
pub(super) fn throw(thread: &mut Thread, r: Registers<'_>, n: u32) -> Thrown {
    non_null(thread, r, n).map_or_else(|thrown| thrown, |exception| thread.throw_object(Obj::new(exception)))
}

#[inline(never)]
pub(super) fn const_string(thread: &mut Thread, frame: &ShadowFrame<'_>, n: u32, idx: u32) -> Result<()> {
    Registers(frame.registers).set(n, linker::resolve_string(thread, frame.method().dex_cache(), StringIdx(idx))?);
    Ok(())
}

#[inline(never)]
pub(super) fn const_class(thread: &mut Thread, frame: &ShadowFrame<'_>, it: Instruction<'_>) -> Result<()> {
    Registers(frame.registers).set(it.vreg_a_21c(), resolve(thread, frame, it.index_21c())?.addr());
    Ok(())
}

#[inline(never)]
pub(super) fn monitor(thread: &mut Thread, r: Registers<'_>, n: u32, is_enter: bool) -> Result<()> {
    let object = non_null(thread, r, n)?;
    thread.check_sandbox_write(object)?;
    thread.scope(|thread| {
        let object = thread.handle(Obj::new(object));
        if is_enter { thread.lock(object) } else { thread.unlock(object) }
    })
}

/// The class of the object in a register and the class to test it against. For null, nothing is resolved.
#[inline(always)]
fn type_test(thread: &mut Thread, frame: &ShadowFrame<'_>, n: u32, idx: u32) -> Result<Option<(Class, Class)>> {
    let found = Registers(frame.registers).object(thread, n).map(Obj::class);
    found.map(|found| Ok((found, resolve(thread, frame, idx)?))).transpose()
}

#[inline(never)]
pub(super) fn check_cast(thread: &mut Thread, frame: &ShadowFrame<'_>, it: Instruction<'_>) -> Result<()> {
    match type_test(thread, frame, it.vreg_a_21c(), it.index_21c())? {
        Some((found, wanted)) if !wanted.is_assignable_from(found) => Err(thread.throw_class_cast(found, wanted)),
        _ => Ok(()),
    }
}

#[inline(never)]
pub(super) fn instance_of(thread: &mut Thread, frame: &ShadowFrame<'_>, it: Instruction<'_>) -> Result<()> {
    let classes = type_test(thread, frame, it.vreg_b_22c(), it.index_22c())?;
    let answer = classes.is_some_and(|(found, wanted)| wanted.is_assignable_from(found));
    Registers(frame.registers).set(it.vreg_a_22c(), u32::from(answer));
    Ok(())
}

#[inline(never)]
pub(super) fn new_instance(thread: &mut Thread, frame: &ShadowFrame<'_>, it: Instruction<'_>) -> Result<()> {
    let class = resolve(thread, frame, it.index_21c())?;
    Registers(frame.registers).set(it.vreg_a_21c(), thread.unhandled(|thread| thread.new_object(class))?);
    Ok(())
}

#[inline(never)]
pub(super) fn new_array(thread: &mut Thread, frame: &ShadowFrame<'_>, it: Instruction<'_>) -> Result<()> {
    let (r, class) = (Registers(frame.registers), resolve(thread, frame, it.index_22c())?);
    r.set(it.vreg_a_22c(), thread.unhandled(|thread| thread.new_array(class, r.get(it.vreg_b_22c())))?);
    Ok(())
}

#[inline(never)]
pub(super) fn filled_new_array(
    thread: &mut Thread,
    frame: &ShadowFrame<'_>,
    it: Instruction<'_>,
    args: Args,
) -> Result<u64> {
    let (r, class) = (Registers(frame.registers), resolve(thread, frame, it.index_35c())?);
    let kind = class.component_type().map_or(Kind::Int, Class::kind);
    let array = thread.unhandled(|thread| thread.new_array(class, args.len() as i32))?;
    for (index, n) in (0..).zip(args.iter()) {
        store_element(thread, Obj::new(array), index, kind, r.bits(kind, n))?;
    }
    Ok(array.0.into())
}

#[inline(never)]
pub(crate) fn fill_array_data(thread: &mut Thread, array: Addr, it: Instruction<'_>) -> Result<()> {
    let (array, payload) = (Obj::at(array).ok_or_else(|| thread.throw_null_pointer())?, it.array_payload());
    if payload.count > array.length() {
        return Err(thread.throw_array_bounds(payload.count as i32 - 1, array.length()));
    }
    thread.check_sandbox_write(array.addr())?;
    memory::write(array.addr().offset(Obj::element_offset(payload.element_size.ilog2(), 0)), payload.data);
    Ok(())
}

/// The array and the index that an `aget` or an `aput` names.
#[inline(always)]
fn element<'t>(thread: &mut Thread, r: Registers<'_>, it: Instruction<'_>) -> Result<(Obj<'t>, u32)> {
    let (array, index) = (Obj::new(non_null(thread, r, it.vreg_b_23x())?), r.get::<u32>(it.vreg_c_23x()));
    if index < array.length() {
        Ok((array, index))
    } else {
        Err(thread.throw_array_bounds(index as i32, array.length()))
    }
}

#[inline(always)]
pub(super) fn array_get(thread: &mut Thread, r: Registers<'_>, it: Instruction<'_>, kind: Kind) -> Result<()> {
    let (array, index) = element(thread, r, it)?;
    let bits = kind.load(array.addr().offset(Obj::element_offset(kind.shift(), index)), Ordering::Relaxed);
    r.set_bits(kind, it.vreg_a_23x(), bits);
    Ok(())
}

#[inline(always)]
pub(super) fn array_put(thread: &mut Thread, r: Registers<'_>, it: Instruction<'_>, kind: Kind) -> Result<()> {
    let (array, index) = element(thread, r, it)?;
    store_element(thread, array, index, kind, r.bits(kind, it.vreg_a_23x()))
}

#[inline(always)]
pub(crate) fn store_element(thread: &mut Thread, array: Obj<'_>, index: u32, kind: Kind, bits: u64) -> Result<()> {
    if kind == Kind::Reference
        && let Some((value, component)) = Obj::at(Addr(bits as u32)).zip(array.class().component_type())
        && !value.is_instance_of(component)
    {
        return Err(thread.throw_array_store(value.class()));
    }
    thread.check_sandbox_write(array.addr())?;
    array.store(Obj::element_offset(kind.shift(), index), kind, bits, Ordering::Relaxed);
    Ok(())
}

/// Moves a value between register `n` and a field of `holder`.
#[inline(always)]
fn transfer<const IS_WRITE: bool>(
    thread: &mut Thread,
    r: Registers<'_>,
    n: u32,
    holder: Addr,
    field: ArtField,
) -> Result<()> {
    let kind = field.kind();
    thread.check_sandbox_field(holder, field, IS_WRITE)?;
    if IS_WRITE {
        Obj::new(holder).store(field.offset(), kind, r.bits(kind, n), field.ordering());
    } else {
        r.set_bits(kind, n, kind.load(holder.offset(field.offset()), field.ordering()));
    }
    Ok(())
}

/// The field that the frame's instruction names. A static field's class is initialised.
#[inline(always)]
fn field(thread: &mut Thread, frame: &ShadowFrame<'_>, idx: u32, usage: FieldUse) -> Result<ArtField> {
    match thread.data().own.interpreter_cache.get(frame) {
        Resolved::Field(field) => Ok(field),
        _ => resolve_field(thread, frame, idx, usage),
    }
}

#[inline(never)]
fn resolve_field(thread: &mut Thread, frame: &ShadowFrame<'_>, idx: u32, usage: FieldUse) -> Result<ArtField> {
    let field = linker::resolve_field(thread, frame.method(), FieldIdx(idx), usage)?;
    if usage.is_static {
        linker::ensure_initialized(thread, field.class())?;
    }
    if !usage.is_static || field.class().is_initialized() {
        thread.data().own.interpreter_cache.set(frame, Resolved::Field(field));
    }
    Ok(field)
}

#[inline(never)]
pub(super) fn instance_field<const IS_WRITE: bool>(
    thread: &mut Thread,
    frame: &ShadowFrame<'_>,
    it: Instruction<'_>,
) -> Result<()> {
    let (r, usage) = (Registers(frame.registers), FieldUse { is_static: false, is_write: IS_WRITE });
    let field = field(thread, frame, it.index_22c(), usage)?;
    let holder = non_null(thread, r, it.vreg_b_22c())?;
    transfer::<IS_WRITE>(thread, r, it.vreg_a_22c(), holder, field)
}

#[inline(never)]
pub(super) fn static_field<const IS_WRITE: bool>(
    thread: &mut Thread,
    frame: &ShadowFrame<'_>,
    it: Instruction<'_>,
) -> Result<()> {
    let usage = FieldUse { is_static: true, is_write: IS_WRITE };
    let field = field(thread, frame, it.index_21c(), usage)?;
    transfer::<IS_WRITE>(thread, Registers(frame.registers), it.vreg_a_21c(), field.class().addr(), field)
}
