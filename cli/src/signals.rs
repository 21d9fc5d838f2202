//! Passes the signals that burin gets on to the board.
//!
//! Ctrl-\ opens the monitor. Ctrl-C and SIGTERM go to the program, which ends in its own time. A second of those, or a
//! board that does not answer, ends burin as the signal would have.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use burin_abi::console::{Event, Signal};
use burin_qemu::ToBoard;
use signal_hook::consts::{SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;

/// How long the board has to say that it has heard.
const PATIENCE: Duration = Duration::from_secs(2);
/// Signals that are closer than this count as one. `timeout` sends its own to burin, and then again to burin's group.
const ECHO: Duration = Duration::from_millis(100);

/// Forwards signals from now on. `is_heard` is set when the board answers; without it, only Ctrl-\ is forwarded.
/// `give_up` runs before a sudden end.
pub fn forward(board: &ToBoard, is_heard: Option<Arc<AtomicBool>>, give_up: impl Fn() + Send + Sync + 'static) {
    let Ok(mut signals) = Signals::new([SIGQUIT, SIGINT, SIGTERM]) else { return };
    let board = board.clone();
    // The line is blocked while the program leaves much input unread, so each message has a thread of its own.
    let send = move |event| {
        let board = board.clone();
        thread::spawn(move || board.send([event]));
    };
    let die = Arc::new(move |number| {
        give_up();
        _ = signal_hook::low_level::emulate_default_handler(number);
    });
    thread::spawn(move || {
        let mut first: Option<Instant> = None;
        for number in &mut signals {
            match (first, &is_heard) {
                _ if number == SIGQUIT => send(Event::Monitor),
                (Some(time), _) if time.elapsed() < ECHO => {}
                (Some(_), _) | (_, None) => die(number),
                (None, Some(is_heard)) => {
                    first = Some(Instant::now());
                    send(Event::Signal(if number == SIGINT { Signal::Interrupt } else { Signal::Terminate }));
                    let (is_heard, die) = (is_heard.clone(), die.clone());
                    thread::spawn(move || {
                        thread::sleep(PATIENCE);
                        if !is_heard.load(Ordering::Relaxed) {
                            die(number);
                        }
                    });
                }
            }
        }
    });
}
