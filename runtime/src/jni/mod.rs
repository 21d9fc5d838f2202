//! Layer 6: JNI, which is calls from Java into a native library, and all that the library can call back.
//!
//! | Step | File |
//! |---|---|
//! | Read a library, map it and run its `JNI_OnLoad` | `elf`, `library`, `libc` |
//! | Find a native method's code, by its name or from `RegisterNatives` | `binding` |
//! | Call it | `call` |
//! | Come back in through a `JNIEnv` or the `JavaVM` | `env`, `functions`, `vm` |
//! | Name objects that move | `references`, `pointers` |
//!
//! While C runs, its thread is blocked as far as the collector is concerned, so C never sees an object's address. Each
//! JNI function makes the thread runnable for as long as it takes.
//!
//! The tables of functions are reached only through [`link`], so a kernel that never calls that is without them.

#![allow(non_snake_case, reason = "the symbols keep ART's names")]

mod binding;
mod call;
mod elf;
mod env;
mod functions;
mod libc;
mod library;
mod pointers;
mod references;
mod stub;
mod vm;

pub use binding::symbol_names;
pub use elf::{Elf, ElfError};

use crate::base::segments::Segments;
use crate::base::sync::Mutex;
use crate::base::{PerRuntime, Result, exit, names, say};
use crate::execute::Call;
use crate::execute::exception::throw;
use crate::objects::Loader;
use crate::stack;
use crate::threads::Thread;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use burin_abi::jni::JniStubs;
use core::fmt::Display;
use spin::Once;

/// The exit status of a process that has called `abort`.
const ABORTED: u8 = 134;

/// What [`link`] adds to a program.
struct Linked {
    stubs: JniStubs,
    /// What a `JNIEnv` points to.
    functions: Once<Vec<usize>>,
    load: fn(&mut Thread, Loader, &str, &[u8]) -> Result<()>,
    invoke: fn(Call) -> Result<u64>,
}

static LINKED: Once<Linked> = Once::new();

/// Makes JNI a part of the program that calls this.
pub fn link(stubs: JniStubs) {
    LINKED.call_once(|| Linked { stubs, functions: Once::new(), load: library::load, invoke: call::invoke });
}

fn linked() -> &'static Linked {
    LINKED.get().expect("only what `link` names leads here")
}

/// What all threads share.
#[derive(Default)]
struct Jni {
    libraries: Mutex<Vec<library::Library>>,
    bindings: Segments<binding::Binding>,
    /// How many of the bindings are in use.
    binding_count: Mutex<u32>,
    /// How much of the room for stubs is in use.
    stub_bytes: Mutex<u32>,
}

static SHARED: PerRuntime<Jni> = PerRuntime::new();

/// Gives this module the state of a new runtime.
pub(crate) fn start() {
    SHARED.start_with(Jni::default());
}

fn shared() -> &'static Jni {
    SHARED.get()
}

/// Loads the library in `file` for the classes of `loader`.
pub(crate) fn load(thread: &mut Thread, loader: Loader, path: &str, file: &[u8]) -> Result<()> {
    let missing = "this image has no JNI: with --shrink, name each library with --native";
    match LINKED.get() {
        Some(linked) => (linked.load)(thread, loader, path, file),
        None => Err(throw(thread, names::UNSATISFIED_LINK, format_args!("{path}: {missing}"))),
    }
}

/// Runs a native method that the runtime does not implement itself.
pub(crate) fn invoke(call: Call) -> Result<u64> {
    match LINKED.get() {
        Some(linked) => (linked.invoke)(call),
        None => {
            let method = call.callee();
            Err(binding::throw_unbound(call.into_thread(), method))
        }
    }
}

/// Ends the program for a mistake in native code, or at its request.
fn abort(thread: &Thread, message: impl Display) -> ! {
    let mut frames = String::new();
    stack::find_position(thread, |position| {
        frames += &format!("\n\tat {position}");
        false
    });
    say(format_args!("fatal error in native code: {message}{frames}"));
    exit(ABORTED)
}
