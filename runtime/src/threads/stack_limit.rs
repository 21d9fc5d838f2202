//! How deep Java code may go.
//!
//! Below every Java frame lies a reserve that is backed by RAM, so the runtime can always finish what it is doing and
//! throw. A compiled method makes sure of that with its probe, whose fault grows the stack. The interpreter asks here.

use super::{Full, Thread};
use crate::base::{Result, Thrown, platform};
use burin_abi::frame::STACK_RESERVE;
use core::ptr;

/// How much further the interpreter may go each time that it asks.
const STEP: usize = 8 << 10;

impl Thread<'_> {
    /// Throws `StackOverflowError` if only the reserve is left, or `OutOfMemoryError` if the stack cannot grow.
    #[inline(always)]
    pub fn check_stack(&mut self) -> Result<()> {
        let marker = 0u8;
        let here = ptr::from_ref(&marker).addr();
        if here < self.data().own.stack_limit.get() { self.lower_stack_limit(here) } else { Ok(()) }
    }

    #[cold]
    fn lower_stack_limit(&mut self, here: usize) -> Result<()> {
        let floor = platform().stacks.stack().start + STACK_RESERVE as usize;
        if here < floor {
            return Err(self.throw_stack_overflow());
        }
        let limit = (here - STEP).max(floor);
        platform().stacks.grow_stack(limit - STACK_RESERVE as usize).map_err(|_| self.throw_full(Full::Stack))?;
        self.data().own.stack_limit.set(limit);
        Ok(())
    }

    /// Whether a frame of `bytes`, made from here or from not far below, is sure to pass its probe. One that takes
    /// over a running method must, or the error would pass that method's handlers by.
    pub(crate) fn has_stack_for(&self, bytes: u32) -> bool {
        let marker = 0u8;
        let lowest = ptr::from_ref(&marker).addr().saturating_sub((bytes + STACK_RESERVE) as usize + STEP);
        lowest >= platform().stacks.stack().start && platform().stacks.grow_stack(lowest).is_ok()
    }

    /// Throws for a compiled method's probe that has failed. `address` is the low half of where it reached.
    pub(crate) fn throw_for_failed_probe(&mut self, address: u32) -> Thrown {
        let stack = platform().stacks.stack();
        let is_within = (address.wrapping_sub(stack.start as u32) as usize) < stack.len();
        if is_within { self.throw_full(Full::Stack) } else { self.throw_stack_overflow() }
    }
}
