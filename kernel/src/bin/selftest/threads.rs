//! Checks of threads, preemption and waiting.

use alloc::boxed::Box;
use alloc::sync::Arc;
use core::arch::asm;
use core::sync::atomic::Ordering::SeqCst;
use core::sync::atomic::{AtomicBool, AtomicU32};

use burin_arch_aarch64::cpu;
use burin_kernel::Boot;
use burin_platform::{OutOfMemory, Platform};

use crate::MILLISECOND;

/// Threads that can be waited for.
pub struct Team {
    platform: Platform,
    running: Arc<AtomicU32>,
}

impl Team {
    pub fn new(platform: Platform) -> Self {
        Self { platform, running: Arc::default() }
    }

    pub fn spawn(&self, work: impl FnOnce() + Send + 'static) {
        self.try_spawn(64 << 10, work).expect("there is room for a stack");
    }

    pub fn try_spawn(&self, stack_bytes: usize, work: impl FnOnce() + Send + 'static) -> Result<(), OutOfMemory> {
        let (platform, running) = (self.platform, self.running.clone());
        running.fetch_add(1, SeqCst);
        let entry = move || {
            work();
            running.fetch_sub(1, SeqCst);
            platform.threads.wake(&running, 1);
        };
        platform.threads.spawn(stack_bytes, Box::new(entry)).inspect_err(|_| _ = self.running.fetch_sub(1, SeqCst))
    }

    pub fn join(self) {
        while let running @ 1.. = self.running.load(SeqCst) {
            self.platform.threads.wait(&self.running, running, None);
        }
    }
}

pub fn sleep(platform: Platform, nanos: u64) {
    let deadline = platform.clock.nanos().saturating_add(nanos);
    platform.threads.wait(&AtomicU32::new(0), 0, Some(deadline));
    assert!(platform.clock.nanos() >= deadline, "woke early");
}

/// Waits for what other threads bring about. If they never do, the host's timeout fails the test.
pub fn wait_until(platform: Platform, is_done: impl Fn() -> bool) {
    while !is_done() {
        sleep(platform, MILLISECOND);
    }
}

/// On one core, a thread of priority 3 gets time slices, and one of priority 7 gets about five for each.
pub fn priorities(boot: &Boot) {
    static PRIORITIES: [AtomicU32; 2] = [AtomicU32::new(3), AtomicU32::new(7)];
    static HIGH_HAS_RUN: AtomicBool = AtomicBool::new(false);
    static DONE: AtomicBool = AtomicBool::new(false);
    let platform = boot.services();
    let team = Team::new(platform);
    team.spawn(move || {
        platform.threads.follow_priority(&PRIORITIES[1]);
        while !DONE.load(SeqCst) {
            HIGH_HAS_RUN.store(true, SeqCst);
        }
    });
    team.spawn(move || {
        platform.threads.follow_priority(&PRIORITIES[0]);
        let start = platform.clock.nanos();
        for _ in 0..6 {
            HIGH_HAS_RUN.store(false, SeqCst);
            while !HIGH_HAS_RUN.load(SeqCst) {
                core::hint::spin_loop();
            }
        }
        // Equals would take 12 slices of 5 ms. A busy host can only make this longer.
        assert!(platform.clock.nanos() - start >= 28 * 5 * MILLISECOND);
        DONE.store(true, SeqCst);
    });
    team.join();
}

/// Threads that never yield share the cores, and each finds its registers as it left them.
pub fn preemption(boot: &Boot) {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    let threads = boot.services().threads.cpu_count() + 2;
    let team = Team::new(boot.services());
    for me in 0..threads {
        team.spawn(move || {
            cpu::set_thread_pointer(me as usize + 1);
            for round in 0..4 {
                let vectors: [u128; 32] =
                    core::array::from_fn(|n| (n as u128 + 1) * u128::from(me + 1) * (1 << 100 | 1 << 3));
                // A rounding mode, and one of the sticky flags.
                let (control, status) = (u64::from((me + 1) % 4) << 22, 1 << (me % 5));
                let after = spin_until(&NEXT, round * threads + me, (vectors, control, status));
                assert_eq!(after, (vectors, control, status));
                assert_eq!(cpu::thread_pointer(), me as usize + 1);
                NEXT.fetch_add(1, SeqCst);
            }
        });
    }
    team.join();
    assert_eq!(NEXT.load(SeqCst), 4 * threads);
}

/// v0 to v31, FPCR and FPSR.
type FpState = ([u128; 32], u64, u64);

/// Loads `state`, spins until `word` holds `value`, and returns what the registers hold then.
fn spin_until(word: &AtomicU32, value: u32, (mut vectors, mut control, mut status): FpState) -> FpState {
    // SAFETY: this touches only `vectors` and `word`, declares every register, and puts FPCR back to its default.
    unsafe {
        asm!(
            ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31",
            r"ldr q\n, [x0, #16 * \n]",
            ".endr",
            "msr fpcr, x3",
            "msr fpsr, x4",
            "2: ldar w5, [x1]",
            "cmp w5, w2",
            "b.ne 2b",
            "mrs x3, fpcr",
            "mrs x4, fpsr",
            "msr fpcr, xzr",
            ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31",
            r"str q\n, [x0, #16 * \n]",
            ".endr",
            in("x0") &raw mut vectors,
            in("x1") word,
            in("w2") value,
            inout("x3") control,
            inout("x4") status,
            clobber_abi("C"),
        );
    }
    (vectors, control, status)
}

/// A deadline ends a wait, not before its time, whether the core is idle or busy.
pub fn timeouts(boot: &Boot) {
    static DONE: AtomicU32 = AtomicU32::new(0);
    let platform = boot.services();
    platform.threads.wait(&DONE, 1, None);
    platform.threads.wait(&DONE, 0, Some(0));
    sleep(platform, 3 * MILLISECOND);

    let team = Team::new(platform);
    team.spawn(|| {
        while DONE.load(SeqCst) == 0 {
            core::hint::spin_loop()
        }
    });
    team.spawn(move || {
        platform.threads.wait(&DONE, 0, Some(u64::MAX));
        assert_eq!(DONE.load(SeqCst), 1);
    });
    (1..10).for_each(|tenths| sleep(platform, tenths * MILLISECOND / 10));
    DONE.store(1, SeqCst);
    platform.threads.wake(&DONE, 1);
    team.join();
}

/// On one core, a wake reaches as many threads as it says, the longest sleeper first, and only its own.
pub fn wake_order(boot: &Boot) {
    static GATES: [AtomicU32; 2] = [const { AtomicU32::new(0) }; 2];
    /// A decimal digit for each thread that has woken.
    static WOKEN: AtomicU32 = AtomicU32::new(0);
    let platform = boot.services();
    let team = Team::new(platform);
    // A slice can end at any moment, so each step gets slices to spare.
    let settle = || (0..10).for_each(|_| platform.threads.yield_now());
    for (name, gate) in [(1, 0), (2, 1), (3, 0), (4, 0)] {
        team.spawn(move || {
            platform.threads.wait(&GATES[gate], 0, None);
            WOKEN.store(WOKEN.load(SeqCst) * 10 + name, SeqCst);
        });
        settle();
    }
    for (gate, count, woken) in [(0, 0, 0), (0, 1, 1), (0, 1, 13), (0, u32::MAX, 134), (1, 1, 1342)] {
        platform.threads.wake(&GATES[gate], count);
        settle();
        assert_eq!(WOKEN.load(SeqCst), woken);
    }
    team.join();
}
