//! The kernel of a shrunk image. Nothing in it names the compiler, so the linker leaves that out.

#![no_std]
#![no_main]

burin_kernel::entry!(burin_kernel::java::run);
