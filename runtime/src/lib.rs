//! The Java runtime: image space, class linker, heap, interpreter and natives.

#![no_std]

extern crate alloc;

pub mod platform;
