//! Virtio's disks. The read-only one is where `burin run` offers the JDK's `lib/modules`, and another may be for
//! `/data`.

use alloc::vec;
use alloc::vec::Vec;

use burin_fs::BlockDevice;
use burin_fs::device::SECTOR;
use burin_platform::storage::{FileError, FileResult};
use burin_platform::{Disk, DiskError, OutOfMemory};
use spin::Once;
use virtio_drivers::transport::{DeviceType, Transport};

use crate::devices;
use crate::drivers::virtio::{self, Found};
use crate::memory::{self, PAGE};
use crate::requests::{Device, QUEUE};
use crate::threads::Mutex;

// A disk's features.
const READ_ONLY: u64 = 1 << 5;
/// Without this, it has no cache, and every write is safe once it has been answered.
const HAS_CACHE: u64 = 1 << 9;

// The kinds of request.
const READ: u32 = 0;
const WRITE: u32 = 1;
const FLUSH: u32 = 4;

/// More than the queue of a disk takes.
const QUEUE_BYTES: usize = 4 * PAGE;

/// The start of a request. It lies within one page.
#[repr(align(16))]
struct Header([u8; 16]);

pub struct VirtioDisk {
    device: Device,
    size: u64,
    features: u64,
}

impl VirtioDisk {
    /// Starts the first disk that can be written, or that cannot, and that has not been started yet.
    pub fn start(is_read_only: bool) -> Result<Option<Self>, OutOfMemory> {
        /// Those that have not.
        static DISKS: Mutex<Option<Vec<Found>>> = Mutex::new(None);
        let found = DISKS.with(|disks| {
            // SAFETY: this is the only search for disks, and it happens once.
            let disks =
                disks.get_or_insert_with(|| unsafe { virtio::find(&devices::get().tree, DeviceType::Block) }.collect());
            let is_wanted = |disk: &mut Found| (disk.0.read_device_features() & READ_ONLY != 0) == is_read_only;
            let Some(index) = disks.iter_mut().position(is_wanted) else { return Ok(None) };
            // A disk that is taken and then fails to start is lost, so RAM is looked for first.
            let has_room = || (memory::available() > QUEUE_BYTES).then_some(()).ok_or(OutOfMemory);
            memory::request(has_room).map(|()| Some(disks.remove(index)))
        });
        let Some(mut found) = found? else { return Ok(None) };
        let features = virtio::negotiate(&mut found.0, READ_ONLY | HAS_CACHE);
        let [low, high] = [0, 4].map(|at| u64::from(found.0.read_config_space::<u32>(at).unwrap_or(0)));
        Ok(Some(Self { device: Device::start(found, &[0])?, size: ((high << 32) | low) * SECTOR as u64, features }))
    }

    fn request(&self, kind: u32, position: u64, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> FileResult<()> {
        let (mut header, mut status) = (Header([0; _]), [u8::MAX]);
        header.0[..4].copy_from_slice(&kind.to_le_bytes());
        header.0[8..].copy_from_slice(&(position / SECTOR as u64).to_le_bytes());
        let inputs = Vec::from_iter([&header.0[..]].into_iter().chain(inputs.iter().copied()));
        let outputs = outputs.iter_mut().map(|output| &mut **output).chain([&mut status[..]]);
        self.device.call(0, &inputs, &mut Vec::from_iter(outputs));
        if status == [0] { Ok(()) } else { Err(FileError::Io) }
    }
}

/// How many of `parts`, none of which is longer than a page, fit one request. It has a header and a status besides.
fn fitting(parts: &[impl AsRef<[u8]>]) -> usize {
    let mut room = QUEUE - 2;
    let pages = |part: &[u8]| (part.as_ptr().addr() % PAGE + part.len()).div_ceil(PAGE);
    parts.iter().map_while(|part| room.checked_sub(pages(part.as_ref())).map(|left| room = left)).count()
}

impl BlockDevice for VirtioDisk {
    fn size(&self) -> u64 {
        self.size
    }

    fn is_read_only(&self) -> bool {
        self.features & READ_ONLY != 0
    }

    fn read(&self, mut position: u64, buffers: &mut [&mut [u8]]) -> FileResult<()> {
        let mut parts = Vec::from_iter(buffers.iter_mut().flat_map(|buffer| buffer.chunks_mut(PAGE)));
        let mut rest = &mut parts[..];
        while let Some(parts) = rest.split_off_mut(..fitting(rest)).filter(|parts| !parts.is_empty()) {
            self.request(READ, position, &[], parts)?;
            position += parts.iter().map(|part| part.len() as u64).sum::<u64>();
        }
        Ok(())
    }

    fn write(&self, mut position: u64, buffers: &[&[u8]]) -> FileResult<()> {
        let parts = Vec::from_iter(buffers.iter().flat_map(|buffer| buffer.chunks(PAGE)));
        let mut rest = &parts[..];
        while let Some(parts) = rest.split_off(..fitting(rest)).filter(|parts| !parts.is_empty()) {
            self.request(WRITE, position, parts, &mut [])?;
            position += parts.iter().map(|part| part.len() as u64).sum::<u64>();
        }
        Ok(())
    }

    fn flush(&self) -> FileResult<()> {
        if self.features & HAS_CACHE == 0 { Ok(()) } else { self.request(FLUSH, 0, &[], &mut []) }
    }
}

/// The machine's read-only disk. The driver starts at the first read.
pub struct JdkDisk;

impl Disk for JdkDisk {
    fn read(&self, position: u64, buffer: &mut [u8]) -> Result<(), DiskError> {
        static STARTING: Mutex<()> = Mutex::new(());
        static DISK: Once<VirtioDisk> = Once::new();
        let start = || VirtioDisk::start(true).map_err(|_| DiskError::OutOfMemory)?.ok_or(DiskError::Missing);
        let disk = STARTING.with(|()| DISK.try_call_once(start))?;
        // The device reads only whole sectors, so those at the ends go through a buffer.
        let skipped = (position % SECTOR as u64) as usize;
        let (head, rest) = buffer.split_at_mut(buffer.len().min((SECTOR - skipped) % SECTOR));
        let (middle, tail) = rest.split_at_mut(rest.len() / SECTOR * SECTOR);
        let [mut first, mut last] = [skipped, tail.len()].map(|length| vec![0; length.next_multiple_of(SECTOR)]);
        disk.read(position - skipped as u64, &mut [&mut first, middle, &mut last]).map_err(|_| DiskError::Failed)?;
        head.copy_from_slice(&first[skipped..][..head.len()]);
        tail.copy_from_slice(&last[..tail.len()]);
        Ok(())
    }
}
