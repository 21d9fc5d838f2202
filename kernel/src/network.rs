//! Gives the `net` crate a clock, threads and the network card.

use alloc::boxed::Box;
use core::sync::atomic::AtomicU32;

use burin_net::{Board, LONGEST_FRAME, Link, Service};
use burin_platform::{Entry, OutOfMemory};
use spin::Once;
use virtio_drivers::transport::{DeviceType, Transport};

use crate::drivers::virtio;
use crate::drivers::virtio_net::VirtioNet;
use crate::interrupts::DeviceLine;
use crate::{clock, cores, devices, entropy, memory, threads};

const STACK: usize = 256 << 10;
/// How many times to look at the stack's lock before sleeping. Its holder is mostly done within that.
const SPINS: u32 = 500;

#[derive(Default)]
pub struct Kernel;

pub fn service() -> &'static Service<Kernel> {
    static SERVICE: Once<Service<Kernel>> = Once::new();
    SERVICE.call_once(Service::default)
}

impl burin_sync::Machine for Kernel {
    type Word = AtomicU32;

    fn wait(word: &AtomicU32, expected: u32, deadline: Option<u64>) {
        threads::wait(word, expected, deadline);
    }

    fn wake(word: &AtomicU32, count: u32) {
        threads::wake(word, count);
    }

    fn spins() -> u32 {
        if cores::count() > 1 { SPINS } else { 0 }
    }
}

impl Board for Kernel {
    fn nanos() -> u64 {
        clock::nanos()
    }

    fn seed() -> [u8; 32] {
        let mut seed = [0; 32];
        if !entropy::fill(&mut seed) {
            seed[..8].copy_from_slice(&clock::nanos().to_le_bytes());
        }
        seed
    }

    fn has_room(bytes: usize) -> bool {
        memory::request(|| if bytes < memory::available() { Ok(()) } else { Err(OutOfMemory) }).is_ok()
    }

    fn spawn(entry: Entry) -> Result<(), OutOfMemory> {
        threads::spawn(STACK, entry)
    }

    fn start_card() -> Result<Option<Box<dyn Link>>, OutOfMemory> {
        // SAFETY: the kernel has no other driver for a network card, and starts this one once.
        let found = unsafe { virtio::find(&devices::get().tree, DeviceType::Network) }.next();
        found.map_or(Ok(None), |(transport, interrupt)| Card::start(transport, interrupt))
    }

    fn service() -> &'static Service<Self> {
        service()
    }
}

struct Card<T> {
    device: VirtioNet<T>,
    line: DeviceLine,
}

impl<T: Transport + Send + 'static> Card<T> {
    fn start(transport: T, interrupt: u32) -> Result<Option<Box<dyn Link>>, OutOfMemory> {
        let device = match VirtioNet::new(transport) {
            Ok(device) => device,
            Err(virtio_drivers::Error::DmaError) => return Err(OutOfMemory),
            Err(_) => return Ok(None),
        };
        let line = DeviceLine::claim(interrupt, || service().wake_up());
        Ok(line.map(|line| Box::new(Self { device, line }) as _))
    }
}

impl<T: Transport + Send> Link for Card<T> {
    fn address(&self) -> [u8; 6] {
        self.device.address
    }

    fn receive(&mut self, frame: &mut [u8; LONGEST_FRAME]) -> Option<usize> {
        self.device.receive(frame).or_else(|| {
            self.device.acknowledge();
            self.line.open();
            // A frame that came just before the acknowledgement has raised no interrupt that is still to come.
            self.device.receive(frame)
        })
    }

    fn can_send(&mut self) -> bool {
        self.device.can_send()
    }

    fn send(&mut self, frame: &[u8]) {
        self.device.send(frame);
    }

    fn flush(&mut self) {
        self.device.flush();
    }
}
