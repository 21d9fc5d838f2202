//! The adapter of a proxy's method: a static method that takes the proxy and then the method's arguments.

use super::writer::{Draft, Operand, Writer, library, shorty};
use crate::base::names;
use crate::execute::boxing;
use crate::objects::{ArtMethod, Class, Dispatch, Kind, Loader, Obj, well_known};
use crate::threads::Thread;
use alloc::vec::Vec;
use burin_dexer::generate::{Assembler, Test};

fn start<'t>(thread: &'t Thread, method: ArtMethod) -> Writer<'t> {
    Writer::new(thread, Assembler::of_static("invoke", &shorty(method.result_kind(), method.argument_kinds())))
}

/// Boxes the arguments, calls the invocation handler, and unboxes its result. A checked exception that is not among
/// `exceptions` is wrapped.
pub(super) fn write<'t>(
    thread: &'t Thread,
    method: ArtMethod,
    reflected: Obj<'t>,
    exceptions: Obj<'t>,
) -> Option<Draft<'t>> {
    let result_class = reflected.get_ref(well_known::method_return_type())?.as_class()?;
    let unchecked = [well_known::error(), Loader::boot().lookup(b"Ljava/lang/RuntimeException;")?];
    let checked = (0..exceptions.length()).filter_map(|index| exceptions.element_ref(index).and_then(Obj::as_class));
    let wrapper = library(names::UNDECLARED_THROWABLE, "<init>", "(Ljava/lang/Throwable;)V")?;
    let mut writer = start(thread, method);
    let parameters = writer.parameters();
    // Its frames pass for those of the proxy's method, so they must keep that class loaded.
    writer.class(method.class());

    let mut boxes = Operand::reference(None);
    if parameters.len() > 1 {
        let array = writer.class(well_known::object_array());
        writer.push(&[Operand::int(parameters.len() as u32 - 1)]);
        writer.asm.allocate_array(array);
        boxes = writer.pop(Kind::Reference);
    }
    for (index, &parameter) in (0..).zip(&parameters[1..]) {
        let boxed = writer.boxed(parameter, parameter.kind());
        writer.push(&[boxes, Operand::int(index), boxed]);
        writer.asm.put_element();
    }
    let handler = writer.access(well_known::proxy_handler(), &parameters[..1]);
    let start = writer.asm.here();
    let operands = [handler, parameters[0], Operand::Object(reflected), boxes];
    let result = writer.call(Dispatch::Interface(well_known::invocation_handler_invoke()), &operands);
    let range = [start, writer.asm.here()];
    let result = writer.converted(result, result_class, method)?;
    writer.leave(result);

    let (thrown, allowed) = (writer.catch(range, None), writer.asm.label());
    unchecked.into_iter().chain(checked).for_each(|it| writer.branch_on_class(Test::NonZero, thrown, it, allowed));
    writer.throw_wrapped(wrapper, thrown);
    writer.asm.bind(allowed);
    writer.throw(thrown);
    writer.finish()
}

impl<'t> Writer<'t> {
    /// What the handler has returned, as the result of `method`, which is of `class`.
    fn converted(&mut self, result: Operand<'t>, class: Class, method: ArtMethod) -> Option<Operand<'t>> {
        let Some(wrapper) = boxing::box_class(class.kind()) else {
            return Some(if class.kind() == Kind::Void { Operand::Nothing } else { self.cast(result, class) });
        };
        let no_result = library("Ljava/lang/reflect/ProxyClasses;", "noResult", "(Ljava/lang/Class;)V")?;
        let (result, present, absent) = (self.cast(result, wrapper), self.asm.label(), self.asm.label());
        self.branch(Test::Null, result, absent);
        self.asm.goto(present);
        self.asm.bind(absent);
        self.call(Dispatch::Static(no_result), &[Operand::Object(class.object(self.thread))]);
        self.throw(result);
        self.asm.bind(present);
        Some(self.unboxed(result, method.result_kind()))
    }
}

/// Passes the lambda's captured values and the arguments to `body`.
pub(super) fn write_lambda<'t>(thread: &'t Thread, method: ArtMethod, body: Obj<'t>) -> Option<Draft<'t>> {
    let mut writer = start(thread, method);
    let closure = Loader::boot().lookup(b"Ljava/lang/invoke/InnerClassLambdaMetafactory$Closure;")?;
    let types = body.get_ref(well_known::method_handle_type())?.get_ref(well_known::method_type_parameters())?;
    let parameters = writer.parameters();
    let mut arguments = Vec::new();
    if let count @ 1.. = types.length() + 1 - parameters.len() as u32 {
        let handler = writer.access(well_known::proxy_handler(), &parameters[..1]);
        let handler = writer.cast(handler, closure);
        let captured = writer.access(closure.field("captured")?, &[handler]);
        arguments.extend((0..count).map(|index| writer.element(captured, index)));
    }
    arguments.extend(&parameters[1..]);
    let result = writer.expand(body, &arguments, 0)?;
    writer.leave(if method.result_kind() == Kind::Void { Operand::Nothing } else { result });
    writer.finish()
}
