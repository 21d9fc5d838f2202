//! The platform's [`Devices`]: what a program's own drivers stand on.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;
use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::SeqCst;

use burin_arch_aarch64::mmu::PhysAddr;
use burin_hardware::Bus;
use burin_hardware::board::{Board, Ranges, Registers, Tree};
use burin_hardware::mailbox::Firmware;
use burin_platform::{DeviceFacts, Devices, Pixels, Window};
use spin::Once;

use crate::console::screen;
use crate::drivers::Mapped;
use crate::interrupts::DeviceLine;
use crate::threads::{self, Mutex};
use crate::{clock, firmware, memory, power};

/// The most addresses that programs may map, which leaves the kernel half of its window.
const MAX_MAPPED: usize = 512 << 20;
/// The widest physical address of a Cortex-A72.
const ADDRESS_LIMIT: usize = 1 << 44;

pub struct BoardDevices {
    pub tree: Tree,
    model: &'static [u8],
    ram: Ranges,
    /// Each mapping is for good, so one that is asked for again is found here.
    windows: Mutex<Vec<(Range<usize>, Mapped)>>,
}

static DEVICES: Once<BoardDevices> = Once::new();

pub fn init(tree: Tree, board: &Board) {
    DEVICES.call_once(|| BoardDevices {
        tree,
        model: board.model,
        ram: board.ram.clone(),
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
        let range = address as usize..(address as usize).saturating_add(size as usize);
        let pages = memory::pages_around(range.clone());
        if range.end > ADDRESS_LIMIT {
            return Err("the cores have no such address");
        } else if self.ram.iter().any(|ram| ram.start < pages.end && pages.start < ram.end) {
            return Err("that is RAM");
        }
        self.windows.with(|windows| {
            if let Some(&(_, known)) = windows.iter().find(|window| window.0 == range) {
                return Ok(known.window());
            }
            let mapped: usize = windows.iter().map(|window| memory::pages_around(window.0.clone()).len()).sum();
            if mapped + pages.len() > MAX_MAPPED {
                return Err("a program may map at most 512 MiB");
            }
            let registers = Mapped::new(Registers { start: PhysAddr(range.start), size: range.len() });
            windows.push((range, registers));
            Ok(registers.window())
        })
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
}
