//! The instructions that touch objects, arrays, fields and classes.
//!
//! Each resolves what it names first, since that may reach a suspend point, and reads its registers after.

use super::registers::Registers;
use crate::base::{Result, Thrown};
use crate::execute::new;
use crate::execute::throws::{self, Unthrown};
use crate::linker::{self, FieldUse};
use crate::objects::{ArtField, Class, JValue, Kind, Obj};
use crate::stack::ShadowFrame;
use crate::threads::{Resolved, Thread, locks};
use burin_dex::{Args, FieldIdx, Instruction, StringIdx, TypeIdx};
use core::sync::atomic::Ordering;

#[inline(always)]
fn resolve(thread: &mut Thread, frame: &ShadowFrame<'_>, idx: u32) -> Result<Class> {
    linker::resolve_type(thread, frame.method(), TypeIdx(idx))
}

/// The object in a register, unless it is null.
#[inline(always)]
fn non_null<'t>(thread: &'t Thread, r: Registers<'_>, n: u32) -> Result<Obj<'t>, Unthrown> {
    r.object(thread, n).ok_or(Unthrown::NullPointer)
}

/// Runs `body`, which may use objects directly, and then throws what it asks for.
#[inline(always)]
fn directly(thread: &mut Thread, body: impl FnOnce(&Thread) -> Result<(), Unthrown>) -> Result<()> {
    body(thread).map_err(|unthrown| unthrown.throw(thread))
}

#[inline(never)]
pub(super) fn throw_register(thread: &mut Thread, r: Registers<'_>, n: u32) -> Thrown {
    match r.object(thread, n) {
        Some(exception) => thread.throw_object(exception),
        None => throws::null_pointer(thread),
    }
}

#[inline(never)]
pub(super) fn const_string(thread: &mut Thread, frame: &ShadowFrame<'_>, n: u32, idx: u32) -> Result<()> {
    let cache = frame.method().dex_cache();
    linker::resolve_string(thread, cache, StringIdx(idx))?;
    Registers(frame.registers).set_object(n, cache.resolved_string(thread, StringIdx(idx)));
    Ok(())
}

#[inline(never)]
pub(super) fn const_class(thread: &mut Thread, frame: &ShadowFrame<'_>, it: Instruction<'_>) -> Result<()> {
    let class = resolve(thread, frame, it.index_21c())?;
    Registers(frame.registers).set_object(it.vreg_a_21c(), Some(class.object(thread)));
    Ok(())
}

#[inline(never)]
pub(super) fn monitor(thread: &mut Thread, r: Registers<'_>, n: u32, is_enter: bool) -> Result<()> {
    thread.handle_scope(|thread| {
        let Some(object) = r.object(thread, n) else { return Err(throws::null_pointer(thread)) };
        thread.check_sandbox_write(object.addr())?;
        let object = thread.handle(object);
        if is_enter { locks::enter(thread, object) } else { locks::exit(thread, object) }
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
        Some((found, wanted)) if !wanted.is_assignable_from(found) => Err(throws::class_cast(thread, found, wanted)),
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
    thread.handle_scope(|thread| {
        let object = new::object(thread, class)?;
        Registers(frame.registers).set_object(it.vreg_a_21c(), Some(object.get(thread)));
        Ok(())
    })
}

#[inline(never)]
pub(super) fn new_array(thread: &mut Thread, frame: &ShadowFrame<'_>, it: Instruction<'_>) -> Result<()> {
    let (r, class) = (Registers(frame.registers), resolve(thread, frame, it.index_22c())?);
    thread.handle_scope(|thread| {
        let array = new::array(thread, class, r.get(it.vreg_b_22c()))?;
        r.set_object(it.vreg_a_22c(), Some(array.get(thread)));
        Ok(())
    })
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
    thread.handle_scope(|thread| {
        let array = new::array(thread, class, args.len() as i32)?;
        let fill =
            |thread: &Thread, (index, n)| store_element(thread, array.get(thread), index, r.value(thread, kind, n));
        directly(thread, |thread| (0..).zip(args.iter()).try_for_each(|element| fill(thread, element)))?;
        Ok(array.get(thread).addr().0.into())
    })
}

#[inline(never)]
pub(super) fn fill_array(thread: &mut Thread, r: Registers<'_>, it: Instruction<'_>) -> Result<()> {
    directly(thread, |thread| fill_array_data(thread, r.object(thread, it.vreg_a_31t()), it))
}

/// `fill-array-data`.
pub(crate) fn fill_array_data(thread: &Thread, array: Option<Obj<'_>>, it: Instruction<'_>) -> Result<(), Unthrown> {
    let (array, payload) = (array.ok_or(Unthrown::NullPointer)?, it.array_payload());
    if payload.count > array.length() {
        return Err(Unthrown::ArrayBounds { index: payload.count as i32 - 1, length: array.length() });
    }
    thread.check_sandbox_write(array.addr())?;
    array.write_bytes(0, payload.data);
    Ok(())
}

/// The array and the index that an `aget` or an `aput` names.
#[inline(always)]
fn element<'t>(thread: &'t Thread, r: Registers<'_>, it: Instruction<'_>) -> Result<(Obj<'t>, u32), Unthrown> {
    let (array, index) = (non_null(thread, r, it.vreg_b_23x())?, r.get::<u32>(it.vreg_c_23x()));
    let length = array.length();
    if index < length { Ok((array, index)) } else { Err(Unthrown::ArrayBounds { index: index as i32, length }) }
}

#[inline(always)]
pub(super) fn array_get(thread: &mut Thread, r: Registers<'_>, it: Instruction<'_>, kind: Kind) -> Result<()> {
    directly(
        thread,
        #[inline(always)]
        |thread| {
            let (array, index) = element(thread, r, it)?;
            // SAFETY: the verifier has checked the array's type, and `element` the index.
            let value = unsafe { array.load_at(Obj::element_offset(kind.shift(), index), kind, Ordering::Relaxed) };
            r.set_value(it.vreg_a_23x(), value);
            Ok(())
        },
    )
}

#[inline(always)]
pub(super) fn array_put(thread: &mut Thread, r: Registers<'_>, it: Instruction<'_>, kind: Kind) -> Result<()> {
    directly(
        thread,
        #[inline(always)]
        |thread| {
            let (array, index) = element(thread, r, it)?;
            store_element(thread, array, index, r.value(thread, kind, it.vreg_a_23x()))
        },
    )
}

/// Stores an element whose index is in bounds, if the array's class allows it.
#[inline(always)]
pub(crate) fn store_element(thread: &Thread, array: Obj<'_>, index: u32, value: JValue<'_>) -> Result<(), Unthrown> {
    if let Some((object, component)) = value.object().zip(array.class().component_type())
        && !object.is_instance_of(component)
    {
        return Err(Unthrown::ArrayStore { found: object.class() });
    }
    thread.check_sandbox_write(array.addr())?;
    array.set_element_value(value.kind(), index, value);
    Ok(())
}

/// Moves a value between register `n` and a field of `holder`.
#[inline(always)]
fn transfer<const IS_WRITE: bool>(
    thread: &Thread,
    r: Registers<'_>,
    n: u32,
    holder: Obj<'_>,
    field: ArtField,
) -> Result<()> {
    thread.check_sandbox_field(holder, field, IS_WRITE)?;
    if IS_WRITE {
        holder.set_field(field, r.value(thread, field.kind(), n));
    } else {
        r.set_value(n, holder.field(field));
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
    let Some(holder) = r.object(thread, it.vreg_b_22c()) else { return Err(throws::null_pointer(thread)) };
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
    transfer::<IS_WRITE>(thread, Registers(frame.registers), it.vreg_a_21c(), field.class().object(thread), field)
}
