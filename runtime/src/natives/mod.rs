//! Layer 6: the native methods of the class library, written in Rust.
//!
//! A native is a plain function. Its parameters after the thread, and its result, are Rust types that [`binding`]
//! converts, and the `natives!` table in its file says which Java method it is. Any other native method goes to
//! [`jni`].

mod array_copy;
mod binding;
mod board;
mod handles;
mod hotspot;
mod jdk_disk;
mod leaves;
mod libraries;
mod location;
mod management;
mod math;
mod object;
pub mod reflect;
mod sockets;
mod storage;
mod system;
mod thread;
mod throwable;
mod unsafe_access;
mod zip;

pub(crate) use board::drive_pin;
pub(crate) use zip::start;

use crate::base::stats::Counter;
use crate::base::{Result, is_offline};
use crate::execute::quick::lift;
use crate::execute::{Call, Natives};
use crate::jni;
use crate::objects::ArtMethod;
use crate::threads::{Thread, locks};
use binding::{ClassNatives, Function, Native, When};
use burin_dex::access::ACC_SYNCHRONIZED;
use spin::Once;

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
    reflect::class_files::NATIVES,
    leaves::NATIVES,
];

/// The tables that come after those. Only [`link_optional`] names them, so a small kernel does without.
static OPTIONAL: Once<&[&[ClassNatives]]> = Once::new();

/// Makes the natives of `java.lang.management`, of sockets, of storage and of the JDK's disk a part of the program that
/// calls this.
pub fn link_optional() {
    OPTIONAL.call_once(|| {
        &[
            management::NATIVES,
            management::memory::NATIVES,
            management::threads::NATIVES,
            jdk_disk::NATIVES,
            sockets::NATIVES,
            storage::NATIVES,
        ]
    });
}

fn optional_tables() -> &'static [&'static [ClassNatives]] {
    OPTIONAL.get().copied().unwrap_or_default()
}

/// Where a native is in the tables, as a method's `data` holds it. Zero is none, and [`jni`] has the highest table.
fn encode(table: usize, class: usize, native: usize) -> u32 {
    ((table + 1) << 24 | class << 12 | native) as u32
}

fn bound(method: ArtMethod) -> Option<&'static Native> {
    let data = method.layout().data.get() as usize;
    let index = (data >> 24).checked_sub(1)?;
    let table = TABLES.get(index).or_else(|| optional_tables().get(index - TABLES.len()))?;
    Some(&table[data >> 12 & 0xfff].natives[data & 0xfff])
}

/// Whether the native method `method` has an implementation.
pub fn is_implemented(method: ArtMethod) -> bool {
    bound(method).is_some()
}

/// Ties a native method of the library to its function, if there is one.
fn bind(method: ArtMethod) {
    let class = method.class();
    let name = &class.descriptor()[1..class.descriptor().len() - 1];
    let found = TABLES.iter().chain(optional_tables()).enumerate().find_map(|(table, classes)| {
        let mut candidates =
            classes.iter().enumerate().filter(|(_, entry)| entry.class == "*" || entry.class.as_bytes() == name);
        candidates.find_map(|(index, entry)| {
            entry.natives.iter().position(|native| native.implements(method)).map(|native| encode(table, index, native))
        })
    });
    method.layout().data.set(found.filter(|_| class.loader().is_boot()).unwrap_or(0));
}

/// Runs a native method.
#[inline]
fn invoke(call: Call) -> Result<u64> {
    Counter::NativeCalls.bump();
    let method = call.callee();
    call.in_native_frame(|call| {
        if call.thread().data().own.has_bad_access.get() {
            return Err(crate::execute::bad_access::tell(call.into_thread()));
        }
        let native = bound(method);
        match native.map(|native| native.when) {
            Some(When::Live) if is_offline() => return Err(call.thread().refuse(method)),
            Some(When::Offline) => call.thread().forbid_in_sandbox(method)?,
            _ => {}
        }
        let run = native.map_or(jni::invoke as Function, |native| native.function);
        if method.has_flag(ACC_SYNCHRONIZED) { invoke_synchronized(call, run) } else { run(call) }
    })
}

#[cold]
fn invoke_synchronized(call: Call, run: Function) -> Result<u64> {
    let method = call.callee();
    let (thread, arguments) = call.into_values();
    let receiver = arguments.first().and_then(|receiver| receiver.object()).filter(|_| !method.is_static());
    let lock = receiver.unwrap_or_else(|| thread.handle(method.class().object(thread)));
    locks::enter(thread, lock)?;
    let outcome = Call::with_values(thread, method, &arguments, run);
    // Leaving a lock that is held reaches no suspend point, so a result that is a reference stays good.
    locks::exit(thread, lock).and(outcome)
}

/// The natives, as the switch interpreter and Rust code call them.
pub(crate) struct Library;

impl Natives for Library {
    fn bind(&self, method: ArtMethod) {
        bind(method);
    }

    fn invoke(&self, call: Call) -> Result<u64> {
        if call.callee().is_native() { invoke(call) } else { reflect::proxy::invoke(call) }
    }
}

#[unsafe(no_mangle)]
#[allow(non_snake_case, reason = "the symbols keep ART's names")]
extern "C" fn artQuickGenericJniTrampoline(thread: Thread, method: ArtMethod) -> u64 {
    lift(thread, method, invoke)
}

#[unsafe(no_mangle)]
#[allow(non_snake_case, reason = "the symbols keep ART's names")]
extern "C" fn artQuickProxyInvokeHandler(thread: Thread, method: ArtMethod) -> u64 {
    lift(thread, method, reflect::proxy::invoke)
}
