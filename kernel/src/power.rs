//! The end of a run: the exit status goes to the console, and the machine goes off or starts again.

use core::fmt::Write;

use burin_arch_aarch64::cpu;
use burin_hardware::bcm2711::{self, AfterReset};
use burin_hardware::board::{Board, Conduit};
use smccc::{Hvc, Smc, psci};
use spin::Once;

use crate::drivers::Mapped;
use crate::{console, cores, led};

pub const FAULT_STATUS: u8 = 70;
const RESET_STATUS: u8 = 75;

/// When the end of a run restarts the board. Each includes those before it.
#[derive(PartialEq, PartialOrd)]
enum Restart {
    Never,
    AfterFault,
    AfterError,
    Always,
}

enum Switch {
    Psci(Conduit),
    PiWatchdog(Mapped),
}

static SWITCH: Once<Switch> = Once::new();
static RESTART: Once<Restart> = Once::new();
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

/// Takes the boot line's answer to when the board restarts. Fails if that makes no sense.
pub fn restart_when(when: Option<&str>) -> Result<(), &str> {
    let when = match when {
        None => Restart::Never,
        Some("fault") => Restart::AfterFault,
        Some("error") => Restart::AfterError,
        Some("always") => Restart::Always,
        Some(other) => return Err(other),
    };
    RESTART.call_once(|| when);
    Ok(())
}

pub fn restarts_after_fault() -> bool {
    RESTART.get() >= Some(&Restart::AfterFault)
}

/// Ends the run. It takes no lock, so it works from anywhere.
pub fn exit(status: u8) -> ! {
    end(status, RESTART.get() >= Some(if status == 0 { &Restart::Always } else { &Restart::AfterError }))
}

/// The same, for a caller that knows whether the board is to boot again.
pub fn end(status: u8, restarts: bool) -> ! {
    let _masked = cpu::mask_interrupts();
    cores::stop_others();
    if !console::finish(Some(status)) {
        led::blink_failure();
    }
    match restarts || is_loaded() {
        true => switch(AfterReset::Boot),
        // Halting would blank the screen before anyone had read it.
        false if console::screen::is_watched() => {
            if let Some(Switch::PiWatchdog(watchdog)) = SWITCH.get() {
                bcm2711::stop_watchdog(watchdog);
            }
            sleep()
        }
        false => switch(AfterReset::Halt),
    }
}

/// Resets the machine, which boots again. It takes no lock either.
pub fn restart() -> ! {
    let _masked = cpu::mask_interrupts();
    cores::stop_others();
    // Under `burin run`, QEMU ends at a reset.
    let is_last = console::is_framed() && !is_loaded();
    if is_last {
        _ = console::Emergency::open().write_str("burin: the board was reset, which ends the run\n");
    }
    console::finish(is_last.then_some(RESET_STATUS));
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
