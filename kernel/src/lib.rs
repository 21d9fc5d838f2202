//! The kernel that the runtime stands on.

#![no_std]
