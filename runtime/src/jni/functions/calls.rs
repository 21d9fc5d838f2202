//! Calling methods and constructors.

use super::Id;
use crate::base::{Result, names};
use crate::execute::exception::throw;
use crate::execute::{call, new};
use crate::jni::abort;
use crate::jni::env::Env;
use crate::jni::pointers::{Arguments, List, Register, to_c, to_java};
use crate::jni::references::Ref;
use crate::objects::ArtMethod;
use crate::threads::{Handle, Thread, Value};
use alloc::vec::Vec;

/// The receiver, if any, and then the arguments.
fn values<'s>(
    thread: &Thread<'s>,
    method: ArtMethod,
    receiver: Option<Handle<'s>>,
    arguments: impl Arguments,
) -> Vec<Value<'s>> {
    if method.is_static() != receiver.is_none() {
        abort(thread, format_args!("{method} is {}static", if method.is_static() { "" } else { "not " }));
    } else if let Some(other) = receiver.map(|it| it.get(thread)).filter(|it| !it.is_instance_of(method.class())) {
        abort(thread, format_args!("{method} cannot be called on an instance of {}", other.class()));
    }
    let kinds = method.argument_kinds().skip(receiver.iter().len());
    let rest = kinds.clone().zip(arguments.read(kinds));
    let rest = rest.map(|(kind, bits)| Value::new(thread, to_java(thread, kind, bits)));
    receiver.map(Value::from).into_iter().chain(rest).collect()
}

fn call<T: Register>(
    env: Env,
    receiver: Option<Ref>,
    id: Id,
    arguments: impl Arguments,
    how: for<'s> fn(&mut Thread<'s>, ArtMethod, &[Value]) -> Result<Value<'s>>,
) -> T {
    env.enter(|thread| {
        let (method, receiver) = (id.method(thread), receiver.map(|it| it.handle(thread)).transpose()?);
        let values = values(thread, method, receiver, arguments);
        let result = how(thread, method, &values)?;
        Ok(T::from_bits(to_c(thread, result.get(thread))))
    })
}

pub(super) extern "C" fn call_virtual<T: Register, A: Arguments>(env: Env, object: Ref, id: Id, arguments: A) -> T {
    call(env, Some(object), id, arguments, call::virtually)
}

pub(super) extern "C" fn call_nonvirtual<T: Register, A: Arguments>(
    env: Env,
    object: Ref,
    _: Ref,
    id: Id,
    arguments: A,
) -> T {
    call(env, Some(object), id, arguments, call::exactly)
}

pub(super) extern "C" fn call_static<T: Register, A: Arguments>(env: Env, _: Ref, id: Id, arguments: A) -> T {
    call(env, None, id, arguments, call::exactly)
}

fn instantiate<'s>(thread: &mut Thread<'s>, class: Ref) -> Result<Handle<'s>> {
    match class.class(thread) {
        class if class.is_instantiable() && !class.is_array() && !class.is_primitive() => new::object(thread, class),
        class => Err(throw(thread, names::INSTANTIATION, class.name())),
    }
}

pub(super) extern "C" fn allocate(env: Env, class: Ref) -> Ref {
    env.enter(|thread| instantiate(thread, class).map(|object| Ref::of_handle(thread, object)))
}

pub(super) extern "C" fn new_object<A: Arguments>(env: Env, class: Ref, id: Id, arguments: A) -> Ref {
    env.enter(|thread| {
        let (constructor, object) = (id.method(thread), instantiate(thread, class)?);
        let values = values(thread, constructor, Some(object), arguments);
        call::exactly(thread, constructor, &values).map(|_| Ref::of_handle(thread, object))
    })
}

#[unsafe(no_mangle)]
extern "C" fn artJniNewObject(env: Env, class: Ref, id: Id, arguments: List) -> Ref {
    new_object(env, class, id, arguments)
}

#[unsafe(no_mangle)]
extern "C" fn artJniCallVirtual(env: Env, object: Ref, id: Id, arguments: List) -> u64 {
    call_virtual(env, object, id, arguments)
}

#[unsafe(no_mangle)]
extern "C" fn artJniCallNonvirtual(env: Env, object: Ref, class: Ref, id: Id, arguments: List) -> u64 {
    call_nonvirtual(env, object, class, id, arguments)
}

#[unsafe(no_mangle)]
extern "C" fn artJniCallStatic(env: Env, class: Ref, id: Id, arguments: List) -> u64 {
    call_static(env, class, id, arguments)
}
