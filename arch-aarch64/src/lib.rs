//! All of burin's assembly: reset, vectors, MMU, context switch and quick entry points.

#![no_std]

mod bytes;
pub mod cpu;
pub mod mmio;
pub mod mmu;
pub mod quick;
pub mod reset;
pub mod timer;
pub mod trap;
