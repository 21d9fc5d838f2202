//! Dynamic proxies: defining their classes, and passing each call to the invocation handler.
//!
//! A proxy's `Class` keeps what the calls need in its `proxyData`: the interfaces, then for each method the `Method`
//! that the handler gets and the checked exceptions that it may throw.

use super::{classes_in, loader_of, loaders, method_of, new_array_from};
use crate::base::{Result, Thrown, names};
use crate::execute::exception::throw;
use crate::execute::{Adaptee, Call, JIT, boxing, call, new, throws};
use crate::linker;
use crate::natives::binding::natives;
use crate::objects::{ArtMethod, Class, Kind, Loader, Obj, Root, class_flags, well_known};
use crate::threads::{Handle, Thread, Value};
use alloc::vec::Vec;
use burin_abi::member::MethodLayout;
use burin_dex::access::ACC_CONSTRUCTOR;

natives! {
    "java/lang/reflect/ProxyClasses" {
        Offline "define" => define,
        Pure "isDefinedHere" => |thread: &mut Thread, class: Class| {
            part(thread, class, INTERFACES).is_some() && !class.has_flag(class_flags::LAMBDA)
        },
    }
}

const INTERFACES: u32 = 0;
const METHODS: u32 = 1;
const EXCEPTIONS: u32 = 2;

fn part<'t>(thread: &'t Thread, class: Class, index: u32) -> Option<Obj<'t>> {
    class.object(thread).get_ref(well_known::class_proxy_data())?.element_ref(index)
}

/// The interfaces that were asked for, if `class` is a proxy's.
pub(super) fn interfaces(thread: &Thread, class: Class) -> Option<Vec<Class>> {
    part(thread, class, INTERFACES).map(classes_in)
}

#[allow(clippy::too_many_arguments, reason = "they are the Java method's")]
pub(in crate::natives) fn define(
    thread: &mut Thread,
    loader: Option<Handle>,
    module: Handle,
    name: Handle,
    flags: i32,
    interfaces: Handle,
    methods: Handle,
    exceptions: Handle,
) -> Result<Class> {
    let loader = loader_of(thread, loader)?;
    let descriptor =
        loaders::descriptor(thread, name).ok_or_else(|| throw(thread, names::ILLEGAL_ARGUMENT, "bad name"))?;
    let data = new::array_of(thread, well_known::object(), &[interfaces, methods, exceptions])?;
    let (interfaces, methods) = (classes_in(interfaces.get(thread)), methods.get(thread));
    let methods: Vec<ArtMethod> =
        (0..methods.length()).filter_map(|index| methods.element_ref(index)).map(method_of).collect();
    let class = linker::proxy_class(thread, loader, &descriptor, flags as u32, &interfaces, &methods)?;
    class.object(thread).set_ref(well_known::class_proxy_data(), Some(data.get(thread)));
    class.object(thread).set_ref(well_known::class_module(), Some(module.get(thread)));
    linker::record_new_class(thread, class)
}

/// Runs a method of a proxy class.
pub(in crate::natives) fn invoke(call: Call) -> Result<u64> {
    let method = call.callee();
    if method.has_flag(ACC_CONSTRUCTOR) {
        return call::invoke(call.unproxied());
    }
    call.in_native_frame(|call| {
        let (thread, arguments) = call.into_values();
        let offset = method.addr().0 - method.class().layout().methods.start.get().0;
        // The constructor comes first, and has no entry.
        let index = offset / size_of::<MethodLayout>() as u32 - 1;
        warm(thread, method, index, arguments[0])?;
        let result = handle(thread, method, index, &arguments);
        result.map(|value| value.to_bits(thread)).map_err(|thrown| declared(thread, method.class(), index, thrown))
    })
}

/// Counts a call of `method`, and has the JIT generate an adapter for it once it is hot. Later calls go straight there.
fn warm<'s>(thread: &mut Thread<'s>, method: ArtMethod, index: u32, proxy: Value<'s>) -> Result<()> {
    let (class, left) = (method.class(), &method.layout().hotness);
    let Some(threshold) = JIT.get().adapter_threshold().filter(|_| left.get() > 0) else { return Ok(()) };
    left.set(left.get().min(threshold).saturating_sub(1));
    if left.get() > 0 {
        return Ok(());
    }
    let [reflected, exceptions] = [METHODS, EXCEPTIONS]
        .map(|which| part(thread, class, which).and_then(|all| all.element_ref(index)).map(|it| thread.handle(it)));
    let adaptee = if class.has_flag(class_flags::LAMBDA) {
        lambda_body(thread, proxy, reflected)?.map(|body| Adaptee::Lambda { method, body })
    } else {
        reflected.zip(exceptions).map(|(reflected, exceptions)| Adaptee::Proxy { method, reflected, exceptions })
    };
    // The root keeps the adapter for as long as the proxy class lives.
    if let Some(adapter) = adaptee.and_then(|adaptee| JIT.get().adapt(thread, adaptee))
        && Root::allocate(class.loader().linear_alloc(), Some(adapter.object(thread))).is_ok()
    {
        if !class.has_flag(class_flags::LAMBDA) {
            adapter.adapter_method().layout().dispatch_index.set(method.addr().0);
        }
        method.proxy_target().adapter.publish(adapter.adapter_method().addr());
    }
    Ok(())
}

/// Asks the handler of a lambda that was made at run time for the handle that does the work of one of its methods.
fn lambda_body<'s>(thread: &mut Thread<'s>, lambda: Value<'s>, method: Option<Handle>) -> Result<Option<Handle<'s>>> {
    let handler = lambda.object().and_then(|lambda| lambda.get(thread).get_ref(well_known::proxy_handler()));
    let descriptor = "(Ljava/lang/reflect/Method;)Ljava/lang/invoke/MethodHandle;";
    let Some((handler, body_of)) =
        handler.and_then(|it| Some((thread.handle(it), it.class().method("bodyOf", descriptor)?)))
    else {
        return Ok(None);
    };
    call::exactly(thread, body_of, &[handler.into(), method.into()]).map(Value::object)
}

fn handle<'s>(thread: &mut Thread<'s>, method: ArtMethod, index: u32, arguments: &[Value]) -> Result<Value<'s>> {
    let parameters: Vec<(Kind, Value)> = method.argument_kinds().zip(arguments.iter().copied()).skip(1).collect();
    let boxed = match parameters[..] {
        [] => None,
        _ => Some(new_array_from(thread, well_known::object(), &parameters, |thread, (kind, value)| {
            boxing::boxed(thread, kind, Value::new(thread, value.get(thread)))
        })?),
    };
    let reflected = part(thread, method.class(), METHODS).and_then(|methods| methods.element_ref(index));
    let reflected = thread.handle(reflected.expect("a proxy has a Method for each method"));
    let handler = arguments[0].object().and_then(|proxy| proxy.get(thread).get_ref(well_known::proxy_handler()));
    let handler = handler.map(|handler| thread.handle(handler));
    let operands = [handler.into(), arguments[0], reflected.into(), boxed.into()];
    let result = call::virtually(thread, well_known::invocation_handler_invoke(), &operands)?.object();

    let ty = reflected.get(thread).get_ref(well_known::method_return_type()).and_then(Obj::as_class);
    let (ty, kind) = (ty.expect("a Method has a result type"), method.result_kind());
    let wanted = boxing::box_class(kind).unwrap_or(ty);
    match result.map(|result| result.get(thread)) {
        _ if kind == Kind::Void => Ok(Value::Void),
        Some(object) if !object.is_instance_of(wanted) => Err(throws::class_cast(thread, object.class(), wanted)),
        _ if kind == Kind::Reference => Ok(result.into()),
        object => match object.and_then(boxing::unbox) {
            Some((_, bits)) => Ok(Value::primitive(kind, bits)),
            None => Err(throw(
                thread,
                names::NULL_POINTER,
                format_args!("Cannot invoke \"{wanted}.{ty}Value()\" because the invocation handler returned null"),
            )),
        },
    }
}

/// Lets through what the method may throw, and wraps anything else.
fn declared(thread: &mut Thread, class: Class, index: u32, thrown: Thrown) -> Thrown {
    if thread.was_refused() {
        return thrown;
    }
    let checked = part(thread, class, EXCEPTIONS).and_then(|lists| lists.element_ref(index)).map(classes_in);
    let mut allowed = checked.into_iter().flatten().chain([well_known::error()]);
    if allowed.any(|class| thread.exception(&thrown).is_instance_of(class))
        || thread.exception_is(&thrown, "Ljava/lang/RuntimeException;")
    {
        return thrown;
    }
    let cause = thread.catch(thrown);
    linker::find_class(thread, Loader::boot(), names::UNDECLARED_THROWABLE.as_bytes())
        .and_then(|class| call::construct(thread, class, "(Ljava/lang/Throwable;)V", &[cause.into()]))
        .map_or_else(|thrown| thrown, |wrapper| thread.throw_object(wrapper.get(thread)))
}
