//! A sleeper against `unpark` and `interrupt`.

use std::sync::atomic::Ordering::Relaxed;

use burin_sync::{Parker, Signal};
use loom::sync::atomic::AtomicBool;

use super::*;

#[derive(Default)]
struct Sleeper {
    parker: Parker<Loom>,
    message: Plain,
    is_interrupted: AtomicBool,
}

fn unpark_publishes() {
    let park = |sleeper: &Sleeper| {
        while !sleeper.parker.look(Some(Signal::Permit)) {
            sleeper.parker.sleep(None);
        }
        assert_eq!(sleeper.message.add(0), 1);
    };
    let unpark = |sleeper: &Sleeper| {
        sleeper.message.add(1);
        sleeper.parker.signal(Signal::Permit);
    };
    together(&[park, unpark]);
}

fn an_interrupt_ends_a_sleep_and_leaves_the_permit() {
    let sleep = |sleeper: &Sleeper| {
        while !sleeper.parker.look(Some(Signal::Notified)) && !sleeper.is_interrupted.load(Relaxed) {
            sleeper.parker.sleep(None);
        }
    };
    let interrupt = |sleeper: &Sleeper| {
        sleeper.parker.signal(Signal::Permit);
        sleeper.is_interrupted.store(true, Relaxed);
        sleeper.parker.signal(Signal::Permit);
    };
    assert!(together(&[sleep, interrupt]).parker.look(Some(Signal::Permit)));
}

#[test]
fn no_signal_is_lost() {
    verify(&["parker.rs"], &[unpark_publishes, an_interrupt_ends_a_sleep_and_leaves_the_permit]);
}
