//! The kernel that the runtime stands on: memory, threads, time and a console, and nothing else.
//!
//! A binary names its main function with [`entry!`]. The kernel boots, then calls it on the first thread with a
//! [`Boot`]. There is one address space and one privilege level, so a request to the kernel is a function call.
//!
//! # Layers
//!
//! The modules are in this order, from the bottom up. Each imports only those before it, so there is no cycle.
//!
//! 1. `lock`
//! 2. `memory`
//! 3. `drivers`, `clock`, `led`, `emulation`
//! 4. `interrupts`, `cores`
//! 5. `threads`
//! 6. `firmware`, `entropy`, `console`
//! 7. `power`, `last_fault`, `report`, `traps`
//! 8. `uarts`, `devices`, `requests`, `bulk_port`, `disk`, `network`, `storage`, `probes`, `platform`
//! 9. `boot`, [`java`], [`serial_loader`]
//!
//! A lower layer calls a higher one only through a hook, which is a function pointer that is set once. `boot` sets the
//! kernel's own: `lock::set_spin_hook`, `interrupts::Handlers`, and the restart that `console::input::start` is given.
//! The drivers that [`java::run_with_drivers`] starts set `console::bulk::offer`, `memory::set_cache`,
//! `traps::set_pager` and `power::before_stopping`, and it calls `platform::offer_unpacker` itself.
//! A binary may set two more, with [`set_abort_hook`] and [`set_report_hook`].

#![no_std]

extern crate alloc;

mod boot;
mod bulk_port;
mod clock;
mod console;
mod cores;
mod devices;
mod disk;
mod drivers;
mod emulation;
mod entropy;
mod firmware;
mod interrupts;
pub mod java;
mod last_fault;
mod led;
mod lock;
mod memory;
mod network;
mod platform;
mod power;
mod probes;
mod report;
mod requests;
pub mod serial_loader;
mod storage;
mod threads;
mod traps;
mod uarts;

pub use boot::Boot;
pub use burin_arch_aarch64::trap::TrapFrame;
pub use report::{ReportHook, set_report_hook};
// Programs may know the serial loader by this name.
#[doc(hidden)]
pub use serial_loader as loader;
pub use traps::{AbortHook, set_abort_hook};

/// Names the binary's `fn(Boot) -> u8`, whose result is the exit status.
#[macro_export]
macro_rules! entry {
    ($main:path) => {
        #[unsafe(no_mangle)]
        static BURIN_MAIN: fn($crate::Boot) -> u8 = $main;
    };
}
