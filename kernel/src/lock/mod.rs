//! The lock for short stretches of kernel work.
//!
//! It masks interrupts before it spins, so its holder is never preempted and a handler can take it too. Locks are
//! taken in the order of their [`Rank`].

mod rules;

use core::ops::{Deref, DerefMut};

use burin_arch_aarch64::cpu::{self, InterruptsMasked};
use spin::Once;
use spin::mutex::{SpinMutex, SpinMutexGuard};

#[cfg(debug_assertions)]
use rules::Held;
pub use rules::{Rank, is_none_held};

static SPIN_HOOK: Once<fn()> = Once::new();

/// Has a core call `hook` again and again while it waits for a lock. The hook need not return, which is how a core
/// gives up on a lock whose holder has been stopped for good.
pub fn set_spin_hook(hook: fn()) {
    SPIN_HOOK.call_once(|| hook);
}

/// A value that threads and interrupt handlers share.
pub struct IrqLock<T> {
    value: SpinMutex<T>,
    #[cfg(debug_assertions)]
    rank: Rank,
}

/// Access to the value. The fields drop in this order: unlock first, then unmask.
pub struct IrqGuard<'a, T> {
    value: SpinMutexGuard<'a, T>,
    #[cfg(debug_assertions)]
    _held: Held,
    _masked: InterruptsMasked,
}

impl<T> IrqLock<T> {
    #[cfg_attr(not(debug_assertions), expect(unused_variables, reason = "only debug assertions read the rank"))]
    pub const fn new(rank: Rank, value: T) -> Self {
        Self {
            value: SpinMutex::new(value),
            #[cfg(debug_assertions)]
            rank,
        }
    }

    #[inline]
    pub fn lock(&self) -> IrqGuard<'_, T> {
        let masked = cpu::mask_interrupts();
        IrqGuard {
            // This comes first, so that a wrong order is reported and does not hang.
            #[cfg(debug_assertions)]
            _held: Held::new(self.rank),
            value: self.value.try_lock().unwrap_or_else(|| self.spin()),
            _masked: masked,
        }
    }

    #[cold]
    fn spin(&self) -> SpinMutexGuard<'_, T> {
        loop {
            while self.value.is_locked() {
                if let Some(hook) = SPIN_HOOK.get() {
                    hook();
                }
                cpu::relax();
            }
            if let Some(value) = self.value.try_lock() {
                return value;
            }
        }
    }
}

impl<T> Deref for IrqGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for IrqGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}
