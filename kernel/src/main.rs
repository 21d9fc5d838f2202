//! The kernel that images are made with.

#![no_std]
#![no_main]

extern crate alloc;

use alloc::format;
use burin_kernel::Boot;
use burin_runtime::platform::Stream;

burin_kernel::entry!(main);

fn main(boot: Boot) -> u8 {
    let text = format!("burin: booted with {} bytes of payload and {:?}\n", boot.payload.len(), boot.arguments);
    boot.platform.write(Stream::Err, text.as_bytes());
    0
}
