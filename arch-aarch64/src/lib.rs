//! All of burin's assembly: reset, vectors, MMU, context switch and quick entry points.

#![no_std]
