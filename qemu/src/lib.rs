//! Launches images in QEMU, and makes the flat kernel that such an image starts with.
//!
//! [`Machine::run`] behaves like running a process: it connects three streams and returns an exit status. QEMU only
//! ever sees pipes, so it cannot leave a terminal in raw mode.

mod backlog;
mod console;
mod error;
mod flatten;
mod gate;
mod machine;
#[cfg(target_os = "linux")]
mod mapping;
pub mod network;
mod process;
mod storage;

pub use backlog::lengthen_backlog;
pub use console::{Taps, ToBoard, relay};
pub use error::Error;
pub use flatten::flatten;
pub use machine::{Machine, Media, Outcome, as_value, ask_for_huge_pages};
pub use storage::{Storage, is_in_use};
