//! References, frames of them, monitors, and what is asked of any object.

use crate::jni::env::{Env, Status};
use crate::jni::pointers::Buffer;
use crate::jni::references::{Ref, Scope};
use crate::jni::vm;
use crate::threads::locks;

/// The most local references that HotSpot promises room for. Here as there, more can be made.
const MAX_CAPACITY: i32 = 1 << 16;

pub(super) extern "C" fn version(_: Env) -> i32 {
    vm::latest()
}

pub(super) extern "C" fn is_virtual_thread(env: Env, object: Ref) -> bool {
    env.enter(|thread| Ok(object.get(thread).is_some_and(crate::threads::Thread::is_virtual)))
}

pub(super) extern "C" fn java_vm(_: Env, out: Buffer<usize>) -> Status {
    out.write(&[vm::address()]);
    Status::OK
}

pub(super) extern "C" fn ensure_capacity(_: Env, capacity: i32) -> Status {
    if (0..=MAX_CAPACITY).contains(&capacity) { Status::OK } else { Status::ERROR }
}

pub(super) extern "C" fn push_frame(env: Env, capacity: i32) -> Status {
    let status = ensure_capacity(env, capacity);
    if status == Status::OK {
        env.enter(|thread| Ok(thread.data().own.jni.locals.borrow_mut().push_frame()));
    }
    status
}

pub(super) extern "C" fn pop_frame(env: Env, result: Ref) -> Ref {
    env.enter(|thread| {
        let (result, state) = (result.get(thread), &thread.data().own.jni);
        // The native method's own frame stays.
        let depth = (state.locals.borrow().depth() - 1).max(state.call.get().frames);
        state.locals.borrow_mut().pop_frames(depth);
        Ok(Ref::local(thread, result))
    })
}

macro_rules! references {
    ($($scope:ident: $new:ident, $delete:ident;)*) => {$(
        pub(super) extern "C" fn $new(env: Env, object: Ref) -> Ref {
            env.enter(|thread| Ok(Ref::new(thread, Scope::$scope, object.get(thread))))
        }

        pub(super) extern "C" fn $delete(env: Env, object: Ref) {
            env.enter(|thread| {
                object.delete(thread, Scope::$scope);
                Ok(())
            })
        }
    )*};
}

references! {
    Local: new_local, delete_local;
    Global: new_global, delete_global;
    Weak: new_weak, delete_weak;
}

pub(super) extern "C" fn reference_type(env: Env, object: Ref) -> i32 {
    env.enter(|thread| Ok(object.look_up(thread).map_or(0, |(scope, _)| scope as i32)))
}

pub(super) extern "C" fn is_same(env: Env, a: Ref, b: Ref) -> bool {
    env.enter(|thread| Ok(a.get(thread) == b.get(thread)))
}

pub(super) extern "C" fn class_of(env: Env, object: Ref) -> Ref {
    env.enter(|thread| Ok(Ref::of_class(thread, object.expect(thread, "an object", |_| true).class())))
}

pub(super) extern "C" fn is_instance_of(env: Env, object: Ref, class: Ref) -> bool {
    env.enter(|thread| Ok(object.get(thread).is_none_or(|object| object.is_instance_of(class.class(thread)))))
}

pub(super) extern "C" fn monitor_enter(env: Env, object: Ref) -> Status {
    env.enter(|thread| object.handle(thread).and_then(|object| locks::enter(thread, object)).map(|()| Status::OK))
}

pub(super) extern "C" fn monitor_exit(env: Env, object: Ref) -> Status {
    env.enter(|thread| object.handle(thread).and_then(|object| locks::exit(thread, object)).map(|()| Status::OK))
}
