//! Console input: the UART's interrupt fills a buffer, and readers sleep until it has something.
//!
//! When the buffer is full the kernel stops taking bytes from the UART. QEMU then stops taking them from the host,
//! so nothing is lost. A Pi's three-wire line cannot push back like that, which is why the buffer is large.

use alloc::collections::VecDeque;
use core::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use burin_abi::console::{Decoder, Event};

use super::{WRITER, line};
use crate::lock::IrqLock;
use crate::{clock, power, threads};

const CAPACITY: usize = 64 << 10;
const CONTROL_D: u8 = 4;

struct Input {
    buffer: VecDeque<u8>,
    ended: bool,
    decoder: Decoder,
    /// The last byte on a plain line.
    previous: u8,
    /// Whether every byte is data.
    is_raw: bool,
}

static INPUT: IrqLock<Input> = IrqLock::new(Input {
    buffer: VecDeque::new(),
    ended: false,
    decoder: Decoder::Idle,
    previous: b'\n',
    is_raw: false,
});
/// Changes whenever there is news for readers, who sleep on it.
static ARRIVALS: AtomicU32 = AtomicU32::new(0);

pub fn start() {
    line().uart.listen(true);
}

/// From now on, no byte has a meaning of its own.
pub fn take_raw() {
    let mut input = INPUT.lock();
    (input.is_raw, input.ended) = (true, false);
}

pub fn on_interrupt() {
    let mut input = INPUT.lock();
    while input.buffer.len() < CAPACITY
        && let Some(byte) = line().uart.receive()
    {
        let event = match input.is_raw {
            true => Some(Event::Data(byte)),
            false if line().is_framed() => input.decoder.feed(byte),
            false => input.interpret_key(byte),
        };
        match event {
            Some(Event::Data(byte)) if !input.ended => input.buffer.push_back(byte),
            Some(Event::EndOfInput) => input.ended = true,
            Some(Event::Restart) if power::is_loaded() => power::restart(),
            _ => {}
        }
    }
    if input.buffer.len() == CAPACITY {
        line().uart.listen(false);
    }
    ARRIVALS.fetch_add(1, Ordering::Release);
    threads::wake(&ARRIVALS, u32::MAX);
}

impl Input {
    /// A terminal's conventions: CR or CR LF ends a line, and Ctrl-D at the start of one ends the input.
    fn interpret_key(&mut self, byte: u8) -> Option<Event> {
        match (core::mem::replace(&mut self.previous, byte), byte) {
            (b'\r', b'\n') => None,
            (_, b'\r') => Some(Event::Data(b'\n')),
            (b'\r' | b'\n', CONTROL_D) => Some(Event::EndOfInput),
            _ => Some(Event::Data(byte)),
        }
    }
}

/// Tells the host to start sending. A program that never reads thus leaves the host's stdin to others.
fn ask_for_input() {
    static ASKED: AtomicBool = AtomicBool::new(false);
    if !ASKED.swap(true, Ordering::Relaxed) {
        WRITER.with(|_| line().signal(Event::WantInput));
    }
}

/// Waits for input, and returns how much was read: zero at its end, or at the deadline.
pub fn read(out: &mut [u8], deadline: Option<u64>) -> usize {
    ask_for_input();
    loop {
        let mut input = INPUT.lock();
        let count = out.len().min(input.buffer.len());
        if count > 0 || input.ended || out.is_empty() || deadline.is_some_and(|deadline| clock::nanos() >= deadline) {
            if input.buffer.len() == CAPACITY {
                line().uart.listen(true);
            }
            out.iter_mut().zip(input.buffer.drain(..count)).for_each(|(slot, byte)| *slot = byte);
            return count;
        }
        let seen = ARRIVALS.load(Ordering::Acquire);
        drop(input);
        threads::wait(&ARRIVALS, seen, deadline);
    }
}

/// How many bytes are waiting.
pub fn readable() -> usize {
    ask_for_input();
    INPUT.lock().buffer.len()
}
