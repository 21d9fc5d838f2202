//! Finding classes and their members.

use super::{Id, in_java};
use crate::base::{Result, Thrown, names};
use crate::execute::exception::throw;
use crate::execute::new;
use crate::jni::binding;
use crate::jni::env::{Env, Status};
use crate::jni::pointers::{Buffer, Text};
use crate::jni::references::Ref;
use crate::linker::{self, dropped};
use crate::natives::{self, reflect};
use crate::objects::{ArtField, ArtMethod, Class, Loader, well_known};
use crate::threads::Thread;
use burin_dex::Mutf8;

pub(super) extern "C" fn define(env: Env, name: Text, loader: Ref, bytes: Buffer, length: i32) -> Ref {
    env.enter(|thread| {
        let name = name.optional().map(|name| new::string_utf16(thread, Mutf8::new(name).utf16())).transpose()?;
        let bytes = new::byte_array(thread, bytes.read(length.max(0) as usize))?;
        let class = in_java(thread, "define", &[name.into(), loader.optional(thread).into(), bytes.into()])?;
        Ok(Ref::of_value(thread, class))
    })
}

pub(super) extern "C" fn find(env: Env, name: Text) -> Ref {
    env.enter(|thread| {
        let loader = thread.data().own.jni.call.get().loader.filter(|loader| !loader.is_boot());
        let descriptor = match name.bytes() {
            name @ ([b'[', ..] | [b'L', .., b';']) => name.into(),
            name => [b"L", name, b";"].concat(),
        };
        let class = linker::find_class(thread, loader.unwrap_or_else(Loader::application), &descriptor)?;
        linker::ensure_initialized(thread, class).map(|()| Ref::of_class(thread, class))
    })
}

pub(super) extern "C" fn superclass(env: Env, class: Ref) -> Ref {
    env.enter(|thread| {
        let class = class.class(thread);
        Ok(Ref::local(
            thread,
            class.super_class().filter(|_| !class.is_interface()).map(|parent| parent.object(thread)),
        ))
    })
}

pub(super) extern "C" fn is_assignable_from(env: Env, from: Ref, to: Ref) -> bool {
    env.enter(|thread| Ok(to.class(thread).is_assignable_from(from.class(thread))))
}

pub(super) extern "C" fn module(env: Env, class: Ref) -> Ref {
    env.enter(|thread| {
        let class = class.handle(thread)?;
        let module = in_java(thread, "moduleOf", &[class.into()])?;
        Ok(Ref::of_value(thread, module))
    })
}

/// Throws `error`, unless `--shrink` may be why `class` has no such member.
fn missing(thread: &mut Thread, error: &str, class: Class, name: &[u8], message: core::fmt::Arguments<'_>) -> Thrown {
    dropped::check_missing(thread, class, name).err().unwrap_or_else(|| throw(thread, error, message))
}

fn find_method(class: Class, name: &[u8], signature: &[u8]) -> Option<ArtMethod> {
    let is_inherited = |method: ArtMethod| method.class() == class || !name.starts_with(b"<");
    linker::find_method(class, |method| {
        method.name() == name && method.signature().is(signature) && is_inherited(method)
    })
}

pub(super) extern "C" fn method_id<const IS_STATIC: bool>(env: Env, class: Ref, name: Text, signature: Text) -> Id {
    env.enter(|thread| {
        let (class, name) = (class.class(thread), name.optional().unwrap_or(b"<init>"));
        linker::ensure_initialized(thread, class)?;
        let method = find_method(class, name, signature.bytes()).filter(|method| method.is_static() == IS_STATIC);
        let message = format_args!("{}", Mutf8::new(name));
        method
            .map(|it| Id::of(it.addr()))
            .ok_or_else(|| missing(thread, names::NO_SUCH_METHOD_ERROR, class, name, message))
    })
}

pub(super) extern "C" fn field_id<const IS_STATIC: bool>(env: Env, class: Ref, name: Text, signature: Text) -> Id {
    env.enter(|thread| {
        let (class, name) = (class.class(thread), name.bytes());
        linker::ensure_initialized(thread, class)?;
        let is_wanted = |it: ArtField| {
            it.name() == name && it.type_descriptor() == signature.bytes() && it.is_static() == IS_STATIC
        };
        let message = format_args!("{}", Mutf8::new(name));
        let field = linker::find_field(class, is_wanted);
        let field = field.ok_or_else(|| missing(thread, names::NO_SUCH_FIELD_ERROR, class, name, message))?;
        // A static field may be an interface's.
        linker::ensure_initialized(thread, field.class()).map(|()| Id::of(field.addr()))
    })
}

pub(super) extern "C" fn from_method(env: Env, method: Ref) -> Id {
    env.enter(|thread| {
        let is_executable = |class| class == well_known::method() || class == well_known::constructor();
        let method = reflect::method_of(method.expect(thread, "a Method or a Constructor", is_executable));
        linker::ensure_initialized(thread, method.class()).map(|()| Id::of(method.addr()))
    })
}

pub(super) extern "C" fn from_field(env: Env, field: Ref) -> Id {
    env.enter(|thread| {
        let field = reflect::field_of(field.expect(thread, "a Field", |class| class == well_known::field()));
        linker::ensure_initialized(thread, field.class()).map(|()| Id::of(field.addr()))
    })
}

pub(super) extern "C" fn to_method(env: Env, _class: Ref, id: Id) -> Ref {
    env.enter(|thread| reflect::new_executable(thread, id.method(thread)).map(|it| Ref::of_handle(thread, it)))
}

pub(super) extern "C" fn to_field(env: Env, _class: Ref, id: Id) -> Ref {
    env.enter(|thread| reflect::new_field(thread, id.field(thread)).map(|it| Ref::of_handle(thread, it)))
}

/// `JNINativeMethod`.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct NativeMethod {
    name: Text,
    signature: Text,
    code: usize,
}

fn register(thread: &mut Thread, class: Class, NativeMethod { name, signature, code }: &NativeMethod) -> Result<()> {
    let (name, signature) = (name.bytes(), signature.bytes());
    let Some(method) = find_method(class, name, signature).filter(|method| method.is_native()) else {
        let message = format_args!("{class} has no native method {}{}", Mutf8::new(name), Mutf8::new(signature));
        return Err(missing(thread, names::NO_SUCH_METHOD_ERROR, class, name, message));
    };
    binding::register(method, *code);
    Ok(())
}

pub(super) extern "C" fn register_natives(env: Env, class: Ref, methods: Buffer<NativeMethod>, count: i32) -> Status {
    env.enter(|thread| {
        let class = class.class(thread);
        methods.read(count.max(0) as usize).iter().try_for_each(|it| register(thread, class, it)).map(|()| Status::OK)
    })
}

pub(super) extern "C" fn unregister_natives(env: Env, class: Ref) -> Status {
    env.enter(|thread| {
        let methods = class.class(thread).methods().filter(|&it| it.is_native() && !natives::is_implemented(it));
        methods.for_each(|method| binding::register(method, 0));
        Ok(Status::OK)
    })
}
