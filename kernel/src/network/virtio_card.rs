//! A hypervisor's network card.

use alloc::boxed::Box;

use burin_net::{LONGEST_FRAME, Link};
use burin_platform::OutOfMemory;
use virtio_drivers::transport::{DeviceType, SomeTransport};

use crate::devices;
use crate::drivers::virtio;
use crate::drivers::virtio_net::VirtioNet;
use crate::interrupts::DeviceLine;

struct Card {
    device: VirtioNet<SomeTransport<'static>>,
    line: DeviceLine,
}

pub fn start() -> Result<Option<Box<dyn Link>>, OutOfMemory> {
    // SAFETY: the kernel has no other driver for such a card, and keeps the first that starts.
    let found = unsafe { virtio::find(&devices::get().tree, DeviceType::Network) }.next();
    match found.map(|(transport, interrupt)| (VirtioNet::new(transport), interrupt)) {
        Some((Ok(device), interrupt)) => Ok(super::claim(interrupt).map(|line| Box::new(Card { device, line }) as _)),
        Some((Err(virtio_drivers::Error::DmaError), _)) => Err(OutOfMemory),
        _ => Ok(None),
    }
}

impl Link for Card {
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
