//! `memcpy`, `memmove`, `memset` and `memcmp`, which Rust calls to copy, fill and compare slices.
//!
//! The compiler's own weak versions move 8 bytes a step and compare 1. These move 64 and compare 8, and cover a ragged
//! end with one more access that overlaps the previous one, not with a loop. They need unaligned access, so they are
//! for RAM only.

core::arch::global_asm!(include_str!("bytes.s"), options(raw));
