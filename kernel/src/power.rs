//! The end of a run: the exit status goes to the console, and the machine goes off.

use burin_arch_aarch64::cpu;
use burin_arch_aarch64::mmio::Device;
use smccc::{Hvc, Smc, psci};
use spin::Once;

use crate::board::{Board, Conduit};
use crate::drivers::bcm2711;
use crate::{console, cores, memory};

enum Switch {
    Psci(Conduit),
    PiWatchdog(Device),
}

static SWITCH: Once<Switch> = Once::new();

pub fn init(board: &Board) {
    // The watchdog is mapped now, because a fault may later strike while the page tables are locked.
    let watchdog = || board.pi_watchdog.map(|registers| Switch::PiWatchdog(memory::map_device(registers)));
    if let Some(switch) = board.psci.map(Switch::Psci).or_else(watchdog) {
        SWITCH.call_once(|| switch);
    }
}

/// Ends the run. It takes no lock, so it works from anywhere.
pub fn exit(status: u8) -> ! {
    let _masked = cpu::mask_interrupts();
    cores::stop_others();
    console::finish(status);
    // If the firmware refuses, all that is left is to sleep.
    match SWITCH.get() {
        Some(Switch::Psci(Conduit::Hvc)) => _ = psci::system_off::<Hvc>(),
        Some(Switch::Psci(Conduit::Smc)) => _ = psci::system_off::<Smc>(),
        Some(Switch::PiWatchdog(watchdog)) => bcm2711::halt(*watchdog),
        None => {}
    }
    loop {
        cpu::wait_for_interrupt();
    }
}
