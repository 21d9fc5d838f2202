//! Disk images: making one, and opening one so that nothing else can meanwhile.
//!
//! The only disk that burin ever formats is a file that it has just made, under a name that nothing had.

pub mod commands;

use std::fs::{File, TryLockError};
use std::io;
use std::ops::Range;
use std::path::Path;

use burin_fs::device::Partition;
use burin_fs::ext4::{self, Ext4};
use burin_fs::host::{Host, Image};
use burin_fs::partitions;

use crate::args::DiskOption;
use crate::failure::{Failure, Result, bad_input};
use crate::output::Output;

/// The file takes room on the host only as it fills.
const DEFAULT_SIZE: u64 = 1 << 30;

/// Makes an empty file system in a part of `file` that holds only zeros.
pub fn format(file: &File, range: Range<u64>) -> io::Result<()> {
    let mut random = [0; 32];
    getrandom::fill(&mut random).map_err(|error| io::Error::other(error.to_string()))?;
    let partition = Partition::new(Box::new(Image::new(file.try_clone()?, false)?), range);
    ext4::format::<Host>(Box::new(partition), random).map_err(io::Error::other)
}

/// Makes the image if it is missing. It appears whole or not at all.
fn make_if_missing(DiskOption { path, size }: &DiskOption) -> Result<()> {
    if path.symlink_metadata().is_ok() {
        return Ok(());
    }
    let (place, size) = (Output::new(path, [])?, size.unwrap_or(DEFAULT_SIZE));
    let made = place.draft().and_then(|draft| {
        draft.as_file().set_len(size)?;
        format(draft.as_file(), 0..size)?;
        match draft.persist_noclobber(place.path()) {
            // Another burin was quicker.
            Err(failure) if failure.error.kind() == io::ErrorKind::AlreadyExists => Ok(()),
            outcome => Ok(outcome.map(drop)?),
        }
    });
    made.map_err(Failure::cannot("make", path))
}

/// Opens an image, and locks it for as long as the file is open.
pub fn open(path: &Path, writes: bool) -> Result<File> {
    let kind = path.metadata().map_err(Failure::cannot("open", path))?.file_type();
    if !kind.is_file() && !std::os::unix::fs::FileTypeExt::is_block_device(&kind) {
        return Err(bad_input!("{} is not a disk image", path.display()));
    }
    let file = File::options().read(true).write(writes).open(path).map_err(Failure::cannot("open", path))?;
    match if writes { file.try_lock() } else { file.try_lock_shared() } {
        Err(TryLockError::WouldBlock) => Err(bad_input!("{} is in use: another burin has it open", path.display())),
        _ if stays_in_use(&file) => Err(bad_input!("{} is in use: a QEMU has it open", path.display())),
        // Some file systems have no locks.
        _ => Ok(file),
    }
}

/// Whether a QEMU has the image open. That of a burin which has just been killed is given a moment to end.
fn stays_in_use(image: &File) -> bool {
    let wait = || std::thread::sleep(std::time::Duration::from_millis(20));
    (0..100).all(|_| burin_qemu::is_in_use(image).then(wait).is_some())
}

/// Mounts the file system of an image, or of a card image's data partition.
fn mount(file: &File, path: &Path, writes: bool) -> Result<Ext4<Host>> {
    let image = file.try_clone().and_then(|file| Image::new(file, !writes)).map_err(Failure::cannot("open", path))?;
    let disk = partitions::open_data(Box::new(image)).map_err(|error| error.to_string());
    let disk = disk.and_then(|disk| disk.ok_or_else(|| format!("it has no partition labelled {}", ext4::LABEL)));
    disk.and_then(Ext4::mount).map_err(|why| bad_input!("cannot mount {}: {why}", path.display()))
}

/// An image that is a machine's for one run.
pub struct Lease {
    file: File,
    /// Its own length, if it has been lengthened.
    length: Option<u64>,
}

impl Lease {
    /// Makes or checks the image. One that `is_card` is lengthened for now, since QEMU's cards come in powers of two.
    pub fn new(disk: &DiskOption, is_card: bool) -> Result<Self> {
        make_if_missing(disk)?;
        let file = open(&disk.path, true)?;
        mount(&file, &disk.path, false)?;
        let length = file.metadata().map_err(Failure::cannot("open", &disk.path))?.len();
        let length = Some(length).filter(|length| is_card && *length > 0 && !length.is_power_of_two());
        let lengthened = length.map_or(Ok(()), |length| file.set_len(length.next_power_of_two()));
        lengthened.map_err(Failure::cannot("write", &disk.path)).map(|()| Self { file, length })
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        // If this fails, the image only has a hole at its end.
        _ = self.length.map(|length| self.file.set_len(length));
    }
}
