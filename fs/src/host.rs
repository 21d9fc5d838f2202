//! A [`Board`] and a disk for an ordinary process: the `burin` command, or a test.

use std::boxed::Box;
use std::fs::File;
use std::io::{self, Seek};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Condvar, LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};
use std::{eprintln, fmt};

use burin_platform::OutOfMemory;
use burin_platform::storage::{FileError, FileResult, Time};

use crate::{BlockDevice, Board, Need, PAGE};

/// The process. It cannot map files.
#[derive(Default)]
pub struct Host;

/// Every sleeper waits here, whatever its word.
static SLEEPERS: (Mutex<()>, Condvar) = (Mutex::new(()), Condvar::new());

impl burin_sync::Machine for Host {
    type Word = AtomicU32;

    fn wait(word: &AtomicU32, expected: u32, deadline: Option<u64>) {
        let guard = SLEEPERS.0.lock().unwrap_or_else(PoisonError::into_inner);
        if word.load(Ordering::Acquire) == expected {
            let left = deadline.map_or(u32::MAX.into(), |deadline| deadline.saturating_sub(Self::nanos()));
            drop(SLEEPERS.1.wait_timeout(guard, Duration::from_nanos(left)));
        }
    }

    fn wake(_: &AtomicU32, _: u32) {
        drop(SLEEPERS.0.lock());
        SLEEPERS.1.notify_all();
    }

    fn spins() -> u32 {
        0
    }
}

impl Board for Host {
    type Page = Box<[u8; PAGE]>;

    const MAPPINGS: Range<usize> = 0..0;

    fn page(_: Need) -> Option<Self::Page> {
        Some(Box::new([0; PAGE]))
    }

    fn ram() -> usize {
        256 << 20
    }

    fn nanos() -> u64 {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        START.elapsed().as_nanos() as u64
    }

    fn now() -> Time {
        Time::from_nanos(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() as u64)
    }

    fn warn(message: fmt::Arguments<'_>) {
        eprintln!("burin: {message}");
    }

    unsafe fn map(_: usize, _: &Self::Page, _: bool) -> Result<(), OutOfMemory> {
        Err(OutOfMemory)
    }

    fn unmap(_: Range<usize>) {}
}

/// A disk image.
pub struct Image {
    file: File,
    size: u64,
    is_read_only: bool,
}

impl Image {
    /// The disk that `file` holds.
    pub fn new(mut file: File, is_read_only: bool) -> io::Result<Self> {
        Ok(Self { size: file.seek(io::SeekFrom::End(0))?, file, is_read_only })
    }
}

impl BlockDevice for Image {
    fn size(&self) -> u64 {
        self.size
    }

    fn is_read_only(&self) -> bool {
        self.is_read_only
    }

    fn read(&self, mut position: u64, buffers: &mut [&mut [u8]]) -> FileResult<()> {
        for buffer in buffers {
            self.file.read_exact_at(buffer, position).map_err(|_| FileError::Io)?;
            position += buffer.len() as u64;
        }
        Ok(())
    }

    fn write(&self, mut position: u64, buffers: &[&[u8]]) -> FileResult<()> {
        for buffer in buffers {
            self.file.write_all_at(buffer, position).map_err(|_| FileError::Io)?;
            position += buffer.len() as u64;
        }
        Ok(())
    }

    fn flush(&self) -> FileResult<()> {
        self.file.sync_data().map_err(|_| FileError::Io)
    }
}
