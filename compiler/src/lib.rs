//! Compiles DEX to A64 by way of SSA.

#![no_std]
