//! A Raspberry Pi 4's SD card.

use alloc::boxed::Box;
use alloc::vec::Vec;

use burin_fs::BlockDevice;
use burin_fs::device::SECTOR;
use burin_hardware::mailbox::Firmware;
use burin_hardware::sd::{self, Card, CardError, Timer};
use burin_platform::storage::{FileError, FileResult};

use crate::drivers::Mapped;
use crate::threads::{self, Mutex};
use crate::{clock, devices, emulation, firmware};

/// The firmware's tags for the rate of a clock, and for setting one of its own pins.
const GET_CLOCK_RATE: u32 = 0x3_0002;
const SET_PIN: u32 = 0x3_8041;
const EMMC2_CLOCK: u32 = 12;
/// The pin that gives the card signals of 1.8 V, and not of 3.3.
const LOW_VOLTAGE_PIN: u32 = 132;
/// The older controller. On a real Pi it has the Wi-Fi chip, but QEMU puts the card of `-drive if=sd` there.
const OLD_MODEL: &[u8] = b"brcm,bcm2835-sdhci";

struct Clock;

impl Timer for Clock {
    fn micros(&self) -> u64 {
        clock::nanos() / 1000
    }

    fn sleep(&self, micros: u64) {
        threads::sleep(1000 * micros);
    }
}

struct Disk {
    card: Mutex<Card<Mapped, Clock>>,
    size: u64,
}

/// The card, if this is a Pi and it has one.
pub fn start() -> Result<Option<Box<dyn BlockDevice>>, CardError> {
    let (Some(firmware), tree) = (firmware::get(), &devices::get().tree) else { return Ok(None) };
    let mut rate = [EMMC2_CLOCK, 0];
    let base_clock = firmware.ask(&mut [(GET_CLOCK_RATE, &mut rate)]).then_some(rate[1]).filter(|&hertz| hertz > 0);
    // An emulator has no such pin.
    firmware.ask(&mut [(SET_PIN, &mut [LOW_VOLTAGE_PIN, 0])]);
    for model in [sd::MODEL].into_iter().chain(emulation::is_qemu().then_some(OLD_MODEL)) {
        let Some(controller) = tree.devices(model).into_iter().find(|it| it.is_enabled) else { continue };
        match Card::start(Mapped::new(controller.registers), Clock, base_clock) {
            Err(CardError::Missing) => {}
            started => {
                return started.map(|card| Some(Box::new(Disk { size: card.size(), card: Mutex::new(card) }) as _));
            }
        }
    }
    Ok(None)
}

impl BlockDevice for Disk {
    fn size(&self) -> u64 {
        self.size
    }

    fn is_read_only(&self) -> bool {
        false
    }

    // The card does one thing at a time. It is released after each command, so that a long transfer holds nobody up.
    fn read(&self, position: u64, buffers: &mut [&mut [u8]]) -> FileResult<()> {
        let mut sectors = Vec::from_iter(buffers.iter_mut().flat_map(|buffer| buffer.as_chunks_mut().0));
        let mut commands = (position / SECTOR as u64..).step_by(sd::LONGEST).zip(sectors.chunks_mut(sd::LONGEST));
        commands.try_for_each(|(first, part)| self.card.with(|card| card.read(first, part))).map_err(|_| FileError::Io)
    }

    fn write(&self, position: u64, buffers: &[&[u8]]) -> FileResult<()> {
        let sectors = Vec::from_iter(buffers.iter().flat_map(|buffer| buffer.as_chunks().0));
        let mut commands = (position / SECTOR as u64..).step_by(sd::LONGEST).zip(sectors.chunks(sd::LONGEST));
        commands.try_for_each(|(first, part)| self.card.with(|card| card.write(first, part))).map_err(|_| FileError::Io)
    }

    /// A write returns only once the card has programmed it, and the card's cache is never switched on.
    fn flush(&self) -> FileResult<()> {
        Ok(())
    }
}
