//! Checks of threads' stacks.

use core::hint::black_box;
use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::SeqCst;

use burin_arch_aarch64::{cpu, mmu};
use burin_kernel::Boot;
use burin_platform::{Memory, OutOfMemory, Platform};

use crate::threads::{Team, wait_until};

const MIB: usize = 1 << 20;
/// What the kernel's heap may grow by, and keep, for each thread that was alive at once.
const RECORD_BYTES: u64 = 2 << 10;
/// The heap's step of growth.
const SLACK: u64 = 256 << 10;

/// Waits until `threads` threads that have ended have given back what was free `before` them.
fn wait_for_return(platform: Platform, before: u64, threads: u64) {
    wait_until(platform, || platform.memory.free_memory() + threads * RECORD_BYTES + SLACK >= before);
}

/// Every stack is guarded, and is given back when its thread ends.
pub fn guarded_and_freed(boot: &Boot) {
    let platform = boot.services();
    assert_eq!(platform.stacks.stack().len(), 4 * MIB);
    let before = platform.memory.free_memory();
    let team = Team::new(platform);
    for _ in 0..100 {
        team.spawn(move || {
            platform.threads.yield_now();
            let stack = platform.stacks.stack();
            assert!(stack.len() == 64 << 10 && stack.contains(&cpu::frame_pointer()));
            let _masked = cpu::mask_interrupts();
            assert!((stack.start - MIB..stack.start).step_by(64 << 10).all(|at| !mmu::is_readable(at)));
        });
    }
    team.join();
    wait_for_return(platform, before, 100);
}

/// Recurses down to the address `floor`, and takes the lock on memory all the way.
fn descend(memory: &dyn Memory, floor: usize) {
    let pattern = black_box([cpu::frame_pointer(); 64]);
    if cpu::frame_pointer() > floor {
        memory.free_memory();
        descend(memory, floor);
    }
    assert_eq!(black_box(&pattern)[63], cpu::frame_pointer());
}

/// A stack may be larger than RAM, and grows as it is used.
pub fn growth(boot: &Boot) {
    let platform = boot.services();
    let before = platform.memory.free_memory();
    let team = Team::new(platform);
    for _ in 0..2 {
        let spawned = team.try_spawn(1 << 30, move || descend(platform.memory, platform.stacks.stack().end - 3 * MIB));
        spawned.expect("only addresses are taken");
    }
    team.join();
    wait_for_return(platform, before, 2);
}

/// Starts threads with stacks of 1 MiB, `limit` at most, calls `meanwhile` when all are running, and ends them.
fn crowd(platform: Platform, limit: u32, meanwhile: impl FnOnce(u32)) {
    static ARRIVED: AtomicU32 = AtomicU32::new(0);
    static GATE: AtomicU32 = AtomicU32::new(0);
    let before = platform.memory.free_memory();
    let team = Team::new(platform);
    let member = move || {
        ARRIVED.fetch_add(1, SeqCst);
        while GATE.load(SeqCst) == 0 {
            platform.threads.wait(&GATE, 0, None);
        }
    };
    let count = (0..limit).take_while(|_| team.try_spawn(MIB, member).is_ok()).count() as u32;
    wait_until(platform, || ARRIVED.load(SeqCst) == count);
    meanwhile(count);
    GATE.store(1, SeqCst);
    platform.threads.wake(&GATE, u32::MAX);
    team.join();
    wait_for_return(platform, before, count.into());
}

/// A thousand threads fit in 128 MiB.
pub fn thousand(boot: &Boot) {
    crowd(boot.services(), 1000, |count| assert_eq!(count, 1000));
}

/// With RAM full of stacks, asking for more is an error, and code that cannot ask still gets its pages.
pub fn exhaustion(boot: &Boot) {
    let platform = boot.services();
    crowd(platform, u32::MAX, |_| {
        let floor = platform.stacks.stack().end - MIB / 2;
        assert_eq!(platform.stacks.grow_stack(floor), Err(OutOfMemory));
        descend(platform.memory, floor + MIB / 4);
    });
}
