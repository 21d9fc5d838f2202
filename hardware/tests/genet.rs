//! The Ethernet driver, against a fake of the controller and its PHY.

#![forbid(unsafe_code)]

use std::cell::RefCell;
use std::collections::HashMap;

use burin_hardware::genet::{BUFFER_BYTES, Buffers, Genet, Mode, RING};
use burin_hardware::{Bus, TimedOut};

const ADDRESS: [u8; 6] = [0xdc, 0xa6, 0x32, 1, 2, 3];
/// Above 4 GiB, so that both halves of an address count.
const RAM: u64 = 0x1_2340_0000;

#[derive(Default)]
struct State {
    registers: HashMap<usize, u32>,
    phy: HashMap<u32, u32>,
    /// Each write to the PHY.
    told: Vec<(u32, u32)>,
    is_mdio_stuck: bool,
    /// How many reads the PHY is yet to miss.
    misses: u32,
    has_flushed: bool,
    ram: Vec<u8>,
    sent: Vec<Vec<u8>>,
}

struct Fake(RefCell<State>);

impl Fake {
    /// Its counters are where a firmware has left them, and cannot be set.
    fn new(count: u32) -> Self {
        let registers = [
            (0, 0x0600_0000),
            (0x8c, 1 << 16 | 1 << 5),
            (0x39c, 3),
            (0x300, 1),
            (0x600, 1),
            (0x3008, count),
            (0x5008, count),
        ];
        let (registers, phy) = (registers.into(), [(0x1c, 1 << 9)].into());
        Self(RefCell::new(State { registers, phy, ram: vec![0xee; 2 * RING * BUFFER_BYTES], ..State::default() }))
    }

    fn plug_in(&self, modes: u32, gigabit: u32) {
        self.0.borrow_mut().phy.extend([(1, 0x24), (5, modes), (10, gigabit)]);
    }

    fn set(&self, register: usize, value: u32) {
        self.0.borrow_mut().registers.insert(register, value);
    }

    /// Moves on the controller's pointer and counter of a ring. Returns the descriptor, and where in RAM its buffer is.
    fn advance(&self, ring: usize) -> (usize, usize) {
        let get = |offset| self.read(ring + offset);
        assert_eq!((get(0x1044), get(0x1040), get(0x1010)), (0x2_0001, 0x1_0000, 0x0100_0800), "the ring is set up");
        assert!(self.0.borrow().has_flushed, "what the firmware had received is still there");
        assert_eq!((self.read(0x300) | self.read(0x600)) & 1, 0, "a block of status comes before each frame");
        let descriptor = 4 * get(0x1000) as usize;
        let address = u64::from(get(descriptor + 8)) << 32 | u64::from(get(descriptor + 4));
        self.set(ring + 0x1000, (get(0x1000) + 3) % (get(0x101c) + 1));
        self.set(ring + 0x1008, (get(0x1008) + 1) & 0xffff);
        (ring + descriptor, (address - RAM) as usize)
    }

    fn arrive(&self, frame: &[u8], errors: u32) {
        assert_eq!(self.read(0x808) & (1 << 13 | 2), 2, "the receiver runs");
        assert!(self.read(0x3008).wrapping_sub(self.read(0x300c)) & 0xffff < 256, "the ring has room");
        let ((descriptor, at), padding) = (self.advance(0x2000), self.read(0x300) as usize & 2);
        self.0.borrow_mut().ram[at + padding..][..frame.len()].copy_from_slice(frame);
        self.set(descriptor, ((frame.len() + padding) as u32) << 16 | 0x6000 | errors);
    }

    fn transmit(&self) -> Vec<Vec<u8>> {
        while self.read(0x5008) != self.read(0x500c) {
            assert_eq!(self.read(0x808) & (1 << 13 | 1), 1, "the transmitter runs");
            let (descriptor, at) = self.advance(0x4000);
            let status = self.read(descriptor);
            assert_eq!(status & 0xffff, 0x7fc0);
            let state = &mut *self.0.borrow_mut();
            state.sent.push(state.ram[at..][..status as usize >> 16].to_vec());
        }
        std::mem::take(&mut self.0.borrow_mut().sent)
    }
}

impl Bus for Fake {
    fn read(&self, offset: usize) -> u32 {
        self.0.borrow().registers.get(&offset).copied().unwrap_or(0)
    }

    fn write(&self, offset: usize, mut value: u32) {
        let state = &mut *self.0.borrow_mut();
        let register = value >> 16 & 31;
        match offset {
            0x3008 | 0x5008 => return,
            0x008 => state.has_flushed |= value == 1 && state.registers.get(&0x3044) == Some(&0),
            0xe14 if state.is_mdio_stuck => {}
            0xe14 if value & 1 << 27 != 0 && state.misses > 0 => (value, state.misses) = (1 << 28, state.misses - 1),
            0xe14 if value >> 21 & 31 != 1 => value = 1 << 28,
            0xe14 if value & 1 << 27 != 0 => value = state.phy.get(&register).copied().unwrap_or(0),
            0xe14 => state.told.push((register, std::mem::take(&mut value) & 0xffff)),
            _ => {}
        }
        state.registers.insert(offset, value);
    }
}

impl Bus for &Fake {
    fn read(&self, offset: usize) -> u32 {
        Bus::read(*self, offset)
    }

    fn write(&self, offset: usize, value: u32) {
        Bus::write(*self, offset, value);
    }
}

struct Ram<'a>(&'a Fake);

impl Buffers for Ram<'_> {
    fn address(&self, index: usize) -> u64 {
        RAM + (index * BUFFER_BYTES) as u64
    }

    fn read(&mut self, index: usize, offset: usize, bytes: &mut [u8]) {
        bytes.copy_from_slice(&self.0.0.borrow().ram[index * BUFFER_BYTES + offset..][..bytes.len()]);
    }

    fn write(&mut self, index: usize, bytes: &[u8]) {
        self.0.0.borrow_mut().ram[index * BUFFER_BYTES..][..bytes.len()].copy_from_slice(bytes);
    }
}

fn deadline() -> impl FnMut() -> bool {
    let mut looks = 0..1000;
    move || looks.next().is_none()
}

fn start(fake: &Fake) -> Result<Genet<&Fake, Ram<'_>>, TimedOut> {
    Genet::start(fake, Ram(fake), ADDRESS, || (), deadline())
}

#[test]
fn it_stays_in_reset_until_there_is_a_link_and_then_takes_its_speed() {
    let fake = Fake::new(0);
    let mut driver = start(&fake).unwrap();
    assert_eq!((driver.follow_link(|| (), deadline()), fake.read(0x808)), (None, 1 << 13));
    assert_eq!([0x80c, 0x810, 0x39c, 0x214].map(|register| fake.read(register)), [0xdca6_3201, 0x0203, 0, 1 << 13]);
    driver.send(&[1; 60]);
    assert_eq!(fake.transmit().len(), 0);
    for (modes, gigabit, megabits, is_half_duplex, command) in
        [(0x1e1, 0x800, 1000, false, 0x1b), (0x1e1, 0, 100, false, 0x17), (0x21, 0, 10, true, 0x413)]
    {
        fake.plug_in(modes, gigabit);
        assert_eq!(driver.follow_link(|| (), deadline()), Some(Mode { megabits, is_half_duplex }));
        assert_eq!((fake.read(0x808), fake.read(0x8c)), (command | 0x1000_0100, 0x50));
    }
}

#[test]
fn the_phy_delays_the_receive_clock_alone_and_saves_no_energy() {
    let fake = Fake::new(0);
    start(&fake).unwrap();
    let told = fake.0.borrow().told.clone();
    assert!(told.contains(&(0x18, 0x8107)) && told.contains(&(0x1c, 0x8c00)), "{told:x?}");
    assert!(told.windows(4).any(|steps| steps == [(13, 7), (14, 60), (13, 0x4007), (14, 0)]));
    assert_eq!(told.last(), Some(&(0, 0x1200)));
}

#[test]
fn frames_pass_both_ways_while_the_counters_wrap() {
    let fake = Fake::new(65_000);
    fake.plug_in(0x1e1, 0x800);
    let (mut driver, mut frame) = (start(&fake).unwrap(), [0; 1514]);
    driver.follow_link(|| (), deadline());
    for round in 0..1000 {
        let bytes = vec![round as u8; 60 + round];
        fake.arrive(&[0; 100], 1 << (round % 5));
        fake.arrive(&[0; 1600], 0);
        fake.arrive(&bytes, 0);
        assert_eq!(driver.receive(&mut frame).map(|length| &frame[..length]), Some(&bytes[..]));
        assert_eq!(driver.receive(&mut frame), None);
        driver.send(&bytes);
        driver.send(&[7; 42]);
        assert_eq!(fake.transmit(), [bytes, [&[7; 42][..], &[0; 18]].concat()]);
    }
}

#[test]
fn a_full_ring_loses_nothing_that_is_in_it() {
    let fake = Fake::new(0);
    fake.plug_in(0x1e1, 0x800);
    let mut driver = start(&fake).unwrap();
    driver.follow_link(|| (), deadline());
    (0..300).for_each(|number| driver.send(&[number as u8; 60]));
    assert!(!driver.can_send());
    assert!(fake.transmit().iter().map(|frame| frame[0]).eq(0..255) && driver.can_send());
}

#[test]
fn hardware_that_is_absent_or_stuck_is_given_up() {
    let faults: [fn(&mut State); 3] =
        [|it| it.registers.clear(), |it| it.is_mdio_stuck = true, |it| _ = it.phy.insert(0, 0x8000)];
    for fault in faults {
        let fake = Fake::new(0);
        fault(&mut fake.0.borrow_mut());
        assert!(start(&fake).is_err());
    }
}

#[test]
fn a_phy_that_misses_a_read_has_not_lost_its_link() {
    let fake = Fake::new(0);
    fake.0.borrow_mut().misses = 3;
    fake.plug_in(0x1e1, 0x800);
    let mut driver = start(&fake).unwrap();
    driver.follow_link(|| assert_eq!(fake.read(0x808) & (1 << 13 | 3), 0, "it is leaving reset"), deadline());
    fake.0.borrow_mut().misses = 1;
    assert!(driver.follow_link(|| (), deadline()).is_some() && driver.has_link());
}
