//! The access modes of `VarHandle`.
//!
//! An access whose operands fit its variable is done here, with no allocation and no call. Any other, and so every one
//! that fails, runs the JDK's code for that kind of handle, which converts what it can and words the exceptions.

use super::{constants, non_null, variable};
use crate::base::Result;
use crate::execute::throws::Unthrown;
use crate::execute::{boxing, call};
use crate::linker;
use crate::objects::{ArtMethod, Class, JValue, Kind, Obj, well_known};
use crate::threads::{Handle, Thread, Value};
use burin_abi::var_handle::{Mode, Operation, Place, Variable};
use burin_dex::ProtoIdx;
use core::sync::atomic::Ordering::{Relaxed, SeqCst};

/// The operands that are left, with the kinds that they have at the call site.
struct Operands<I>(I);

impl<'t, I: Iterator<Item = JValue<'t>>> Operands<I> {
    /// The next one, if it is of this kind or widens to it.
    #[inline]
    fn next(&mut self, wanted: Kind) -> Option<JValue<'t>> {
        match self.0.next()? {
            given if given.kind() == wanted => Some(given),
            given => Some(JValue::primitive(wanted, boxing::widen(given.kind(), wanted, given.bits())?)),
        }
    }

    /// The next one, if a variable of `class` can hold it.
    #[inline]
    fn next_value(&mut self, kind: Kind, class: Class) -> Option<JValue<'t>> {
        self.next(kind).filter(|value| value.object().is_none_or(|object| object.is_instance_of(class)))
    }

    /// Takes the coordinates, and returns the object and the offset that they mean.
    #[inline]
    fn locate(&mut self, thread: &'t Thread, variable: &Variable) -> Option<(Obj<'t>, u32)> {
        let (class, shift) = (Class::new(variable.holder), Kind::of(variable.letter).shift());
        if let Place::Static(offset) = variable.place {
            return Some((class.object(thread), offset));
        }
        let holder = self.next_value(Kind::Reference, class)?.object()?;
        if let Place::Field(offset) = variable.place {
            return Some((holder, offset));
        }
        let index = (self.next(Kind::Int)?.bits() as u32).min(holder.length());
        match variable.place {
            Place::Element => (index < holder.length()).then(|| (holder, Obj::element_offset(shift, index))),
            _ => {
                let offset = Obj::element_offset(0, index);
                (holder.length() - index >= 1 << shift && offset.trailing_zeros() >= shift).then_some((holder, offset))
            }
        }
    }
}

/// Carries out a call of the access mode `method`, if that is a bare memory operation. Otherwise it does nothing.
#[inline]
pub(super) fn access<'t>(
    thread: &'t Thread,
    referrer: ArtMethod,
    method: ArtMethod,
    proto: ProtoIdx,
    handle: Obj<'_>,
    operands: impl Iterator<Item = JValue<'t>>,
) -> Option<Result<u64, Unthrown>> {
    let mode = Mode::named(method.name());
    let variable = variable::of(handle).filter(|variable| variable.is_direct(mode))?;
    let (dex, kind) = (referrer.dex_cache().dex(), Kind::of(variable.letter));
    let (result, mut operands) = (Kind::of(dex.shorty(proto)[0]), Operands(operands));
    let (holder, offset) = operands.locate(thread, &variable)?;
    let value_class = match variable.place {
        Place::Element => holder.class().component_type()?,
        _ => Class::new(variable.value_class),
    };
    let mut values = [JValue::zero(kind); 2];
    for value in &mut values[..mode.operation.value_count()] {
        *value = operands.next_value(kind, value_class)?;
    }
    let fits_result = match mode.operation {
        Operation::Set => result == Kind::Void,
        Operation::CompareAndSet => result == Kind::Boolean,
        _ => result == Kind::Void || boxing::widen(kind, result, 0).is_some(),
    };
    let cast = match result {
        Kind::Reference => Some(linker::known_type(referrer, dex.proto_id(proto).return_type)?),
        _ => None,
    };
    if !fits_result || operands.0.next().is_some() {
        return None;
    }
    if let Err(refusal) = thread.check_sandbox_write(holder.addr()) {
        return Some(Err(refusal.into()));
    }

    let in_order = |value: JValue<'t>| match variable.place {
        Place::Bytes { is_big_endian: true } if kind == Kind::Short => {
            JValue::primitive(kind, (i32::from((value.bits() as i16).swap_bytes()) as u32).into())
        }
        Place::Bytes { is_big_endian: true } => {
            JValue::primitive(kind, value.bits().swap_bytes() >> (64 - (8 << kind.shift())))
        }
        _ => value,
    };
    // SAFETY: the handle describes a variable of this kind, and `locate` has checked the holder and the index.
    let found = in_order(unsafe { perform(holder, offset, kind, mode, values.map(in_order)) });
    Some(match (mode.operation, cast.zip(found.object())) {
        (Operation::CompareAndSet, _) => Ok((found.bits() == values[0].bits()).into()),
        (_, Some((wanted, object))) if !object.is_instance_of(wanted) => {
            Err(Unthrown::ClassCast { found: object.class(), wanted })
        }
        _ => Ok(boxing::widen(kind, result, found.bits()).unwrap_or(0)),
    })
}

/// Does the access, and returns what the variable held before it.
///
/// # Safety
/// `holder` has a variable of `kind` at `offset`, and the operands are of that kind.
#[inline]
unsafe fn perform<'t>(holder: Obj<'t>, offset: u32, kind: Kind, mode: Mode, operands: [JValue<'t>; 2]) -> JValue<'t> {
    let [first, second] = operands;
    let ordering = if mode.is_plain { Relaxed } else { SeqCst };
    if mode.operation == Operation::Set {
        // SAFETY: the caller's promise.
        unsafe { holder.store_at(offset, kind, first, ordering) };
        return JValue::zero(kind);
    }
    loop {
        // SAFETY: the caller's promise.
        let old = unsafe { holder.load_at(offset, kind, ordering) };
        let new = match mode.operation {
            Operation::CompareAndSet | Operation::CompareAndExchange if old.bits() == first.bits() => second,
            Operation::GetAndSet => first,
            Operation::GetAndAdd => JValue::primitive(kind, add(kind, old.bits(), first.bits())),
            Operation::GetAndOr => JValue::primitive(kind, old.bits() | first.bits()),
            Operation::GetAndAnd => JValue::primitive(kind, old.bits() & first.bits()),
            Operation::GetAndXor => JValue::primitive(kind, old.bits() ^ first.bits()),
            _ => return old,
        };
        // SAFETY: the caller's promise.
        if unsafe { holder.compare_and_set_at(offset, old.bits(), new) } {
            return old;
        }
    }
}

fn add(kind: Kind, a: u64, b: u64) -> u64 {
    match kind {
        Kind::Float => (f32::from_bits(a as u32) + f32::from_bits(b as u32)).to_bits().into(),
        Kind::Double => (f64::from_bits(a) + f64::from_bits(b)).to_bits(),
        _ => a.wrapping_add(b),
    }
}

/// Has the JDK make a method handle for the access. That takes another `VarHandle`, which replaces `handle`.
pub(super) fn target_in_java<'s>(
    thread: &mut Thread<'s>,
    referrer: ArtMethod,
    method: ArtMethod,
    proto: ProtoIdx,
    handle: &mut Value<'s>,
) -> Result<Handle<'s>> {
    let access = constants::access(thread, referrer, method, proto)?;
    let target = call::exactly(thread, well_known::invokers_check_var_handle_type(), &[*handle, access.into()])?;
    *handle = call::virtually(thread, well_known::var_handle_as_direct(), &[*handle])?;
    Ok(non_null(target))
}
