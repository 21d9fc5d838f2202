//! The Java runtime: image space, class linker, heap, interpreter and natives.
//!
//! The same code runs in two places. On a host, the image builder uses it to link and initialise classes. On the
//! board, [`launch`] maps what the builder wrote and carries on from there.
//!
//! One rule shapes the API: objects move, and only at *suspend points*. Whatever may reach one takes
//! `&mut Thread`, while a direct pointer to an object, an [`Obj`], borrows `&Thread`. So the borrow checker refuses
//! to carry an `Obj` across a collection, and what must survive one goes in a [`Handle`].

#![no_std]
#![allow(deprecated)]

extern crate alloc;

pub mod assumptions;
pub mod boxing;
pub mod call;
pub mod compilation;
pub mod describe;
pub mod dropped;
mod dynamic;
pub mod exception;
pub mod hardware;
pub mod heap;
pub mod image_space;
mod instrumentation;
mod intern;
mod interpreter;
pub mod jit;
pub mod jni;
pub mod launch;
pub mod linker;
pub mod memory;
pub mod mirror;
mod monitor;
pub mod name_pattern;
mod native_memory;
pub mod natives;
mod nterp;
pub mod offline;
pub mod options;
pub mod platform;
pub mod probes;
pub mod profile_file;
pub mod quick;
mod runtime;
mod segments;
pub mod stack;
mod stats;
mod sync;
mod table;
pub mod thread;
mod throws;
pub mod tools;
mod trace;
pub mod well_known;

pub use call::Value;
pub use exception::{Result, Thrown};
pub use mirror::{ArtField, ArtMethod, Class, DexCache, Loader, Obj};
pub use runtime::{Mode, Runtime};
pub use thread::{Handle, Thread};
