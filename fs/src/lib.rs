//! Files that last. The kernel and the `burin` command both use this crate, and the host can test all of it.
//!
//! ```text
//! Storage (platform) ── cache::Service ── FileSystem ─┬─ ext4::Ext4 ──── BlockDevice
//!                       pages, mappings               └─ share::Share ── share::Channel
//! ```
//!
//! The [`cache`] keeps the content of files in RAM, and decides when it is written. A [`FileSystem`] keeps the names,
//! and knows where content goes. A [`Board`] supplies pages, clocks and a way to sleep.

#![no_std]

extern crate alloc;
#[cfg(not(target_os = "none"))]
extern crate std;

mod board;
mod bytes;
pub mod cache;
pub mod device;
pub mod ext4;
mod file_system;
#[cfg(not(target_os = "none"))]
pub mod host;
pub mod partitions;
pub mod share;

pub use board::{Board, Need, PAGE};
pub use device::BlockDevice;
pub use file_system::{FileSystem, Update};
