//! The virtio disk on which `burin run` offers the JDK's `lib/modules`. The driver starts at the first read.

use burin_platform::{Devices, Disk, DiskError};
use virtio_drivers::device::blk::{BlkReq, BlkResp, SECTOR_SIZE, VirtIOBlk};
use virtio_drivers::transport::{DeviceType, SomeTransport, Transport};

use crate::clock::{self, SECOND};
use crate::devices;
use crate::drivers::virtio;
use crate::memory::{PAGE, dma};
use crate::threads::Mutex;

/// The most that one request reads.
const LONGEST_READ: usize = 63 << 10;
/// The bit among a block device's features that says it cannot be written.
const READ_ONLY: u64 = 1 << 5;

/// All that the device touches for one request. All zeros is a valid value.
#[repr(C)]
struct Transfer {
    data: [u8; LONGEST_READ],
    request: BlkReq,
    response: BlkResp,
}

/// The machine's read-only disk.
pub struct JdkDisk;

impl Disk for JdkDisk {
    fn read(&self, position: u64, buffer: &mut [u8]) -> Result<(), DiskError> {
        static DRIVER: Mutex<Option<Driver>> = Mutex::new(None);
        DRIVER.with(|driver| {
            let driver = match driver {
                Some(driver) => driver,
                None => driver.insert(Driver::start()?),
            };
            let mut done = 0;
            while done < buffer.len() {
                let bytes = driver.read(position as usize + done, buffer.len() - done)?;
                buffer[done..][..bytes.len()].copy_from_slice(bytes);
                done += bytes.len();
            }
            Ok(())
        })
    }
}

struct Driver {
    device: VirtIOBlk<virtio::Memory, SomeTransport<'static>>,
    interrupt: u32,
    transfer: &'static mut Transfer,
}

impl Driver {
    fn start() -> Result<Self, DiskError> {
        let is_read_only = |disk: &mut SomeTransport| disk.read_device_features() & READ_ONLY != 0;
        // SAFETY: the kernel has no other driver for a disk, and keeps the first of these that starts.
        let found = unsafe { virtio::find(&devices::get().tree, DeviceType::Block, is_read_only) };
        let (transport, interrupt) = found.ok_or(DiskError::Missing)?;
        let device = VirtIOBlk::new(transport).map_err(|error| match error {
            virtio_drivers::Error::DmaError => DiskError::OutOfMemory,
            _ => DiskError::Failed,
        })?;
        let memory = dma::allocate(size_of::<Transfer>().next_multiple_of(PAGE)).map_err(|_| DiskError::OutOfMemory)?;
        // SAFETY: these are enough zeros, aligned to a page, and they are never freed.
        Ok(Self { device, interrupt, transfer: unsafe { memory.cast().as_mut() } })
    }

    /// The first part, at least, of the `length` bytes at `position`.
    fn read(&mut self, position: usize, length: usize) -> Result<&[u8], DiskError> {
        let skipped = position % SECTOR_SIZE;
        let end = LONGEST_READ.min(skipped + length);
        let Transfer { data, request, response } = self.transfer;
        let sectors = &mut data[..end.next_multiple_of(SECTOR_SIZE)];
        // SAFETY: nothing touches the three buffers until the request is complete, below.
        let token = unsafe { self.device.read_blocks_nb(position / SECTOR_SIZE, request, sectors, response) };
        let token = token.map_err(|_| DiskError::Failed)?;
        while self.device.peek_used().is_none() {
            // The device holds its line up until it is acknowledged, so an answer that comes first is not missed.
            devices::get().await_interrupt(self.interrupt, clock::nanos() + SECOND);
            self.device.ack_interrupt();
        }
        // SAFETY: these are the buffers of the one request that was made.
        unsafe { self.device.complete_read_blocks(token, request, sectors, response) }
            .map_err(|_| DiskError::Failed)?;
        Ok(&data[skipped..end])
    }
}
