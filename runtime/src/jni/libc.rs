//! The little of C's library that a native library may import.
//!
//! Each function is as the C standard has it, and so is what its caller must vouch for. That is the reason behind every
//! `unsafe` block below.

use super::env::Env;
use crate::base::native_memory::{self, free};
use crate::heap::budget;
use core::ffi::{CStr, c_int};
use core::{ptr, slice};

/// What `-fstack-protector` puts in each frame. Its first byte ends any string that overruns into it.
static STACK_GUARD: u64 = 0xa5c3_96f0_5a0a_ff00;

macro_rules! table {
    ($($name:ident)*; $($alias:literal = $target:expr,)*) => {
        /// The name of everything that a library may import, and its address.
        fn table() -> impl Iterator<Item = (&'static str, usize)> {
            let all = [$((stringify!($name), $name as *const ()),)* $(($alias, $target as *const ()),)*];
            all.into_iter().map(|(name, address)| (name, address.expose_provenance()))
        }
    };
}

table! {
    abort calloc free malloc realloc memchr memcmp memset memmove strcat strchr strcmp strcpy strdup strlen strncat
    strncmp strncpy strnlen strrchr strstr stpcpy mempcpy;
    "memcpy" = memmove,
    // Compilers call these by themselves.
    "bcmp" = memcmp,
    // These are for `_FORTIFY_SOURCE`, and also take the size of the destination.
    "__memcpy_chk" = checked_memmove,
    "__memmove_chk" = checked_memmove,
    "__mempcpy_chk" = checked_mempcpy,
    "__memset_chk" = checked_memset,
    "__stpcpy_chk" = checked_stpcpy,
    "__strcat_chk" = checked_strcat,
    "__strcpy_chk" = checked_strcpy,
    "__strncat_chk" = checked_strncat,
    "__strncpy_chk" = checked_strncpy,
    "__getauxval" = getauxval,
    "__stack_chk_fail" = stack_check_failed,
    "__stack_chk_guard" = &raw const STACK_GUARD,
}

pub(super) fn find(name: &[u8]) -> Option<usize> {
    table().find(|entry| entry.0.as_bytes() == name).map(|entry| entry.1)
}

extern "C" fn abort() {
    Env::current().enter(|thread| super::abort(thread, "it called abort"))
}

extern "C" fn stack_check_failed() {
    Env::current().enter(|thread| super::abort(thread, "it overran a buffer on its stack"))
}

/// GCC's atomics ask which extensions the core has. None is the safe answer.
extern "C" fn getauxval(_: u64) -> u64 {
    0
}

extern "C" fn malloc(len: usize) -> *mut u8 {
    // SAFETY: null is no block.
    unsafe { realloc(ptr::null_mut(), len) }
}

/// This enters the runtime only if RAM is full, since a collection may then free some.
unsafe extern "C" fn realloc(block: *mut u8, len: usize) -> *mut u8 {
    // SAFETY: see above.
    let moved = unsafe { native_memory::realloc(block, len) };
    // SAFETY: a failure has left the block as it was.
    let insist = || Env::current().enter(|thread| Ok(unsafe { budget::reallocate(thread, block, len) }));
    if moved.is_null() { insist() } else { moved }
}

extern "C" fn calloc(count: usize, size: usize) -> *mut u8 {
    let block = malloc(count.saturating_mul(size));
    // SAFETY: the block is new, and that long.
    if block.is_null() { block } else { unsafe { memset(block, 0, count * size) } }
}

unsafe extern "C" fn memmove(to: *mut u8, from: *const u8, len: usize) -> *mut u8 {
    // SAFETY: see above.
    unsafe { to.copy_from(from, len) };
    to
}

unsafe extern "C" fn memset(to: *mut u8, byte: c_int, len: usize) -> *mut u8 {
    // SAFETY: see above.
    unsafe { to.write_bytes(byte as u8, len) };
    to
}

/// The bytes at `start`, read only as far as they are asked for.
unsafe fn lazily(start: *const u8, len: usize) -> impl Iterator<Item = u8> {
    // SAFETY: see above.
    (0..len).map(move |index| unsafe { start.add(index).read() })
}

/// A string, with its terminator.
unsafe fn whole<'a>(text: *const u8) -> &'a [u8] {
    // SAFETY: see above.
    unsafe { CStr::from_ptr(text.cast()) }.to_bytes_with_nul()
}

fn place(start: *const u8, index: Option<usize>) -> *const u8 {
    index.map_or(ptr::null(), |index| start.wrapping_add(index))
}

unsafe extern "C" fn memchr(start: *const u8, byte: c_int, len: usize) -> *const u8 {
    // SAFETY: see above.
    place(start, unsafe { lazily(start, len) }.position(|own| own == byte as u8))
}

unsafe extern "C" fn memcmp(a: *const u8, b: *const u8, len: usize) -> c_int {
    // SAFETY: see above.
    if len == 0 { 0 } else { unsafe { slice::from_raw_parts(a, len).cmp(slice::from_raw_parts(b, len)) as c_int } }
}

unsafe extern "C" fn strlen(text: *const u8) -> usize {
    // SAFETY: see above.
    unsafe { whole(text) }.len() - 1
}

unsafe extern "C" fn strnlen(text: *const u8, limit: usize) -> usize {
    // SAFETY: see above.
    unsafe { lazily(text, limit) }.take_while(|&byte| byte != 0).count()
}

unsafe extern "C" fn strncmp(a: *const u8, b: *const u8, limit: usize) -> c_int {
    // SAFETY: see above.
    let last = unsafe { lazily(a, limit).zip(lazily(b, limit)) }.find(|&(a, b)| a != b || a == 0);
    last.map_or(0, |(a, b)| c_int::from(a) - c_int::from(b))
}

unsafe extern "C" fn strcmp(a: *const u8, b: *const u8) -> c_int {
    // SAFETY: see above.
    unsafe { strncmp(a, b, usize::MAX) }
}

unsafe extern "C" fn strcpy(to: *mut u8, from: *const u8) -> *mut u8 {
    // SAFETY: see above.
    unsafe { memmove(to, from, whole(from).len()) }
}

unsafe extern "C" fn strncpy(to: *mut u8, from: *const u8, len: usize) -> *mut u8 {
    // SAFETY: see above.
    unsafe { memmove(memset(to, 0, len), from, strnlen(from, len)) }
}

unsafe extern "C" fn strncat(to: *mut u8, from: *const u8, limit: usize) -> *mut u8 {
    // SAFETY: see above.
    unsafe {
        let len = strnlen(from, limit);
        memmove(to.add(strlen(to)), from, len).add(len).write(0);
    }
    to
}

unsafe extern "C" fn strcat(to: *mut u8, from: *const u8) -> *mut u8 {
    // SAFETY: see above.
    unsafe { strncat(to, from, usize::MAX) }
}

unsafe extern "C" fn strdup(text: *const u8) -> *mut u8 {
    // SAFETY: see above.
    let copy = malloc(unsafe { whole(text) }.len());
    // SAFETY: the copy is that long.
    if copy.is_null() { copy } else { unsafe { strcpy(copy, text) } }
}

unsafe extern "C" fn strchr(text: *const u8, byte: c_int) -> *const u8 {
    // SAFETY: see above.
    unsafe { memchr(text, byte, whole(text).len()) }
}

unsafe extern "C" fn strrchr(text: *const u8, byte: c_int) -> *const u8 {
    // SAFETY: see above.
    place(text, unsafe { whole(text) }.iter().rposition(|&own| own == byte as u8))
}

unsafe extern "C" fn strstr(text: *const u8, part: *const u8) -> *const u8 {
    // SAFETY: see above.
    let (all, part) = unsafe { (whole(text), &whole(part)[..strlen(part)]) };
    place(text, (0..all.len()).find(|&index| all[index..].starts_with(part)))
}

unsafe extern "C" fn mempcpy(to: *mut u8, from: *const u8, len: usize) -> *mut u8 {
    // SAFETY: see above.
    unsafe { memmove(to, from, len).add(len) }
}

unsafe extern "C" fn stpcpy(to: *mut u8, from: *const u8) -> *mut u8 {
    // SAFETY: see above.
    unsafe { strcpy(to, from).add(strlen(to)) }
}

/// Declares functions that call another, but first end the program if that would write more than `room` bytes.
macro_rules! checked {
    ($($name:ident = $target:ident($to:ident, $($operand:ident: $ty:ty),*) writes $bytes:expr;)*) => {$(
        unsafe extern "C" fn $name($to: *mut u8, $($operand: $ty,)* room: usize) -> *mut u8 {
            let overrun = || Env::current().enter(|thread| super::abort(thread, "it would have overrun a buffer"));
            // SAFETY: see above.
            unsafe { if $bytes > room { overrun() } else { $target($to, $($operand),*) } }
        }
    )*};
}

checked! {
    checked_memmove = memmove(to, from: *const u8, len: usize) writes len;
    checked_mempcpy = mempcpy(to, from: *const u8, len: usize) writes len;
    checked_memset = memset(to, byte: c_int, len: usize) writes len;
    checked_stpcpy = stpcpy(to, from: *const u8) writes strlen(from) + 1;
    checked_strcat = strcat(to, from: *const u8) writes strlen(to) + strlen(from) + 1;
    checked_strcpy = strcpy(to, from: *const u8) writes strlen(from) + 1;
    checked_strncat = strncat(to, from: *const u8, limit: usize) writes strlen(to) + strnlen(from, limit) + 1;
    checked_strncpy = strncpy(to, from: *const u8, len: usize) writes len;
}
