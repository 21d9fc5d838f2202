//! The running core: its identity, its interrupt mask, and sleep.

use core::arch::asm;

use aarch64_cpu::registers::{MPIDR_EL1, Readable, TPIDR_EL0, TPIDR_EL1, Writeable};

/// The core's number, counted from zero. A thread can rely on it only while interrupts are masked.
pub fn index() -> usize {
    TPIDR_EL1.get() as usize
}

/// The core's address, by which interrupt controllers and firmware know it.
pub fn affinity() -> u64 {
    MPIDR_EL1.get() & 0xff_00ff_ffff
}

/// A word that belongs to the running thread and starts as zero. The kernel only saves and restores it.
pub fn thread_pointer() -> usize {
    TPIDR_EL0.get() as usize
}

/// Sets [`thread_pointer`].
pub fn set_thread_pointer(value: usize) {
    TPIDR_EL0.set(value as u64);
}

/// Keeps interrupts, and with them preemption, away from this core until it is dropped.
#[must_use]
pub struct InterruptsMasked {
    previous: u64,
}

/// Masks interrupts. Guards nest, if they are dropped in reverse order.
#[inline]
pub fn mask_interrupts() -> InterruptsMasked {
    let previous;
    // SAFETY: this changes only the mask. Without `nomem`, no memory access is moved out of the masked stretch.
    unsafe { asm!("mrs {}, daif", "msr daifset, #2", out(reg) previous, options(nostack, preserves_flags)) };
    InterruptsMasked { previous }
}

impl Drop for InterruptsMasked {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this restores the mask that `mask_interrupts` found.
        unsafe { asm!("msr daif, {}", in(reg) self.previous, options(nostack, preserves_flags)) };
    }
}

/// Sleeps until an interrupt is pending, even a masked one.
pub fn wait_for_interrupt() {
    // SAFETY: neither instruction changes any state.
    unsafe { asm!("dsb sy", "wfi", options(nostack, preserves_flags)) };
}

/// The address of the calling function's frame record: its caller's x29, then its return address.
#[inline(always)]
pub fn frame_pointer() -> usize {
    let pointer;
    // SAFETY: this only reads a register.
    unsafe { asm!("mov {}, x29", out(reg) pointer, options(nomem, nostack, preserves_flags)) };
    pointer
}
