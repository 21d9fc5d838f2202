//! Receives for a Pi's further UARTs. They share one interrupt with the console, so a program cannot serve it itself.

use core::sync::atomic::{AtomicU32, Ordering};

use burin_hardware::uart::Inbox;
use spin::Once;

use crate::drivers::Mapped;
use crate::lock::{IrqLock, Rank};
use crate::{clock, threads};

/// More than a second's worth at 115,200 baud.
const ROOM: usize = 16 << 10;

struct Port {
    registers: Mapped,
    inbox: IrqLock<Inbox>,
}

/// UART 2 to UART 5.
static PORTS: [Once<Port>; 4] = [const { Once::new() }; _];
/// Changes whenever bytes may have come.
static ARRIVALS: AtomicU32 = AtomicU32::new(0);

/// Serves a port's interrupt from now on. Returns whether there was RAM for that.
pub fn listen(index: usize, registers: Mapped) -> bool {
    let inbox = Inbox::with_room(ROOM).map(|inbox| IrqLock::new(Rank::Input, inbox));
    inbox.map(|inbox| PORTS[index].call_once(|| Port { registers, inbox })).is_ok()
}

pub fn on_interrupt() {
    for port in PORTS.iter().filter_map(Once::get) {
        port.inbox.lock().fill_from(&port.registers);
        ARRIVALS.fetch_add(1, Ordering::Release);
        threads::wake(&ARRIVALS, u32::MAX);
    }
}

/// Waits for a port's next word, until `deadline`.
pub fn receive(index: usize, deadline: u64) -> Option<u16> {
    let port = PORTS.get(index)?.get()?;
    loop {
        let seen = ARRIVALS.load(Ordering::Acquire);
        let word = port.inbox.lock().take();
        if word.is_some() || clock::nanos() >= deadline {
            return word;
        }
        threads::wait(&ARRIVALS, seen, Some(deadline));
    }
}
