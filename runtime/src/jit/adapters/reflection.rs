//! The adapter of a `Method` or a `Constructor`, which implements libcore's `burin.vm.Invoker`.
//!
//! It handles the calls whose arguments have exactly the right classes. It leaves every other to the runtime, which
//! widens what it can and words the exceptions.

use super::writer::{Draft, Operand, Writer, library};
use crate::base::names;
use crate::execute::boxing;
use crate::objects::{ArtMethod, Dispatch, Kind, Obj, well_known};
use crate::threads::Thread;
use alloc::vec::Vec;
use burin_dex::access::ACC_CONSTRUCTOR;
use burin_dexer::generate::{Assembler, Test};

const INVOKER: &str = "Lburin/vm/Invoker;";
const INVOKE: &str = "(Ljava/lang/Object;[Ljava/lang/Object;)Ljava/lang/Object;";
const IN_RUNTIME: &str = "(Ljava/lang/reflect/Executable;Ljava/lang/Object;[Ljava/lang/Object;)Ljava/lang/Object;";

pub(super) fn write<'t>(thread: &'t Thread, reflected: Obj<'t>, method: ArtMethod) -> Option<Draft<'t>> {
    let is_constructor = method.has_flag(ACC_CONSTRUCTOR);
    // Such a class may yet fail to initialise, and that error is not to be wrapped.
    if !method.class().is_initialized() || is_constructor && !method.class().is_instantiable() {
        return None;
    }
    let types =
        if is_constructor { well_known::constructor_parameter_types() } else { well_known::method_parameter_types() };
    let types = reflected.get_ref(types)?;
    let in_runtime = library("Lburin/vm/Invokers;", "call", IN_RUNTIME)?;
    let wrapper = library(names::INVOCATION_TARGET, "<init>", "(Ljava/lang/Throwable;)V")?;
    let mut writer = Writer::new(thread, Assembler::implementing(INVOKER, "invoke", INVOKE).ok()?);
    let (&[receiver, given], misfit) = (&writer.parameters()[..], writer.asm.label()) else { return None };

    let mut arguments = Vec::new();
    if !is_constructor && !method.is_static() {
        writer.branch_on_class(Test::Zero, receiver, method.class(), misfit);
        arguments.push(receiver);
    }
    let counted = writer.asm.label();
    writer.branch(Test::Null, given, if types.length() == 0 { counted } else { misfit });
    writer.push(&[given]);
    writer.asm.length();
    writer.branch(Test::Differ, Operand::int(types.length()), misfit);
    writer.asm.bind(counted);
    for index in 0..types.length() {
        let (class, argument) = (types.element_ref(index)?.as_class()?, writer.element(given, index));
        let fits = writer.asm.label();
        if class.kind() == Kind::Reference {
            writer.branch(Test::Null, argument, fits);
        }
        writer.branch_on_class(Test::Zero, argument, boxing::box_class(class.kind()).unwrap_or(class), misfit);
        writer.asm.bind(fits);
        arguments.push(writer.unboxed(argument, class.kind()));
    }

    let made = is_constructor.then(|| writer.allocate(method.class()));
    let start = writer.asm.here();
    let result = match made {
        Some(made) => {
            writer.initialize(made, method, &arguments);
            made
        }
        None if method.is_static() => writer.call(Dispatch::Static(method), &arguments),
        None => writer.call(Dispatch::on_receiver(method), &arguments),
    };
    let range = [start, writer.asm.here()];
    let result = made.unwrap_or_else(|| writer.boxed(result, method.result_kind()));
    writer.leave(result);
    let thrown = writer.catch(range, None);
    writer.throw_wrapped(wrapper, thrown);

    writer.asm.bind(misfit);
    let result = writer.call(Dispatch::Static(in_runtime), &[Operand::Object(reflected), receiver, given]);
    writer.leave(result);
    writer.finish()
}
