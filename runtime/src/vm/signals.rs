//! Hands Ctrl-C and SIGTERM to the class library, which runs the shutdown hooks or the program's own handler.

use crate::base::exit;
use crate::execute::call;
use crate::objects::well_known;
use crate::threads::{Thread, Value, attach};
use burin_abi::console::Signal;

/// The name and the descriptor of the method of `burin.vm.Boot` that takes a signal. `--shrink` keeps it only if the
/// program could tell.
pub const ON_SIGNAL: (&str, &str) = ("onSignal", "(I)Z");

/// If the library does not take the signal, or lacks the memory to, that ends the program at once.
pub(super) fn handle(signal: Signal) {
    let is_taken = attach(|thread| {
        thread.introduce("Signal Dispatcher");
        // Ending takes a thread too, since the tools may have something left to write.
        dispatch(thread, signal) || exit(signal.status())
    });
    if is_taken.is_err() {
        crate::base::platform().power.exit(signal.status());
    }
}

fn dispatch(thread: &mut Thread, signal: Signal) -> bool {
    let method = well_known::boot().method(ON_SIGNAL.0, ON_SIGNAL.1);
    method.is_some_and(|method| {
        call::exactly(thread, method, &[Value::Int(signal as i32)]).is_ok_and(|taken| taken.to_bits(thread) != 0)
    })
}
