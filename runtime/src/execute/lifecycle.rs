//! The Java code that starts and ends a thread, and the [upcall](Library) by which the layer below runs Java code.

use super::exception::throw_with_cause;
use super::{bad_access, call, instrumentation};
use crate::base::{Result, Thrown, say};
use crate::objects::{ArtMethod, well_known};
use crate::threads::{Library, Thread, Value};

/// What a started thread does.
fn live(thread: &mut Thread) {
    let peer = thread.handle(thread.peer().expect("a started thread has a peer"));
    thread.introduce("");
    instrumentation::tell(|listener| listener.thread_started(thread));
    let outcome = call::virtually(thread, well_known::thread_run(), &[peer.into()]);
    finish(thread, outcome, well_known::boot_after_thread());
}

/// Hands what the thread's outermost method threw, or null, to `epilogue`, which marks the thread as ended.
pub(crate) fn finish(thread: &mut Thread, outcome: Result<Value>, epilogue: ArtMethod) {
    let uncaught = outcome.err().map(|thrown| thread.catch(thrown));
    let uncaught = bad_access::check(thread).err().map(|thrown| thread.catch(thrown)).or(uncaught);
    instrumentation::tell(|listener| listener.thread_ended(thread));
    if let Err(thrown) = call::exactly(thread, epilogue, &[uncaught.into()]) {
        let description = thread.describe(thrown);
        say(format_args!("{epilogue} threw {description}"));
    }
}

/// The class library, as threads see it.
pub(crate) struct ClassLibrary;

impl Library for ClassLibrary {
    fn throw(&self, thread: &mut Thread, class: &str, message: Option<&str>) -> Thrown {
        throw_with_cause(thread, class, message, None)
    }

    fn run_thread(&self, thread: &mut Thread) {
        live(thread);
    }
}
