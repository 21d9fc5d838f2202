//! The stack, over a wire that a test controls.

#![forbid(unsafe_code)]

mod datagrams;
mod hostile;
mod lan;
mod names;
mod streams;
