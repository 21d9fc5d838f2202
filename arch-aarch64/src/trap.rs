//! Exceptions, which are also the only way that one thread gives way to another.
//!
//! Threads run on `SP_EL0` and handlers on `SP_EL1`, so a handler never touches a thread's stack and still works when
//! that has overflowed. The vectors save every register in a [`TrapFrame`] and resume whatever the frame holds
//! afterwards: to switch threads is to swap its contents.
//!
//! The kernel defines the handlers, each an `extern "C" fn(&mut TrapFrame)` that runs with interrupts masked:
//! `burin_on_exception` and `burin_on_interrupt` for what befalls a thread, `burin_on_handler_abort` for a handler's
//! own failed access to an image, and `burin_on_fatal` for all else.

use core::arch::{asm, global_asm};
use core::mem::offset_of;

use aarch64_cpu::registers::{ESR_EL1, FAR_EL1, Readable, SPSR_EL1};
use burin_abi::layout::IMAGES;

use crate::cpu::Core;

/// The class of exception that a failed load or store has.
const DATA_ABORT: u64 = 0x25;

/// All the registers of an interrupted thread.
#[derive(Clone)]
#[repr(C)]
pub struct TrapFrame {
    /// x0 to x30.
    pub x: [u64; 31],
    /// The stack pointer.
    pub sp: u64,
    /// Where the thread resumes. After a fault, the instruction that caused it.
    pub pc: u64,
    /// The flags and the interrupt mask.
    pstate: u64,
    fpcr: u64,
    fpsr: u64,
    /// The thread's [`thread_pointer`](crate::cpu::thread_pointer).
    pub thread_pointer: u64,
    /// v0 to v31, whole.
    pub v: [u128; 32],
}

impl TrapFrame {
    /// A frame to be overwritten.
    pub const ZERO: Self =
        Self { x: [0; 31], sp: 0, pc: 0, pstate: 0, fpcr: 0, fpsr: 0, thread_pointer: 0, v: [0; 32] };

    /// The state of a thread that is about to call `entry(argument)` on the stack that ends at `stack_top`.
    pub fn new(entry: extern "C" fn(usize) -> !, argument: usize, stack_top: usize) -> Self {
        let mut x = [0; 31];
        x[0] = argument as u64;
        let ssbs = u64::from(crate::cpu::has_ssbs()) << 12;
        let pstate = SPSR_EL1::M::EL1t.value | SPSR_EL1::D::Masked.value | SPSR_EL1::F::Masked.value | ssbs;
        let (sp, pc) = (stack_top as u64, entry as usize as u64);
        Self { x, sp, pc, pstate, ..Self::ZERO }
    }
}

// The vectors move these in pairs, and keep the stack pointer a multiple of 16.
const _: () = {
    assert!(offset_of!(TrapFrame, x) == 0 && offset_of!(TrapFrame, sp) == 31 * 8);
    assert!(offset_of!(TrapFrame, pstate) == offset_of!(TrapFrame, pc) + 8);
    assert!(offset_of!(TrapFrame, fpsr) == offset_of!(TrapFrame, fpcr) + 8);
    assert!(size_of::<TrapFrame>().is_multiple_of(16));
};

global_asm!(
    include_str!("trap.s"),
    SIZE = const size_of::<TrapFrame>(),
    PC = const offset_of!(TrapFrame, pc),
    FPCR = const offset_of!(TrapFrame, fpcr),
    THREAD_POINTER = const offset_of!(TrapFrame, thread_pointer),
    LAST_RESORT_STACK = const offset_of!(Core, last_resort_stack),
    DATA_ABORT = const DATA_ABORT,
    IMAGES_START = const IMAGES.start,
    IMAGES_END = const IMAGES.end,
    V = const offset_of!(TrapFrame, v),
);

/// Why the exception that is being handled was taken.
#[derive(Clone, Copy)]
pub struct Syndrome(pub u64);

/// The kinds of exception that the kernel tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// [`call_kernel`].
    KernelCall,
    /// A load or a store failed.
    DataAbort,
    /// An instruction could not be fetched.
    InstructionAbort,
    /// Anything else, by name.
    Other(&'static str),
}

impl Syndrome {
    /// Reads the syndrome. Another exception overwrites it.
    #[inline]
    pub fn current() -> Self {
        Self(ESR_EL1.get())
    }

    /// The kind of exception.
    #[inline]
    pub fn cause(self) -> Cause {
        match ESR_EL1::EC.read(self.0) {
            0x15 => Cause::KernelCall,
            DATA_ABORT => Cause::DataAbort,
            0x21 => Cause::InstructionAbort,
            0x00 => Cause::Other("undefined instruction"),
            0x22 => Cause::Other("misaligned pc"),
            0x26 => Cause::Other("misaligned stack pointer"),
            0x2f => Cause::Other("system error"),
            0x3c => Cause::Other("breakpoint instruction"),
            _ => Cause::Other("unexpected exception"),
        }
    }

    /// Whether a data abort came from a store.
    pub fn is_write(self) -> bool {
        self.0 & (1 << 6) != 0
    }

    /// Whether an abort found nothing mapped at its address.
    pub fn is_unmapped(self) -> bool {
        matches!(self.0 & 0x3f, 0x04..=0x07)
    }

    /// Whether an abort found nothing mapped, or a mapping that does not allow the access.
    pub fn is_of_page_tables(self) -> bool {
        self.is_unmapped() || matches!(self.0 & 0x3f, 0x0c..=0x0f)
    }

    /// What was wrong with the address of an abort.
    pub fn abort_reason(self) -> &'static str {
        match self.0 & 0x3f {
            _ if self.is_unmapped() => "not mapped",
            _ if self.is_of_page_tables() => "not permitted",
            0x10 => "refused by the bus",
            0x21 => "misaligned",
            _ => "failed",
        }
    }
}

/// The address that the abort being handled was about.
#[inline]
pub fn fault_address() -> usize {
    FAR_EL1.get() as usize
}

/// Enters the kernel's exception handler with `argument` in x0. Every register is the same on return.
///
/// # Safety
/// The caller is a thread, and `argument` is what the handler expects.
#[inline]
pub unsafe fn call_kernel(argument: usize) {
    // SAFETY: the caller's promise. The vectors restore every register.
    unsafe { asm!("svc #0", in("x0") argument, options(nostack, preserves_flags)) };
}

/// Ends this core's boot: empties the exception stack and resumes `frame`.
///
/// # Safety
/// The caller runs on the exception stack with interrupts masked, nothing refers to that stack any more, and `frame`
/// is the state of a thread that is not running.
pub unsafe fn enter_thread(frame: &TrapFrame) -> ! {
    // SAFETY: the caller's promise. `burin_resume` only reads the frame, so it may lie on the abandoned stack.
    unsafe {
        asm!(
            "mrs x1, tpidr_el1",
            "ldr x1, [x1, #{stack}]",
            "mov sp, x1",
            "b burin_resume",
            stack = const offset_of!(Core, exception_stack),
            in("x0") frame,
            options(noreturn),
        )
    }
}
