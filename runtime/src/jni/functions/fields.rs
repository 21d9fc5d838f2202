//! Reading and writing fields, static or not.

use super::Id;
use crate::jni::env::Env;
use crate::jni::pointers::{Register, to_c, to_java};
use crate::jni::references::Ref;
use crate::{ArtField, Obj, Thread};

/// What holds `field`: its class if it is static, else `object`.
fn holder(thread: &Thread, object: Ref, field: ArtField) -> Obj<'_> {
    match field.is_static() {
        true => field.class().as_obj(),
        false => object.expect(thread, "an object that has the field", |class| class.is_subclass_of(field.class())),
    }
}

pub(super) extern "C" fn get<T: Register>(env: Env, object: Ref, id: Id) -> T {
    env.enter(|thread| {
        let field = id.field(thread);
        let bits = field.kind().load(holder(thread, object, field).addr().offset(field.offset()), field.ordering());
        Ok(T::from_bits(to_c(thread, field.kind(), bits)))
    })
}

pub(super) extern "C" fn set<T: Register>(env: Env, object: Ref, id: Id, value: T) {
    env.enter(|thread| {
        let field = id.field(thread);
        let bits = to_java(thread, field.kind(), value.to_bits());
        holder(thread, object, field).store(field.offset(), field.kind(), bits, field.ordering());
        Ok(())
    })
}
