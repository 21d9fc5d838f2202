//! What the runtime needs from whatever it runs on: the kernel on a board, or the image builder on a host.
//!
//! Each job has one small trait, and a [`Platform`] is one implementation of each. A job that a platform cannot do at
//! all, such as running generated code on a host, is `None` there. So no method has to invent an error to say that
//! it is unsupported, and [`OutOfMemory`] always means what it says.
//!
//! Code that needs one job asks for that one trait, and a test can then hand it a [`fake`]. Here a fake injects a
//! failure that would be hard to time on a real machine:
//!
//! ```
//! use burin_abi::addr::{Addr, PAGE_SIZE};
//! use burin_platform::{Console, Memory, Stream, fake};
//!
//! /// Backs up to `wanted` pages at `start`, and returns how many it got.
//! fn grow(memory: &dyn Memory, console: &dyn Console, start: Addr, wanted: u32) -> u32 {
//!     let is_backed = |page: &u32| memory.commit(start.offset(page * PAGE_SIZE), PAGE_SIZE).is_ok();
//!     let backed = (0..wanted).take_while(is_backed).count() as u32;
//!     if backed < wanted {
//!         console.write(Stream::Err, b"RAM is full\n");
//!     }
//!     backed
//! }
//!
//! let memory = fake::Memory::with_pages(3);
//! let console = fake::Console::default();
//! assert_eq!(grow(&memory, &console, Addr(0x1000_0000), 5), 3);
//! assert_eq!(console.output(Stream::Err), b"RAM is full\n");
//! ```

#![no_std]

extern crate alloc;

mod console;
mod cpu_meter;
mod devices;
mod disk;
pub mod fake;
pub mod legacy;
mod memory;
pub mod network;
mod probes;
pub mod storage;
mod system;
mod threads;

pub use console::{Console, Stream};
pub use cpu_meter::CpuMeter;
pub use devices::{DeviceFacts, Devices, Pixels, Window};
pub use disk::{Disk, DiskError};
pub use memory::{Code, Memory, OutOfMemory, Protection, RustAllocator, Unpacker};
pub use network::Network;
pub use probes::{Probes, Slice, SliceEnd};
pub use storage::Storage;
pub use system::{Clock, Entropy, Power};
pub use threads::{Entry, Stacks, Threads};

/// The services of one machine.
#[derive(Clone, Copy)]
pub struct Platform {
    /// Backs the managed address space with RAM.
    pub memory: &'static dyn Memory,
    /// Starts threads, and puts them to sleep.
    pub threads: &'static dyn Threads,
    /// Knows the calling thread's stack.
    pub stacks: &'static dyn Stacks,
    /// Tells the time.
    pub clock: &'static dyn Clock,
    /// Carries the program's standard streams.
    pub console: &'static dyn Console,
    /// Gives seeds for random numbers.
    pub entropy: &'static dyn Entropy,
    /// Ends the program.
    pub power: &'static dyn Power,
    /// Makes and changes machine code, if this platform can run any.
    pub code: Option<&'static dyn Code>,
    /// The devices, if this is a board.
    pub devices: Option<&'static dyn Devices>,
    /// The disk that holds the JDK's `lib/modules`, if this platform has a driver for one.
    pub jdk_disk: Option<&'static dyn Disk>,
    /// Sockets, if this platform has a network stack.
    pub network: Option<&'static dyn Network>,
    /// Disks, shared folders and mappings, if this platform has a page cache.
    pub storage: Option<&'static dyn Storage>,
    /// What the tools need, if this is a board.
    pub probes: Option<&'static dyn Probes>,
}
