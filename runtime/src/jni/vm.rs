//! `JavaVM`. A library cannot start threads, so every caller is a Java thread in the middle of a native method.

use super::env::{Env, Status};
use super::pointers::Buffer;
use crate::objects::well_known;
use spin::Once;

/// Every version of JNI. From 9 on, the upper half is the Java release that brought it.
const VERSIONS: [i32; 11] =
    [0x1_0001, 0x1_0002, 0x1_0004, 0x1_0006, 0x1_0008, 9 << 16, 10 << 16, 19 << 16, 20 << 16, 21 << 16, 24 << 16];

/// Those that the class library's own JVM has.
fn versions() -> impl Iterator<Item = i32> {
    VERSIONS.into_iter().filter(|version| version >> 16 <= well_known::release() as i32)
}

pub(super) fn latest() -> i32 {
    versions().max().expect("every release has some")
}

pub(super) fn supports(version: i32) -> bool {
    versions().any(|known| known == version)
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
    get_env(vm, env, latest())
}

extern "C" fn get_env(_vm: usize, env: Buffer<usize>, version: i32) -> Status {
    env.write(&[if supports(version) { Env::current().address() } else { 0 }]);
    if supports(version) { Status::OK } else { Status::BAD_VERSION }
}
