//! The native of Primes.java. Rust's bare target makes no shared libraries, so the linker makes one of a static one:
//!
//! ```sh
//! cargo build --release --target aarch64-unknown-none
//! aarch64-linux-gnu-ld -shared -z notext --gc-sections -u Java_Primes_below \
//!     target/aarch64-unknown-none/release/libprimes.a -o libprimes.so
//! burin run ../Primes.java --native libprimes.so
//! ```

#![no_std]

extern crate alloc;

use alloc::vec::Vec;
use core::alloc::{GlobalAlloc, Layout};

use jni_sys::{JNIEnv, jclass, jint, jintArray};

// burin provides these.
unsafe extern "C" {
    safe fn malloc(size: usize) -> *mut u8;
    fn free(block: *mut u8);
    safe fn abort() -> !;
}

struct Malloc;

// SAFETY: `malloc` aligns to 16 bytes, and whatever needs more is refused.
unsafe impl GlobalAlloc for Malloc {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.align() <= 16 { malloc(layout.size()) } else { core::ptr::null_mut() }
    }

    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        // SAFETY: the block came from `malloc`.
        unsafe { free(block) }
    }
}

#[global_allocator]
static ALLOCATOR: Malloc = Malloc;

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    abort()
}

/// `Primes.below`.
///
/// # Safety
/// `env` is the calling thread's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Java_Primes_below(env: *mut JNIEnv, _: jclass, limit: jint) -> jintArray {
    let mut primes: Vec<jint> = Vec::new();
    for candidate in 2..limit {
        if primes.iter().take_while(|&&prime| prime <= candidate / prime).all(|prime| candidate % prime != 0) {
            primes.push(candidate);
        }
    }
    // SAFETY: the caller's promise, and the array is as long as what is copied into it.
    unsafe {
        let (functions, length) = (&(**env).v1_1, primes.len() as jint);
        let array = (functions.NewIntArray)(env, length);
        if !array.is_null() {
            (functions.SetIntArrayRegion)(env, array, 0, length, primes.as_ptr());
        }
        array
    }
}
