//! Compiles DEX to A64 by way of SSA, offline and on the board alike.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

pub mod world;

use alloc::vec::Vec;
use burin_abi::addr::Addr;
use core::fmt;
pub use world::World;

/// What the caller may choose.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Makes each method add one to the thread's `compiled_calls` when it is entered.
    pub count_calls: bool,
}

/// A method's machine code. It runs at any address once its direct calls are patched.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CompiledMethod {
    /// The instructions.
    pub code: Vec<u32>,
    /// The encoded [`CodeInfo`](burin_abi::code_info::CodeInfo).
    pub code_info: Vec<u8>,
    /// The `bl` instructions that still need a target, in address order.
    pub direct_calls: Vec<DirectCall>,
}

/// A `bl` that must be pointed at a method's code, or at the trampoline that reads its entry point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DirectCall {
    /// Where the `bl` is, in bytes from the start of the code.
    pub offset: u32,
    /// The callee, which is also in x0.
    pub method: Addr,
}

impl DirectCall {
    /// The instruction to put at [`offset`](Self::offset) in code placed at `code`, so that it calls `target`.
    pub fn instruction(self, code: Addr, target: Addr) -> u32 {
        0x9400_0000 | (target.0.wrapping_sub(code.0 + self.offset) >> 2 & 0x03ff_ffff)
    }
}

/// Why a method was not compiled. It can still be interpreted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    /// The method is native or abstract, or has not passed the verifier.
    NoCode,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoCode => f.write_str("the method has no verified bytecode"),
        }
    }
}

impl core::error::Error for Error {}

/// Compiles the `ArtMethod` at `method`.
pub fn compile(_world: &dyn World, _method: Addr, _options: &Options) -> Result<CompiledMethod, Error> {
    Err(Error::NoCode)
}
