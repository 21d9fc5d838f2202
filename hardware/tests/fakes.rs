//! The drivers against fakes of their devices. A fake panics at an access that the real device would not forgive.

#![forbid(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

use burin_abi::addr::PhysAddr;
use burin_hardware::bcm2711::{self, AfterReset};
use burin_hardware::mailbox::{self, Firmware, Framebuffer};
use burin_hardware::uart::Inbox;
use burin_hardware::{Bus, TimedOut, rng200};

fn late_after(mut polls: u32) -> impl FnMut() -> bool {
    move || {
        polls = polls.saturating_sub(1);
        polls == 0
    }
}

/// Makes a word for each ten accesses, once it has discarded what it was told to.
#[derive(Default)]
struct Rng {
    control: Cell<u32>,
    to_discard: Cell<u32>,
    bits: Cell<u32>,
    taken: Cell<u32>,
    is_broken: bool,
}

impl Bus for Rng {
    fn read(&self, offset: usize) -> u32 {
        match self.to_discard.get() {
            _ if self.control.get() & 0x1fff == 0 || self.is_broken => {}
            0 => self.bits.set(self.bits.get() + 3),
            left => self.to_discard.set(left.saturating_sub(0x1000)),
        }
        let waiting = self.bits.get() / 32 - self.taken.get();
        match offset {
            0x00 => self.control.get(),
            0x0c => self.bits.get(),
            // Above the count is the threshold for an interrupt.
            0x24 => 0x200 | waiting,
            0x20 if waiting > 0 => 100 + self.taken.replace(self.taken.get() + 1),
            _ => panic!("read {offset:#x} with {waiting} words waiting"),
        }
    }

    fn write(&self, offset: usize, value: u32) {
        assert_eq!(self.control.get(), 0, "it is already running");
        match offset {
            0x00 if self.to_discard.get() > 0 => self.control.set(value),
            0x10 => self.to_discard.set(value),
            _ => panic!("wrote {offset:#x} out of order"),
        }
    }
}

#[test]
fn the_generator_is_started_once_and_read_only_when_it_has_a_word() {
    let (rng, mut words) = (Rng::default(), [0; 3]);
    rng200::fill(&rng, &mut words, late_after(1000)).unwrap();
    assert_eq!(words, [100, 101, 102]);
    rng200::fill(&rng, &mut words, late_after(1000)).unwrap();
    assert_eq!(words, [103, 104, 105]);
    let broken = Rng { is_broken: true, ..Rng::default() };
    assert_eq!(rng200::fill(&broken, &mut words, late_after(1000)), Err(TimedOut));
}

/// Is full for a while, and answers a letter after another while, with one for another channel first.
struct Mailbox {
    full_for: Cell<u32>,
    answers_in: Cell<u32>,
    sent: Cell<Option<u32>>,
    inbox: RefCell<VecDeque<u32>>,
}

impl Bus for Mailbox {
    fn read(&self, offset: usize) -> u32 {
        let count_down = |cell: &Cell<u32>| cell.replace(cell.get().saturating_sub(1));
        if let Some(letter) = self.sent.get().filter(|_| count_down(&self.answers_in) == 1) {
            self.inbox.borrow_mut().extend([1, letter]);
        }
        match offset {
            0x00 => self.inbox.borrow_mut().pop_front().expect("there is a letter to read"),
            0x18 => u32::from(self.inbox.borrow().is_empty()) << 30,
            0x38 => u32::from(count_down(&self.full_for) > 0) << 31,
            _ => panic!("read {offset:#x}"),
        }
    }

    fn write(&self, offset: usize, value: u32) {
        assert_eq!((offset, self.full_for.get()), (0x20, 0));
        self.sent.set(Some(value));
    }
}

#[test]
fn a_letter_waits_for_room_and_then_for_its_own_answer() {
    let post = |answers_in: u32| {
        let stale = RefCell::new([0xc020_0048].into());
        let fake = Mailbox { full_for: 5.into(), answers_in: answers_in.into(), sent: None.into(), inbox: stale };
        (mailbox::post(&fake, PhysAddr(0x20_0040), late_after(100)), fake.sent.get(), fake.inbox.into_inner().len())
    };
    assert_eq!(post(20), (Ok(()), Some(0xc020_0048), 0));
    assert_eq!(post(10_000).0, Err(TimedOut));
}

/// Firmware with this many displays of this size. It pads each row of a framebuffer to 128 bytes.
struct Gpu(Option<u32>, [u32; 2]);

impl Firmware for Gpu {
    fn exchange(&self, message: &mut [u32]) -> bool {
        assert_eq!((message[0] as usize, message[1], message.last()), (4 * message.len(), 0, Some(&0)));
        let (mut at, pitch) = (2, (4 * self.1[0]).next_multiple_of(128));
        while message[at] != 0 {
            let values = at + 3..at + 3 + message[at + 1] as usize / 4;
            let answer = match message[at] {
                0x4_0013 => self.0.map(|count| vec![count]),
                0x4_0003 => Some(self.1.into()),
                0x4_0001 => Some(vec![0xfe40_0000, pitch * self.1[1]]),
                0x4_0008 => Some(vec![pitch]),
                0x4_8003..=0x4_8007 => Some(message[values.clone()].into()),
                0x3_0004 if message[values.start] == 3 => Some(vec![3, 1_800_000_000]),
                0x3_8002 if message[values.clone()] == [3, 1_800_000_000, 0] => Some(message[values.clone()].into()),
                _ => None,
            };
            if let Some(answer) = answer {
                message[at + 2] = 1 << 31 | (4 * answer.len() as u32);
                message[values.clone()].copy_from_slice(&answer);
            }
            at = values.end;
        }
        message[1] = 1 << 31;
        true
    }
}

#[test]
fn there_is_a_framebuffer_only_with_a_screen() {
    let expected = Framebuffer { start: PhysAddr(0x3e40_0000), width: 1366, height: 768, stride: 1376 };
    assert_eq!(mailbox::open_screen(&Gpu(Some(1), [1366, 768])), Some(expected));
    assert_eq!(mailbox::open_screen(&Gpu(None, [1366, 768])), Some(expected));
    assert_eq!(mailbox::open_screen(&Gpu(Some(0), [1366, 768])), None);
    assert_eq!(mailbox::open_screen(&Gpu(None, [2, 2])), None);
    assert!(!mailbox::has_display(&Gpu(Some(1), [1366, 768])));
}

#[test]
fn the_cores_are_set_to_the_most_that_the_firmware_allows() {
    assert_eq!(mailbox::raise_cpu_clock(&Gpu(None, [0, 0])), Some(1_800_000_000));
}

/// A UART that has received these words, each a byte and its errors.
struct Uart(RefCell<VecDeque<u32>>);

impl Bus for Uart {
    fn read(&self, offset: usize) -> u32 {
        match offset {
            0x00 => self.0.borrow_mut().pop_front().expect("there is a byte to read"),
            0x18 => u32::from(self.0.borrow().is_empty()) << 4,
            _ => panic!("read {offset:#x}"),
        }
    }

    fn write(&self, offset: usize, value: u32) {
        assert_eq!((offset, value), (0x44, 0x50));
        assert!(!self.0.borrow().is_empty(), "clearing the interrupt last could lose that of a new byte");
    }
}

#[test]
fn a_uart_is_always_emptied_and_a_loss_is_marked_where_it_happened() {
    let (uart, mut inbox) = (Uart(RefCell::new([1, 0x102, 3, 4, 5].into())), Inbox::with_room(3).unwrap());
    inbox.fill_from(&uart);
    assert_eq!((inbox.take(), uart.0.borrow().len()), (Some(1), 0));
    uart.0.borrow_mut().push_back(6);
    inbox.fill_from(&uart);
    assert_eq!(Vec::from_iter(std::iter::from_fn(|| inbox.take())), [0x102, 3, 0x806]);
}

#[test]
fn a_pulse_pulls_its_pin_low_lets_go_and_then_looks() {
    let (gpio, now) = (Plain(RefCell::new([0; 64]), RefCell::default()), Cell::new(0));
    let mut lowered = 0;
    let is_high = bcm2711::pulse(&gpio, 4, 6, 9, || {
        lowered += u32::from(gpio.read(0) == 1 << 12);
        gpio.0.borrow_mut()[0x34 / 4] = u32::from(now.get() == 15_000) << 4;
        now.replace(now.get() + 1000)
    });
    assert_eq!((is_high, lowered), (true, 7));
    assert_eq!(*gpio.1.borrow(), [(0x28, 1 << 4), (0, 1 << 12), (0, 0)]);
}

/// Registers that hold what is written, and a record of the writes.
struct Plain(RefCell<[u32; 64]>, RefCell<Vec<(usize, u32)>>);

impl Bus for Plain {
    fn read(&self, offset: usize) -> u32 {
        self.0.borrow()[offset / 4]
    }

    fn write(&self, offset: usize, value: u32) {
        self.0.borrow_mut()[offset / 4] = value;
        self.1.borrow_mut().push((offset, value));
    }
}

fn plain(value: u32) -> Plain {
    Plain([value; 64].into(), Vec::new().into())
}

#[test]
fn the_uart_leaves_bluetooth_and_no_other_pin_changes() {
    let gpio = plain(0o7777777777);
    bcm2711::route_uart(&gpio);
    assert_eq!([0x04, 0x0c, 0xe4].map(|at| gpio.read(at)), [0o7777447777, 0o7777770077, 0x7fff_ffff]);
}

#[test]
fn a_reset_names_the_partition_before_it_arms_the_watchdog() {
    for (after, status) in [(AfterReset::Halt, 0x5a00_1555), (AfterReset::Boot, 0x5a00_1010 & !0x555)] {
        let watchdog = plain(0x8000_1010);
        bcm2711::reset(&watchdog, after);
        assert_eq!(watchdog.1.into_inner(), [(0x20, status), (0x24, 0x5a00_000a), (0x1c, 0x5a00_1020)]);
    }
}
