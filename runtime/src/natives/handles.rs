//! What `java.lang.invoke` asks of the runtime: finding members, calling a handle with an array, and lambda classes.

use super::binding::natives;
use super::reflect::{field_of, method_of, proxy};
use crate::base::{Result, names};
use crate::execute::exception::throw;
use crate::execute::{boxing, dynamic};
use crate::linker;
use crate::objects::{ArtField, ArtMethod, Class, Kind, Obj, class_flags, string, well_known};
use crate::stack::{Position, ShadowFrame};
use crate::threads::{Handle, Thread, Value};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_dex::access::{ACC_DECLARED_SYNCHRONIZED, ACC_FINAL, ACC_SYNCHRONIZED, ACC_SYNTHETIC};

natives! {
    "java/lang/invoke/MemberName" {
        Offline "find" => find,
        Offline "findReflected" => find_reflected,
        Offline "fieldOffset" => |thread: &mut Thread, name: Handle| {
            ArtField::new(name.get(thread).get(well_known::member_name_member())).offset() as i32
        },
    }
    "java/lang/invoke/Linker" {
        Offline "call" => call_handle,
        Offline "callAs" => call_as,
        Live "checkReceiver" => dynamic::check_receiver,
    }
    "java/lang/invoke/InnerClassLambdaMetafactory" {
        Offline "define" => define_lambda,
    }
    // An instruction that names one of these is an `invoke-polymorphic`, so only reflection runs them.
    "java/lang/invoke/MethodHandle" {
        Offline "invoke" => |thread: &mut Thread, _: Handle, _: Option<Handle>| {
            reflected(thread, "invoke")
        },
        Offline "invokeExact" => |thread: &mut Thread, _: Handle, _: Option<Handle>| {
            reflected(thread, "invokeExact")
        },
    }
}

/// The flag of a `MemberName` whose method asks who called it.
const CALLER_SENSITIVE: u32 = 1 << 20;

fn record(thread: &Thread, name: Obj<'_>, member: Addr, class: Class, flags: u32) {
    name.set(well_known::member_name_member(), member);
    name.set_ref(well_known::member_name_class(), Some(class.object(thread)));
    name.set(well_known::member_name_flags(), flags);
}

fn record_field(thread: &Thread, name: Obj<'_>, field: ArtField) {
    record(thread, name, field.addr(), field.class(), field.access_flags());
}

fn record_method(thread: &Thread, name: Obj<'_>, method: ArtMethod) {
    let mut flags = method.access_flags() & 0xffff;
    if method.has_flag(ACC_DECLARED_SYNCHRONIZED) {
        flags |= ACC_SYNCHRONIZED;
    }
    if method.has_library_annotation(b"Ljdk/internal/reflect/CallerSensitive;") {
        flags |= CALLER_SENSITIVE;
    }
    record(thread, name, method.addr(), method.class(), flags);
}

fn find(thread: &mut Thread, this: Handle, holder: Class, name: Handle, descriptor: Handle) -> Result<bool> {
    let [Some(name), Some(descriptor)] = [name, descriptor].map(|text| string::to_name(text.get(thread))) else {
        return Ok(false);
    };
    let found = if descriptor.starts_with(b"(") {
        linker::find_method(holder, |method| method.name() == name && method.signature().is(&descriptor))
            .filter(|method| !method.is_class_initializer())
            .map(|method| record_method(thread, this.get(thread), method))
    } else {
        linker::find_field(holder, |field| field.name() == name && field.type_descriptor() == descriptor)
            .map(|field| record_field(thread, this.get(thread), field))
    };
    found.map_or_else(|| crate::linker::dropped::check_missing(thread, holder, &name).map(|()| false), |()| Ok(true))
}

fn find_reflected(thread: &mut Thread, this: Handle, reflected: Handle) {
    match reflected.get(thread) {
        field if field.class() == well_known::field() => record_field(thread, this.get(thread), field_of(field)),
        executable => record_method(thread, this.get(thread), method_of(executable)),
    }
}

fn call_handle<'s>(thread: &mut Thread<'s>, target: Handle<'s>, arguments: Handle) -> Result<Option<Handle<'s>>> {
    let kind = |class: Option<Obj<'_>>| class.and_then(Obj::as_class).map_or(Kind::Void, Class::kind);
    let ty = target.get(thread).get_ref(well_known::method_handle_type()).expect("a handle has a type");
    let parameters = ty.get_ref(well_known::method_type_parameters()).expect("a type has parameters");
    let argument = |index| match (kind(parameters.element_ref(index)), arguments.get(thread).element_ref(index)) {
        (Kind::Reference, object) => object.map(|object| thread.handle(object)).into(),
        (kind, object) => Value::primitive(kind, object.and_then(boxing::unbox).map_or(0, |(_, bits)| bits)),
    };
    let arguments: Vec<Value> = (0..parameters.length()).map(argument).collect();
    let result_kind = kind(ty.get_ref(well_known::method_type_result()));
    let result = dynamic::invoke_basic(thread, target, &arguments)?;
    if result_kind == Kind::Void { Ok(None) } else { boxing::boxed(thread, result_kind, result) }
}

/// Calls from a frame that names `caller`. A native method has no use for a DEX pc, so that is where the name goes.
fn call_as<'s>(
    thread: &mut Thread<'s>,
    caller: Class,
    target: Handle<'s>,
    arguments: Handle,
) -> Result<Option<Handle<'s>>> {
    ShadowFrame::push(thread, well_known::handle_linker_call_as(), &[], |thread, frame| {
        frame.dex_pc.set(caller.addr().0);
        call_handle(thread, target, arguments)
    })
}

/// The class that the frame at `position` calls on behalf of, if it is one that [`call_as`] made.
pub(super) fn bound_caller(position: Position) -> Option<Class> {
    Class::at(Addr(position.dex_pc)).filter(|_| position.method == well_known::handle_linker_call_as())
}

fn define_lambda(
    thread: &mut Thread,
    loader: Option<Handle>,
    module: Handle,
    name: Handle,
    interfaces: Handle,
    methods: Handle,
    exceptions: Handle,
) -> Result<Class> {
    let flags = (ACC_FINAL | ACC_SYNTHETIC) as i32;
    let class = proxy::define(thread, loader, module, name, flags, interfaces, methods, exceptions)?;
    class.layout().flags.set(class.layout().flags.get() | class_flags::LAMBDA);
    Ok(class)
}

fn reflected(thread: &mut Thread, name: &str) -> Result<Handle<'static>> {
    Err(throw(thread, names::UNSUPPORTED_OPERATION, format_args!("MethodHandle.{name} cannot be invoked reflectively")))
}
