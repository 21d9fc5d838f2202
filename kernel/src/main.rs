//! The kernel that images are made with: the runtime, the compiler for its JIT, the dexer, JNI, and the tools that look
//! inside.

#![no_std]
#![no_main]

burin_kernel::entry!(main);

fn main(boot: burin_kernel::Boot) -> u8 {
    burin_runtime::jit::link_compiler();
    burin_runtime::jni::link(burin_arch_aarch64::jni::stubs());
    burin_runtime::leaves::link(burin_arch_aarch64::crypto::function);
    burin_runtime::linker::link_dexer();
    burin_runtime::natives::link_optional();
    burin_runtime::tools::link();
    burin_kernel::java::run_with_drivers(boot)
}
