//! The devices that every board has. A driver knows its registers and keeps no policy. Those of the Raspberry Pi alone
//! are in `burin-hardware`.

pub mod gic;
pub mod pl011;
pub mod virtio;
pub mod virtio_net;

use burin_arch_aarch64::mmio::{self, Device};
use burin_hardware::Bus;
use burin_hardware::board::Registers;
use burin_platform::Window;
use tock_registers::interfaces::{Readable, Writeable};

use crate::memory;

/// A device's registers, for a driver of `burin-hardware`.
#[derive(Clone, Copy)]
pub struct Mapped(Device);

impl Mapped {
    /// Maps them for good.
    pub fn new(registers: Registers) -> Self {
        Self(memory::map_device(registers))
    }

    /// What the runtime knows them by.
    pub fn window(self) -> Window {
        Window(self.0.as_ptr::<u8>().expose_provenance())
    }

    /// The registers of `window`, as far as the one at `offset`.
    ///
    /// # Safety
    /// It came from [`window`](Self::window), on registers that reach that far.
    pub unsafe fn within(window: Window, offset: u32) -> Self {
        // SAFETY: the caller's promise.
        Self(unsafe { Device::new(window.0, offset as usize + size_of::<u32>()) })
    }
}

/// A Pi's bus may reorder accesses to different devices, so each is fenced.
impl Bus for Mapped {
    fn read(&self, offset: usize) -> u32 {
        mmio::fenced(|| self.0.word(offset).get())
    }

    fn write(&self, offset: usize, value: u32) {
        mmio::fenced(|| self.0.word(offset).set(value));
    }
}
