//! Gives the `net` crate a clock, threads and the network card.

mod pi_card;
mod virtio_card;

use alloc::boxed::Box;

use burin_net::{Board, Link, Service};
use burin_platform::{Entry, OutOfMemory};
use spin::Once;

use crate::interrupts::DeviceLine;
use crate::threads::{self, Kernel};
use crate::{clock, entropy, memory};

const STACK: usize = 256 << 10;

pub fn service() -> &'static Service<Kernel> {
    static SERVICE: Once<Service<Kernel>> = Once::new();
    SERVICE.call_once(Service::default)
}

impl Board for Kernel {
    fn nanos() -> u64 {
        clock::nanos()
    }

    fn has_wall_clock() -> bool {
        clock::wall_clock_nanos().is_some()
    }

    fn set_wall_clock(nanos: u64) {
        clock::set_wall_clock(nanos);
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
        virtio_card::start()?.map_or_else(pi_card::start, |card| Ok(Some(card)))
    }

    fn service() -> &'static Service<Self> {
        service()
    }
}

/// Has the card's interrupt wake the network's thread.
fn claim(interrupt: u32) -> Option<DeviceLine> {
    DeviceLine::claim(interrupt, || service().wake_up())
}
