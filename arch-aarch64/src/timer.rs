//! The generic timer's virtual counter and its alarm: the only timer that every board and hypervisor wires up.

use aarch64_cpu::asm::barrier;
use aarch64_cpu::registers::{CNTFRQ_EL0, CNTV_CTL_EL0, CNTV_CVAL_EL0, CNTVCT_EL0, Readable, Writeable};

/// Ticks in a second.
pub fn frequency() -> u64 {
    CNTFRQ_EL0.get()
}

/// The counter.
#[inline]
pub fn ticks() -> u64 {
    // Otherwise the core may read the counter early, and time would seem to go back.
    barrier::isb(barrier::SY);
    CNTVCT_EL0.get()
}

/// Raises this core's timer interrupt for as long as the counter is at or past `ticks`.
pub fn set_alarm(ticks: u64) {
    CNTV_CVAL_EL0.set(ticks);
    CNTV_CTL_EL0.write(CNTV_CTL_EL0::ENABLE::SET);
    barrier::isb(barrier::SY);
}

/// Lowers the interrupt.
pub fn cancel_alarm() {
    CNTV_CTL_EL0.set(0);
    barrier::isb(barrier::SY);
}
