//! Checks that need threads on several cores at once. They hold on one core too.

use alloc::format;
use core::hint::spin_loop;
use core::sync::atomic::Ordering::SeqCst;
use core::sync::atomic::{AtomicBool, AtomicU32};

use burin_abi::addr::Addr;
use burin_arch_aarch64::cpu;
use burin_kernel::Boot;
use burin_platform::{Platform, Stream};

use crate::MILLISECOND;
use crate::faults::poke;
use crate::threads::{Team, sleep, wait_until};

const PAGE: u32 = 4096;
const BLOCK: u32 = 2 << 20;
const BASE: u32 = 512 << 20;

pub fn print_count(boot: &Boot) {
    boot.services().console.write(Stream::Out, format!("{}", boot.services().threads.cpu_count()).as_bytes());
}

/// Runs `work` on every core at once, with interrupts masked. `work` is given a function that waits for the others.
fn on_every_core(platform: Platform, work: fn(Platform, &mut dyn FnMut())) {
    static ARRIVALS: AtomicU32 = AtomicU32::new(0);
    ARRIVALS.store(0, SeqCst);
    let cores = platform.threads.cpu_count();
    let team = Team::new(platform);
    for _ in 0..cores {
        team.spawn(move || {
            // None of them can be preempted, so each needs a core of its own.
            let _masked = cpu::mask_interrupts();
            let mut meet = || {
                let all = (ARRIVALS.fetch_add(1, SeqCst) / cores + 1) * cores;
                while ARRIVALS.load(SeqCst) < all {
                    spin_loop();
                }
            };
            meet();
            work(platform, &mut meet);
        });
    }
    team.join();
}

/// Every core starts, and none sleeps while a thread waits.
pub fn parallel(boot: &Boot) {
    static SEEN: AtomicU32 = AtomicU32::new(0);
    for _ in 0..5 {
        on_every_core(boot.services(), |_, _| _ = SEEN.fetch_or(1 << cpu::index(), SeqCst));
        assert_eq!(SEEN.swap(0, SeqCst), (1 << boot.services().threads.cpu_count()) - 1);
    }
}

/// A token goes round a ring of sleepers and is never lost, though half of them race their deadlines for it.
pub fn handoffs(boot: &Boot) {
    const THREADS: u32 = 6;
    const LAPS: u32 = 100;
    static TOKEN: AtomicU32 = AtomicU32::new(0);
    let platform = boot.services();
    let team = Team::new(platform);
    for me in 0..THREADS {
        team.spawn(move || {
            for lap in 0..LAPS {
                while let token = TOKEN.load(SeqCst)
                    && token != lap * THREADS + me
                {
                    platform.threads.wait(
                        &TOKEN,
                        token,
                        (me % 2 == 0).then(|| platform.clock.nanos() + MILLISECOND / 10),
                    );
                }
                TOKEN.fetch_add(1, SeqCst);
                platform.threads.wake(&TOKEN, u32::MAX);
            }
        });
    }
    team.join();
    assert_eq!(TOKEN.load(SeqCst), LAPS * THREADS);
}

fn word(address: u32) -> &'static AtomicU32 {
    // SAFETY: the checks use a word only while it is committed.
    unsafe { AtomicU32::from_ptr(address as *mut u32) }
}

/// When an address gets a new page, no core goes on seeing the old one.
pub fn shootdown(boot: &Boot) {
    on_every_core(boot.services(), |platform, meet| {
        for round in 1..=4 {
            if cpu::index() == 0 {
                platform.memory.decommit(Addr(BASE), PAGE);
                // This takes the page that has just been freed.
                platform.memory.commit(Addr(BASE + round * PAGE), PAGE).expect("a page is free");
                platform.memory.commit(Addr(BASE), PAGE).expect("a page is free");
                word(BASE).store(round, SeqCst);
            }
            meet();
            assert_eq!(word(BASE).load(SeqCst), round);
            meet();
        }
    });
}

/// A thread keeps using one end of a block while the other end is decommitted.
pub fn split(boot: &Boot) {
    const BLOCKS: u32 = 8;
    static DONE: AtomicBool = AtomicBool::new(false);
    static LAPS: AtomicU32 = AtomicU32::new(0);
    let platform = boot.services();
    let blocks = || (BASE..BASE + BLOCKS * BLOCK).step_by(BLOCK as usize);
    platform.memory.commit(Addr(BASE), BLOCKS * BLOCK).expect("16 MiB are free");
    blocks().for_each(|block| word(block).store(0, SeqCst));
    let team = Team::new(platform);
    team.spawn(move || {
        while !DONE.load(SeqCst) {
            let lap = LAPS.fetch_add(1, SeqCst);
            blocks().for_each(|block| assert_eq!(word(block).fetch_add(1, SeqCst), lap));
        }
    });
    for block in blocks() {
        let laps = LAPS.load(SeqCst);
        wait_until(platform, || LAPS.load(SeqCst) != laps);
        platform.memory.decommit(Addr(block + BLOCK / 2), BLOCK / 2);
    }
    DONE.store(true, SeqCst);
    team.join();
    platform.memory.decommit(Addr(BASE), BLOCKS * BLOCK);
}

/// Starts threads that print for ever.
fn start_writers(platform: Platform) -> Team {
    static WRITES: AtomicU32 = AtomicU32::new(0);
    let team = Team::new(platform);
    for _ in 0..2 {
        team.spawn(move || {
            loop {
                platform.console.write(Stream::Out, &[b'~'; 200]);
                WRITES.fetch_add(1, SeqCst);
            }
        });
    }
    wait_until(platform, || WRITES.load(SeqCst) > 4);
    team
}

/// Two threads fault at once while others print.
pub fn fault_among_writers(boot: &Boot) {
    let team = start_writers(boot.services());
    team.spawn(|| poke(8));
    team.spawn(|| poke(8));
    sleep(boot.services(), u64::MAX);
}

pub fn exit_among_writers(boot: &Boot) {
    start_writers(boot.services());
    boot.services().power.exit(7);
}

/// On cores that have SSBS, it is set for threads and for handlers.
pub fn store_bypass(boot: &Boot) {
    on_every_core(boot.services(), |_, _| {
        let (state, control): (u64, u64);
        // SAFETY: this only reads two registers. The first is SSBS, which an assembler for ARMv8.0 has no name for.
        unsafe { core::arch::asm!("mrs {}, s3_3_c4_c2_6", "mrs {}, sctlr_el1", out(reg) state, out(reg) control) };
        assert_eq!((state >> 12 & 1, control >> 44 & 1), (1, 1));
    });
}
