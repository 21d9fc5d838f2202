//! What the kernel needs of a Raspberry Pi 4's GPIO and watchdog: pins for the PL011, the LED, exact pulses, and a way
//! to stop. Programs have drivers of their own for both, in `burin.board`.

use burin_abi::addr::PhysAddr;

use crate::Bus;
use crate::board::Registers;

/// The rate of the PL011's clock, which is the firmware's default for `init_uart_clock`.
pub const UART_CLOCK_HZ: u32 = 48_000_000;

/// Where the GPIO registers are unless `config.txt` moves them. Device trees give the length that earlier chips had,
/// which ends before the pulls.
pub const GPIO: Registers = Registers { start: PhysAddr(0xfe20_0000), size: 0xf4 };

const SET: usize = 0x1c;
const CLEAR: usize = 0x28;
const LEVELS: usize = 0x34;

const INPUT: u32 = 0b000;
const OUTPUT: u32 = 0b001;
const ALT0: u32 = 0b100;

/// Each function-select register has three bits for each of ten pins.
fn select(gpio: &impl Bus, pin: usize, function: u32) {
    let (offset, shift) = (pin / 10 * 4, pin % 10 * 3);
    gpio.write(offset, gpio.read(offset) & !(0b111 << shift) | function << shift);
}

/// Gives header pins 8 and 10 to the PL011, which the firmware has wired to the Bluetooth chip.
pub fn route_uart(gpio: &impl Bus) {
    const PULLS: usize = 0xe4;
    const PULL_UP: u32 = 0b01;
    for (pin, function) in [(32, INPUT), (33, INPUT), (14, ALT0), (15, ALT0)] {
        select(gpio, pin, function);
    }
    // Pull the receiving pin up, so that a line with nothing on it reads as idle. Each pin has two bits.
    let shift = 2 * 15;
    gpio.write(PULLS, gpio.read(PULLS) & !(0b11 << shift) | PULL_UP << shift);
}

/// Switches the green activity LED.
pub fn set_led(gpio: &impl Bus, is_on: bool) {
    const PIN: usize = 42;
    select(gpio, PIN, OUTPUT);
    gpio.write(if is_on { SET } else { CLEAR } + PIN / 32 * 4, 1 << (PIN % 32));
}

/// Pulls one of the pins 0 to 31 low for `low` microseconds, lets go of it, and returns its level `rest` microseconds
/// later. Each bit on a 1-Wire bus is such a pulse. `nanos` is a clock.
pub fn pulse(gpio: &impl Bus, pin: usize, low: u32, rest: u32, mut nanos: impl FnMut() -> u64) -> bool {
    gpio.write(CLEAR, 1 << pin);
    select(gpio, pin, OUTPUT);
    let start = nanos();
    let mut wait_until = |micros: u32| while nanos() - start < 1000 * u64::from(micros) {};
    wait_until(low);
    select(gpio, pin, INPUT);
    wait_until(low + rest);
    gpio.read(LEVELS) >> pin & 1 != 0
}

/// What the firmware does after a reset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AfterReset {
    /// It boots the card again.
    Boot,
    /// It stays halted.
    Halt,
}

/// The watchdog's control register, and what every write to its registers must include.
const CONTROL: usize = 0x1c;
const PASSWORD: u32 = 0x5a00_0000;

/// Stops the watchdog, which a program may have left running.
pub fn stop_watchdog(watchdog: &impl Bus) {
    const STOPPED: u32 = 0x102;
    watchdog.write(CONTROL, PASSWORD | STOPPED);
}

/// Has the watchdog reset the board.
pub fn reset(watchdog: &impl Bus, after: AfterReset) {
    const STATUS: usize = 0x20;
    const COUNTDOWN: usize = 0x24;
    /// Every other bit of the status holds the partition to boot. All ones means none.
    const PARTITION: u32 = 0x555;
    const ACTION: u32 = 0b11 << 4;
    const FULL_RESET: u32 = 0b10 << 4;
    const TICKS: u32 = 10;
    let write = |offset, value: u32| watchdog.write(offset, PASSWORD | value & 0xff_ffff);
    write(STATUS, watchdog.read(STATUS) & !PARTITION | if after == AfterReset::Halt { PARTITION } else { 0 });
    write(COUNTDOWN, TICKS);
    write(CONTROL, watchdog.read(CONTROL) & !ACTION | FULL_RESET);
}
