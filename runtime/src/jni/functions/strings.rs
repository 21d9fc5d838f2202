//! Strings. C always gets a copy, since most strings are Latin-1 inside. A string may be nearly as large as RAM, so the
//! copy is written straight to where C will read it.

use crate::base::{Result, names};
use crate::execute::exception::throw_with_cause;
use crate::execute::new;
use crate::jni::env::Env;
use crate::jni::pointers::{Buffer, Text};
use crate::jni::references::Ref;
use crate::objects::{string, well_known};
use crate::threads::Thread;
use burin_dex::Mutf8;

fn units(thread: &Thread, text: Ref) -> impl Iterator<Item = u16> + Clone {
    string::units(text.expect(thread, "a String", |class| class == well_known::string()))
}

/// The characters from `start` on, of which there must be `length`.
fn part(thread: &mut Thread, text: Ref, start: i32, length: i32) -> Result<impl Iterator<Item = u16>> {
    let all = units(thread, text).size_hint().0;
    if start < 0 || length < 0 || start as usize + length as usize > all {
        return Err(throw_with_cause(thread, names::STRING_INDEX, None, None));
    }
    Ok(units(thread, text).skip(start as usize).take(length as usize))
}

/// In modified UTF-8, with a terminator.
fn terminated(units: impl Iterator<Item = u16>) -> impl Iterator<Item = u8> {
    string::mutf8_bytes(units).chain([0])
}

pub(super) extern "C" fn new(env: Env, units: Buffer<u16>, length: i32) -> Ref {
    env.enter(|thread| {
        let text = new::string_utf16(thread, units.read(length.max(0) as usize).iter().copied())?;
        Ok(Ref::of_handle(thread, text))
    })
}

pub(super) extern "C" fn new_utf(env: Env, text: Text) -> Ref {
    env.enter(|thread| {
        let Some(bytes) = text.optional() else { return Ok(Ref::NULL) };
        new::string_utf16(thread, Mutf8::new(bytes).utf16()).map(|text| Ref::of_handle(thread, text))
    })
}

pub(super) extern "C" fn length(env: Env, text: Ref) -> i32 {
    env.enter(|thread| Ok(units(thread, text).size_hint().0 as i32))
}

pub(super) extern "C" fn utf_length(env: Env, text: Ref) -> i32 {
    utf_length_as_long(env, text).try_into().unwrap_or(i32::MAX)
}

pub(super) extern "C" fn utf_length_as_long(env: Env, text: Ref) -> i64 {
    env.enter(|thread| Ok(string::mutf8_bytes(units(thread, text)).count() as i64))
}

pub(super) extern "C" fn chars(env: Env, text: Ref, is_copy: Buffer<bool>) -> Buffer {
    is_copy.write(&[true]);
    env.enter(|thread| {
        let len = 2 * (units(thread, text).size_hint().0 + 1);
        let copy = Buffer::allocate(thread, len)?;
        copy.write_each(units(thread, text).chain([0]).flat_map(u16::to_ne_bytes));
        Ok(copy)
    })
}

pub(super) extern "C" fn utf_chars(env: Env, text: Ref, is_copy: Buffer<bool>) -> Buffer {
    is_copy.write(&[true]);
    env.enter(|thread| {
        let len = terminated(units(thread, text)).count();
        Buffer::allocate(thread, len).inspect(|copy| copy.write_each(terminated(units(thread, text))))
    })
}

pub(super) extern "C" fn release(_: Env, _text: Ref, copy: Buffer) {
    copy.free();
}

pub(super) extern "C" fn region(env: Env, text: Ref, start: i32, length: i32, out: Buffer<u16>) {
    env.enter(|thread| part(thread, text, start, length).map(|units| out.write_each(units)))
}

pub(super) extern "C" fn utf_region(env: Env, text: Ref, start: i32, length: i32, out: Buffer) {
    env.enter(|thread| part(thread, text, start, length).map(|units| out.write_each(terminated(units))))
}
