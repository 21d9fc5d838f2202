//! What Rust, assembly and generated code must agree on.

#![no_std]

extern crate alloc;

pub mod addr;
