//! `JavaVM`. A library cannot start threads, so every caller is a Java thread in the middle of a native method.

use super::env::{Env, Status};
use super::pointers::Buffer;
use spin::Once;

/// JDK 17's.
pub(super) const VERSION: i32 = 0xa_0000;

pub(super) fn supports(version: i32) -> bool {
    [0x1_0001, 0x1_0002, 0x1_0004, 0x1_0006, 0x1_0008, 0x9_0000, VERSION].contains(&version)
}

/// The `JavaVM *`.
pub(super) fn address() -> usize {
    static FUNCTIONS: Once<[usize; 8]> = Once::new();
    static VM: Once<usize> = Once::new();
    let [refuse, attach, get_env] =
        [refuse as *const (), attach as _, get_env as _].map(<*const ()>::expose_provenance);
    // After three reserved slots: DestroyJavaVM, AttachCurrentThread, DetachCurrentThread, GetEnv, and the same
    // attachment as a daemon.
    let functions = FUNCTIONS.call_once(|| [0, 0, 0, refuse, attach, refuse, get_env, attach]);
    core::ptr::from_ref(VM.call_once(|| functions.as_ptr().expose_provenance())).expose_provenance()
}

/// A thread with Java frames can neither leave the VM nor end it.
extern "C" fn refuse(_vm: usize) -> Status {
    Status::ERROR
}

/// Attaching a thread that is attached only gives its `JNIEnv`.
extern "C" fn attach(vm: usize, env: Buffer<usize>, _arguments: usize) -> Status {
    get_env(vm, env, VERSION)
}

extern "C" fn get_env(_vm: usize, env: Buffer<usize>, version: i32) -> Status {
    env.write(&[if supports(version) { Env::current().address() } else { 0 }]);
    if supports(version) { Status::OK } else { Status::BAD_VERSION }
}
