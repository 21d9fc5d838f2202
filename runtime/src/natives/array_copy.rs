//! `System.arraycopy`, with HotSpot's checks in HotSpot's order. Compiled code handles the easy cases itself.

use super::binding::natives;
use crate::base::{Result, names};
use crate::execute::exception::throw;
use crate::objects::{Class, Obj};
use crate::threads::{Handle, Thread};
use alloc::format;
use alloc::string::{String, ToString};

natives! {
    "java/lang/System" {
        Pure "arraycopy" => array_copy,
    }
}

fn array_copy(thread: &mut Thread, source: Handle, from: i32, target: Handle, to: i32, length: i32) -> Result<()> {
    thread.check_sandbox_write(target.get(thread).addr())?;
    copy(source.get(thread), from, target.get(thread), to, length)
        .map_err(|(class, problem)| throw(thread, class, format_args!("arraycopy: {problem}")))
}

/// The class of an exception, and its message.
type Problem = (&'static str, String);

fn copy(source: Obj<'_>, from: i32, target: Obj<'_>, to: i32, length: i32) -> Result<(), Problem> {
    let (given, wanted) = (element_class(source, "source")?, element_class(target, "destination")?);
    if given != wanted && (given.is_primitive() || wanted.is_primitive()) {
        let (given, wanted) = (describe(given), describe(wanted));
        return Err((names::ARRAY_STORE, format!("type mismatch: can not copy {given}[] into {wanted}[]")));
    }
    let fits = |array: Obj<'_>, start: i32| start as u32 + length as u32 <= array.length();
    if (from | to | length) < 0 || !fits(source, from) || !fits(target, to) {
        let ends = [("source", source, from), ("destination", target, to)];
        return Err((names::ARRAY_INDEX, out_of_bounds(ends, describe(given), length)));
    }
    let (from, to, length) = (from as u32, to as u32, length as u32);
    if !wanted.is_assignable_from(given) {
        return (0..length).try_for_each(|index| match source.element_ref(from + index) {
            Some(element) if !element.is_instance_of(wanted) => Err((names::ARRAY_STORE, mismatch(given, wanted))),
            element => {
                target.set_element_ref(to + index, element);
                Ok(())
            }
        });
    }
    source.copy_elements(from, target, to, length);
    Ok(())
}

fn element_class(array: Obj<'_>, role: &str) -> Result<Class, Problem> {
    let class = array.class();
    class.component_type().ok_or_else(|| (names::ARRAY_STORE, format!("{role} type {class} is not an array")))
}

#[cold]
fn describe(element: Class) -> String {
    if element.is_primitive() { element.to_string() } else { "object array".into() }
}

#[cold]
fn out_of_bounds(ends: [(&str, Obj<'_>, i32); 2], element: String, length: i32) -> String {
    let bounds = |array: Obj<'_>| format!("out of bounds for {element}[{}]", array.length());
    if let Some(&(role, array, start)) = ends.iter().find(|end| end.2 < 0) {
        return format!("{role} index {start} {}", bounds(array));
    } else if length < 0 {
        return format!("length {length} is negative");
    }
    let last = |start: i32| start as u32 + length as u32;
    let (role, array, start) = ends[usize::from(last(ends[0].2) <= ends[0].1.length())];
    format!("last {role} index {} {}", last(start), bounds(array))
}

#[cold]
fn mismatch(given: Class, wanted: Class) -> String {
    let (from, to) = (given.name(), wanted.name());
    if given.is_assignable_from(wanted) {
        let what = "element type mismatch: can not cast one of the elements";
        format!("{what} of {from}[] to the type of the destination array, {to}")
    } else {
        format!("type mismatch: can not copy {from}[] into {to}[]")
    }
}
