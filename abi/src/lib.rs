//! What Rust, assembly and generated code must agree on.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

pub mod addr;
mod bit_table;
pub mod bootargs;
pub mod class;
pub mod code_info;
pub mod console;
pub mod container;
pub mod entry_points;
pub mod frame;
pub mod frame_state;
pub mod image;
pub mod jdwp;
pub mod jni;
pub mod layout;
pub mod leaves;
pub mod member;
pub mod network;
pub mod nterp;
pub mod object;
pub mod ordering;
pub mod packed;
pub mod profiling;
pub mod site_cache;
pub mod symbols;
pub mod thread;
pub mod trace;
pub mod var_handle;
pub mod word;
