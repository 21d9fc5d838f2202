//! The dexer's tests. They need JDK 17 and `dexdump`.

#![forbid(unsafe_code)]

mod archives;
mod assembler;
mod bytecode;
mod damaged;
mod execution;
mod java_base;
mod listing;
mod machine;
mod patches;
mod programs;
mod snapshots;
mod support;
