//! The assembly between the runtime and C, and the parts of AAPCS64 that both sides of it must know.

use crate::thread::ThreadLayout;

/// How many arguments of each class C takes in registers.
pub const ARGUMENT_REGISTERS: usize = 8;

/// The arguments of a C function that go in registers.
#[derive(Default)]
#[repr(C)]
pub struct CRegisters {
    /// x0 to x7.
    pub core: [u64; ARGUMENT_REGISTERS],
    /// d0 to d7.
    pub float: [u64; ARGUMENT_REGISTERS],
}

/// Both registers that a C function's result may be in.
#[repr(C)]
pub struct CResult {
    /// x0.
    pub core: u64,
    /// d0.
    pub float: u64,
}

/// C's `va_list`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct VaList {
    /// The next argument on the stack.
    pub stack: *const u64,
    /// The end of the saved core registers, 8 bytes each.
    pub core_end: *const u64,
    /// The end of the saved floating-point ones, 16 bytes each.
    pub float_end: *const u64,
    /// How far the next saved core register is from its end. At zero or above, none is left.
    pub core_offset: i32,
    /// The same for the floating-point ones.
    pub float_offset: i32,
}

/// The address of each stub.
#[derive(Clone, Copy)]
pub struct JniStubs {
    /// Calls `code` with these registers, `words` more on the stack, and `thread` in x19.
    pub call: unsafe extern "C" fn(
        code: usize,
        registers: &CRegisters,
        stack: *const u64,
        words: usize,
        thread: *const ThreadLayout,
    ) -> CResult,
    /// `art_jni_dlsym_lookup_stub`: the code of a native method that has none yet.
    pub lookup: usize,
    /// `art_jni_dlsym_lookup_critical_stub`: the same for one that is `@CriticalNative`.
    pub critical_lookup: usize,
    /// `NewObject`, which is variadic, as the next three are.
    pub new_object: usize,
    /// Every `Call<Type>Method`.
    pub call_virtual: usize,
    /// Every `CallNonvirtual<Type>Method`.
    pub call_nonvirtual: usize,
    /// Every `CallStatic<Type>Method`.
    pub call_static: usize,
}
