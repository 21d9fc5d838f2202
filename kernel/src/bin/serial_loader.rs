//! The serial loader: a kernel that receives an image, and boots it.

#![no_std]
#![no_main]

burin_kernel::entry!(burin_kernel::serial_loader::run);
