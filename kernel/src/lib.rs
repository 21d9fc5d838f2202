//! The kernel that the runtime stands on: memory, threads, time and a console, and nothing else.
//!
//! A binary names its main function with [`entry!`]. The kernel boots, then calls it on the first thread with a
//! [`Boot`]. There is one address space and one privilege level, so a request to the kernel is a function call.

#![no_std]

extern crate alloc;

mod boot;
mod clock;
mod console;
mod cores;
mod devices;
mod drivers;
mod entropy;
mod firmware;
mod interrupts;
pub mod java;
mod led;
pub mod loader;
mod lock;
mod memory;
mod platform;
mod power;
mod probes;
mod report;
mod threads;
mod traps;

pub use boot::Boot;
pub use burin_arch_aarch64::trap::TrapFrame;
pub use report::{ReportHook, set_report_hook};
pub use traps::{AbortHook, set_abort_hook};

/// Names the binary's `fn(Boot) -> u8`, whose result is the exit status.
#[macro_export]
macro_rules! entry {
    ($main:path) => {
        #[unsafe(no_mangle)]
        static BURIN_MAIN: fn($crate::Boot) -> u8 = $main;
    };
}
