//! Device registers.
//!
//! Each access is one plain `ldr` or `str`. For a volatile access the compiler may pick a form with writeback, which
//! a hypervisor cannot decode.

use core::arch::asm;
use core::marker::PhantomData;

use aarch64_cpu::asm::barrier;
use tock_registers::RegisterLongName;
use tock_registers::interfaces::{Readable, Writeable};

/// A device's mapped registers.
#[derive(Clone, Copy)]
pub struct Device {
    base: usize,
    size: usize,
}

impl Device {
    /// The device whose registers are the `size` bytes at `base`.
    ///
    /// # Safety
    /// They stay mapped as device memory for good, and the device writes only to RAM that is set aside for it.
    pub unsafe fn new(base: usize, size: usize) -> Self {
        Self { base, size }
    }

    /// Where the registers start, for a driver from another crate.
    pub fn as_ptr<T>(self) -> *mut T {
        self.base as *mut T
    }

    /// The register at `offset`, whose fields are `R`.
    #[inline]
    pub fn register<R: RegisterLongName>(self, offset: usize) -> Register<R> {
        assert!(offset < self.size && offset.is_multiple_of(4), "the device has no register at {offset:#x}");
        Register { address: self.base + offset, fields: PhantomData }
    }

    /// The register at `offset`, as a plain number.
    #[inline]
    pub fn word(self, offset: usize) -> Register<()> {
        self.register(offset)
    }
}

/// A 32-bit register, used through the traits of `tock_registers`.
pub struct Register<R> {
    address: usize,
    fields: PhantomData<R>,
}

impl<R: RegisterLongName> Readable for Register<R> {
    type T = u32;
    type R = R;

    #[inline]
    fn get(&self) -> u32 {
        let value;
        // SAFETY: the address is aligned and inside a `Device`.
        unsafe { asm!("ldr {:w}, [{}]", out(reg) value, in(reg) self.address, options(nostack, preserves_flags)) };
        value
    }
}

impl<R: RegisterLongName> Writeable for Register<R> {
    type T = u32;
    type R = R;

    #[inline]
    fn set(&self, value: u32) {
        // SAFETY: the address is aligned and inside a `Device`.
        unsafe { asm!("str {:w}, [{}]", in(reg) value, in(reg) self.address, options(nostack, preserves_flags)) };
    }
}

/// Keeps `access` in order with every other access to a device or to RAM.
#[inline]
pub fn fenced<T>(access: impl FnOnce() -> T) -> T {
    barrier::dmb(barrier::SY);
    let result = access();
    barrier::dmb(barrier::SY);
    result
}
