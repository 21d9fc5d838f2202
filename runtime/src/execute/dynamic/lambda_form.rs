//! Evaluates the `LambdaForm` that the JDK builds for a handle that is not direct.
//!
//! A form is a list of *names*. The first is the handle itself, the next are its parameters, and each of the rest is
//! the result of a function applied to constants and earlier names. This one filters an argument:
//!
//! ```text
//! (handle, x) => { target = handle.values[0]; filter = handle.values[1]; y = filter(x); z = target(y); z }
//! ```

use super::direct::{self, Member};
use crate::base::Result;
use crate::execute::boxing;
use crate::objects::{ArtField, Obj, well_known};
use crate::threads::{Handle, Thread, Value};
use alloc::vec::Vec;

/// Calls `handle` with arguments that are known to fit its type.
pub(crate) fn invoke_basic<'s>(
    thread: &mut Thread<'s>,
    handle: Handle<'s>,
    arguments: &[Value<'s>],
) -> Result<Value<'s>> {
    thread.check_stack()?;
    if let Some(member) = Member::of(handle.get(thread)) {
        direct::check_receiver(thread, handle, arguments)?;
        return member.invoke(thread, arguments);
    }
    let form = part(handle.get(thread), well_known::method_handle_form());
    let (names, result) =
        (part(form, well_known::lambda_form_names()), form.get::<i32>(well_known::lambda_form_result()));
    let (count, names) = (names.length(), thread.handle(names));

    let (mut values, mut operands) = (Vec::with_capacity(count as usize), Vec::new());
    values.push(handle.into());
    values.extend_from_slice(arguments);
    for index in values.len() as u32..count {
        let name = names.get(thread).element_ref(index).expect("a form has no gaps");
        let list = part(name, well_known::form_name_arguments());
        operands.clear();
        operands.extend((0..list.length()).map(|index| operand(thread, list.element_ref(index), &values)));
        let function = thread.handle(part(name, well_known::form_name_function()));
        values.push(apply(thread, function, &operands)?);
    }
    Ok(usize::try_from(result).map_or(Value::Void, |result| values[result]))
}

fn part<'t>(object: Obj<'t>, field: ArtField) -> Obj<'t> {
    object.get_ref(field).expect("the library has set the field")
}

/// The value of an earlier name, or a constant. A primitive constant is boxed.
fn operand<'s>(thread: &Thread<'s>, operand: Option<Obj<'_>>, values: &[Value<'s>]) -> Value<'s> {
    match operand {
        Some(name) if name.class() == well_known::form_name() => {
            values[name.get::<i16>(well_known::form_name_index()) as usize]
        }
        constant => value_of(thread, constant, true),
    }
}

fn value_of<'s>(thread: &Thread<'s>, object: Option<Obj<'_>>, may_be_primitive: bool) -> Value<'s> {
    match object.filter(|_| may_be_primitive).and_then(boxing::unbox) {
        Some((kind, bits)) => Value::primitive(kind, bits),
        None => object.map(|object| thread.handle(object)).into(),
    }
}

/// A function reads one of a handle's values, or is a handle, or names a member.
fn apply<'s>(thread: &mut Thread<'s>, function: Handle, operands: &[Value<'s>]) -> Result<Value<'s>> {
    let function = function.get(thread);
    if function.class() == well_known::value_getter() {
        let owner = operands[0].object().expect("a getter is given its handle").get(thread);
        let value =
            part(owner, well_known::bound_values_values()).element_ref(function.get(well_known::value_getter_index()));
        let is_primitive = part(function, well_known::value_getter_type()) != well_known::object().object(thread);
        return Ok(value_of(thread, value, is_primitive));
    }
    match function.get_ref(well_known::named_function_handle()).map(|handle| thread.handle(handle)) {
        Some(handle) => invoke_basic(thread, handle, operands),
        None => Member::named(part(function, well_known::named_function_member())).invoke(thread, operands),
    }
}
