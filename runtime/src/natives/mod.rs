//! The native methods of the class library, written in Rust.
//!
//! A native is a plain function. Its parameters after the thread, and its result, are Rust types that [`binding`]
//! converts, and the `natives!` table in its file says which Java method it is. Any other native method goes to
//! [`jni`].

mod array_copy;
mod binding;
mod board;
mod handles;
mod hotspot;
mod libraries;
mod location;
mod math;
mod object;
pub mod reflect;
mod system;
mod thread;
mod throwable;
mod unsafe_access;
mod zip;

pub(crate) use reflect::proxy::invoke as invoke_proxy;

use crate::stack::ShadowFrame;
use crate::stats::Counter;
use crate::{ArtMethod, Result, Runtime, Thread, Value, jni};
use alloc::vec::Vec;
use binding::{ClassNatives, Native, When};

/// The table of each file.
const TABLES: &[&[ClassNatives]] = &[
    array_copy::NATIVES,
    board::NATIVES,
    handles::NATIVES,
    hotspot::NATIVES,
    libraries::NATIVES,
    math::NATIVES,
    object::NATIVES,
    reflect::annotations::NATIVES,
    reflect::array::NATIVES,
    reflect::callers::NATIVES,
    reflect::class::NATIVES,
    reflect::invoke::NATIVES,
    reflect::loaders::NATIVES,
    reflect::members::NATIVES,
    reflect::nesting::NATIVES,
    reflect::proxy::NATIVES,
    system::NATIVES,
    thread::NATIVES,
    throwable::NATIVES,
    unsafe_access::NATIVES,
    zip::NATIVES,
];

/// Where a native is in the tables, as a method's `data` holds it. Zero is none, and [`jni`] has the highest table.
fn encode(table: usize, class: usize, native: usize) -> u32 {
    ((table + 1) << 24 | class << 12 | native) as u32
}

fn bound(method: ArtMethod) -> Option<&'static Native> {
    let data = method.layout().data.get() as usize;
    Some(&TABLES.get((data >> 24).wrapping_sub(1))?[data >> 12 & 0xfff].natives[data & 0xfff])
}

/// Whether the native method `method` has an implementation.
pub fn is_implemented(method: ArtMethod) -> bool {
    bound(method).is_some()
}

/// Ties a native method of the library to its function, if there is one.
pub(crate) fn bind(method: ArtMethod) {
    let class = method.class();
    let name = &class.descriptor()[1..class.descriptor().len() - 1];
    let found = TABLES.iter().enumerate().find_map(|(table, classes)| {
        let mut candidates =
            classes.iter().enumerate().filter(|(_, entry)| entry.class == "*" || entry.class.as_bytes() == name);
        candidates.find_map(|(index, entry)| {
            entry.natives.iter().position(|native| native.implements(method)).map(|native| encode(table, index, native))
        })
    });
    method.layout().data.set(found.filter(|_| class.loader().is_boot()).unwrap_or(0));
}

/// Runs a native method. The collector does not know of `words`.
#[inline]
pub(crate) fn invoke(thread: &mut Thread, method: ArtMethod, words: &[u32]) -> Result<u64> {
    Counter::NativeCalls.bump();
    ShadowFrame::push(thread, method, &[], |thread, _| {
        let native = bound(method);
        match native.map(|native| native.when) {
            Some(When::Live) if Runtime::current().is_offline() => return Err(thread.refuse(method)),
            Some(When::Offline) => thread.forbid_in_sandbox(method)?,
            _ => {}
        }
        let run = |thread: &mut Thread, words: &[u32]| match native {
            Some(native) => (native.function)(thread, words),
            None => jni::invoke(thread, method, words),
        };
        thread.scope(|thread| match method.has_flag(burin_dex::access::ACC_SYNCHRONIZED) {
            false => run(thread, words),
            true => invoke_synchronized(thread, method, words, &run),
        })
    })
}

#[cold]
fn invoke_synchronized(
    thread: &mut Thread,
    method: ArtMethod,
    words: &[u32],
    run: &dyn Fn(&mut Thread, &[u32]) -> Result<u64>,
) -> Result<u64> {
    let arguments: Vec<Value> = Value::from_words(thread, method.argument_kinds(), words);
    let receiver = arguments.first().and_then(|receiver| receiver.object()).filter(|_| !method.is_static());
    let lock = receiver.unwrap_or_else(|| thread.handle(method.class().as_obj()));
    thread.lock(lock)?;
    let outcome = run(thread, &Value::to_words(thread, method.argument_kinds(), &arguments));
    // Leaving a lock that is held reaches no suspend point, so a result that is a reference stays good.
    thread.unlock(lock).and(outcome)
}
