//! The access modes of `VarHandle`.
//!
//! An access whose operands fit its variable is done here, with no allocation and no call. Any other, and so every one
//! that fails, runs the JDK's code for that kind of handle, which converts what it can and words the exceptions.

use super::{constants, invoke_basic, non_null, variable};
use crate::heap::barrier;
use crate::mirror::Kind;
use crate::{ArtMethod, Class, Obj, Result, Thread, Value, boxing, linker, memory, well_known};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::var_handle::{Mode, Operation, Place, Variable};
use burin_dex::ProtoIdx;
use core::sync::atomic::Ordering::{Relaxed, SeqCst};
use core::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64};

/// The operands that are left, with the letters of their types at the call site.
struct Operands<'a> {
    letters: &'a [u8],
    words: &'a [u32],
}

impl Operands<'_> {
    /// The next one, if it is of this kind or widens to it.
    #[inline]
    fn next(&mut self, wanted: Kind) -> Option<u64> {
        let kind = Kind::of(*self.letters.split_off_first()?);
        let low = u64::from(*self.words.split_off_first()?);
        let high = if kind.is_wide() { u64::from(*self.words.split_off_first()?) } else { 0 };
        boxing::widen(kind, wanted, high << 32 | low)
    }

    /// The next one, if a variable of `class` can hold it.
    #[inline]
    fn next_value(&mut self, kind: Kind, class: Class) -> Option<u64> {
        let fits = |bits| Obj::at(Addr(bits as u32)).is_none_or(|object| object.is_instance_of(class));
        self.next(kind).filter(|&bits| kind != Kind::Reference || fits(bits))
    }

    /// Takes the coordinates, and returns the object and the offset that they mean.
    #[inline]
    fn locate<'t>(&mut self, variable: &Variable) -> Option<(Obj<'t>, u32)> {
        let (class, shift) = (Class::new(variable.holder), Kind::of(variable.letter).shift());
        if let Place::Static(offset) = variable.place {
            return Some((class.as_obj(), offset));
        }
        let holder = Obj::at(Addr(self.next_value(Kind::Reference, class)? as u32))?;
        if let Place::Field(offset) = variable.place {
            return Some((holder, offset));
        }
        let index = (self.next(Kind::Int)? as u32).min(holder.length());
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
pub(super) fn access(
    thread: &mut Thread,
    referrer: ArtMethod,
    method: ArtMethod,
    proto: ProtoIdx,
    handle: Obj<'_>,
    words: &[u32],
) -> Option<Result<u64>> {
    let mode = Mode::named(method.name());
    let variable = variable::of(handle).filter(|variable| variable.is_direct(mode))?;
    let (dex, kind) = (referrer.dex_cache().dex(), Kind::of(variable.letter));
    let (&result, letters) = dex.shorty(proto).split_first()?;
    let (result, mut operands) = (Kind::of(result), Operands { letters, words });

    let (holder, offset) = operands.locate(&variable)?;
    let value_class = match variable.place {
        Place::Element => holder.class().component_type()?,
        _ => Class::new(variable.value_class),
    };
    let mut values = [0; 2];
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
    if !fits_result || !operands.letters.is_empty() {
        return None;
    }
    if let Err(refusal) = thread.check_sandbox_write(holder.addr()) {
        return Some(Err(refusal));
    }

    let in_order = |bits: u64| match variable.place {
        Place::Bytes { is_big_endian: true } => bits.swap_bytes() >> (64 - (8 << kind.shift())),
        _ => bits,
    };
    let found = in_order(perform(holder, offset, kind, mode, values.map(in_order)));
    Some(match (mode.operation, cast.zip(Obj::at(Addr(found as u32)))) {
        (Operation::CompareAndSet, _) => Ok((found == values[0]).into()),
        (_, Some((class, object))) if !object.is_instance_of(class) => {
            Err(thread.throw_class_cast(object.class(), class))
        }
        _ => Ok(boxing::widen(kind, result, found).unwrap_or(0)),
    })
}

/// Does the access, and returns what the variable held before it.
#[inline]
fn perform(holder: Obj<'_>, offset: u32, kind: Kind, mode: Mode, [first, second]: [u64; 2]) -> u64 {
    let (addr, ordering) = (holder.addr().offset(offset), if mode.is_plain { Relaxed } else { SeqCst });
    if mode.operation == Operation::Set {
        holder.store(offset, kind, first, ordering);
        return 0;
    }
    loop {
        let old = kind.load(addr, ordering);
        let new = match mode.operation {
            Operation::CompareAndSet | Operation::CompareAndExchange if old == first => second,
            Operation::GetAndSet => first,
            Operation::GetAndAdd => add(kind, old, first),
            Operation::GetAndOr => old | first,
            Operation::GetAndAnd => old & first,
            Operation::GetAndXor => old ^ first,
            _ => return old,
        };
        if kind == Kind::Reference {
            barrier::before_store(addr);
        }
        if replace(addr, kind, old, new) {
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

/// Compare-and-set, on the low bits of `old` and `new`.
#[inline]
fn replace(addr: Addr, kind: Kind, old: u64, new: u64) -> bool {
    match kind.shift() {
        0 => memory::view::<AtomicU8>(addr).compare_exchange(old as u8, new as u8, SeqCst, SeqCst).is_ok(),
        1 => memory::view::<AtomicU16>(addr).compare_exchange(old as u16, new as u16, SeqCst, SeqCst).is_ok(),
        2 => memory::view::<AtomicU32>(addr).compare_exchange(old as u32, new as u32, SeqCst, SeqCst).is_ok(),
        _ => memory::view::<AtomicU64>(addr).compare_exchange(old, new, SeqCst, SeqCst).is_ok(),
    }
}

/// Has the JDK make a method handle for the access, and calls it. The first of `arguments` is the `VarHandle`.
pub(super) fn access_in_java(
    thread: &mut Thread,
    referrer: ArtMethod,
    method: ArtMethod,
    proto: ProtoIdx,
    mut arguments: Vec<Value>,
) -> Result<Value> {
    let access = constants::access(thread, referrer, method, proto)?;
    let target = thread.call(well_known::invokers_check_var_handle_type(), &[arguments[0], access.into()])?;
    arguments[0] = thread.call_virtual(well_known::var_handle_as_direct(), &arguments[..1])?;
    invoke_basic(thread, non_null(target), &arguments)
}
