//! Layer 3: threads. Their state, their handles, how they stop for each other, how they sleep, and [`locks`].
//!
//! Start at [`Thread`], which lists the file that each of its methods is in.

mod handle;
mod hold;
mod interpreter_cache;
mod list;
pub mod locks;
pub(crate) mod native;
mod peer;
mod pending;
mod sandbox;
mod site_overflow;
mod sleep;
mod stack_limit;
mod suspend;
mod thread;
pub(crate) mod usage;
mod value;

pub use handle::Handle;
pub(crate) use handle::RootCell;
pub(crate) use interpreter_cache::{InterpreterCache, Resolved};
pub(crate) use list::thread_list;
pub(crate) use native::NativeState;
pub use peer::status;
pub(crate) use pending::Full;
pub(crate) use sleep::nap;
pub(crate) use suspend::Aside;
pub use thread::{Thread, attach};
pub(crate) use thread::{ThreadData, attach_patiently};
pub use value::Value;

use crate::base::{Thrown, Upcall};

/// The upcall for the two things in this layer that take Java code, which only the layer above can run.
pub(crate) trait Library: Sync {
    /// Throws a new exception of the library class with the descriptor `class`.
    fn throw(&self, thread: &mut Thread<'_>, class: &str, message: Option<&str>) -> Thrown;

    /// Runs a thread that has just been started, to its end.
    fn run_thread(&self, thread: &mut Thread<'_>);
}

static LIBRARY: Upcall<dyn Library> = Upcall::new();

/// Gives this module the state of a new runtime.
pub(crate) fn start(library: &'static dyn Library) {
    LIBRARY.fill(library);
    list::start();
    locks::start();
    native::start();
}
