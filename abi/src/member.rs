//! How methods and fields are laid out, and the few that the runtime itself provides.

use crate::addr::Addr;
use crate::entry_points::EntryPoint;
use crate::layout::Space;
use crate::word::Word;

/// An `ArtMethod`.
#[repr(C)]
pub struct MethodLayout {
    /// The declaring class; null for a [`RuntimeMethod`].
    pub declaring_class: Word<Addr>,
    /// The DEX access flags, with the runtime's own above them.
    pub access_flags: Word<u32>,
    /// What a caller jumps to: compiled code or a [`Trampoline`].
    pub entry_point: Word<Addr>,
    /// The code that the image has for it, or null. A [`CodeHeader`] lies just before it.
    pub compiled_code: Word<Addr>,
    /// The address of the code item; for a native method its binding; for a proxy's, that of a [`ProxyTarget`].
    pub data: Word<u32>,
    /// The index of the method's id in its DEX file.
    pub dex_index: Word<u32>,
    /// The vtable index of a class's virtual method, or the IMT slot of an interface's.
    pub dispatch_index: Word<u32>,
    /// The shorty, ended by a zero byte: one letter for the result, then one for each parameter.
    pub shorty: Word<Addr>,
    /// How many more calls and back edges nterp lets pass before it tells the runtime. At zero it stops counting.
    pub hotness: Word<u32>,
    /// Its own [`ProfilingInfo`](crate::profiling), once the JIT has taken an interest in it.
    pub profiling_info: Word<Addr>,
}

/// What a method of a proxy class stands for, and how it is carried out.
#[repr(C)]
pub struct ProxyTarget {
    /// The interface's method, or `Object`'s.
    pub original: Word<Addr>,
    /// Null, until the JIT has generated a static method that takes the same arguments and does the same.
    pub adapter: Word<Addr>,
}

/// An `ArtField`.
#[repr(C)]
pub struct FieldLayout {
    /// The declaring class.
    pub declaring_class: Word<Addr>,
    /// Where the field is in an instance or, if static, in the declaring class.
    pub offset: Word<u32>,
    /// The DEX access flags, with the runtime's own above them.
    pub access_flags: Word<u32>,
    /// The index of the field's id in its DEX file.
    pub dex_index: Word<u32>,
}

/// What lies just before a method's compiled code.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct CodeHeader {
    /// The encoded [`CodeInfo`](crate::code_info::CodeInfo).
    pub code_info: Addr,
    /// Its size in bytes.
    pub code_info_len: u32,
    /// The size of the code in bytes.
    pub code_len: u32,
}

/// Compiled methods start on multiples of this.
pub const CODE_ALIGNMENT: u32 = 16;

/// An `ArtMethod` that no class declares. They are the first things in the metadata space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum RuntimeMethod {
    /// Stands in for a method that is not resolved yet. Calling it resolves the caller's invoke instruction, checks
    /// it, dispatches on the receiver if there is one and continues in the real callee.
    Resolution,
    /// Called, with the interface method in x17, when an IMT slot holds another method or none.
    ImtConflict,
    /// Marks a [`SAVE_REFS_AND_ARGS`](crate::frame::SAVE_REFS_AND_ARGS) frame.
    SaveRefsAndArgs,
    /// Marks a [`SAVE_EVERYTHING`](crate::frame::SAVE_EVERYTHING) frame.
    SaveEverything,
}

impl RuntimeMethod {
    /// Every runtime method, in address order.
    pub const ALL: [Self; 4] = [Self::Resolution, Self::ImtConflict, Self::SaveRefsAndArgs, Self::SaveEverything];

    /// Where the method is.
    #[inline]
    pub const fn addr(self) -> Addr {
        Space::Metadata.start().offset(self as u32 * size_of::<MethodLayout>() as u32)
    }
}

/// Two instructions at the start of the code space that jump on to a stub in the kernel.
///
/// They let an entry point be a 32-bit address that does not depend on how the kernel was linked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Trampoline {
    /// To `art_quick_resolution_trampoline`.
    Resolution,
    /// To `art_quick_imt_conflict_trampoline`.
    ImtConflict,
    /// To `art_quick_to_interpreter_bridge`.
    ToInterpreter,
    /// To `art_quick_generic_jni_trampoline`.
    GenericJni,
    /// To `art_quick_proxy_invoke_handler`.
    Proxy,
    /// To the entry point of the method in x0: where a direct call goes if its callee has no compiled code.
    EntryPoint,
    /// To `art_quick_execute_nterp`. nterp calls a method with this entry point directly.
    Nterp,
    /// To `art_quick_deoptimize_from_compiled_code`: what a guard calls once its assumption is broken.
    Deoptimize,
    /// To `art_quick_request_compilation`.
    RequestCompilation,
    /// To `art_quick_instrumentation_entry`.
    Instrumentation,
    /// To `art_invoke_obsolete_method_stub`.
    Obsolete,
}

impl Trampoline {
    /// Every trampoline, in address order.
    pub const ALL: [Self; 11] = [
        Self::Resolution,
        Self::ImtConflict,
        Self::ToInterpreter,
        Self::GenericJni,
        Self::Proxy,
        Self::EntryPoint,
        Self::Nterp,
        Self::Deoptimize,
        Self::RequestCompilation,
        Self::Instrumentation,
        Self::Obsolete,
    ];

    /// Where the trampoline is.
    #[inline]
    pub const fn addr(self) -> Addr {
        Space::Code.start().offset(self as u32 * 8)
    }

    /// The stub that it leads to.
    pub const fn stub(self) -> Option<EntryPoint> {
        Some(match self {
            Self::Resolution => EntryPoint::ResolutionTrampoline,
            Self::ImtConflict => EntryPoint::ImtConflictTrampoline,
            Self::ToInterpreter => EntryPoint::ToInterpreterBridge,
            Self::GenericJni => EntryPoint::GenericJniTrampoline,
            Self::Proxy => EntryPoint::ProxyInvokeHandler,
            Self::Nterp => EntryPoint::ExecuteNterp,
            Self::Deoptimize => EntryPoint::Deoptimize,
            Self::RequestCompilation => EntryPoint::RequestCompilation,
            Self::Instrumentation => EntryPoint::InstrumentationEntry,
            Self::Obsolete => EntryPoint::InvokeObsoleteMethod,
            Self::EntryPoint => return None,
        })
    }

    /// Its machine code: a load into x16, then `br x16`.
    #[inline]
    pub const fn code(self) -> [u32; 2] {
        const BR_X16: u32 = 0xd61f_0200;
        const LDR_W16_FROM_X0: u32 = 0xb940_0010;
        const LDR_X16_FROM_X19: u32 = 0xf940_0270;
        match self.stub() {
            Some(stub) => [LDR_X16_FROM_X19 | (stub.offset() / 8) << 10, BR_X16],
            None => [LDR_W16_FROM_X0 | (core::mem::offset_of!(MethodLayout, entry_point) as u32 / 4) << 10, BR_X16],
        }
    }
}
