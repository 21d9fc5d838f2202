//! The board reserves memory before it translates a class. This checks the estimate against real classes.

use std::alloc::{GlobalAlloc, Layout, System};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use burin_dexer::{archive, single};

static USED: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

/// Counts each block as the next power of two, since an allocator rounds sizes up.
struct Counting;

// SAFETY: it only passes each call on.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let size = layout.size().next_power_of_two();
        PEAK.fetch_max(USED.fetch_add(size, Relaxed) + size, Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        USED.fetch_sub(layout.size().next_power_of_two(), Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn no_class_of_java_base_needs_more_than_is_reserved() {
    let home = PathBuf::from(std::env::var_os("JAVA_HOME").expect("JAVA_HOME names JDK 17"));
    let classes = archive::read(&home.join("jmods/java.base.jmod")).unwrap().classes;
    let shares = classes.iter().filter(|class| !class.origin.ends_with("module-info.class")).map(|class| {
        let before = USED.load(Relaxed);
        PEAK.store(before, Relaxed);
        single::translate(&class.bytes, 17, "").unwrap();
        (100 * (PEAK.load(Relaxed) - before) / single::memory_needed(class.bytes.len()), &class.origin)
    });
    let (percent, class) = shares.max().unwrap();
    assert!((25..=100).contains(&percent), "{class} needs {percent}% of the estimate");
}
