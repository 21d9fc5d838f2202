//! The platform's [`Devices`]: what a program's own drivers stand on.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;
use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::SeqCst;

use burin_arch_aarch64::cpu;
use burin_arch_aarch64::mmu::PhysAddr;
use burin_hardware::board::{Board, Ranges, Registers, Tree};
use burin_hardware::mailbox::Firmware;
use burin_hardware::{Bus, bcm2711, terminal};
use burin_platform::{DeviceFacts, Devices, Pixels, Stream, Window};
use spin::Once;

use crate::console::screen;
use crate::drivers::Mapped;
use crate::interrupts::DeviceLine;
use crate::threads::{self, Mutex};
use crate::{clock, console, emulation, firmware, last_fault, memory, power, uarts};

/// The most addresses that programs may map, which leaves the kernel half of its window.
const MAX_MAPPED: usize = 512 << 20;
/// The widest physical address of a Cortex-A72.
const ADDRESS_LIMIT: usize = 1 << 44;
/// For how many microseconds a program may keep interrupts away. The console's FIFO lasts longer than this.
const LONGEST_PULSE: u32 = 1000;
/// A Pi's UARTs lie one after another, this far from its GPIO controller.
const UARTS_FROM_GPIO: u64 = 0x1000;
const UART_BYTES: u32 = 0x200;

pub struct BoardDevices {
    pub tree: Tree,
    model: &'static [u8],
    ram: Ranges,
    gpio: Option<Registers>,
    /// Each mapping is for good, so one that is asked for again is found here.
    windows: Mutex<Vec<(Range<usize>, Mapped)>>,
}

static DEVICES: Once<BoardDevices> = Once::new();

pub fn init(tree: Tree, board: &Board) {
    DEVICES.call_once(|| BoardDevices {
        tree,
        model: board.model,
        ram: board.ram.clone(),
        gpio: board.pi_gpio,
        windows: Mutex::new(Vec::new()),
    });
}

pub fn get() -> &'static BoardDevices {
    DEVICES.get().expect("the devices are known before threads run")
}

/// How many interrupts have come on `line`. Threads that wait for the next sleep on this word.
fn arrivals(line: DeviceLine) -> &'static AtomicU32 {
    static COUNTS: [AtomicU32; DeviceLine::LIMIT] = [const { AtomicU32::new(0) }; _];
    &COUNTS[line.index()]
}

/// Wakes the threads that wait for an interrupt on `line`.
pub fn on_interrupt(line: DeviceLine) {
    arrivals(line).fetch_add(1, SeqCst);
    threads::wake(arrivals(line), u32::MAX);
}

impl BoardDevices {
    fn registers(&self, address: u64, size: u32) -> Result<Mapped, &'static str> {
        let range = address as usize..(address as usize).saturating_add(size as usize);
        let pages = memory::pages_around(range.clone());
        if range.end > ADDRESS_LIMIT {
            return Err("the cores have no such address");
        } else if self.ram.iter().any(|ram| ram.start < pages.end && pages.start < ram.end) {
            return Err("that is RAM");
        }
        self.windows.with(|windows| {
            if let Some(&(_, known)) = windows.iter().find(|window| window.0 == range) {
                return Ok(known);
            }
            let mapped: usize = windows.iter().map(|window| memory::pages_around(window.0.clone()).len()).sum();
            if mapped + pages.len() > MAX_MAPPED {
                return Err("a program may map at most 512 MiB");
            }
            let registers = Mapped::new(Registers { start: PhysAddr(range.start), size: range.len() });
            windows.push((range, registers));
            Ok(registers)
        })
    }
}

impl Devices for BoardDevices {
    fn model(&self) -> String {
        String::from_utf8_lossy(self.model).into()
    }

    fn ram_bytes(&self) -> u64 {
        self.ram.iter().map(|range| range.len() as u64).sum()
    }

    fn devices(&self, compatible: &str) -> Vec<DeviceFacts> {
        let found = self.tree.devices(compatible.as_bytes()).into_iter();
        found
            .map(|it| DeviceFacts {
                address: it.registers.start.0 as u64,
                size: it.registers.size as u64,
                interrupt: it.interrupt,
                is_enabled: it.is_enabled,
            })
            .collect()
    }

    fn map(&self, address: u64, size: u32) -> Result<Window, &'static str> {
        self.registers(address, size).map(|registers| registers.window())
    }

    unsafe fn read(&self, window: Window, offset: u32) -> u32 {
        // SAFETY: the caller's promise.
        unsafe { Mapped::within(window, offset) }.read(offset as usize)
    }

    unsafe fn write(&self, window: Window, offset: u32, value: u32) {
        // SAFETY: the caller's promise.
        unsafe { Mapped::within(window, offset) }.write(offset as usize, value);
    }

    fn await_interrupt(&self, number: u32, deadline: u64) -> Option<bool> {
        let line = DeviceLine::new(number)?;
        let seen = arrivals(line).load(SeqCst);
        line.open().then_some(())?;
        while arrivals(line).load(SeqCst) == seen && clock::nanos() < deadline {
            threads::wait(arrivals(line), seen, Some(deadline));
        }
        Some(arrivals(line).load(SeqCst) != seen)
    }

    fn ask_firmware(&self, tag: u32, values: &mut [u32]) -> bool {
        firmware::get().is_some_and(|firmware| firmware.ask(&mut [(tag, values)]))
    }

    fn take_screen(&self) -> Option<Pixels> {
        screen::take()
    }

    fn give_back_screen(&self) {
        screen::give_back();
    }

    fn restart(&self) -> ! {
        power::save();
        power::restart()
    }

    fn let_watchdog_bite(&self) -> ! {
        console::write(Stream::Err, b"burin: the watchdog was not fed in time\n");
        power::restart()
    }

    fn are_emulated(&self) -> bool {
        emulation::is_qemu()
    }

    fn last_fault(&self) -> Option<&str> {
        last_fault::get()
    }

    fn set_time(&self, nanos: u64) {
        clock::set_wall_clock(nanos);
    }

    fn glyph(&self, character: char) -> Vec<u32> {
        terminal::glyph(character).into()
    }

    fn pulse(&self, pin: u32, low: u32, rest: u32) -> Option<bool> {
        let start = self.gpio.filter(|_| pin < 32 && low.saturating_add(rest) <= LONGEST_PULSE)?.start;
        let gpio = self.registers(start.0 as u64, bcm2711::GPIO.size as u32).ok()?;
        let _masked = cpu::mask_interrupts();
        Some(bcm2711::pulse(&gpio, pin as usize, low, rest, clock::nanos))
    }

    fn listen_to_uart(&self, number: u32) -> bool {
        let start = self.gpio.filter(|_| (2..=5).contains(&number)).map(|gpio| gpio.start.0 as u64 + UARTS_FROM_GPIO);
        let uart = start.and_then(|start| self.registers(start + u64::from(number * UART_BYTES), UART_BYTES).ok());
        uart.is_some_and(|registers| uarts::listen(number as usize - 2, registers))
    }

    fn receive_from_uart(&self, number: u32, deadline: u64) -> Option<u16> {
        uarts::receive(number.checked_sub(2)? as usize, deadline)
    }
}
