//! Throwing, and looking at what is pending.

use super::in_java;
use crate::jni::abort;
use crate::jni::env::{Env, Status};
use crate::jni::pointers::Text;
use crate::jni::references::Ref;
use crate::{Obj, Thread, well_known};
use burin_abi::addr::Addr;
use burin_dex::Mutf8;
use core::cell::Cell;

fn pending(thread: &Thread) -> &Cell<Addr> {
    &thread.data().own.jni.exception
}

pub(super) extern "C" fn throw(env: Env, exception: Ref) -> Status {
    env.enter(|thread| {
        let exception = exception.expect(thread, "a Throwable", |class| class.is_subclass_of(well_known::throwable()));
        pending(thread).set(exception.addr());
        Ok(Status::OK)
    })
}

pub(super) extern "C" fn throw_new(env: Env, class: Ref, message: Text) -> Status {
    env.enter(|thread| {
        let class = class.class(thread);
        if !class.is_subclass_of(well_known::throwable()) {
            abort(thread, format_args!("{class} cannot be thrown"));
        }
        let exception = match message.optional() {
            Some(message) => {
                let message = thread.new_string_utf16(Mutf8::new(message).utf16())?;
                thread.construct(class, "(Ljava/lang/String;)V", &[message.into()])?
            }
            None => thread.construct(class, "()V", &[])?,
        };
        pending(thread).set(exception.get(thread).addr());
        Ok(Status::OK)
    })
}

pub(super) extern "C" fn occurred(env: Env) -> Ref {
    env.enter(|thread| Ok(Ref::local(thread, Obj::at(pending(thread).get()))))
}

pub(super) extern "C" fn check(env: Env) -> bool {
    env.enter(|thread| Ok(!pending(thread).get().is_null()))
}

pub(super) extern "C" fn clear(env: Env) {
    env.enter(|thread| Ok(pending(thread).take()));
}

pub(super) extern "C" fn describe(env: Env) {
    env.enter(|thread| {
        let exception = Obj::at(pending(thread).take()).map(|exception| thread.handle(exception));
        exception.map_or(Ok(()), |exception| in_java(thread, "describe", &[exception.into()]).map(drop))
    })
}

pub(super) extern "C" fn fatal_error(env: Env, message: Text) {
    env.enter(|thread| abort(thread, Mutf8::new(message.bytes())))
}
