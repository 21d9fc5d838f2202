//! The console's second, faster line, on which `burin run` sends and takes [large pieces](burin_abi::console).
//!
//! Its driver starts only once a program has written a few KiB or begins to read, so that a short one does not pay.

use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use burin_abi::console::LEAST_BULK;
use spin::Once;

/// Starting the driver takes about as long as sending this many bytes through the UART.
const WORTH_STARTING: usize = 4 << 10;

pub trait Port: Sync {
    /// Sends `header` and then `bytes`, which are not empty, and waits until the host has them.
    fn send(&self, header: &[u8], bytes: &[u8]);

    /// Gets ready to receive, and returns whether it is.
    fn listen(&self) -> bool;

    /// Waits for bytes, and shows `take` some. That returns how many of them it has taken.
    fn receive(&self, take: &mut dyn FnMut(&[u8]) -> usize);
}

type Start = fn() -> Option<&'static dyn Port>;

static START: Once<Start> = Once::new();
static PORT: Once<&'static dyn Port> = Once::new();

/// Says how to start the driver.
pub fn offer(start: Start) {
    START.call_once(|| start);
}

/// The port, if there is one and no other thread is still starting it. The caller holds no lock of the console's.
pub(super) fn get() -> Option<&'static dyn Port> {
    static IS_TRIED: AtomicBool = AtomicBool::new(false);
    let start = START.get().filter(|_| super::is_framed() && !IS_TRIED.swap(true, Ordering::Relaxed));
    if let Some(port) = start.and_then(|start| start()) {
        PORT.call_once(|| port);
    }
    PORT.get().copied()
}

/// The port, if it is the better way for the next `length` bytes of output.
pub(super) fn for_output(length: usize) -> Option<&'static dyn Port> {
    static WRITTEN: AtomicUsize = AtomicUsize::new(0);
    let written = WRITTEN.fetch_add(length, Ordering::Relaxed) + length;
    (length >= LEAST_BULK && written >= WORTH_STARTING).then(get).flatten()
}
