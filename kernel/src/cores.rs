//! Starting the other cores, and stopping them at the end of a run.
//!
//! A core starts when a thread first has to wait for one, and nobody waits for it to arrive. So a program with one
//! thread boots as fast on four cores as on one, and a core that never comes does no harm.

use alloc::vec::Vec;
use core::sync::atomic::Ordering::{Relaxed, SeqCst};
use core::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};

use burin_arch_aarch64::mmu::PhysAddr;
use burin_arch_aarch64::{cpu, reset};
use burin_hardware::board::{Board, Conduit, MAX_OTHER_CORES};
use smccc::{Hvc, Smc, psci};
use spin::Once;

use crate::clock::{self, SECOND};
use crate::interrupts;
use crate::memory::{self, Region};

const EXCEPTION_STACK: usize = 64 << 10;
const LAST_RESORT_STACK: usize = 32 << 10;
/// How long a stop waits for a core that does not answer.
const PATIENCE: u64 = 2 * SECOND;
const NOBODY: usize = usize::MAX;
const _: () = assert!(MAX_OTHER_CORES < cpu::MAX_CORES);

enum Starter {
    Psci { conduit: Conduit, affinity: u64 },
    SpinTable(&'static AtomicU64),
}

struct Others {
    /// The one for core `n` is at `n - 1`.
    starters: Vec<Starter>,
    entry: PhysAddr,
}

static OTHERS: Once<Others> = Once::new();
/// How many of the others have been told to start.
static STARTED: AtomicUsize = AtomicUsize::new(0);
/// A bit for each core that runs threads.
static ONLINE: AtomicU32 = AtomicU32::new(1);
/// The core that is ending the run.
static STOPPER: AtomicUsize = AtomicUsize::new(NOBODY);

/// Gets everything ready now, so that starting a core later needs no memory.
pub fn init(board: &Board, loaded_at: PhysAddr) {
    let mut starters = Vec::new();
    for core in &board.other_cores {
        let starter = match (core.spin_slot, board.psci) {
            (Some(slot), _) => Starter::SpinTable(memory::map_spin_slot(slot)),
            (None, Some(conduit)) => Starter::Psci { conduit, affinity: core.affinity },
            (None, None) => continue,
        };
        let Ok(stacks) = Region::new(EXCEPTION_STACK + LAST_RESORT_STACK).map(Region::leak) else { break };
        starters.push(starter);
        let top = stacks + EXCEPTION_STACK;
        // SAFETY: no core starts before `OTHERS` is set, and the region is never freed.
        unsafe { cpu::enrol(starters.len(), core.affinity, top, top + LAST_RESORT_STACK) };
    }
    OTHERS.call_once(|| Others { starters, entry: reset::secondary_entry(loaded_at) });
}

/// How many cores there are for threads, started or not.
pub fn count() -> usize {
    1 + OTHERS.get().map_or(0, |others| others.starters.len())
}

/// The cores that run threads.
pub fn online() -> impl Iterator<Item = usize> {
    let bits = ONLINE.load(SeqCst);
    (0..(u32::BITS - bits.leading_zeros()) as usize).filter(move |core| bits >> core & 1 != 0)
}

/// Starts one more core, if any is left.
pub fn start_another() {
    let Some(Others { starters, entry }) = OTHERS.get() else { return };
    let claim = |started| (started < starters.len()).then_some(started + 1);
    let Ok(index) = STARTED.fetch_update(Relaxed, Relaxed, claim) else { return };
    let entry = entry.0 as u64;
    cpu::complete_stores();
    // If the firmware refuses, the other cores do the work.
    match starters[index] {
        Starter::Psci { conduit: Conduit::Hvc, affinity } => _ = psci::cpu_on::<Hvc>(affinity, entry, 0),
        Starter::Psci { conduit: Conduit::Smc, affinity } => _ = psci::cpu_on::<Smc>(affinity, entry, 0),
        Starter::SpinTable(slot) => cpu::release_spinning_core(slot, entry),
    }
}

/// Brings the calling core online.
pub fn join() {
    ONLINE.fetch_or(1 << cpu::index(), SeqCst);
    obey_stop();
}

/// Whether some core is ending the run.
pub fn are_stopping() -> bool {
    STOPPER.load(SeqCst) != NOBODY
}

/// Stops the calling core for good, if another is ending the run.
pub fn obey_stop() {
    if are_stopping() {
        stop_others();
    }
}

/// Returns once the calling core is the only one left, or never if another was first. Interrupts must be masked.
pub fn stop_others() {
    debug_assert!(cpu::are_interrupts_masked(), "the core that ends the run is not preempted");
    let me = cpu::index();
    match STOPPER.compare_exchange(NOBODY, me, SeqCst, SeqCst) {
        Ok(_) => {}
        Err(stopper) if stopper == me => return,
        Err(_) => {
            ONLINE.fetch_and(!(1 << me), SeqCst);
            loop {
                cpu::wait_for_interrupt();
            }
        }
    }
    let others = || online().filter(|&core| core != me);
    others().for_each(interrupts::send_ipi);
    // Early in the boot there is no clock, but then there is no other core either.
    let mut deadline = None;
    while others().next().is_some() && clock::nanos() < *deadline.get_or_insert_with(|| clock::nanos() + PATIENCE) {
        cpu::relax();
    }
}
