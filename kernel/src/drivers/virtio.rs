//! Ties the `virtio-drivers` crate to the kernel. Virtio is the family of devices that a hypervisor offers its guests.
//! The driver puts requests in a queue in RAM, and the device answers them there. Its registers are in a slot that the
//! device tree lists, or on a PCI bus.

use alloc::vec::Vec;
use core::ptr::NonNull;
use core::sync::atomic::{AtomicUsize, Ordering};

use burin_hardware::board::{Registers, Tree};
use tock_registers::interfaces::Readable;
use virtio_drivers::queue::VirtQueue;
use virtio_drivers::transport::mmio::MmioTransport;
use virtio_drivers::transport::pci::bus::{
    BarInfo, Cam, Command, ConfigurationAccess, DeviceFunction, MmioCam, PciRoot,
};
use virtio_drivers::transport::pci::{PciTransport, virtio_device_type};
use virtio_drivers::transport::{DeviceStatus, DeviceType, SomeTransport, Transport};
use virtio_drivers::{BufferDirection, Hal, PAGE_SIZE, PhysAddr};

use crate::memory::{self, dma};

/// The feature of a device that follows the standard, and not the drafts before it.
pub const VERSION_1: u64 = 1 << 32;
/// The register that says what kind of device a slot has.
const DEVICE_ID: usize = 8;
/// The place of the number of a PCI device's interrupt pin.
const PIN: u8 = 0x3c;
/// How much of a PCI bus's configuration is that of the first bus.
const FIRST_BUS: usize = 1 << 20;

/// A device, and the number of its interrupt. Dropping it resets the device.
pub type Found = (SomeTransport<'static>, u32);

/// The devices of one kind. It maps for good the registers that it looks at.
///
/// # Safety
/// Nothing else drives a device of this kind.
pub unsafe fn find(tree: &Tree, kind: DeviceType) -> impl Iterator<Item = Found> {
    // QEMU fills the slots from the last.
    let slots = tree.devices(b"virtio,mmio").into_iter().rev().filter(|slot| slot.is_enabled);
    let in_slots = slots.filter_map(move |slot| {
        let registers = memory::map_device(slot.registers);
        // Dropping a transport resets its device, so none is made for another driver's.
        let header = NonNull::new(registers.as_ptr()).filter(|_| registers.word(DEVICE_ID).get() == kind as u32)?;
        // SAFETY: the device tree says what the slot is, the mapping is never undone, and the caller promises the rest.
        Some((unsafe { MmioTransport::new(header, slot.registers.size) }.ok()?.into(), slot.interrupt?))
    });
    let on_bus = move || {
        let host = tree.pci()?;
        let base = memory::map_device(Registers { size: FIRST_BUS, ..host.configuration }).as_ptr();
        // SAFETY: the device tree says what these registers are. Only those of the first bus are used, and only those
        // of the caller's devices are changed.
        let [configuration, for_root] = [(); 2].map(|()| unsafe { MmioCam::new(base, Cam::Ecam) });
        let mut root = PciRoot::new(for_root);
        let devices = root.enumerate_bus(0).filter(|(_, facts)| virtio_device_type(facts) == Some(kind));
        let found = devices.filter_map(|(device, _)| {
            place_registers(&mut root, device, host.window)?;
            let interrupt = host.interrupt(device.device, (configuration.read_word(device, PIN) >> 8) as u8)?;
            Some((PciTransport::new::<Memory, _>(&mut root, device).ok()?.into(), interrupt))
        });
        Some(Vec::from_iter(found))
    };
    in_slots.chain(core::iter::once_with(on_bus).flatten().flatten())
}

/// Gives each block of a PCI device's registers an address in `window`, which no firmware has done, and switches it on.
fn place_registers(root: &mut PciRoot<MmioCam>, device: DeviceFunction, window: Registers) -> Option<()> {
    static USED: AtomicUsize = AtomicUsize::new(0);
    for (index, block) in (0..).zip(root.bars(device).ok()?) {
        let Some(block @ BarInfo::Memory { size, .. }) = block else { continue };
        // A block must be aligned to its size, and twice its size has room for that anywhere.
        let size = (size as usize).max(PAGE_SIZE);
        let address = (window.start.0 + USED.fetch_add(2 * size, Ordering::Relaxed)).next_multiple_of(size);
        (address + size <= window.start.0 + window.size).then_some(())?;
        match block.takes_two_entries() {
            true => root.set_bar_64(device, index, address as u64),
            false => root.set_bar_32(device, index, address as u32),
        }
    }
    root.set_command(device, Command::MEMORY_SPACE | Command::BUS_MASTER);
    Some(())
}

/// Fills `seed` from a virtio source of random numbers. Returns whether there is one, and it has answered in time.
///
/// # Safety
/// Nothing else drives such a device.
pub unsafe fn read_entropy(tree: &Tree, seed: &mut [u8], mut is_late: impl FnMut() -> bool) -> Option<()> {
    // SAFETY: the caller's promise.
    let (mut transport, _) = unsafe { find(tree, DeviceType::EntropySource) }.next()?;
    negotiate(&mut transport, 0);
    let mut queue = VirtQueue::<Memory, 1>::new(&mut transport, 0, false, false).ok()?;
    queue.set_dev_notify(false);
    transport.finish_init();
    let page = dma::allocate(PAGE_SIZE).ok()?;
    let mut done = 0;
    while done < seed.len() && !is_late() {
        let buffer = NonNull::slice_from_raw_parts(page, PAGE_SIZE.min(seed.len() - done));
        // SAFETY: the page is this function's, and is read only once the device has given it back.
        unsafe {
            let Ok(token) = queue.add(&[], &mut [&mut *buffer.as_ptr()]) else { break };
            transport.notify(0);
            while !queue.can_pop() && !is_late() {}
            let Ok(count) = queue.pop_used(token, &[], &mut [&mut *buffer.as_ptr()]) else { break };
            let count = buffer.len().min(count as usize);
            seed[done..][..count].copy_from_slice(&buffer.as_ref()[..count]);
            done += count;
        }
    }
    drop(transport);
    // SAFETY: the device has just been reset.
    unsafe { dma::free(page, PAGE_SIZE) };
    (done == seed.len()).then_some(())
}

/// Resets a device, and agrees with it on those of `wanted` features that it has, and on [`VERSION_1`]. Returns them.
pub fn negotiate(transport: &mut impl Transport, wanted: u64) -> u64 {
    let known = DeviceStatus::ACKNOWLEDGE | DeviceStatus::DRIVER;
    transport.set_status(DeviceStatus::empty());
    transport.set_status(known);
    let features = transport.read_device_features() & (wanted | VERSION_1);
    transport.write_driver_features(features);
    transport.set_status(known | DeviceStatus::FEATURES_OK);
    transport.set_guest_page_size(PAGE_SIZE as u32);
    features
}

/// How that crate gets memory for its queues. A buffer that a driver hands to a device either comes from [`dma`] too,
/// or lies within one page.
pub struct Memory;

// SAFETY: `dma::allocate` gives whole pages of zeros that nothing else uses, and the bytes of either kind of buffer
// have adjacent addresses.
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
