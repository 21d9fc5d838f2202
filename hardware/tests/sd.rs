//! The SD driver against a fake of a controller and its card, which panics at what real ones would not forgive.

#![forbid(unsafe_code)]

use std::cell::RefCell;
use std::collections::BTreeMap;

use burin_hardware::Bus;
use burin_hardware::sd::{Card, CardError, Sector, Timer};

const BASE_CLOCK: u32 = 100_000_000;
const ADDRESS: u32 = 0xb368_0000;
/// How long the card takes to start, and to program what it has been sent, in microseconds.
const START_TIME: u64 = 300_000;
const PROGRAM_TIME: u64 = 40_000;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Phase {
    #[default]
    Idle,
    Ready,
    Identified,
    StandBy,
    Transfer,
    Sending,
    Receiving,
    Programming,
}

#[derive(Default)]
struct State {
    now: u64,
    last_write: u64,
    registers: BTreeMap<usize, u32>,
    events: u32,
    response: u128,
    phase: Phase,
    is_application: bool,
    is_wide: bool,
    /// The next word of a transfer, and the end of that.
    words: std::ops::Range<u64>,
    content: BTreeMap<u64, u32>,
    busy_until: u64,
    is_missing: bool,
    /// A card from before 2006, of 1 GB, whose commands count bytes.
    is_old: bool,
    /// How many transfers are yet to fail their checksum half way.
    bad_transfers: u32,
    is_worn_out: bool,
    /// What the card says to the command that ends a transfer, and what else the controller reports then.
    stop_status: u32,
    last_events: u32,
    /// Whether the lines stay in use until they are reset.
    is_wedged: bool,
}

#[derive(Default)]
struct Fake(RefCell<State>);

impl State {
    fn register(&self, offset: usize) -> u32 {
        self.registers.get(&offset).copied().unwrap_or(0)
    }

    fn hertz(&self) -> u32 {
        let clock = self.register(0x2c);
        if clock & 4 == 0 { 0 } else { BASE_CLOCK / (2 * (((clock >> 8) & 0xff) | ((clock & 0xc0) << 2))).max(1) }
    }

    fn status(&mut self) -> u128 {
        if self.phase == Phase::Programming && self.now >= self.busy_until {
            self.phase = Phase::Transfer;
            return 0x900 | u128::from(self.is_worn_out) << 19;
        }
        ((self.phase as u128) << 9) | 0x100
    }

    /// The card's response, if it gives one.
    fn answer(&mut self, number: u32, argument: u32) -> Option<u128> {
        let (is_application, status) = (std::mem::take(&mut self.is_application), self.status());
        let (phase, response) = match (number, self.phase) {
            (0, _) => (Phase::Idle, 0),
            (8, Phase::Idle) if !self.is_old => (Phase::Idle, argument.into()),
            (55, phase) if argument == if phase == Phase::Idle { 0 } else { ADDRESS } => {
                self.is_application = true;
                (phase, status)
            }
            (41, Phase::Idle) if is_application => {
                match self.now > START_TIME && (self.is_old || argument >> 30 == 1) {
                    true => (Phase::Ready, (1 << 31) | (u128::from(!self.is_old) << 30)),
                    false => (Phase::Idle, 0),
                }
            }
            (2, Phase::Ready) => (Phase::Identified, 0),
            (3, Phase::Identified) => (Phase::StandBy, (ADDRESS | 0x500).into()),
            (9, Phase::StandBy) if self.is_old => (Phase::StandBy, ((9 << 80) | (4095 << 62) | (7 << 47)) >> 8),
            (9, Phase::StandBy) => (Phase::StandBy, ((1 << 126) | (121_811 << 48)) >> 8),
            (7, Phase::StandBy) if argument == ADDRESS => (Phase::Transfer, status),
            (6, Phase::Transfer) if is_application => {
                self.is_wide = argument == 2;
                (Phase::Transfer, status)
            }
            (16, Phase::Transfer) | (13, _) => (self.phase, status),
            (12, Phase::Sending | Phase::Receiving) => (Phase::Transfer, status),
            (18 | 25, Phase::Transfer) => {
                let first = u64::from(argument) * if self.is_old { 1 } else { 512 } / 4;
                self.words = first..first + u64::from(self.register(4) >> 16) * 128;
                (if number == 18 { Phase::Sending } else { Phase::Receiving }, status)
            }
            _ => return None,
        };
        self.phase = phase;
        Some(response)
    }

    fn command(&mut self, word: u32) {
        let is_identifying = matches!(self.phase, Phase::Idle | Phase::Ready | Phase::Identified);
        assert!((200_000..=if is_identifying { 400_000 } else { 25_000_000 }).contains(&self.hertz()));
        assert_eq!(self.register(0x28) & 0xf00, 0xf00, "the card has no power");
        let number = word >> 24;
        match self.answer(number, self.register(8)).filter(|_| !self.is_missing || number == 0) {
            Some(response) => (self.response, self.events) = (response, self.events | 1),
            None => return self.events |= 0x1_8000,
        }
        assert_eq!((word >> 16) & 3 == 1, matches!(number, 2 | 9), "only these have long responses");
        self.events |= if (word >> 16) & 3 == 3 { 2 } else { 0 };
        if matches!(number, 18 | 25) {
            assert_eq!(
                (word & 0x20_003f, self.register(4) & 0xfff),
                (if number == 18 { 0x20_0036 } else { 0x20_0026 }, 512)
            );
            assert_eq!(self.is_wide, self.register(0x28) & 2 != 0, "both ends must use the same wires");
            self.offer_sector();
        }
    }

    fn offer_sector(&mut self) {
        if self.words.is_empty() {
            self.phase = if self.phase == Phase::Sending { Phase::Transfer } else { Phase::Programming };
            (self.busy_until, self.events) = (self.now + PROGRAM_TIME, self.events | 2 | self.last_events);
            self.response |= u128::from(self.stop_status) << 96;
        } else if self.bad_transfers > 0 && self.words.end - self.words.start == 128 {
            self.bad_transfers -= 1;
            self.events |= 0x20_8000;
        } else {
            self.events |= if self.phase == Phase::Sending { 0x20 } else { 0x10 };
        }
    }

    fn next_word(&mut self, phase: Phase) -> u64 {
        assert_eq!((self.phase, self.events & 0x8030), (phase, 0), "the driver has not waited for the sector");
        let word = self.words.next().unwrap();
        if self.words.start.is_multiple_of(128) {
            self.offer_sector();
        }
        word
    }
}

impl Bus for &Fake {
    fn read(&self, offset: usize) -> u32 {
        let state = &mut *self.0.borrow_mut();
        match offset {
            0x10..0x20 => (state.response >> (8 * (offset - 0x10))) as u32,
            0x20 => {
                let word = state.next_word(Phase::Sending);
                state.content.get(&word).copied().unwrap_or(0)
            }
            0x24 => 2 * u32::from(state.is_wedged),
            0x2c => state.register(offset) | ((state.register(offset) & 1) << 1),
            0x30 => state.events & (state.register(0x34) | 0x8000),
            _ => state.register(offset),
        }
    }

    fn write(&self, offset: usize, value: u32) {
        let state = &mut *self.0.borrow_mut();
        assert!(offset.is_multiple_of(4));
        if (1..=400_000).contains(&state.hertz()) {
            assert!(state.now - state.last_write >= 10, "at this speed, a write needs four cycles");
        }
        state.last_write = state.now;
        match offset {
            0x0c => state.command(value),
            0x20 => {
                let word = state.next_word(Phase::Receiving);
                state.content.insert(word, value);
            }
            0x2c if value & (1 << 24) != 0 => state.registers.clear(),
            0x2c if value & (1 << 26) != 0 => state.is_wedged = false,
            0x2c => drop(state.registers.insert(offset, value & 0xff_ffff)),
            0x30 => state.events &= !value,
            _ => drop(state.registers.insert(offset, value)),
        }
    }
}

impl Timer for &Fake {
    fn micros(&self) -> u64 {
        self.sleep(1);
        self.0.borrow().now
    }

    fn sleep(&self, micros: u64) {
        self.0.borrow_mut().now += micros;
    }
}

fn start(fake: &Fake) -> Result<Card<&Fake, &Fake>, CardError> {
    Card::start(fake, fake, Some(BASE_CLOCK))
}

fn sectors() -> [Sector; 3] {
    [1, 2, 3].map(|seed| std::array::from_fn(|at| (at * seed) as u8))
}

#[test]
fn cards_of_both_kinds_keep_what_is_written() {
    for (is_old, size) in [(false, 121_812 << 19), (true, 1 << 30)] {
        let fake = Fake(RefCell::new(State { is_old, ..State::default() }));
        let mut card = start(&fake).unwrap();
        assert_eq!((card.size(), fake.0.borrow().hertz()), (size, 25_000_000));
        let (first, mut read) = (size / 512 - 3, [[0; 512]; 3]);
        card.write(first, &sectors().each_ref()).unwrap();
        assert_eq!(fake.0.borrow().phase, Phase::Transfer, "a write waits until the card has programmed it");
        assert_eq!(fake.0.borrow().content[&(first * 128)], 0x0302_0100);
        card.read(first, &mut read.each_mut()).unwrap();
        assert_eq!(read, sectors());
    }
}

#[test]
fn a_transfer_is_tried_again_and_then_fails() {
    let (fake, mut read) = (Fake::default(), [[0; 512]; 3]);
    let mut card = start(&fake).unwrap();
    fake.0.borrow_mut().bad_transfers = 2;
    card.write(7, &sectors().each_ref()).unwrap();
    fake.0.borrow_mut().bad_transfers = 4;
    assert_eq!(card.read(7, &mut read.each_mut()), Err(CardError::Failed(0x20_0000)));
    card.read(7, &mut read.each_mut()).unwrap();
    assert_eq!(read, sectors());

    fake.0.borrow_mut().is_worn_out = true;
    assert_eq!(card.write(7, &sectors().each_ref()), Err(CardError::Failed(0x8_0900)));
    fake.0.borrow_mut().is_missing = true;
    assert_eq!(card.read(7, &mut read.each_mut()), Err(CardError::Missing));
}

#[test]
fn an_empty_slot_is_noticed_quickly() {
    let fake = Fake(RefCell::new(State { is_missing: true, ..State::default() }));
    assert_eq!(start(&fake).err(), Some(CardError::Missing));
    assert!(fake.0.borrow().now < 20_000);
}

#[test]
fn the_end_of_a_transfer_is_judged_as_the_standard_says() {
    let fake = Fake::default();
    let mut card = start(&fake).unwrap();
    fake.0.borrow_mut().stop_status = 1 << 26;
    assert_eq!(card.write(7, &sectors().each_ref()), Err(CardError::Failed(1 << 26)), "it is write-protected");
    fake.0.borrow_mut().stop_status = 0;
    fake.0.borrow_mut().last_events = 1 << 20;
    fake.0.borrow_mut().is_wedged = true;
    assert_eq!(card.write(7, &sectors().each_ref()), Ok(()));
}
