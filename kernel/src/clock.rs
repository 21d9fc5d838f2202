//! Time in nanoseconds: since boot from the generic timer, and since 1970 from a PL031, from whoever booted us, or from
//! the network.

use core::sync::atomic::{AtomicU64, Ordering};

use burin_arch_aarch64::timer;
use burin_hardware::board::{Board, Registers};
use spin::Once;
use tock_registers::interfaces::Readable;

use crate::memory;

pub const SECOND: u64 = 1_000_000_000;
/// The PL031's register that counts seconds.
const RTC_DATA: usize = 0;

struct Clock {
    boot_ticks: u64,
    /// Nanoseconds in a tick, with 32 binary places, so that reading the time needs no division.
    tick_length: u64,
    rtc: Option<Registers>,
    /// Seconds since 1970 at boot.
    epoch: Option<u64>,
}

static CLOCK: Once<Clock> = Once::new();

pub fn init(board: &Board) {
    let tick_length = (SECOND << 32).checked_div(timer::frequency()).expect("the firmware set no timer frequency");
    timer::cancel_alarm();
    CLOCK.call_once(|| Clock { boot_ticks: timer::ticks(), tick_length, rtc: board.rtc, epoch: board.epoch });
}

fn clock() -> &'static Clock {
    CLOCK.get().expect("the clock is set up before anything reads it")
}

/// Nanoseconds since boot.
pub fn nanos() -> u64 {
    let clock = clock();
    ((u128::from(timer::ticks() - clock.boot_ticks) * u128::from(clock.tick_length)) >> 32) as u64
}

/// Tells, each time that it is called, whether `duration` has passed since now.
pub fn timeout(duration: u64) -> impl FnMut() -> bool {
    let deadline = nanos() + duration;
    move || nanos() >= deadline
}

/// Raises this core's timer interrupt once [`nanos`] has reached `deadline`, and never earlier.
pub fn set_alarm(deadline: u64) {
    let clock = clock();
    timer::set_alarm(clock.boot_ticks + (u128::from(deadline) << 32).div_ceil(clock.tick_length.into()) as u64);
}

/// Nanoseconds since 1970 at boot, if [`set_wall_clock`] has been called, and otherwise zero.
static TOLD: AtomicU64 = AtomicU64::new(0);

/// Sets the time of day until the next boot. A real-time clock is left as it is, and no longer asked.
pub fn set_wall_clock(nanos_since_1970: u64) {
    TOLD.store(nanos_since_1970.saturating_sub(nanos()).max(1), Ordering::Relaxed);
}

/// Nanoseconds since 1970. The PL031 counts whole seconds, so this runs smoothly but up to a second behind.
pub fn wall_clock_nanos() -> Option<u64> {
    static AT_BOOT: Once<u64> = Once::new();
    let told = Some(TOLD.load(Ordering::Relaxed)).filter(|&at_boot| at_boot != 0);
    let Some(rtc) = clock().rtc.filter(|_| told.is_none()) else {
        return told.or_else(|| clock().epoch?.checked_mul(SECOND))?.checked_add(nanos());
    };
    // A thread that met a preempted first caller would otherwise spin for its whole slice.
    let _masked = burin_arch_aarch64::cpu::mask_interrupts();
    let at_boot = AT_BOOT.call_once(|| {
        let seconds = memory::map_device(rtc).word(RTC_DATA).get();
        (u64::from(seconds) * SECOND).saturating_sub(nanos())
    });
    Some(at_boot + nanos())
}
