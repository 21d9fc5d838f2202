//! The running core: its identity, its interrupt mask, and sleep.

use core::arch::asm;
use core::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use aarch64_cpu::registers::{DAIF, MPIDR_EL1, Readable, SCTLR_EL1, TPIDR_EL0, TPIDR_EL1, Writeable};

/// The most cores that are used, which is as many as a GIC of version 2 can serve.
pub const MAX_CORES: usize = 8;

pub(crate) const AFFINITY_MASK: u64 = 0xff_00ff_ffff;

/// What assembly knows of a core. `TPIDR_EL1` points at the running core's.
#[repr(C, align(32))]
pub(crate) struct Core {
    pub affinity: AtomicU64,
    /// The top of the stack that handlers run on.
    pub exception_stack: AtomicUsize,
    /// The top of the stack for reporting a fault in a handler.
    pub last_resort_stack: AtomicUsize,
}

/// Reset fills in the first, for the core that boots.
pub(crate) static CORES: [Core; MAX_CORES] = [const {
    Core { affinity: AtomicU64::new(0), exception_stack: AtomicUsize::new(0), last_resort_stack: AtomicUsize::new(0) }
}; MAX_CORES];

/// Gives the core at `affinity` its [`index`] and the tops of its two stacks. Call it for index 1, then 2, and so on.
///
/// # Safety
/// The core has not been started, and the stacks are its own for good.
pub unsafe fn enrol(index: usize, affinity: u64, exception_stack: usize, last_resort_stack: usize) {
    CORES[index].affinity.store(affinity, Ordering::Relaxed);
    CORES[index].exception_stack.store(exception_stack, Ordering::Relaxed);
    CORES[index].last_resort_stack.store(last_resort_stack, Ordering::Relaxed);
}

/// The core's number, counted from zero. A thread can rely on it only while interrupts are masked.
pub fn index() -> usize {
    (TPIDR_EL1.get() as usize - CORES.as_ptr().addr()) / size_of::<Core>()
}

/// The core's address, by which interrupt controllers and firmware know it.
pub fn affinity() -> u64 {
    MPIDR_EL1.get() & AFFINITY_MASK
}

/// One turn of a loop that waits for another core. An emulator that runs its cores in turn, as QEMU does when it counts
/// instructions, goes on to the next one at a `yield`. Without that, the core that is waited for may never run.
#[inline]
pub fn relax() {
    // SAFETY: it is only a hint.
    unsafe { core::arch::asm!("yield", options(nomem, nostack, preserves_flags)) };
    core::hint::spin_loop();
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

/// Completes this core's stores, so that a core which it then interrupts or starts sees them.
#[inline]
pub fn complete_stores() {
    // SAFETY: a barrier changes no state.
    unsafe { asm!("dsb ishst", options(nostack, preserves_flags)) };
}

/// Completes every access so far, those of devices and of the GIC's system registers included, before any other starts.
#[inline]
pub fn complete_accesses() {
    // SAFETY: a barrier changes no state.
    unsafe { asm!("dsb sy", options(nostack, preserves_flags)) };
}

/// Whether interrupts are masked, so that the caller is neither preempted nor moved to another core.
pub fn are_interrupts_masked() -> bool {
    DAIF.is_set(DAIF::I)
}

/// Whether the core has SSBS (speculative store bypass safe). Until that bit of its state is set, such a core does not
/// let a load run ahead of older stores whose addresses are unknown. That protects one program from another, and here
/// there is only one.
pub(crate) fn has_ssbs() -> bool {
    let features: u64;
    // SAFETY: this only reads a register.
    unsafe { asm!("mrs {}, id_aa64pfr1_el1", out(reg) features, options(nomem, nostack, preserves_flags)) };
    features >> 4 & 0xf != 0
}

/// Has this core set SSBS in every handler, if it has that bit. A thread's own is in its first trap frame.
pub fn allow_store_bypass() {
    const DSSBS: u64 = 1 << 44;
    if has_ssbs() {
        SCTLR_EL1.set(SCTLR_EL1.get() | DSSBS);
    }
}

/// Stores `value` where a core that waits in `wfe` with its caches off will read it, and wakes that core.
pub fn release_spinning_core(slot: &AtomicU64, value: u64) {
    slot.store(value, Ordering::Release);
    // SAFETY: cleaning a line of mapped memory changes nothing that a core with caches can see.
    unsafe { asm!("dsb sy", "dc civac, {}", "dsb sy", "sev", in(reg) slot, options(nostack, preserves_flags)) };
}

/// Stores `instruction` through `alias`, and has every core's instruction cache fetch it afresh at `address`.
///
/// # Safety
/// `alias` is writable, and is the same memory as `address`.
pub unsafe fn write_instruction(alias: *mut u32, address: usize, instruction: u32) {
    // SAFETY: the caller's promise.
    unsafe { write_instructions(alias, address, &[instruction]) }
}

/// The same for a run of instructions. Another core must still pass an `isb` before it runs them.
///
/// # Safety
/// `alias` is writable for that length, and is the same memory as `address`.
pub unsafe fn write_instructions(alias: *mut u32, address: usize, instructions: &[u32]) {
    // SAFETY: the caller's promise.
    unsafe {
        instructions.iter().enumerate().for_each(|(index, &instruction)| alias.add(index).write_volatile(instruction));
        crate::cache::publish_code(alias.addr(), address, size_of_val(instructions));
    }
}

/// Reads the stack `bytes` below its pointer, so that a fault which that takes is taken now.
#[inline(always)]
pub fn touch_stack(bytes: usize) {
    // SAFETY: the value is discarded. Beyond the stack lies its guard, where the load is reported as an overflow.
    unsafe { asm!("sub {0}, sp, {0}", "ldr xzr, [{0}]", inout(reg) bytes => _, options(nostack, preserves_flags)) };
}

/// The address of the calling function's frame record: its caller's x29, then its return address.
#[inline(always)]
pub fn frame_pointer() -> usize {
    let pointer;
    // SAFETY: this only reads a register.
    unsafe { asm!("mov {}, x29", out(reg) pointer, options(nomem, nostack, preserves_flags)) };
    pointer
}
