//! What must hold of each reader, whatever its input.
//!
//! Each `check` panics if a property is broken, and otherwise says whether the reader accepted the bytes. libFuzzer
//! drives them through `targets/`, and `tests/seeded.rs` with fixed seeds.

#![forbid(unsafe_code)]

pub mod dex;
pub mod dexer;
pub mod elf;
pub mod image;
