//! The kernel that images are made with: the runtime, and the compiler for its JIT.

#![no_std]
#![no_main]

burin_kernel::entry!(main);

fn main(boot: burin_kernel::Boot) -> u8 {
    burin_runtime::jit::link_compiler();
    burin_kernel::java::run(boot)
}
