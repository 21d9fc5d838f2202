//! The console on the UART: plain bytes for a terminal, or [frames](burin_abi::console) for `burin run`. A Pi
//! shows the output on its [`screen`] too.
//!
//! A write can take long on a real line, so writers sleep on a lock and stay preemptible. Reports and the exit status
//! go round that lock.

pub mod bulk;
pub mod input;
pub mod screen;
pub mod signals;

use core::fmt;
use core::sync::atomic::{AtomicBool, Ordering};

use burin_abi::console::{Channel, Event};

use burin_hardware::bcm2711;
use burin_hardware::board::{Board, Registers};
use burin_platform::Stream;
use spin::Once;

use crate::drivers::Mapped;
use crate::drivers::pl011::{self, Pl011};
use crate::memory;
use crate::threads::Mutex;

struct Line {
    uart: Pl011,
    /// A Pi's line ends at a terminal, which needs CR. QEMU's may end in a pipe, which must get exact bytes.
    is_terminal: bool,
    framed: AtomicBool,
}

static LINE: Once<Line> = Once::new();
/// The stream that the host was last told of.
static WRITER: Mutex<Option<Stream>> = Mutex::new(None);

pub fn init(board: &Board) {
    let uart = Pl011(memory::map_device(board.uart.expect("the device tree lists no PL011")));
    // Elsewhere the settings stay as they are: QEMU may hold a byte of input already, which a change would drop.
    if let Some(gpio) = board.pi_gpio {
        uart.configure(bcm2711::UART_CLOCK_HZ, pl011::CONSOLE_BAUD);
        bcm2711::route_uart(&Mapped::new(Registers { size: bcm2711::GPIO.size, ..gpio }));
    }
    uart.enable();
    LINE.call_once(|| Line { uart, is_terminal: board.pi_gpio.is_some(), framed: AtomicBool::new(false) });
}

fn line() -> &'static Line {
    LINE.get().expect("the console is set up before threads run")
}

/// Switches to frames. The host sends nothing until it is asked, so the FIFOs can come on without loss.
pub fn use_frames() {
    line().uart.enable_fifos();
    line().framed.store(true, Ordering::Relaxed);
}

impl Line {
    fn is_framed(&self) -> bool {
        self.framed.load(Ordering::Relaxed)
    }

    /// Sends an event, if there is a host that understands it.
    fn signal(&self, event: Event) {
        if self.is_framed() {
            event.encode(|byte| self.uart.send(byte));
        }
    }

    fn send(&self, bytes: &[u8]) {
        for &byte in bytes {
            if self.is_framed() {
                self.signal(Event::Data(byte));
                continue;
            }
            if byte == b'\n' && self.is_terminal {
                self.uart.send(b'\r');
            }
            self.uart.send(byte);
        }
    }
}

/// Writes `bytes` in one piece.
pub fn write(stream: Stream, bytes: &[u8]) {
    let port = bulk::for_output(bytes.len());
    WRITER.with(|current| {
        input::send_echo();
        if current.replace(stream) != Some(stream) {
            line().signal(if stream == Stream::Out { Event::Stdout } else { Event::Stderr });
        }
        if let Some(port) = port {
            line().signal(Event::Bulk);
            port.send(&(bytes.len() as u32).to_le_bytes(), bytes);
        } else {
            line().send(bytes);
        }
        screen::write(bytes);
    });
}

/// Sends `bytes` as they are.
pub fn write_raw(bytes: &[u8]) {
    WRITER.with(|_| bytes.iter().for_each(|&byte| line().uart.send(byte)));
}

/// Changes a Pi's speed, once what was written has left. An emulated line has none.
pub fn set_baud(baud: u32) {
    let Line { uart, is_terminal, .. } = line();
    if *is_terminal {
        uart.configure(bcm2711::UART_CLOCK_HZ, baud);
        uart.enable();
    }
}

/// Whether `burin` is at the other end.
pub fn is_framed() -> bool {
    line().is_framed()
}

/// Writes to one of burin's own streams. A terminal shows that like any other output.
pub fn write_to(channel: Channel, bytes: &[u8]) {
    WRITER.with(|current| {
        *current = None;
        line().signal(Event::Channel(channel));
        line().send(bytes);
    });
}

/// Sends the exit status, if any, and waits until everything has left. Returns whether there is a console.
pub fn finish(status: Option<u8>) -> bool {
    let Some(line) = LINE.get() else { return false };
    status.into_iter().for_each(|status| line.signal(Event::Exit(status)));
    line.uart.drain();
    true
}

/// Stderr without the lock, for a run that is about to end. Before the UART is found, the text goes nowhere.
pub struct Emergency(Option<&'static Line>);

impl Emergency {
    pub fn open() -> Self {
        Self(LINE.get().inspect(|line| line.signal(Event::Stderr)))
    }
}

impl fmt::Write for Emergency {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if let Some(line) = self.0 {
            line.send(text.as_bytes());
        }
        Ok(())
    }
}
