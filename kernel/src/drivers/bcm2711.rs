//! The two things that only a Raspberry Pi 4 needs: pins for its PL011, and a way to stop without PSCI.

use burin_arch_aarch64::mmio::Device;
use tock_registers::interfaces::{Readable, Writeable};

/// The rate of the PL011's clock, which is the firmware's default for `init_uart_clock`.
pub const UART_CLOCK_HZ: u32 = 48_000_000;

/// The length of the GPIO registers. Device trees give that of the earlier chips, which ends before the pulls.
pub const GPIO_BYTES: usize = 0xf4;

/// Gives header pins 8 and 10 to the PL011. Unless `config.txt` says otherwise, it is wired to the Bluetooth chip.
pub fn route_uart(gpio: Device) {
    const INPUT: u32 = 0b000;
    const ALT0: u32 = 0b100;
    const PULL_UP: u32 = 0b01;
    for (pin, function) in [(32, INPUT), (33, INPUT), (14, ALT0), (15, ALT0)] {
        // Each function-select register has three bits for each of ten pins.
        let (select, shift) = (gpio.word(pin / 10 * 4), pin % 10 * 3);
        select.set(select.get() & !(0b111 << shift) | function << shift);
    }
    // Pull the receiving pin up, so that a line with nothing on it reads as idle. Each pin has two bits.
    let (pulls, shift) = (gpio.word(0xe4), 2 * 15);
    pulls.set(pulls.get() & !(0b11 << shift) | PULL_UP << shift);
}

/// Has the watchdog reset the board, after leaving the firmware a note not to boot again.
pub fn halt(watchdog: Device) {
    const PASSWORD: u32 = 0x5a00_0000;
    const STAY_HALTED: u32 = 0x555;
    const ACTION: u32 = 0b11 << 4;
    const FULL_RESET: u32 = 0b10 << 4;
    const TICKS: u32 = 10;
    let (control, status, countdown) = (watchdog.word(0x1c), watchdog.word(0x20), watchdog.word(0x24));
    status.set(PASSWORD | status.get() | STAY_HALTED);
    countdown.set(PASSWORD | TICKS);
    control.set(PASSWORD | control.get() & !ACTION | FULL_RESET);
}
