//! C's allocator, on the platform's. `Unsafe` and native libraries share it, so either may free what the other made.

use super::platform;
use core::alloc::{GlobalAlloc, Layout};
use core::ptr;

/// A block starts with its size, padded to the alignment that `malloc` gives.
const HEADER: usize = 16;

fn allocator() -> &'static dyn GlobalAlloc {
    platform().memory.native_allocator()
}

/// The start and the layout of `block`.
///
/// # Safety
/// It came from [`realloc`], and is live.
unsafe fn whole(block: *mut u8) -> (*mut u8, Layout) {
    // SAFETY: the caller's promise, so the header is there and holds a valid size.
    unsafe { (block.sub(HEADER), Layout::from_size_align_unchecked(block.sub(HEADER).cast::<usize>().read(), HEADER)) }
}

/// Resizes `block`, or makes one if that is null. Returns null if there is no room.
///
/// # Safety
/// `block` is null, or came from here and is live.
pub(crate) unsafe fn realloc(block: *mut u8, len: usize) -> *mut u8 {
    let Ok(layout) = Layout::from_size_align(len.saturating_add(HEADER), HEADER) else { return ptr::null_mut() };
    // SAFETY: the size is not zero, an old block came from this allocator, and the header is inside the new one.
    unsafe {
        let start = match (!block.is_null()).then(|| whole(block)) {
            Some((old, old_layout)) => allocator().realloc(old, old_layout, layout.size()),
            None => allocator().alloc(layout),
        };
        if start.is_null() {
            return start;
        }
        start.cast::<usize>().write(layout.size());
        start.add(HEADER)
    }
}

/// Frees `block`, unless it is null.
///
/// # Safety
/// As for [`realloc`].
pub(crate) unsafe extern "C" fn free(block: *mut u8) {
    if !block.is_null() {
        // SAFETY: the caller's promise.
        unsafe {
            let (start, layout) = whole(block);
            allocator().dealloc(start, layout);
        }
    }
}
