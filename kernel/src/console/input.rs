//! Console input: the UART's interrupt fills a buffer, and readers sleep until it has something.
//!
//! When the buffer is full the kernel stops taking bytes from the UART. QEMU then stops taking them from the host,
//! so nothing is lost. A Pi's three-wire line cannot push back like that, which is why the buffer is large.
//!
//! The monitor borrows the same buffer, so what it leaves unread goes to the program.

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use burin_abi::console::{Channel, Decoder, Event, Signal};
use burin_hardware::line_editor::Editor;
use spin::Once;

use super::bulk::{self, Port};
use super::{WRITER, line};
use crate::lock::{IrqLock, Rank};
use crate::{clock, threads};

const CAPACITY: usize = 64 << 10;
const CONTROL_C: u8 = 3;
const CONTROL_D: u8 = 4;
const CONTROL_BACKSLASH: u8 = 0x1c;
const MONITOR_STACK: usize = 256 << 10;
const PUMP_STACK: usize = 64 << 10;

struct Input {
    buffer: VecDeque<u8>,
    ended: bool,
    decoder: Decoder,
    /// The last byte on a plain line.
    previous: u8,
    /// Whether every byte is data.
    is_raw: bool,
    /// While the monitor is open, how many bytes at the front of the buffer are still the program's.
    lent_from: Option<usize>,
    debugger: Vec<u8>,
    is_from_debugger: bool,
    /// Whether a piece on the bulk port comes next. The UART is not read until that is in the buffer.
    is_bulk_next: bool,
    /// The line that is being typed, if lines are edited.
    editor: Option<Box<Editor>>,
    /// What the terminal has yet to be shown of it. The interrupt may neither wait for the line nor cut in on a writer.
    echo: Vec<u8>,
}

static INPUT: IrqLock<Input> = IrqLock::new(
    Rank::Input,
    Input {
        buffer: VecDeque::new(),
        ended: false,
        decoder: Decoder::Idle,
        previous: b'\n',
        is_raw: false,
        lent_from: None,
        debugger: Vec::new(),
        is_from_debugger: false,
        is_bulk_next: false,
        editor: None,
        echo: Vec::new(),
    },
);
static IS_EDITING: AtomicBool = AtomicBool::new(false);
static OPEN_MONITOR: Once<fn()> = Once::new();
static RESTART: Once<fn() -> !> = Once::new();
/// Changes whenever there is news for readers, who sleep on it.
static ARRIVALS: AtomicU32 = AtomicU32::new(0);

/// Starts to take input. The host's request for a restart calls `restart`, and is ignored if there is none.
pub fn start(restart: Option<fn() -> !>) {
    if let Some(restart) = restart {
        RESTART.call_once(|| restart);
    }
    let echo = || loop {
        await_input(None, |input| (!input.echo.is_empty()).then_some(()));
        WRITER.with(|_| send_echo());
    };
    // If even this does not fit, neither will the program.
    _ = IS_EDITING.load(Ordering::Relaxed).then(|| threads::spawn(PUMP_STACK, Box::new(echo)));
    line().uart.listen(true);
}

/// A writer calls this first too, so that an answer never comes before the line that it answers.
pub(super) fn send_echo() {
    if IS_EDITING.load(Ordering::Relaxed) {
        let echo = core::mem::take(&mut INPUT.lock().echo);
        line().send(&echo);
    }
}

/// From now on, the plain console echoes, and hands on a line only once it has ended.
pub fn edit_lines() {
    let editor = Box::new(Editor::EMPTY);
    INPUT.lock().editor = Some(editor);
    IS_EDITING.store(true, Ordering::Relaxed);
}

/// From now on, no byte has a meaning of its own.
pub fn take_raw() {
    let mut input = INPUT.lock();
    (input.is_raw, input.ended) = (true, false);
}

pub fn on_interrupt() {
    let mut input = INPUT.lock();
    while input.can_listen()
        && let Some(byte) = line().uart.receive()
    {
        let event = match input.is_raw {
            true => Some(Event::Data(byte)),
            false if line().is_framed() => input.decoder.feed(byte),
            false => input.interpret_key(byte),
        };
        match event {
            Some(Event::Channel(Channel::Debugger)) => input.is_from_debugger = true,
            Some(Event::Stdin) => input.is_from_debugger = false,
            Some(Event::Data(byte)) if input.is_from_debugger => input.debugger.push(byte),
            Some(Event::Bulk) => input.is_bulk_next = true,
            Some(Event::Monitor) => input.open_monitor(),
            Some(Event::Signal(signal)) => super::signals::raise(signal),
            Some(Event::Data(byte)) if !input.ended => input.buffer.push_back(byte),
            Some(Event::EndOfInput) => input.ended = true,
            Some(Event::Restart) => {
                if let Some(restart) = RESTART.get() {
                    restart();
                }
            }
            _ => {}
        }
    }
    if !input.can_listen() {
        line().uart.listen(false);
    }
    announce();
}

/// Wakes whoever waits for the input to change.
fn announce() {
    ARRIVALS.fetch_add(1, Ordering::Release);
    threads::wake(&ARRIVALS, u32::MAX);
}

/// The work of the thread that moves each piece from the bulk port to the buffer.
fn pump(port: &dyn Port) {
    loop {
        await_input(None, |input| input.is_bulk_next.then_some(()));
        let mut length = [0; 4];
        for byte in &mut length {
            port.receive(&mut |bytes| bytes.first().map(|first| *byte = *first).is_some().into());
        }
        let mut left = u32::from_le_bytes(length) as usize;
        while left > 0 {
            let room = await_input(None, |input| Some(CAPACITY - input.buffer.len()).filter(|&room| room > 0));
            port.receive(&mut |bytes| {
                let count = bytes.len().min(room).min(left);
                INPUT.lock().buffer.extend(&bytes[..count]);
                left -= count;
                count
            });
            // A reader is woken once for each piece, or when the buffer is full.
            if INPUT.lock().buffer.len() == CAPACITY {
                announce();
            }
        }
        let mut input = INPUT.lock();
        input.is_bulk_next = false;
        line().uart.listen(true);
        announce();
    }
}

impl Input {
    fn can_listen(&self) -> bool {
        self.buffer.len() < CAPACITY && !self.is_bulk_next
    }

    fn open_monitor(&mut self) {
        if let (Some(open), None) = (OPEN_MONITOR.get(), self.lent_from) {
            self.lent_from = threads::spawn_vital(MONITOR_STACK, Box::new(open)).ok().map(|()| self.buffer.len());
        }
    }

    /// Takes bytes out of the buffer, which makes room for more.
    fn take(&mut self, start: usize, out: &mut [u8]) {
        if self.buffer.len() >= CAPACITY && !out.is_empty() {
            line().uart.listen(true);
            announce();
        }
        match self.buffer.as_slices().0.get(start..start + out.len()) {
            Some(bytes) => out.copy_from_slice(bytes),
            None => out.iter_mut().zip(self.buffer.range(start..)).for_each(|(slot, byte)| *slot = *byte),
        }
        self.buffer.drain(start..start + out.len());
    }

    /// A terminal's conventions: CR or CR LF ends a line. At the start of one, Ctrl-D ends the input and Ctrl-\ opens
    /// the monitor.
    fn interpret_key(&mut self, byte: u8) -> Option<Event> {
        let previous = core::mem::replace(&mut self.previous, byte);
        // The monitor edits its own lines.
        let editor = self.editor.as_mut().filter(|_| self.lent_from.is_none() && !self.ended);
        let is_at_start = editor.as_ref().map_or(matches!(previous, b'\r' | b'\n'), |editor| editor.is_empty());
        match (if byte == b'\r' { b'\n' } else { byte }, editor) {
            _ if (previous, byte) == (b'\r', b'\n') => None,
            (CONTROL_D, _) if is_at_start => Some(Event::EndOfInput),
            (CONTROL_BACKSLASH, _) if is_at_start && OPEN_MONITOR.is_completed() => Some(Event::Monitor),
            (CONTROL_C, Some(_)) => Some(Event::Signal(Signal::Interrupt)),
            (byte, Some(editor)) => {
                let has_room = self.echo.len() < CAPACITY;
                editor.take(
                    byte,
                    |echo| self.echo.extend(echo.iter().filter(|_| has_room)),
                    |line| self.buffer.extend(line),
                );
                None
            }
            (byte, None) => Some(Event::Data(byte)),
        }
    }
}

/// Tells the host to start sending. A program that never reads thus leaves the host's stdin to others.
fn ask_for_input() {
    static ASKED: AtomicBool = AtomicBool::new(false);
    if !ASKED.swap(true, Ordering::Relaxed) {
        let start =
            |port: &'static dyn Port| port.listen() && threads::spawn(PUMP_STACK, Box::new(|| pump(port))).is_ok();
        let ready = bulk::get().is_some_and(start).then_some(Event::BulkReady);
        WRITER.with(|_| ready.into_iter().chain([Event::WantInput]).for_each(|event| line().signal(event)));
    }
}

/// Sleeps until `attempt` yields something.
fn await_input<T>(deadline: Option<u64>, mut attempt: impl FnMut(&mut Input) -> Option<T>) -> T {
    loop {
        let mut input = INPUT.lock();
        if let Some(result) = attempt(&mut input) {
            return result;
        }
        let seen = ARRIVALS.load(Ordering::Acquire);
        drop(input);
        threads::wait(&ARRIVALS, seen, deadline);
    }
}

/// Waits for input, and returns how much was read: zero at its end, or at the deadline.
pub fn read(out: &mut [u8], deadline: Option<u64>) -> usize {
    ask_for_input();
    await_input(deadline, |input| {
        let count = out.len().min(input.lent_from.unwrap_or(input.buffer.len()));
        input.take(0, &mut out[..count]);
        input.lent_from = input.lent_from.map(|from| from - count);
        let is_late = deadline.is_some_and(|deadline| clock::nanos() >= deadline);
        (count > 0 || input.ended && input.lent_from.is_none() || out.is_empty() || is_late).then_some(count)
    })
}

/// How many bytes are waiting.
pub fn readable() -> usize {
    ask_for_input();
    let input = INPUT.lock();
    input.lent_from.unwrap_or(input.buffer.len())
}

/// Waits for bytes from the debugger.
pub fn read_debugger() -> Vec<u8> {
    await_input(None, |input| Some(core::mem::take(&mut input.debugger)).filter(|bytes| !bytes.is_empty()))
}

/// Has the monitor's key run `open` on a new thread.
pub fn on_monitor_key(open: fn()) {
    OPEN_MONITOR.call_once(|| open);
}

/// Lends the input to the monitor, or gives it back to the program.
pub fn lend(is_lent: bool) {
    let mut input = INPUT.lock();
    input.lent_from = is_lent.then(|| input.lent_from.unwrap_or(0));
    drop(input);
    announce();
}

/// Waits for a byte for the monitor, unless the input has ended.
pub fn read_monitor() -> Option<u8> {
    ask_for_input();
    await_input(None, |input| {
        let from = input.lent_from.unwrap_or(0);
        let byte = input.buffer.get(from).copied().inspect(|_| input.take(from, &mut [0]));
        (byte.is_some() || input.ended).then_some(byte)
    })
}
