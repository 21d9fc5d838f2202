//! `Method.invoke` and `Constructor.newInstance`. Access was checked in Java; here the arguments are.

use super::{classes_in, method_of};
use crate::base::{Result, names};
use crate::execute::exception::{throw, throw_with_cause};
use crate::execute::{Adaptee, JIT, boxing, call, new};
use crate::linker;
use crate::natives::binding::natives;
use crate::objects::{ArtField, ArtMethod, Class, Dispatch, Loader, well_known};
use crate::threads::{Handle, Thread, Value};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

natives! {
    "jdk/internal/reflect/NativeMethodAccessorImpl" {
        Offline "invoke0" => invoke,
    }
    "jdk/internal/reflect/NativeConstructorAccessorImpl" {
        Offline "newInstance0" => new_instance,
    }
    "burin/vm/Invokers" {
        Pure "isHot" => is_hot,
        Live "generate" => generate,
        Offline "call" => |thread: &mut Thread<'s>, member: Handle, receiver: Option<Handle<'s>>,
                           given: Option<Handle>| {
            match member.get(thread).class() == well_known::method() {
                true => invoke(thread, member, receiver, given),
                false => new_instance(thread, member, given).map(Some),
            }
        },
    }
    "jdk/internal/reflect/DirectMethodHandleAccessor" {
        Offline "call" => invoke,
    }
    "jdk/internal/reflect/DirectConstructorHandleAccessor" {
        Offline "construct" => construct,
    }
    "java/lang/reflect/Proxy" {
        Offline "invokeExactly" => invoke_exactly,
    }
}

/// HotSpot's accessors are native for this many calls, which stack traces show.
const NATIVE_CALLS: u32 = 15;

fn is_hot(_: &mut Thread, calls: i32) -> bool {
    JIT.get().adapter_threshold().is_some_and(|threshold| i64::from(calls) > threshold.max(NATIVE_CALLS).into())
}

/// An `Invoker` for a `Method` or a `Constructor`, or null.
fn generate<'s>(thread: &mut Thread<'s>, member: Handle<'s>) -> Result<Option<Handle<'s>>> {
    let adaptee = Adaptee::Reflected(member, method_of(member.get(thread)));
    JIT.get().adapt(thread, adaptee).map(|class| new::object(thread, class)).transpose()
}

fn new_instance<'s>(thread: &mut Thread<'s>, constructor: Handle, given: Option<Handle>) -> Result<Handle<'s>> {
    let class = method_of(constructor.get(thread)).class();
    construct(thread, class, constructor, given)
}

/// `receiver`, then the elements of `given` as the parameters of `executable` want them. `types` is its field that
/// holds their classes.
fn arguments<'s>(
    thread: &mut Thread<'s>,
    executable: Handle,
    types: ArtField,
    receiver: Option<Handle<'s>>,
    given: Option<Handle>,
) -> Result<Vec<Value<'s>>> {
    let types = executable.get(thread).get_ref(types).map(classes_in).unwrap_or_default();
    let (count, wanted) = (given.map_or(0, |array| array.get(thread).length()) as usize, types.len());
    if count != wanted {
        let detail = if well_known::release() < 21 { String::new() } else { format!(": {count} expected: {wanted}") };
        return Err(throw(thread, names::ILLEGAL_ARGUMENT, format_args!("wrong number of arguments{detail}")));
    }
    let mut values: Vec<Value> = receiver.map(Value::from).into_iter().collect();
    for (index, ty) in (0..).zip(types) {
        let value = match given.and_then(|array| array.get(thread).element_ref(index)) {
            None if ty.is_primitive() => return Err(throw_with_cause(thread, names::ILLEGAL_ARGUMENT, None, None)),
            None => Some(Value::Ref(None)),
            Some(object) if ty.is_primitive() => boxing::unbox(object)
                .and_then(|(kind, bits)| boxing::widen(kind, ty.kind(), bits))
                .map(|bits| Value::primitive(ty.kind(), bits)),
            Some(object) => object.is_instance_of(ty).then(|| thread.handle(object).into()),
        };
        values.push(value.ok_or_else(|| throw(thread, names::ILLEGAL_ARGUMENT, "argument type mismatch"))?);
    }
    Ok(values)
}

/// Replaces what `outcome` threw by an `InvocationTargetException`.
fn wrapping<T>(thread: &mut Thread, outcome: Result<T>) -> Result<T> {
    outcome.or_else(|thrown| {
        if thread.was_refused() {
            return Err(thrown);
        }
        let target = thread.catch(thrown);
        let class = linker::find_class(thread, Loader::boot(), names::INVOCATION_TARGET.as_bytes())?;
        let wrapper = call::construct(thread, class, "(Ljava/lang/Throwable;)V", &[target.into()])?;
        Err(thread.throw_object(wrapper.get(thread)))
    })
}

fn call_wrapped<'s>(thread: &mut Thread<'s>, method: ArtMethod, arguments: &[Value]) -> Result<Option<Handle<'s>>> {
    let outcome = call::exactly(thread, method, arguments);
    let result = wrapping(thread, outcome)?;
    boxing::boxed(thread, method.result_kind(), result)
}

fn invoke<'s>(
    thread: &mut Thread<'s>,
    this: Handle,
    receiver: Option<Handle<'s>>,
    given: Option<Handle>,
) -> Result<Option<Handle<'s>>> {
    let method = method_of(this.get(thread));
    linker::ensure_initialized(thread, method.class())?;
    let (target, receiver) = match receiver.map(|receiver| receiver.get(thread).class()) {
        _ if method.is_static() => (method, None),
        None => return Err(throw_with_cause(thread, names::NULL_POINTER, None, None)),
        Some(class) if method.class().is_assignable_from(class) => {
            let selected = Dispatch::on_receiver(method).select(thread, class);
            (wrapping(thread, selected)?, receiver)
        }
        Some(class) => {
            let message = match well_known::release() {
                ..25 => "object is not an instance of declaring class".into(),
                _ => format!("object of type {} is not an instance of {}", class.name(), method.class().name()),
            };
            return Err(throw(thread, names::ILLEGAL_ARGUMENT, message));
        }
    };
    let arguments = arguments(thread, this, well_known::method_parameter_types(), receiver, given)?;
    call_wrapped(thread, target, &arguments)
}

/// Calls a default method itself, on a proxy that implements its interface.
fn invoke_exactly<'s>(
    thread: &mut Thread<'s>,
    method: Handle,
    proxy: Handle<'s>,
    given: Option<Handle>,
) -> Result<Option<Handle<'s>>> {
    let arguments = arguments(thread, method, well_known::method_parameter_types(), Some(proxy), given)?;
    let method = method_of(method.get(thread));
    call_wrapped(thread, method, &arguments)
}

/// Makes an instance of `class` with a constructor of its own or, for serialisation, of a superclass.
fn construct<'s>(
    thread: &mut Thread<'s>,
    class: Class,
    constructor: Handle,
    given: Option<Handle>,
) -> Result<Handle<'s>> {
    let method = method_of(constructor.get(thread));
    if !class.is_instantiable() || !class.is_subclass_of(method.class()) {
        return Err(throw(thread, names::INSTANTIATION, class.name()));
    }
    let object = new::object(thread, class)?;
    let arguments = arguments(thread, constructor, well_known::constructor_parameter_types(), Some(object), given)?;
    call_wrapped(thread, method, &arguments).map(|_| object)
}
