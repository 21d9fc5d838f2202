//! An SD card behind a standard host controller (SDHCI), such as a Raspberry Pi 4's EMMC2.
//!
//! The driver sends the card numbered *commands*, and moves data through a register, a word at a time. That needs no
//! DMA, whose reach differs between revisions of the Pi. The bus has four bits at 25 MHz and 3.3 V, which every card
//! can do, for at most 12 MB a second. The Pi's controller takes only whole words, so registers that the standard
//! divides are written together here.

use core::fmt;

use crate::Bus;

/// What the device tree calls the Pi's controller.
pub const MODEL: &[u8] = b"brcm,bcm2711-emmc2";
/// The most sectors that one command moves.
pub const LONGEST: usize = 512;
/// The unit of a transfer.
pub type Sector = [u8; 512];

// The registers.
const SIZES: usize = 0x04;
const ARGUMENT: usize = 0x08;
const COMMAND: usize = 0x0c;
const RESPONSE: usize = 0x10;
/// The response to the `STOP` that the controller sends by itself.
const STOP_RESPONSE: usize = 0x1c;
const DATA: usize = 0x20;
const STATE: usize = 0x24;
const HOST: usize = 0x28;
const CLOCK: usize = 0x2c;
const EVENTS: usize = 0x30;
const EVENT_MASK: usize = 0x34;
const INTERRUPT_MASK: usize = 0x38;
const CAPABILITIES: usize = 0x40;

// COMMAND: how data moves, and what the response is like.
const COUNTED: u32 = 1 << 1;
const STOP_AT_END: u32 = 1 << 2;
const FROM_CARD: u32 = 1 << 4;
const MANY: u32 = 1 << 5;
const HAS_DATA: u32 = 1 << 21;
const ABORTS: u32 = 3 << 22;
const NO_RESPONSE: u32 = 0;
const LONG: u32 = (1 << 16) | (1 << 19);
const UNCHECKED: u32 = 2 << 16;
const SHORT: u32 = (2 << 16) | (3 << 19);
const THEN_BUSY: u32 = (3 << 16) | (3 << 19);

// STATE
const LINES_IN_USE: u32 = 0b11;
// HOST
const FOUR_BITS: u32 = 1 << 1;
const POWER_3V3: u32 = 0xf << 8;
// CLOCK
const CLOCK_ON: u32 = 1;
const CLOCK_STABLE: u32 = 1 << 1;
const CLOCK_TO_CARD: u32 = 1 << 2;
const LONGEST_TIMEOUT: u32 = 0xe << 16;
const RESET_ALL: u32 = 1 << 24;
const RESET_LINES: u32 = 0b11 << 25;
// EVENTS
const COMMAND_DONE: u32 = 1;
const TRANSFER_DONE: u32 = 1 << 1;
const CAN_WRITE: u32 = 1 << 4;
const CAN_READ: u32 = 1 << 5;
const NO_ANSWER: u32 = 1 << 16;
const DATA_TIMEOUT: u32 = 1 << 20;
const ERRORS: u32 = 0xffff << 16;

// The commands. The last two must follow `APPLICATION`.
const GO_IDLE: u32 = 0;
const SEND_IDENTITY: u32 = 2;
const SEND_ADDRESS: u32 = 3;
const SELECT: u32 = 7;
const CHECK_VOLTAGE: u32 = 8;
const SEND_GEOMETRY: u32 = 9;
const STOP: u32 = 12;
const SEND_STATUS: u32 = 13;
const SET_BLOCK_LENGTH: u32 = 16;
const READ_MANY: u32 = 18;
const WRITE_MANY: u32 = 25;
const APPLICATION: u32 = 55;
const SET_BUS_WIDTH: u32 = 6;
const START_UP: u32 = 41;

/// 3.3 V, and a pattern that the card repeats.
const VOLTAGE_CHECK: u32 = 0x1aa;
// The argument and the response of `START_UP`.
const AROUND_3V3: u32 = 0b11 << 20;
const HIGH_CAPACITY: u32 = 1 << 30;
const IS_STARTED: u32 = 1 << 31;
// A card's status. Reading the last sector may be reported as out of range, so that bit is not among the errors.
const STATUS_ERRORS: u32 = 0x7c38_0000;
const PHASE: u32 = 0x1f << 8;
const READY_FOR_TRANSFER: u32 = (4 << 9) | (1 << 8);

const IDENTIFYING_HZ: u32 = 400_000;
const WORKING_HZ: u32 = 25_000_000;
/// How long anything may take, in microseconds. The standard allows a write half a second, and worn cards take more.
const PATIENCE: u64 = 5_000_000;
const ATTEMPTS: usize = 3;

/// A clock, and a way to wait.
pub trait Timer {
    /// Microseconds since some moment.
    fn micros(&self) -> u64;

    /// Lets other threads run for at least that long.
    fn sleep(&self, micros: u64);
}

/// What has gone wrong. It reads as the rest of a sentence about the card.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CardError {
    /// Nothing answers.
    Missing,
    /// The controller or the card takes too long.
    TimedOut,
    /// The controller reports these events, or the card this status.
    Failed(u32),
}

impl fmt::Display for CardError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing => out.write_str("does not answer"),
            Self::TimedOut => out.write_str("takes too long"),
            Self::Failed(bits) => write!(out, "reports the error {bits:#010x}"),
        }
    }
}

type Outcome<T> = Result<T, CardError>;

/// A card that is ready for transfers.
pub struct Card<B, T> {
    bus: B,
    timer: T,
    /// Whether the card's clock is so slow that a register can miss the second of two quick writes.
    is_slow: bool,
    /// The card's number on the bus, where a command's argument has it.
    address: u32,
    /// Whether its commands count sectors, and not bytes.
    is_large: bool,
    size: u64,
}

impl<B: Bus, T: Timer> Card<B, T> {
    /// Resets the controller and the card. `base_clock` is the controller's own, in hertz, if it is known from
    /// elsewhere.
    pub fn start(bus: B, timer: T, base_clock: Option<u32>) -> Outcome<Self> {
        let base_clock = base_clock.unwrap_or_else(|| ((bus.read(CAPABILITIES) >> 8) & 0xff) * 1_000_000);
        let mut card = Self { bus, timer, is_slow: true, address: 0, is_large: false, size: 0 };
        card.reset(RESET_ALL)?;
        card.set(HOST, POWER_3V3);
        card.set(EVENT_MASK, ERRORS | CAN_READ | CAN_WRITE | TRANSFER_DONE | COMMAND_DONE);
        card.set(INTERRUPT_MASK, 0);
        card.timer.sleep(5000);
        card.set_clock(base_clock, IDENTIFYING_HZ)?;
        card.identify()?;
        card.set_clock(base_clock, WORKING_HZ)?;
        card.command(SELECT, card.address, THEN_BUSY)?;
        card.application_command(SET_BUS_WIDTH, 2, SHORT)?;
        card.set(HOST, POWER_3V3 | FOUR_BITS);
        card.command(SET_BLOCK_LENGTH, size_of::<Sector>() as u32, SHORT)?;
        Ok(card)
    }

    /// Its size in bytes.
    pub fn size(&self) -> u64 {
        self.size
    }

    fn set(&self, register: usize, value: u32) {
        self.bus.write(register, value);
        if self.is_slow {
            self.timer.sleep(20);
        }
    }

    /// Polls until `look` has a result. A wait that is not over at once is spent asleep.
    fn wait<R>(&self, mut look: impl FnMut() -> Option<R>) -> Outcome<R> {
        const SPIN: u64 = 200;
        let start = self.timer.micros();
        loop {
            // In this order, a thread that was preempted for all of its time still gets one more look.
            match (self.timer.micros() - start, look()) {
                (_, Some(result)) => return Ok(result),
                (..SPIN, None) => core::hint::spin_loop(),
                (..PATIENCE, None) => self.timer.sleep(SPIN),
                _ => return Err(CardError::TimedOut),
            }
        }
    }

    fn reset(&self, parts: u32) -> Outcome<()> {
        self.set(CLOCK, self.bus.read(CLOCK) | parts);
        self.wait(|| (self.bus.read(CLOCK) & parts == 0).then_some(()))
    }

    /// Gives the card the fastest clock that is no faster than `hertz`. It is the base clock over an even number.
    fn set_clock(&mut self, base_clock: u32, hertz: u32) -> Outcome<()> {
        let half = base_clock.div_ceil(2 * hertz).clamp(1, 0x3ff);
        let setting = LONGEST_TIMEOUT | ((half & 0xff) << 8) | ((half >> 8) << 6) | CLOCK_ON;
        self.set(CLOCK, LONGEST_TIMEOUT);
        self.set(CLOCK, setting);
        self.wait(|| (self.bus.read(CLOCK) & CLOCK_STABLE != 0).then_some(()))?;
        self.set(CLOCK, setting | CLOCK_TO_CARD);
        self.is_slow = hertz <= IDENTIFYING_HZ;
        // A card needs 74 cycles before its first command.
        self.timer.sleep(1000);
        Ok(())
    }

    /// Waits for an event, and clears it.
    fn await_event(&self, event: u32) -> Outcome<()> {
        let events = self.wait(|| Some(self.bus.read(EVENTS) & (event | ERRORS)).filter(|&events| events != 0));
        match events {
            // The standard says that a transfer which is done has not timed out, though both may be reported.
            Ok(events) if events == event || (event, events) == (TRANSFER_DONE, TRANSFER_DONE | DATA_TIMEOUT) => {
                self.set(EVENTS, events);
                Ok(())
            }
            _ => {
                self.reset(RESET_LINES)?;
                Err(if events? & ERRORS == NO_ANSWER { CardError::Missing } else { CardError::Failed(events?) })
            }
        }
    }

    /// Sends a command, and returns the first word of the response.
    fn command(&self, number: u32, argument: u32, kind: u32) -> Outcome<u32> {
        if self.wait(|| (self.bus.read(STATE) & LINES_IN_USE == 0).then_some(())).is_err() {
            return self.reset(RESET_LINES).and(Err(CardError::TimedOut));
        }
        self.set(EVENTS, u32::MAX);
        self.set(ARGUMENT, argument);
        self.set(COMMAND, (number << 24) | kind);
        self.await_event(COMMAND_DONE)?;
        if kind & !ABORTS == THEN_BUSY {
            self.await_event(TRANSFER_DONE)?;
        }
        Ok(self.bus.read(RESPONSE))
    }

    fn application_command(&self, number: u32, argument: u32, kind: u32) -> Outcome<u32> {
        self.command(APPLICATION, self.address, SHORT)?;
        self.command(number, argument, kind)
    }

    fn identify(&mut self) -> Outcome<()> {
        self.command(GO_IDLE, 0, NO_RESPONSE)?;
        // Only cards from before 2006 do not know this command, and those are all small.
        let capacity = match self.command(CHECK_VOLTAGE, VOLTAGE_CHECK, SHORT) {
            Ok(echo) if echo & 0xfff == VOLTAGE_CHECK => HIGH_CAPACITY,
            Err(CardError::Missing) => 0,
            outcome => return Err(outcome.map_or_else(|error| error, CardError::Failed)),
        };
        let start_up = || self.application_command(START_UP, capacity | AROUND_3V3, UNCHECKED);
        let state = self
            .wait(|| Some(start_up()).filter(|state| state.is_err() || state.is_ok_and(|it| it & IS_STARTED != 0)))??;
        self.is_large = state & HIGH_CAPACITY != 0;
        self.command(SEND_IDENTITY, 0, LONG)?;
        self.address = self.command(SEND_ADDRESS, 0, SHORT)? & 0xffff_0000;
        self.command(SEND_GEOMETRY, self.address, LONG)?;
        // The controller leaves out the lowest byte, which is a checksum.
        let words = (0..4).rev().map(|index| u128::from(self.bus.read(RESPONSE + 4 * index)));
        let geometry = words.fold(0, |high, word| (high << 32) | word) << 8;
        let field = |lowest: u32, width: u32| (geometry >> lowest) as u64 & ((1 << width) - 1);
        self.size = match field(126, 2) {
            0 => (field(62, 12) + 1) << (field(47, 3) + 2 + field(80, 4)),
            _ => (field(48, 22) + 1) << 19,
        };
        Ok(())
    }

    /// Waits until the card has finished all that it was doing, and fails if that went wrong.
    fn settle(&self) -> Outcome<()> {
        self.wait(|| match self.command(SEND_STATUS, self.address, SHORT) {
            Ok(status) if status & STATUS_ERRORS != 0 => Some(Err(CardError::Failed(status))),
            Ok(status) => (status & PHASE == READY_FOR_TRANSFER).then_some(Ok(())),
            Err(error) => Some(Err(error)),
        })?
    }

    /// Moves `count` sectors from `first` on. `carry` moves the words of each one, when the controller is ready for
    /// that.
    fn transfer(&self, command: u32, first: u64, count: usize, mut carry: impl FnMut(usize)) -> Outcome<()> {
        let size = size_of::<Sector>() as u64;
        assert!((1..=LONGEST).contains(&count) && (first + count as u64) * size <= self.size);
        let (direction, ready) = if command == READ_MANY { (FROM_CARD, CAN_READ) } else { (0, CAN_WRITE) };
        let mut attempt = || {
            self.set(SIZES, ((count as u32) << 16) | size as u32);
            let place = if self.is_large { first } else { first * size };
            let status =
                self.command(command, place as u32, SHORT | HAS_DATA | COUNTED | MANY | STOP_AT_END | direction)?;
            if status & STATUS_ERRORS != 0 {
                return self.reset(RESET_LINES).and(Err(CardError::Failed(status)));
            }
            (0..count).try_for_each(|index| self.await_event(ready).map(|()| carry(index)))?;
            self.await_event(TRANSFER_DONE)?;
            // A card reports each error once, so one that is in this response is in no later one.
            let stopped = self.bus.read(STOP_RESPONSE);
            if stopped & STATUS_ERRORS == 0 { self.settle() } else { Err(CardError::Failed(stopped)) }
        };
        let recover = |_: &CardError| {
            // The card may be in the middle of the transfer, or may not have heard of it.
            _ = self.command(STOP, 0, THEN_BUSY | ABORTS);
            _ = self.reset(RESET_LINES).and_then(|()| self.settle());
        };
        let first = attempt().inspect_err(recover);
        (1..ATTEMPTS).fold(first, |outcome, _| outcome.or_else(|_| attempt().inspect_err(recover)))
    }

    /// Fills from one to [`LONGEST`] sectors, from the one numbered `first` on.
    pub fn read(&mut self, first: u64, sectors: &mut [&mut Sector]) -> Outcome<()> {
        self.transfer(READ_MANY, first, sectors.len(), |index| {
            sectors[index].as_chunks_mut().0.fill_with(|| self.bus.read(DATA).to_le_bytes());
        })
    }

    /// Writes as many, and returns once the card has programmed them.
    pub fn write(&mut self, first: u64, sectors: &[&Sector]) -> Outcome<()> {
        self.transfer(WRITE_MANY, first, sectors.len(), |index| {
            sectors[index].as_chunks().0.iter().for_each(|word| self.bus.write(DATA, u32::from_le_bytes(*word)));
        })
    }
}
