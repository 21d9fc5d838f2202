//! All of burin's assembly: reset, vectors, MMU, context switch, quick entry points and nterp.

#![no_std]

mod bytes;
pub mod cache;
pub mod cpu;
pub mod crypto;
pub mod jni;
pub mod mmio;
pub mod mmu;
mod nterp;
pub mod quick;
pub mod reset;
pub mod timer;
pub mod trap;
