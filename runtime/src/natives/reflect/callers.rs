//! Who is calling: for caller-sensitive methods, and for `StackWalker`.

use super::new_class_array;
use crate::base::{Result, try_push};
use crate::execute::new;
use crate::natives::binding::natives;
use crate::natives::handles::bound_caller;
use crate::objects::{ArtMethod, Class};
use crate::stack::{self, Position};
use crate::threads::{Full, Handle, Thread};
use alloc::vec::Vec;
use burin_dex::Mutf8;

natives! {
    "jdk/internal/reflect/Reflection" {
        Pure "getCallerClass" => caller_class,
    }
    "java/lang/SecurityManager" {
        Live "getClassContext" => class_context,
    }
    "jdk/internal/misc/VM" {
        Live "latestUserDefinedLoader0" => latest_user_loader,
    }
    "burin/vm/Frames" {
        Live "positions" => positions,
    }
    "burin/vm/Frame" {
        Live "classOf" => |_: &mut Thread, method: ArtMethod| method.class(),
        Live "descriptorOf" => descriptor_of,
    }
}

/// The first two frames are this native and the method that wants to know.
fn caller_class(thread: &mut Thread) -> Option<Class> {
    let mut depth = 0;
    let caller = stack::find_position(thread, |position| {
        depth += 1;
        depth > 2 && (!position.method.is_plumbing() || bound_caller(position).is_some())
    });
    caller.map(|caller| bound_caller(caller).unwrap_or(caller.method.class()))
}

/// What `describe` gives for each position, newest first, with no limit on the depth.
fn of_all_positions<T>(thread: &mut Thread, describe: impl Fn(Position) -> Option<T>) -> Result<Vec<T>> {
    let mut all = Vec::new();
    let unrecorded = stack::find_position(thread, |position| {
        describe(position.outwardly()).is_some_and(|it| try_push(&mut all, it).is_err())
    });
    unrecorded.map_or(Ok(all), |_| Err(thread.throw_full(Full::Native)))
}

fn class_context<'s>(thread: &mut Thread<'s>, _: Handle) -> Result<Handle<'s>> {
    let classes =
        of_all_positions(thread, |at| (!at.method.is_native() && !at.method.is_plumbing()).then(|| at.method.class()))?;
    new_class_array(thread, &classes)
}

/// The stack, as pairs of a method and a DEX pc.
fn positions<'s>(thread: &mut Thread<'s>, show_hidden: bool) -> Result<Handle<'s>> {
    let pairs =
        of_all_positions(thread, |at| (show_hidden || !at.is_hidden()).then(|| [at.method.addr().0, at.dex_pc]))?;
    new::int_array(thread, pairs.as_flattened())
}

fn descriptor_of<'s>(thread: &mut Thread<'s>, method: ArtMethod) -> Result<Handle<'s>> {
    new::string_utf16(thread, Mutf8::new(&method.signature().descriptor()).utf16())
}

/// The loader of the newest frame that is the program's, by which deserialisation finds classes.
fn latest_user_loader<'s>(thread: &mut Thread<'s>) -> Option<Handle<'s>> {
    let newest = stack::find_position(thread, |position| !position.outwardly().method.class().is_privileged())?;
    newest.outwardly().method.class().loader().object(thread).map(|loader| thread.handle(loader))
}
