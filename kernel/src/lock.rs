//! The lock for short stretches of kernel work.
//!
//! It masks interrupts before it spins, so its holder is never preempted and a handler can take it too. Locks are
//! taken in this order: console input, a bucket of sleepers, one core's queue, heap, memory.

use core::ops::{Deref, DerefMut};

use burin_arch_aarch64::cpu::{self, InterruptsMasked};
use spin::Once;
use spin::mutex::{SpinMutex, SpinMutexGuard};

static SPIN_HOOK: Once<fn()> = Once::new();

/// Has a core call `hook` again and again while it waits for a lock. The hook need not return, which is how a core
/// gives up on a lock whose holder has been stopped for good.
pub fn set_spin_hook(hook: fn()) {
    SPIN_HOOK.call_once(|| hook);
}

/// A value that threads and interrupt handlers share.
pub struct IrqLock<T>(SpinMutex<T>);

/// Access to the value. The fields drop in this order: unlock first, then unmask.
pub struct IrqGuard<'a, T> {
    value: SpinMutexGuard<'a, T>,
    _masked: InterruptsMasked,
}

impl<T> IrqLock<T> {
    pub const fn new(value: T) -> Self {
        Self(SpinMutex::new(value))
    }

    #[inline]
    pub fn lock(&self) -> IrqGuard<'_, T> {
        let masked = cpu::mask_interrupts();
        IrqGuard { value: self.0.try_lock().unwrap_or_else(|| self.spin()), _masked: masked }
    }

    #[cold]
    fn spin(&self) -> SpinMutexGuard<'_, T> {
        loop {
            while self.0.is_locked() {
                if let Some(hook) = SPIN_HOOK.get() {
                    hook();
                }
                core::hint::spin_loop();
            }
            if let Some(value) = self.0.try_lock() {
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
