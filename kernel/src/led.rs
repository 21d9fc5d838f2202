//! A Raspberry Pi's activity LED, which tells of a failure that comes before there is a console.
//!
//! That failure may be the lack of a device tree, so the tree cannot say whether this is a Pi. The load address does: a
//! Pi's RAM starts at zero, and that of `virt` at 1 GiB.

use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

use burin_arch_aarch64::mmu::PhysAddr;
use burin_arch_aarch64::timer;
use burin_hardware::bcm2711;
use spin::Once;

use crate::drivers::Mapped;

const VIRT_RAM: PhysAddr = PhysAddr(1 << 30);
/// The rate of a Pi's counter. Without a device tree, the firmware may report another.
const TICKS_IN_A_MILLISECOND: u64 = 54_000;

/// What the boot is doing. The number is how many times the LED flashes if that fails.
#[derive(Clone, Copy)]
pub enum Stage {
    DeviceTree = 2,
    Console = 3,
}

static GPIO: Once<Mapped> = Once::new();
static STAGE: AtomicU8 = AtomicU8::new(Stage::DeviceTree as u8);

/// Maps the registers now, because a fault may later strike while the page tables are locked.
pub fn init(loaded_at: PhysAddr) {
    if loaded_at < VIRT_RAM {
        GPIO.call_once(|| Mapped::new(bcm2711::GPIO));
    }
}

pub fn reach(stage: Stage) {
    STAGE.store(stage as u8, Relaxed);
}

/// Shows the stage for ever, if this is a Pi. A flicker comes first, which the firmware's own codes do not have.
pub fn blink_failure() {
    let Some(gpio) = GPIO.get() else { return };
    let hold = |is_on, milliseconds: u64| {
        bcm2711::set_led(gpio, is_on);
        let until = timer::ticks() + milliseconds * TICKS_IN_A_MILLISECOND;
        while timer::ticks() < until {}
    };
    loop {
        for (flashes, milliseconds) in [(10, 40), (STAGE.load(Relaxed), 400)] {
            (0..2 * flashes).for_each(|step| hold(step % 2 == 0, milliseconds));
            hold(false, 800);
        }
    }
}
