//! Making and throwing a new exception, which runs its constructor.

use super::{call, new};
use crate::base::{Result, Thrown};
use crate::linker;
use crate::objects::{Loader, well_known};
use crate::threads::{Handle, Thread};
use alloc::string::ToString;
use core::fmt::Display;

/// Throws a new exception of the library class with the descriptor `class`.
#[cold]
pub fn throw(thread: &mut Thread, class: &str, message: impl Display) -> Thrown {
    throw_with_cause(thread, class, Some(&message.to_string()), None)
}

/// As [`throw`](Thread::throw), with the message optional and a cause.
#[cold]
pub fn throw_with_cause(thread: &mut Thread, class: &str, message: Option<&str>, cause: Option<Handle>) -> Thrown {
    thread.handle_scope(|thread| match new_exception(thread, class, message, cause) {
        Ok(exception) => thread.throw_object(exception.get(thread)),
        Err(thrown) => thrown,
    })
}

pub(crate) fn new_exception<'s>(
    thread: &mut Thread<'s>,
    class: &str,
    message: Option<&str>,
    cause: Option<Handle>,
) -> Result<Handle<'s>> {
    assert!(well_known::are_resolved(), "the class library is unusable: {class} {}", message.unwrap_or_default());
    thread.forbid_in_sandbox("throws")?;
    let class = linker::find_class(thread, Loader::boot(), class.as_bytes())?;
    let message = message.map(|message| new::string(thread, message)).transpose()?;
    let exception = call::construct(thread, class, "(Ljava/lang/String;)V", &[message.into()])?;
    if let Some(cause) = cause {
        exception.get(thread).set_ref(well_known::throwable_cause(), Some(cause.get(thread)));
    }
    Ok(exception)
}
