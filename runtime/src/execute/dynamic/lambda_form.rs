//! Evaluates the `LambdaForm` that the JDK builds for a handle that is not direct.
//!
//! A form is a list of *names*. The first is the handle itself, the next are its parameters, and each of the rest is
//! the result of a function applied to constants and earlier names. This one filters an argument:
//!
//! ```text
//! (handle, x) => { target = handle.values[0]; filter = handle.values[1]; y = filter(x); z = target(y); z }
//! ```

use super::direct::{self, Member};
use super::heat;
use crate::base::Result;
use crate::execute::{boxing, call};
use crate::objects::{ArtField, Class, Kind, Obj, well_known};
use crate::threads::{Handle, Thread, Value};
use alloc::vec::Vec;

/// One step of a form.
#[derive(Clone, Copy)]
pub(crate) struct Name<'t>(Obj<'t>);

/// What a name applies to its operands.
#[derive(Clone, Copy)]
pub(crate) enum Function<'t> {
    /// It reads one of the values that a handle has bound.
    Getter(Getter<'t>),
    /// It calls a handle.
    Handle(Obj<'t>),
    /// It uses a method or a field.
    Member(Member),
}

/// A `BoundValues.Getter`.
#[derive(Clone, Copy)]
pub(crate) struct Getter<'t>(Obj<'t>);

fn part<'t>(object: Obj<'t>, field: ArtField) -> Obj<'t> {
    object.get_ref(field).expect("the library has set the field")
}

/// The names of the form of `handle`, and which of them is the result, unless that is void.
pub(crate) fn names_of(handle: Obj<'_>) -> (impl ExactSizeIterator<Item = Name<'_>>, Option<usize>) {
    let form = part(handle, well_known::method_handle_form());
    let (names, result) =
        (part(form, well_known::lambda_form_names()), form.get::<i32>(well_known::lambda_form_result()));
    let name = move |index: u32| Name(names.element_ref(index).expect("a form has no gaps"));
    ((0..names.length()).map(name), result.try_into().ok())
}

impl<'t> Name<'t> {
    /// Each is the index of an earlier name, or else a constant. A primitive constant is boxed.
    pub fn operands(self) -> impl Iterator<Item = Result<usize, Option<Obj<'t>>>> {
        let list = part(self.0, well_known::form_name_arguments());
        (0..list.length()).map(move |index| match list.element_ref(index) {
            Some(name) if name.class() == well_known::form_name() => {
                Ok(name.get::<i16>(well_known::form_name_index()) as usize)
            }
            constant => Err(constant),
        })
    }

    pub fn function(self) -> Function<'t> {
        let function = part(self.0, well_known::form_name_function());
        if function.class() == well_known::value_getter() {
            return Function::Getter(Getter(function));
        }
        let member = || Function::Member(Member::named(part(function, well_known::named_function_member())));
        function.get_ref(well_known::named_function_handle()).map_or_else(member, Function::Handle)
    }

    /// The kind of its value.
    pub fn kind(self) -> Option<Kind> {
        self.0.named_ref("type")?.named_ref("btClass")?.as_class().map(Class::kind)
    }
}

impl<'t> Getter<'t> {
    /// The value that `owner` has bound, and whether that is the box of a primitive one.
    pub fn read(self, owner: Obj<'t>) -> (Option<Obj<'t>>, bool) {
        let index = self.0.get(well_known::value_getter_index());
        let is_primitive = part(self.0, well_known::value_getter_type()).addr() != well_known::object().addr();
        (part(owner, well_known::bound_values_values()).element_ref(index), is_primitive)
    }
}

/// Calls `handle` with arguments that are known to fit its type.
pub(super) fn invoke_basic<'s>(
    thread: &mut Thread<'s>,
    handle: Handle<'s>,
    arguments: &[Value<'s>],
) -> Result<Value<'s>> {
    thread.check_stack()?;
    let mut values = [&[handle.into()], arguments].concat();
    if let Some(adapter) = heat::adapter_of(handle.get(thread)) {
        return call::exactly(thread, adapter.adapter_method(), &values);
    } else if let Some(member) = Member::of(handle.get(thread)) {
        direct::check_receiver(thread, handle, arguments.first().and_then(|first| first.object()))?;
        return member.invoke(thread, arguments);
    }
    let mut operands = Vec::new();
    // The form is read afresh after each call, which may move it. libcore sees to it that no handle's form is replaced.
    loop {
        let (mut names, result) = names_of(handle.get(thread));
        let name = names.nth(values.len());
        drop(names);
        let Some(name) = name else { return Ok(result.map_or(Value::Void, |result| values[result])) };
        operands.clear();
        operands.extend(name.operands().map(|it| it.map_or_else(|it| value_of(thread, it, true), |at| values[at])));
        values.push(match name.function() {
            Function::Getter(getter) => {
                let owner = operands[0].object().expect("a getter is given its handle");
                let (value, is_primitive) = getter.read(owner.get(thread));
                value_of(thread, value, is_primitive)
            }
            Function::Handle(handle) => {
                let handle = thread.handle(handle);
                invoke_basic(thread, handle, &operands)?
            }
            Function::Member(member) => member.invoke(thread, &operands)?,
        });
    }
}

fn value_of<'s>(thread: &Thread<'s>, object: Option<Obj<'_>>, may_be_primitive: bool) -> Value<'s> {
    match object.filter(|_| may_be_primitive).and_then(boxing::unbox) {
        Some((kind, bits)) => Value::primitive(kind, bits),
        None => object.map(|object| thread.handle(object)).into(),
    }
}
