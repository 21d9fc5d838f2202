//! What the instructions that the switch interpreter last ran on a thread resolved to.
//!
//! A `DexCache` slot serves a whole file, so an instruction that reads it must still check its own access and use.
//! A hit here stands for those checks too, and for the initialisation of a static member's class.

use crate::objects::{ArtField, Dispatch};
use crate::stack::ShadowFrame;
use core::cell::Cell;

const SIZE: usize = 128;

#[derive(Clone, Copy)]
pub(crate) enum Resolved {
    Nothing,
    Call(Dispatch),
    Field(ArtField),
}

/// Each entry is keyed by a method and a DEX pc, and the newest wins.
pub(crate) struct InterpreterCache([Cell<(u64, Resolved)>; SIZE]);

impl Default for InterpreterCache {
    fn default() -> Self {
        Self([const { Cell::new((0, Resolved::Nothing)) }; SIZE])
    }
}

impl InterpreterCache {
    #[inline(always)]
    fn entry(&self, frame: &ShadowFrame<'_>) -> (&Cell<(u64, Resolved)>, u64) {
        let (method, pc) = (frame.method().addr().0, frame.dex_pc.get());
        (&self.0[(method ^ method >> 5 ^ pc) as usize % SIZE], u64::from(method) << 32 | u64::from(pc))
    }

    /// What the frame's current instruction resolved to.
    #[inline(always)]
    pub fn get(&self, frame: &ShadowFrame<'_>) -> Resolved {
        let (entry, key) = self.entry(frame);
        let (found, resolved) = entry.get();
        if found == key { resolved } else { Resolved::Nothing }
    }

    pub fn clear(&self) {
        self.0.iter().for_each(|entry| entry.set((0, Resolved::Nothing)));
    }

    pub fn set(&self, frame: &ShadowFrame<'_>, resolved: Resolved) {
        let (entry, key) = self.entry(frame);
        entry.set((key, resolved));
    }
}
