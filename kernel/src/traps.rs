//! What the exception vectors call.

use burin_arch_aarch64::trap::{self, Cause, Syndrome, TrapFrame};
use spin::Once;

use crate::{interrupts, report, threads};

/// Gets the first look at a thread's failed load or store, with the address that it reached for.
///
/// If it returns true, the thread resumes with the frame as the hook left it. Otherwise the fault is reported. It runs
/// on the 64 KiB exception stack with interrupts masked, so it must not wait, yield or use the console.
pub type AbortHook = fn(&mut TrapFrame, usize) -> bool;

static ABORT_HOOK: Once<AbortHook> = Once::new();

/// Installs the [`AbortHook`]. Only the first call counts.
pub fn set_abort_hook(hook: AbortHook) {
    ABORT_HOOK.call_once(|| hook);
}

#[unsafe(no_mangle)]
extern "C" fn burin_on_exception(frame: &mut TrapFrame) {
    match Syndrome::current().cause() {
        Cause::DataAbort if ABORT_HOOK.get().is_some_and(|hook| hook(frame, trap::fault_address())) => {}
        // SAFETY: the only `svc` in the system is the one in `threads`.
        Cause::KernelCall => unsafe { threads::on_call(frame) },
        _ => report::fault(frame),
    }
}

#[unsafe(no_mangle)]
extern "C" fn burin_on_interrupt(frame: &mut TrapFrame) {
    interrupts::serve();
    threads::after_interrupt(frame);
}

#[unsafe(no_mangle)]
extern "C" fn burin_on_fatal(frame: &mut TrapFrame) {
    report::fault(frame);
}
