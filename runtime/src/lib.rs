//! The Java runtime: image space, class linker, heap, interpreters, JIT driver and natives.
//!
//! The same code runs in two places. On a host, the image builder uses it to link and initialise classes. On the
//! board, [`vm::launch`] maps what the builder wrote and carries on from there.
//!
//! # Layers
//!
//! A module imports only from its own layer and from those below it. A test reads this table and holds the code to it.
//!
//! | Layer | Modules | Holds |
//! |---|---|---|
//! | 7 | [`vm`], [`tools`] | Starting and ending the VM, and looking inside it |
//! | 6 | [`natives`], [`jni`] | The class library's native methods, and calls to and from C |
//! | 5 | [`compile`], [`jit`], [`builder`] | Compiling on the board, and building an image offline |
//! | 4 | [`linker`], [`execute`] | Linking classes and running their code, which need each other |
//! | 3 | [`threads`], [`stack`], [`heap`] | Threads and their locks, stack walks, and the collector |
//! | 2 | [`objects`], [`leaves`] | Objects and metadata as typed views of raw memory, and fast loops over arrays |
//! | 1 | [`base`] | What knows nothing of Java's classes and objects |
//!
//! # Upcalls
//!
//! Where a layer has to call one above it, it declares a trait, and the higher layer implements that. These are all
//! of them. None is on a fast path of compiled code or of nterp, whose stubs call each layer directly.
//!
//! | Trait | Declared in | Implemented in | Is called to |
//! |---|---|---|---|
//! | `Shutdown` | `base` | `vm` | End the program |
//! | `Sink` | `base` | `tools` | Report an event to `--trace` |
//! | `Shader` | `objects` | `heap` | Hand the concurrent marker a reference that is being overwritten |
//! | `ClassTables` | `heap` | `vm`, `jit` | Have the linker and the JIT forget the classes that are unloaded |
//! | `Library` | `threads` | `execute` | Run a new thread, or an exception's constructor |
//! | `Natives` | `execute` | `natives` | Bind a native method, or call one from Rust |
//! | `CodeCache` | `execute` | `jit` | Tell the JIT what may spoil its code, and have it profile and adapt calls of
//! handles |
//! | `Listener` | `execute` | `tools` | Tell a tracer or a debugger of calls, instructions and exceptions |
//!
//! # Pointers to objects
//!
//! Objects move, but only at *suspend points*. Whatever may reach one takes `&mut` [`Thread`](threads::Thread), while a
//! direct pointer to an object, an [`Obj`], borrows `&Thread`. So the borrow checker refuses to carry an `Obj` across a
//! collection. What must survive one goes in a [`Handle`](threads::Handle), which cannot leave its scope. The pages of
//! those two types show the code that the compiler refuses, and say what it does not check.

#![no_std]
#![allow(deprecated)]

extern crate alloc;

pub mod base;
pub mod builder;
mod compat;
pub mod compile;
pub mod execute;
pub mod heap;
pub mod jit;
pub mod jni;
pub mod leaves;
pub mod linker;
pub mod natives;
pub mod objects;
pub mod stack;
pub mod threads;
pub mod tools;
pub mod vm;

pub use compat::*;
