//! What Rust, assembly and generated code must agree on.

#![no_std]

extern crate alloc;

pub mod addr;
pub mod bootargs;
pub mod console;
pub mod container;
pub mod symbols;
