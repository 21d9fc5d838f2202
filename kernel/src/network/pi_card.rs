//! A Raspberry Pi 4's Ethernet port.

use alloc::boxed::Box;

use burin_hardware::board::Registers;
use burin_hardware::genet::{self, BUFFER_BYTES, Buffers, Genet, RING};
use burin_hardware::mailbox::Firmware;
use burin_net::{LONGEST_FRAME, Link};
use burin_platform::{OutOfMemory, Stream};

use crate::clock::{self, SECOND};
use crate::drivers::Mapped;
use crate::interrupts::DeviceLine;
use crate::memory::dma::Uncached;
use crate::{console, devices, firmware};

/// The firmware's tag for the board's Ethernet address.
const GET_ADDRESS: u32 = 0x1_0003;
/// How long the PHY may take over its reset, and over a few reads.
const START_PATIENCE: u64 = SECOND;
const READ_PATIENCE: u64 = SECOND / 100;

struct Ram {
    memory: Uncached,
    /// What the controller knows its first byte by.
    address: u64,
}

impl Buffers for Ram {
    fn address(&self, index: usize) -> u64 {
        self.address + (index * BUFFER_BYTES) as u64
    }

    fn read(&mut self, index: usize, offset: usize, bytes: &mut [u8]) {
        self.memory.read(index * BUFFER_BYTES + offset, bytes);
    }

    fn write(&mut self, index: usize, bytes: &[u8]) {
        self.memory.write(index * BUFFER_BYTES, bytes);
    }
}

struct Card {
    device: Genet<Mapped, Ram>,
    address: [u8; 6],
    line: DeviceLine,
    /// When to ask the PHY again, since it has no interrupt.
    next_look: u64,
}

pub fn start() -> Result<Option<Box<dyn Link>>, OutOfMemory> {
    let tree = &devices::get().tree;
    let Some(port) = tree.devices(genet::MODEL).into_iter().find(|port| port.is_enabled) else { return Ok(None) };
    let memory = Uncached::new(2 * RING * BUFFER_BYTES)?;
    let try_to_start = || {
        let mut words = [0; 2];
        firmware::get()?.ask(&mut [(GET_ADDRESS, &mut words)]).then_some(())?;
        let address = *words.map(u32::to_le_bytes).as_flattened().first_chunk().filter(|it| it[0] & 1 == 0)?;
        let range = Registers { start: memory.start(), size: 2 * RING * BUFFER_BYTES };
        let ram = Ram { address: tree.dma_address(genet::MODEL, range)?, memory };
        let line = super::claim(port.interrupt?)?;
        let device = Genet::start(Mapped::new(port.registers), ram, address, pause, clock::timeout(START_PATIENCE));
        Some(Box::new(Card { device: device.ok()?, address, line, next_look: 0 }) as _)
    };
    let card = try_to_start();
    if card.is_none() {
        console::write(Stream::Err, b"burin: the Ethernet controller does not answer, so there is only the loopback\n");
    }
    Ok(card)
}

fn pause() {
    let mut is_over = clock::timeout(SECOND / 100_000);
    while !is_over() {}
}

impl Link for Card {
    fn address(&self) -> [u8; 6] {
        self.address
    }

    fn receive(&mut self, frame: &mut [u8; LONGEST_FRAME]) -> Option<usize> {
        self.device.receive(frame).or_else(|| {
            // The network's thread comes here at least once a second.
            if clock::nanos() >= self.next_look {
                self.device.follow_link(pause, clock::timeout(READ_PATIENCE));
                self.next_look = clock::nanos() + SECOND / 2;
            }
            self.device.acknowledge();
            self.line.open();
            // A frame that came just before the acknowledgement has raised no interrupt that is still to come.
            self.device.receive(frame)
        })
    }

    fn is_up(&self) -> bool {
        self.device.has_link()
    }

    fn can_send(&mut self) -> bool {
        self.device.can_send()
    }

    fn send(&mut self, frame: &[u8]) {
        self.device.send(frame);
    }
}
