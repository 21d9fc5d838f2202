//! Signals from the host. The UART's interrupt only notes one, since handling it means running Java code.

use alloc::boxed::Box;
use core::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use burin_abi::console::{Event, Signal};
use spin::Once;

use super::{WRITER, line};
use crate::threads;

const STACK: usize = 256 << 10;

static HANDLER: Once<fn(Signal)> = Once::new();
/// A bit for each signal that has not been handled yet.
static PENDING: AtomicU32 = AtomicU32::new(0);
static HAS_THREAD: AtomicBool = AtomicBool::new(false);

/// Has each signal run `handle`. Until this is called, signals go unanswered.
pub fn set_handler(handle: fn(Signal)) {
    HANDLER.call_once(|| handle);
}

/// Only the UART's interrupt calls this. The thread starts with the first signal.
pub(super) fn raise(signal: Signal) {
    let Some(&handle) = HANDLER.get() else { return };
    PENDING.fetch_or(1 << signal as u8, Ordering::Release);
    if HAS_THREAD.load(Ordering::Relaxed) {
        threads::wake(&PENDING, 1);
    } else {
        HAS_THREAD.store(threads::spawn_vital(STACK, Box::new(move || serve(handle))).is_ok(), Ordering::Relaxed);
    }
}

fn serve(handle: fn(Signal)) {
    loop {
        threads::wait(&PENDING, 0, None);
        let pending = PENDING.swap(0, Ordering::Acquire);
        for signal in [Signal::Interrupt, Signal::Terminate].into_iter().filter(|&it| pending >> it as u8 & 1 != 0) {
            WRITER.with(|_| line().signal(Event::Heard));
            handle(signal);
        }
    }
}
