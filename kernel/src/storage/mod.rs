//! Gives the `fs` crate RAM, page tables and a thread, and finds its volumes.

mod pi_card;
mod virtio_share;

use alloc::boxed::Box;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use burin_abi::bootargs::{self, DATA_PATH, Share};
use burin_arch_aarch64::trap::TrapFrame;
use burin_fs::cache::{Service, Volume};
use burin_fs::ext4::Ext4;
use burin_fs::{BlockDevice, Board, FileSystem, Need, partitions};
use burin_platform::storage::{FileError, Open, Place, Time};
use burin_platform::{OutOfMemory, Storage, Stream};
use spin::Once;

use crate::disk::VirtioDisk;
use crate::memory::{self, Claim, FilePage};
use crate::threads::{self, Kernel};
use crate::{clock, console, last_fault, power, report, traps};

const STACK: usize = 256 << 10;
/// The file on the disk that has the reports of faults. A board that faults at every boot must not fill the disk.
const FAULTS: &str = "burin-faults.txt";
const MOST_FAULT_BYTES: u64 = 1 << 20;

static SERVICE: Once<Service<Kernel>> = Once::new();

/// Takes the words for storage from the boot line. No device is touched until the program asks for the mount table.
pub fn init(words: &mut Vec<String>) -> &'static Service<Kernel> {
    let is_disk_expected = bootargs::take_flag(words, bootargs::DATA);
    let parse = |text: String| match Share::parse(&text) {
        Some(share) => share,
        None => report::refuse(format_args!("{} takes TAG:/PATH or TAG:/PATH:ro, and not {text}", bootargs::SHARE)),
    };
    let shares = Vec::from_iter(bootargs::take_values(words, bootargs::SHARE).into_iter().map(parse));
    let service = SERVICE.call_once(|| Service::new(move || find_volumes(is_disk_expected, &shares)));
    memory::set_cache(service);
    traps::set_pager(page_in);
    power::before_stopping(|| self::service().finish());
    last_fault::save_with(|report| {
        if let Err(error) = save_report(report) {
            Kernel::warn(format_args!("that report cannot be added to {DATA_PATH}/{FAULTS}: {error}"));
        }
    });
    service
}

/// Adds the report of a fault to the file for those, if there is a disk.
fn save_report(report: &str) -> Result<(), FileError> {
    let service = service();
    let Some(volume) = service.mounts().iter().position(|mount| mount.path == DATA_PATH) else { return Ok(()) };
    let how = Open { reads: false, writes: true, create: Some(0o644), is_exclusive: false };
    let (file, facts) = service.open(Place { volume, path: FAULTS.as_bytes() }, how)?;
    let text = format!("{report}\n");
    let mut rest = text.as_bytes();
    let mut outcome = if facts.size < MOST_FAULT_BYTES { Ok(()) } else { Err(FileError::TooLarge) };
    while outcome.is_ok() && !rest.is_empty() {
        outcome = service.write(file, None, rest).map(|count| rest = &rest[count..]);
    }
    let outcome = outcome.and_then(|()| service.sync(file, true));
    service.close(file);
    outcome
}

fn service() -> &'static Service<Kernel> {
    SERVICE.get().expect("only the service calls back")
}

fn find_volumes(is_disk_expected: bool, shares: &[Share]) -> Vec<Volume> {
    let missing = || is_disk_expected.then(|| Err("the machine has no disk, or the disk has no data partition".into()));
    let disk = find_disk().transpose().or_else(missing).map(|disk| disk.and_then(mount_disk));
    let mut volumes = Vec::from_iter(disk.map(|file_system| Volume { path: DATA_PATH.into(), file_system }));
    volumes.extend(virtio_share::mount(shares));
    let has_thread =
        volumes.is_empty() || threads::spawn_vital(STACK, Box::new(|| service().write_back_for_ever())).is_ok();
    for volume in &mut volumes {
        if !has_thread {
            volume.file_system = Err(FileError::OutOfMemory.to_string());
        }
        if let Err(why) = &volume.file_system {
            Kernel::warn(format_args!("{} cannot be mounted: {why}", volume.path));
        }
    }
    volumes
}

fn find_disk() -> Result<Option<Box<dyn BlockDevice>>, String> {
    let disk = match VirtioDisk::start(false).map_err(|_| FileError::OutOfMemory.to_string())? {
        Some(disk) => Some(Box::new(disk) as _),
        None => pi_card::start().map_err(|error| format!("the SD card {error}"))?,
    };
    disk.map_or(Ok(None), partitions::open_data).map_err(|error| error.to_string())
}

fn mount_disk(disk: Box<dyn BlockDevice>) -> Result<Box<dyn FileSystem>, String> {
    let ext4 = Ext4::<Kernel>::mount(disk)?;
    if let Some(why) = ext4.why_read_only() {
        Kernel::warn(format_args!("{DATA_PATH} is read-only: {why}"));
    } else {
        last_fault::note_disk();
    }
    Ok(Box::new(ext4))
}

/// Has a thread that has touched a missing page of a mapping fetch it.
fn page_in(frame: &mut TrapFrame, address: usize, is_store: bool) -> bool {
    let fetch = match is_store {
        true => |address| service().fault(address, true),
        false => |address| service().fault(address, false),
    };
    threads::divert(frame, fetch, address, |frame| panic!("the code at {:#x} reached for no mapped file", frame.pc))
}

impl memory::Cache for Service<Kernel> {
    fn bytes(&self) -> usize {
        self.reclaimable()
    }

    fn shrink(&self) -> bool {
        Service::shrink(self)
    }
}

impl Board for Kernel {
    type Page = FilePage;

    const MAPPINGS: Range<usize> = memory::FILES;

    fn page(need: Need) -> Option<FilePage> {
        FilePage::new(if need == Need::Spare { Claim::Cache } else { Claim::VitalCache })
    }

    fn ram() -> usize {
        static TOTAL: Once<usize> = Once::new();
        *TOTAL.call_once(memory::total)
    }

    fn nanos() -> u64 {
        clock::nanos()
    }

    fn now() -> Time {
        Time::from_nanos(clock::wall_clock_nanos().unwrap_or_else(clock::nanos))
    }

    fn warn(message: fmt::Arguments<'_>) {
        console::write(Stream::Err, format!("burin: {message}\n").as_bytes());
    }

    unsafe fn map(address: usize, page: &FilePage, is_writable: bool) -> Result<(), OutOfMemory> {
        // SAFETY: the caller's promise.
        unsafe { page.map(address, is_writable) }
    }

    fn unmap(range: Range<usize>) {
        memory::unmap_file_pages(range);
    }
}
