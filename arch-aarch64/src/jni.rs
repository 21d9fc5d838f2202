//! The stubs between the runtime and a native library. The Rust half is the runtime's `jni`.

use burin_abi::jni::{CRegisters, CResult, JniStubs, VaList};
use burin_abi::thread::ThreadLayout;
use core::mem::offset_of;

core::arch::global_asm!(
    include_str!("unwind.s"),
    include_str!("jni.s"),
    core = const offset_of!(CRegisters, core),
    float = const offset_of!(CRegisters, float),
    list_size = const size_of::<VaList>(),
    list_stack = const offset_of!(VaList, stack),
    list_core_end = const offset_of!(VaList, core_end),
    list_float_end = const offset_of!(VaList, float_end),
    list_core_offset = const offset_of!(VaList, core_offset),
    list_float_offset = const offset_of!(VaList, float_offset),
);

unsafe extern "C" {
    fn art_jni_call_stub(_: usize, _: &CRegisters, _: *const u64, _: usize, _: *const ThreadLayout) -> CResult;
    fn art_jni_dlsym_lookup_stub();
    fn art_jni_dlsym_lookup_critical_stub();
    fn art_jni_new_object();
    fn art_jni_call_virtual();
    fn art_jni_call_nonvirtual();
    fn art_jni_call_static();
}

/// The address of every stub.
pub fn stubs() -> JniStubs {
    let address = |stub: unsafe extern "C" fn()| (stub as *const ()).addr();
    JniStubs {
        call: art_jni_call_stub,
        lookup: address(art_jni_dlsym_lookup_stub),
        critical_lookup: address(art_jni_dlsym_lookup_critical_stub),
        new_object: address(art_jni_new_object),
        call_virtual: address(art_jni_call_virtual),
        call_nonvirtual: address(art_jni_call_nonvirtual),
        call_static: address(art_jni_call_static),
    }
}
