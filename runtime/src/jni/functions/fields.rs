//! Reading and writing fields, static or not.

use super::Id;
use crate::jni::env::Env;
use crate::jni::pointers::{Register, to_c, to_java};
use crate::jni::references::Ref;
use crate::objects::{ArtField, Obj};
use crate::threads::Thread;

/// What holds `field`: its class if it is static, else `object`.
fn holder<'t>(thread: &'t Thread, object: Ref, field: ArtField) -> Obj<'t> {
    match field.is_static() {
        true => field.class().object(thread),
        false => object.expect(thread, "an object that has the field", |class| class.is_subclass_of(field.class())),
    }
}

pub(super) extern "C" fn get<T: Register>(env: Env, object: Ref, id: Id) -> T {
    env.enter(|thread| {
        let field = id.field(thread);
        Ok(T::from_bits(to_c(thread, holder(thread, object, field).field(field))))
    })
}

pub(super) extern "C" fn set<T: Register>(env: Env, object: Ref, id: Id, value: T) {
    env.enter(|thread| {
        let field = id.field(thread);
        let value = to_java(thread, field.kind(), value.to_bits());
        holder(thread, object, field).set_field(field, value);
        Ok(())
    })
}
