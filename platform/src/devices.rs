//! What the board API needs from the kernel. The drivers are Java, in `burin.board`, so this is only what they cannot
//! do for themselves: read the device tree, map registers, take an interrupt, and reach the firmware.

use alloc::string::String;
use alloc::vec::Vec;
use core::sync::atomic::AtomicU32;

/// What the device tree says of a device.
pub struct DeviceFacts {
    /// The physical address of its registers.
    pub address: u64,
    /// Their length in bytes.
    pub size: u64,
    /// The number of its first interrupt.
    pub interrupt: Option<u32>,
    /// Whether it is switched on.
    pub is_enabled: bool,
}

/// Mapped registers.
#[derive(Clone, Copy)]
pub struct Window(pub usize);

/// A framebuffer.
pub struct Pixels {
    /// Row by row, as `0x00RRGGBB`.
    pub all: &'static [AtomicU32],
    /// How many are in a row.
    pub width: u32,
    /// How many rows there are.
    pub height: u32,
    /// How many apart the rows start.
    pub stride: u32,
}

/// A board's devices. All but `read` and `write` may sleep.
pub trait Devices: Sync {
    /// The board's name.
    fn model(&self) -> String;

    /// The size of its RAM.
    fn ram_bytes(&self) -> u64;

    /// The devices that have this name in their `compatible`.
    fn devices(&self, compatible: &str) -> Vec<DeviceFacts>;

    /// Maps `size` bytes of registers for good, or says why not.
    fn map(&self, address: u64, size: u32) -> Result<Window, &'static str>;

    /// Reads a register.
    ///
    /// # Safety
    /// `window` came from [`map`](Self::map), and the register lies within what was mapped.
    unsafe fn read(&self, window: Window, offset: u32) -> u32;

    /// Writes a register.
    ///
    /// # Safety
    /// As for [`read`](Self::read). The program vouches for whatever the device then does.
    unsafe fn write(&self, window: Window, offset: u32, value: u32);

    /// Whether the interrupt comes before the platform's clock reaches `deadline`. Nothing if a program cannot have it.
    fn await_interrupt(&self, number: u32, deadline: u64) -> Option<bool>;

    /// Has a Raspberry Pi's firmware overwrite `values` with its answer to `tag`. Returns whether it did.
    fn ask_firmware(&self, tag: u32, values: &mut [u32]) -> bool;

    /// Takes the screen from the console, if there is one.
    fn take_screen(&self) -> Option<Pixels>;

    /// Lets the console have it again.
    fn give_back_screen(&self);

    /// Resets the board.
    fn restart(&self) -> !;

    /// Resets it as a watchdog does, with nothing saved. This is for an emulator whose own has no countdown.
    fn let_watchdog_bite(&self) -> ! {
        self.restart()
    }

    /// Whether the devices are QEMU's models, which leave some things out.
    fn are_emulated(&self) -> bool {
        false
    }

    /// The report of the fault that ended the boot before this one.
    fn last_fault(&self) -> Option<&str> {
        None
    }

    /// Sets the time of day, in nanoseconds since 1970.
    fn set_time(&self, _nanos: u64) {}

    /// The rows of a character in the console's font, each with its leftmost pixel in the lowest bit.
    fn glyph(&self, _character: char) -> Vec<u32> {
        Vec::new()
    }

    /// Pulls one of a Pi's pins low for `low` microseconds, and returns its level `rest` later. No interrupt comes in
    /// between. Nothing if there is no such pin, or that would take too long.
    fn pulse(&self, _pin: u32, _low: u32, _rest: u32) -> Option<bool> {
        None
    }

    /// Has the kernel keep what a Pi's UART with this number, from 2 to 5, receives. Returns whether it can.
    fn listen_to_uart(&self, _number: u32) -> bool {
        false
    }

    /// The next of those words, as the UART's data register gave it, unless `deadline` comes first.
    fn receive_from_uart(&self, _number: u32, _deadline: u64) -> Option<u16> {
        None
    }
}
