//! Ties the `virtio-drivers` crate to the kernel. Virtio is the family of devices that a hypervisor offers its guests.
//! The driver puts requests in a queue in RAM, and the device answers them there.

use core::ptr::NonNull;

use burin_hardware::board::{Registers, Tree};
use tock_registers::interfaces::Readable;
use virtio_drivers::transport::DeviceType;
use virtio_drivers::transport::mmio::MmioTransport;
use virtio_drivers::{BufferDirection, Hal, PAGE_SIZE, PhysAddr};

use crate::memory::{self, dma};

/// The register that says what kind of device a slot has.
const DEVICE_ID: usize = 8;

/// The devices of one kind, each with the number of its interrupt. It maps the registers of the slots that it looks at
/// for good.
///
/// # Safety
/// Nothing else drives a device of this kind.
pub unsafe fn find(tree: &Tree, kind: DeviceType) -> impl Iterator<Item = (MmioTransport<'static>, u32)> {
    // QEMU fills the slots from the last.
    tree.devices(b"virtio,mmio").into_iter().rev().filter(|slot| slot.is_enabled).filter_map(move |slot| {
        let registers = memory::map_device(slot.registers);
        // Dropping a transport resets its device, so none is made for another driver's.
        let header = NonNull::new(registers.as_ptr()).filter(|_| registers.word(DEVICE_ID).get() == kind as u32)?;
        // SAFETY: the device tree says what the slot is, the mapping is never undone, and the caller promises the rest.
        Some((unsafe { MmioTransport::new(header, slot.registers.size) }.ok()?, slot.interrupt?))
    })
}

/// How that crate gets memory for its queues. Whatever a driver hands to a device must come from [`dma`] too.
pub struct Memory;

// SAFETY: `dma::allocate` gives whole pages of zeros that nothing else uses, and `dma::address_of` checks that a buffer
// is in the linear map, where adjacent bytes have adjacent addresses.
unsafe impl Hal for Memory {
    fn dma_alloc(pages: usize, _: BufferDirection) -> (PhysAddr, NonNull<u8>) {
        // The crate takes the address zero for a failure.
        let placed = |buffer| (dma::address_of(buffer).0 as PhysAddr, buffer);
        dma::allocate(pages * PAGE_SIZE).map_or((0, NonNull::dangling()), placed)
    }

    unsafe fn dma_dealloc(_: PhysAddr, buffer: NonNull<u8>, pages: usize) -> i32 {
        // SAFETY: the trait's promise that this came from `dma_alloc`, and is done with.
        unsafe { dma::free(buffer, pages * PAGE_SIZE) };
        0
    }

    unsafe fn mmio_phys_to_virt(address: PhysAddr, size: usize) -> NonNull<u8> {
        let registers = Registers { start: burin_abi::addr::PhysAddr(address as usize), size };
        NonNull::new(memory::map_device(registers).as_ptr()).expect("the window is in the high half")
    }

    unsafe fn share(buffer: NonNull<[u8]>, _: BufferDirection) -> PhysAddr {
        dma::address_of(buffer.cast()).0 as PhysAddr
    }

    unsafe fn unshare(_: PhysAddr, _: NonNull<[u8]>, _: BufferDirection) {}
}
