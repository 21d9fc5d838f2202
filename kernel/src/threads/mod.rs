//! Preemptive threads, and the one way to block: waiting on a word, as with a futex.
//!
//! A thread that gives up its core does so through an exception, just like one that is preempted. So there is one
//! kind of saved state, and the scheduler always runs on the core's own stack: it can free the stack of the thread
//! that just ended, and it idles right there, with no idle thread.

mod mutex;
mod scheduler;

use alloc::boxed::Box;
use core::ops::Range;
use core::sync::atomic::{AtomicU32, Ordering};

use burin_arch_aarch64::cpu;
use burin_arch_aarch64::trap::{self, TrapFrame};
use burin_runtime::platform::OutOfMemory;

use crate::interrupts;
use crate::lock::IrqLock;
use crate::memory::Region;
pub use mutex::Mutex;
use scheduler::{Scheduler, Thread};

/// How many cores run threads. The others stay where the firmware parked them.
pub const CORES: usize = 1;
const MIN_STACK_BYTES: usize = 16 << 10;

static SCHEDULER: IrqLock<Scheduler> = IrqLock::new(Scheduler::new());

type Entry = Box<dyn FnOnce() + Send>;

/// Why a thread enters the scheduler.
#[derive(Clone, Copy)]
enum Call<'a> {
    Yield,
    Wait { word: &'a AtomicU32, expected: u32, deadline: Option<u64> },
    Exit,
}

fn call(call: Call<'_>) {
    // SAFETY: `on_call` expects the address of a `Call`, which lives until this thread resumes.
    unsafe { trap::call_kernel((&raw const call).expose_provenance()) };
}

/// Starts a thread on a guarded stack.
pub fn spawn(stack_bytes: usize, entry: Entry) -> Result<(), OutOfMemory> {
    extern "C" fn run(entry: usize) -> ! {
        // SAFETY: `spawn` gave up this box, for this one thread.
        let entry = *unsafe { Box::from_raw(entry as *mut Entry) };
        entry();
        call(Call::Exit);
        unreachable!("a thread that has ended is never resumed")
    }

    let stack = Region::new(stack_bytes.max(MIN_STACK_BYTES))?;
    let frame = TrapFrame::new(run, Box::into_raw(Box::new(entry)) as usize, stack.range().end);
    SCHEDULER.lock().add(Box::new(Thread { frame, stack }));
    Ok(())
}

/// The calling thread's stack.
pub fn stack() -> Range<usize> {
    SCHEDULER.lock().running().stack.range()
}

pub fn yield_now() {
    call(Call::Yield);
}

/// Sleeps, if `word` holds `expected`, until it is woken or the deadline passes.
pub fn wait(word: &AtomicU32, expected: u32, deadline: Option<u64>) {
    if word.load(Ordering::Acquire) == expected {
        call(Call::Wait { word, expected, deadline });
    }
}

/// Wakes up to `count` threads that wait on `word`, the longest sleeper first. A handler may call this too.
pub fn wake(word: &AtomicU32, count: u32) {
    SCHEDULER.lock().wake(word.as_ptr().addr(), count);
}

/// Serves a thread's [`Call`].
///
/// # Safety
/// `frame` is the state of a thread that has just trapped in [`call`].
pub unsafe fn on_call(frame: &mut TrapFrame) {
    // SAFETY: the caller's promise.
    let call = unsafe { *(frame.x[0] as *const Call<'_>) };
    let mut scheduler = SCHEDULER.lock();
    match call {
        Call::Yield => scheduler.requeue(frame),
        // Wakers take the same lock, so none can slip in between this check and the sleep.
        Call::Wait { word, expected, .. } if word.load(Ordering::Acquire) != expected => return,
        Call::Wait { word, deadline, .. } => scheduler.sleep(frame, word.as_ptr().addr(), deadline),
        Call::Exit => scheduler.retire(),
    }
    drop(scheduler);
    run_next(frame);
}

/// Serves the timer's interrupt.
pub fn on_alarm() {
    SCHEDULER.lock().silence_alarm();
}

/// Preempts the interrupted thread, if its turn is over.
pub fn after_interrupt(frame: &mut TrapFrame) {
    let mut scheduler = SCHEDULER.lock();
    if scheduler.should_preempt() {
        scheduler.requeue(frame);
        drop(scheduler);
        run_next(frame);
    }
}

/// Loads the next thread into `frame`, sleeping until there is one.
fn run_next(frame: &mut TrapFrame) {
    while !SCHEDULER.lock().dispatch(frame) {
        cpu::wait_for_interrupt();
        interrupts::serve();
    }
}

/// Turns this core over to the threads.
///
/// # Safety
/// The caller is the core's boot code, and nothing refers to its stack.
pub unsafe fn start() -> ! {
    let mut frame = TrapFrame::ZERO;
    run_next(&mut frame);
    // SAFETY: the caller's promise, and the scheduler has just given this thread to this core.
    unsafe { trap::enter_thread(&frame) }
}
