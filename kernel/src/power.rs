//! The end of a run: the exit status goes to the console, and the machine goes off or starts again.

use burin_arch_aarch64::cpu;
use burin_hardware::bcm2711::{self, AfterReset};
use burin_hardware::board::{Board, Conduit};
use smccc::{Hvc, Smc, psci};
use spin::Once;

use crate::drivers::Mapped;
use crate::{console, cores, led};

enum Switch {
    Psci(Conduit),
    PiWatchdog(Mapped),
}

static SWITCH: Once<Switch> = Once::new();
static IS_LOADED: Once<bool> = Once::new();

/// Saves what the program has written, and returns whether all of it is safe. It may sleep.
static SAVE: Once<fn() -> bool> = Once::new();

pub fn before_stopping(save: fn() -> bool) {
    SAVE.call_once(|| save);
}

/// What a thread does before it stops the machine at the program's wish. Returns whether the program's files are safe.
pub fn save() -> bool {
    SAVE.get().is_none_or(|save| save())
}

pub fn init(board: &Board) {
    // The watchdog is mapped now, because a fault may later strike while the page tables are locked.
    let watchdog = || board.pi_watchdog.map(|registers| Switch::PiWatchdog(Mapped::new(registers)));
    if let Some(switch) = board.psci.map(Switch::Psci).or_else(watchdog) {
        SWITCH.call_once(|| switch);
    }
    IS_LOADED.call_once(|| board.is_loaded);
}

/// Whether the serial loader started this image, and so is what a restart leads to.
pub fn is_loaded() -> bool {
    IS_LOADED.get() == Some(&true)
}

/// Ends the run. It takes no lock, so it works from anywhere.
pub fn exit(status: u8) -> ! {
    let _masked = cpu::mask_interrupts();
    cores::stop_others();
    if !console::finish(Some(status)) {
        led::blink_failure();
    }
    match is_loaded() {
        true => switch(AfterReset::Boot),
        // Halting would blank the screen before anyone had read it.
        false if console::screen::is_watched() => sleep(),
        false => switch(AfterReset::Halt),
    }
}

/// Resets the machine, which boots again. It takes no lock either.
pub fn restart() -> ! {
    let _masked = cpu::mask_interrupts();
    cores::stop_others();
    console::finish(None);
    switch(AfterReset::Boot)
}

fn switch(after: AfterReset) -> ! {
    match (SWITCH.get(), after) {
        (Some(Switch::Psci(Conduit::Hvc)), AfterReset::Halt) => _ = psci::system_off::<Hvc>(),
        (Some(Switch::Psci(Conduit::Smc)), AfterReset::Halt) => _ = psci::system_off::<Smc>(),
        (Some(Switch::Psci(Conduit::Hvc)), AfterReset::Boot) => _ = psci::system_reset::<Hvc>(),
        (Some(Switch::Psci(Conduit::Smc)), AfterReset::Boot) => _ = psci::system_reset::<Smc>(),
        (Some(Switch::PiWatchdog(watchdog)), _) => bcm2711::reset(watchdog, after),
        (None, _) => {}
    }
    // If the firmware refuses, this is all that is left.
    sleep()
}

fn sleep() -> ! {
    loop {
        cpu::wait_for_interrupt();
    }
}
