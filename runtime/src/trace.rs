//! How the rest of the runtime reports an event to `--trace`. While a kind is off, that costs one test, and none lies
//! on a path that compiled code or nterp takes without calling the runtime.

pub(crate) use burin_abi::trace::{Kind, Shape};

use crate::{ArtMethod, Class, Runtime};
use core::fmt;
use spin::Once;

/// Where events go.
pub(crate) trait Sink: Sync {
    /// Whether `--trace-filter` lets an event of `kind` about `subject` through.
    fn admits(&self, kind: Kind, subject: Subject) -> bool;

    /// Takes an event of the calling thread. One that has lasted ends now.
    fn write(&self, kind: Kind, shape: Shape, text: fmt::Arguments<'_>);

    /// Gives the calling thread its name.
    fn name_thread(&self, name: &str);
}

pub(crate) static SINK: Once<&'static dyn Sink> = Once::new();

/// What an event is about.
#[derive(Clone, Copy)]
pub(crate) enum Subject {
    Class(Class),
    Method(ArtMethod),
}

impl From<Class> for Subject {
    fn from(class: Class) -> Self {
        Self::Class(class)
    }
}

impl From<ArtMethod> for Subject {
    fn from(method: ArtMethod) -> Self {
        Self::Method(method)
    }
}

#[inline(always)]
pub(crate) fn is_on(kind: Kind) -> bool {
    Runtime::current().options.trace.has(kind)
}

#[inline(always)]
pub(crate) fn is_on_for(kind: Kind, subject: impl Into<Subject>) -> bool {
    is_on(kind) && SINK.get().is_some_and(|sink| sink.admits(kind, subject.into()))
}

#[cold]
pub(crate) fn write(kind: Kind, shape: Shape, text: fmt::Arguments<'_>) {
    if let Some(sink) = SINK.get() {
        sink.write(kind, shape, text);
    }
}

/// The time, if an event of `kind` is going to say how long something took.
#[inline(always)]
pub(crate) fn clock(kind: Kind) -> u64 {
    if is_on(kind) { Runtime::current().platform.nanos() } else { 0 }
}

/// `trace!(Kind [of SUBJECT] [; since CLOCK], "text")`: reports an event, which with `since` has lasted until now.
macro_rules! trace {
    ($kind:ident $(of $subject:expr)? $(; since $start:expr)?, $($text:tt)*) => {{
        let kind = $crate::trace::Kind::$kind;
        if $crate::trace::is_on(kind) $(&& $crate::trace::is_on_for(kind, $subject))? {
            let shapes = [
                $($crate::trace::Shape::Lasted($crate::trace::clock(kind) - $start),)?
                $crate::trace::Shape::Instant,
            ];
            $crate::trace::write(kind, shapes[0], format_args!($($text)*));
        }
    }};
}
pub(crate) use trace;
