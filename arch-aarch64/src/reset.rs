//! From the boot loader's jump to the first line of Rust.
//!
//! Until the MMU is on, RAM takes neither unaligned accesses nor atomics, and the kernel is not at the address it was
//! linked for. So all of that stretch is assembly, in `reset.s`. It ends by calling the kernel's
//! `extern "C" fn burin_boot(device_tree: PhysAddr, loaded_at: PhysAddr) -> !` on the exception stack, with
//! interrupts masked. A core that starts later, at [`secondary_entry`], ends in
//! `extern "C" fn burin_secondary_boot() -> !`.

use core::arch::global_asm;
use core::mem::offset_of;
use core::ops::Range;

use aarch64_cpu::registers::{SCTLR_EL1, SPSR_EL2, TCR_EL1};
use burin_abi::container;

use crate::cpu::{self, Core};
use crate::mmu::{self, Access, Descriptor, PhysAddr, Table};

/// The bits of `SCTLR_EL1` that ARMv8.0 reserves as ones.
const SCTLR_RES1: u64 = 0x30d0_0800;

/// The MMU, both caches, the check of the stack's alignment, and "writable means never executable".
const SCTLR_ON: u64 = SCTLR_RES1
    | SCTLR_EL1::M::Enable.value
    | SCTLR_EL1::C::Cacheable.value
    | SCTLR_EL1::I::Cacheable.value
    | SCTLR_EL1::SA::Enable.value
    | SCTLR_EL1::WXN::Enable.value;

/// Two halves of the same shape, with 4 KiB pages and cached table walks.
const TCR: u64 = TCR_EL1::T0SZ.val(64 - mmu::ADDRESS_BITS as u64).value
    | TCR_EL1::TG0::KiB_4.value
    | TCR_EL1::SH0::Inner.value
    | TCR_EL1::IRGN0::WriteBack_ReadAlloc_WriteAlloc_Cacheable.value
    | TCR_EL1::ORGN0::WriteBack_ReadAlloc_WriteAlloc_Cacheable.value
    | TCR_EL1::T1SZ.val(64 - mmu::ADDRESS_BITS as u64).value
    | TCR_EL1::TG1::KiB_4.value
    | TCR_EL1::SH1::Inner.value
    | TCR_EL1::IRGN1::WriteBack_ReadAlloc_WriteAlloc_Cacheable.value
    | TCR_EL1::ORGN1::WriteBack_ReadAlloc_WriteAlloc_Cacheable.value;

const EL1_MASKED: u64 = SPSR_EL2::M::EL1h.value
    | SPSR_EL2::D::Masked.value
    | SPSR_EL2::A::Masked.value
    | SPSR_EL2::I::Masked.value
    | SPSR_EL2::F::Masked.value;

global_asm!(
    include_str!("reset.s"),
    IMAGE_SIZE_AT = const container::IMAGE_SIZE_AT,
    TEXT_OFFSET_AT = const container::TEXT_OFFSET_AT,
    ARM64_MAGIC_AT = const container::ARM64_MAGIC_AT,
    ARM64_MAGIC = const container::ARM64_MAGIC,
    MAGIC_AT = const container::MAGIC_AT,
    MAGIC = const container::MAGIC,
    VERSION_AT = const container::VERSION_AT,
    VERSION = const container::VERSION,
    HEADER_SIZE = const container::HEADER_SIZE,
    CORES = sym cpu::CORES,
    CORE_SIZE = const size_of::<Core>(),
    AFFINITY = const offset_of!(Core, affinity),
    AFFINITY_MASK = const cpu::AFFINITY_MASK,
    EXCEPTION_STACK = const offset_of!(Core, exception_stack),
    LAST_RESORT_STACK = const offset_of!(Core, last_resort_stack),
    SCTLR_OFF = const SCTLR_RES1,
    SCTLR_ON = const SCTLR_ON,
    TCR = const TCR,
    MAIR = const mmu::MAIR,
    EL1_MASKED = const EL1_MASKED,
    TABLE = const Descriptor::table(PhysAddr(0)).0,
    CODE = const Descriptor::leaf(PhysAddr(0), mmu::PAGE_LEVEL, Access::Code).0,
    CONSTANTS = const Descriptor::leaf(PhysAddr(0), mmu::PAGE_LEVEL, Access::Constants).0,
    DATA = const Descriptor::leaf(PhysAddr(0), mmu::PAGE_LEVEL, Access::Data).0,
);

// SAFETY: `linker.ld` and `reset.s` define these. The header is read-only, and a table is only ever accessed
// atomically.
unsafe extern "C" {
    safe static __kernel_start: [u8; container::HEADER_SIZE];
    safe static __kernel_end: [u8; 0];
    safe static __kernel_tables: Table;
    safe static burin_secondary_reset: [u8; 0];
    fn burin_chain(device_tree: PhysAddr, image: PhysAddr, loaded_at: PhysAddr) -> !;
}

/// The headers at the start of the loaded file.
pub fn header() -> &'static [u8] {
    &__kernel_start
}

/// The virtual addresses of the kernel's code and data.
pub fn kernel_range() -> Range<usize> {
    __kernel_start.as_ptr().addr()..__kernel_end.as_ptr().addr()
}

/// The root table of the high half. After reset it maps the kernel and nothing else.
pub fn kernel_root() -> &'static Table {
    &__kernel_tables
}

/// Where a core that was [enrolled](cpu::enrol) starts, with its MMU off, given where the kernel was loaded.
pub fn secondary_entry(loaded_at: PhysAddr) -> PhysAddr {
    loaded_at.offset(burin_secondary_reset.as_ptr().addr() - kernel_range().start)
}

/// Turns the MMU off and jumps to `image`, as a boot loader does. `loaded_at` is where this kernel is.
///
/// # Safety
/// The image and the tree have been [flushed](crate::cache::flush), and no other core has been started.
pub unsafe fn chain(device_tree: PhysAddr, image: PhysAddr, loaded_at: PhysAddr) -> ! {
    // SAFETY: the caller's promise.
    unsafe { burin_chain(device_tree, image, loaded_at) }
}
