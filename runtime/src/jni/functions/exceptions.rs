//! Throwing, and looking at what is pending.

use super::in_java;
use crate::execute::{call, new};
use crate::jni::abort;
use crate::jni::env::{Env, Status};
use crate::jni::pointers::Text;
use crate::jni::references::Ref;
use crate::objects::well_known;
use crate::threads::{RootCell, Thread};
use burin_dex::Mutf8;

fn pending<'t>(thread: &'t Thread) -> &'t RootCell {
    &thread.data().own.jni.exception
}

pub(super) extern "C" fn throw(env: Env, exception: Ref) -> Status {
    env.enter(|thread| {
        let exception = exception.expect(thread, "a Throwable", |class| class.is_subclass_of(well_known::throwable()));
        pending(thread).set(Some(exception));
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
                let message = new::string_utf16(thread, Mutf8::new(message).utf16())?;
                call::construct(thread, class, "(Ljava/lang/String;)V", &[message.into()])?
            }
            None => call::construct(thread, class, "()V", &[])?,
        };
        pending(thread).set(Some(exception.get(thread)));
        Ok(Status::OK)
    })
}

pub(super) extern "C" fn occurred(env: Env) -> Ref {
    env.enter(|thread| Ok(Ref::local(thread, pending(thread).get(thread))))
}

pub(super) extern "C" fn check(env: Env) -> bool {
    env.enter(|thread| Ok(pending(thread).get(thread).is_some()))
}

pub(super) extern "C" fn clear(env: Env) {
    env.enter(|thread| {
        pending(thread).set(None);
        Ok(())
    })
}

pub(super) extern "C" fn describe(env: Env) {
    env.enter(|thread| {
        let exception = pending(thread).take(thread).map(|exception| thread.handle(exception));
        exception.map_or(Ok(()), |exception| in_java(thread, "describe", &[exception.into()]).map(drop))
    })
}

pub(super) extern "C" fn fatal_error(env: Env, message: Text) {
    env.enter(|thread| abort(thread, Mutf8::new(message.bytes())))
}
