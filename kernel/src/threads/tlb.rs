//! Keeps an emulator's TLB the right size for the program.
//!
//! QEMU translates addresses through a table of 256 entries, which it doubles only when the guest flushes it and it is
//! nearly full. Linux flushes all the time. With one address space, burin has no need to, and a program with more than
//! 1 MiB of data would miss on most accesses. So a busy core flushes its own TLB now and then: often at first, for the
//! table to grow quickly, then seldom, since refilling a big one takes time.

use burin_arch_aarch64::mmu;

use crate::clock::SECOND;
use crate::emulation;

const FIRST_PERIOD: u64 = SECOND / 100;
const LONGEST_PERIOD: u64 = SECOND / 5;

/// When one core flushes. Only the time that it runs threads counts, because a flush also shrinks an empty table.
pub(super) struct Flusher {
    period: u64,
    worked: u64,
    busy_since: Option<u64>,
}

impl Flusher {
    pub const fn new() -> Self {
        Self { period: FIRST_PERIOD, worked: 0, busy_since: None }
    }

    /// Flushes if that is due, and returns when to ask again. Call it whenever `is_busy` changes, too.
    pub fn poll(&mut self, is_busy: bool, now: u64) -> Option<u64> {
        self.worked += self.busy_since.map_or(0, |since| now.saturating_sub(since));
        self.busy_since = (is_busy && emulation::is_emulated()).then_some(now);
        if self.worked >= self.period {
            mmu::flush_own_tlb();
            (self.worked, self.period) = (0, (self.period + self.period / 4).min(LONGEST_PERIOD));
        }
        self.busy_since.map(|now| now + self.period - self.worked)
    }
}
