//! Stack traces. An exception records only methods and DEX pcs; names and lines are looked up if it is printed.

use super::binding::natives;
use crate::base::Result;
use crate::execute::new;
use crate::heap;
use crate::objects::{ArtMethod, well_known};
use crate::stack::{self, Position};
use crate::threads::{Handle, Thread};
use burin_dex::Mutf8;

natives! {
    "java/lang/Throwable" {
        Offline "fillInStackTrace" => fill_in_stack_trace,
    }
    "burin/vm/DroppedError" {
        Pure "raise" => crate::linker::dropped::raise,
    }
    "java/lang/NullPointerException" {
        // The runtime words its message when it throws one.
        Pure "getExtendedNPEMessage" => |_: &mut Thread, _: Handle| None::<Handle>,
    }
    "java/lang/StackTraceElement" {
        Pure "classOf" => |_: &mut Thread, method: ArtMethod| method.class(),
        Pure "nameOf" => |thread: &mut Thread<'s>, method: ArtMethod| name(thread, Mutf8::new(method.name())),
        Pure "fileOf" => file,
        Pure "lineOf" => line,
    }
}

/// The line numbers that stand for none.
const UNKNOWN_LINE: i32 = -1;
const NATIVE_LINE: i32 = -2;

/// Records the stack from the frame that made the exception.
fn fill_in_stack_trace<'s>(thread: &mut Thread<'s>, this: Handle<'s>, _: i32) -> Result<Handle<'s>> {
    let class = this.get(thread).class();
    let pairs = stack::backtrace(thread, |Position { method, .. }| {
        matches!(method.name(), b"fillInStackTrace" | b"<init>") && method.class().is_assignable_from(class)
    });
    let backtrace = heap::backtrace(thread, &pairs)?;
    this.get(thread).set_ref(well_known::throwable_backtrace(), Some(backtrace.get(thread)));
    this.get(thread).set(well_known::throwable_depth(), pairs.len() as u32 / 2);
    Ok(this)
}

/// The interned string for `text`, as programs compare these names with `==`.
fn name<'s>(thread: &mut Thread<'s>, text: Mutf8<'_>) -> Result<Handle<'s>> {
    let string = new::string_utf16(thread, text.utf16())?;
    new::interned(thread, string)
}

fn file<'s>(thread: &mut Thread<'s>, method: ArtMethod, dex_pc: i32) -> Result<Option<Handle<'s>>> {
    Position { method, dex_pc: dex_pc as u32 }.file().map(|file| name(thread, file)).transpose()
}

fn line(_: &mut Thread, method: ArtMethod, dex_pc: i32) -> i32 {
    let none = if method.is_native() { NATIVE_LINE } else { UNKNOWN_LINE };
    Position { method, dex_pc: dex_pc as u32 }.line().map_or(none, |line| line as i32)
}
