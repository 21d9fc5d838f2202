//! The DEX reader, instruction table and verifier.

#![no_std]
