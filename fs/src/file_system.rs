//! The seam between the page cache and a file system.

use alloc::vec::Vec;
use core::ops::Range;

use burin_platform::storage::{Change, Facts, FileResult, New, Open, Space, Time};

use crate::PAGE;

/// What has changed in one file since it was last written back.
pub struct Update<'a> {
    /// The file.
    pub id: u64,
    /// The size that it has at least.
    pub size: u64,
    /// The time of its last change, unless the file system has that already.
    pub modified: Option<Time>,
    /// Pages that start within the file, each with its index, in rising order.
    pub pages: Vec<(u64, &'a [u8; PAGE])>,
    /// How writing them went.
    pub outcome: FileResult<()>,
}

/// A mounted file system, which several threads may use at once.
///
/// Paths are as for [`Storage`](burin_platform::Storage), and so are the methods that have the same names there. An
/// `id` is that of a file that is [open](Self::open).
pub trait FileSystem: Send + Sync {
    /// Its type, as Linux names it.
    fn kind(&self) -> &'static str;

    /// Whether something outside the machine may change it. Its files are then cached only while they are mapped.
    fn is_shared(&self) -> bool;

    /// Fails, with the reason, unless it can be changed.
    fn check_writable(&self) -> FileResult<()>;

    /// The size that no file can exceed.
    fn largest_file(&self) -> u64;

    /// How much room it has.
    fn space(&self) -> FileResult<Space>;

    /// What is at `path`.
    fn facts(&self, path: &[u8]) -> FileResult<Facts>;

    /// The names in a directory, each followed by a zero byte.
    fn list(&self, path: &[u8]) -> FileResult<Vec<u8>>;

    /// The target of a symbolic link.
    fn read_link(&self, path: &[u8]) -> FileResult<Vec<u8>>;

    /// Makes an entry of a directory.
    fn create(&self, path: &[u8], new: New<'_>) -> FileResult<()>;

    /// Removes a name. If that was the last name of an open file, it returns the file's id.
    fn delete(&self, path: &[u8]) -> FileResult<Option<u64>>;

    /// Moves an entry. If that takes the last name from an open file, it returns the file's id.
    fn rename(&self, from: &[u8], to: &[u8]) -> FileResult<Option<u64>>;

    /// Changes some facts.
    fn change(&self, path: &[u8], change: Change) -> FileResult<()>;

    /// Opens a file or a directory, which then exists at least until the matching [`close`](Self::close).
    fn open(&self, path: &[u8], how: Open) -> FileResult<Facts>;

    /// Undoes one [`open`](Self::open).
    fn close(&self, id: u64);

    /// Whether a file is open and has lost its last name. It may be asked of any id.
    fn is_deleted(&self, id: u64) -> bool;

    /// The facts of an open file.
    fn facts_of(&self, id: u64) -> FileResult<Facts>;

    /// Fills `buffers` from `position` on, and returns how many of those bytes lie within the file. Unless the file
    /// system [is shared](Self::is_shared), they are whole pages.
    fn read(&self, id: u64, position: u64, buffers: &mut [&mut [u8]]) -> FileResult<usize>;

    /// Writes some of `bytes` at once, and returns how many. Only a file system that is shared is asked to.
    fn write_through(&self, id: u64, position: u64, bytes: &[u8]) -> FileResult<usize>;

    /// Sets room aside for a page that will be written back, or fails if there is none.
    fn claim_page(&self) -> FileResult<()>;

    /// Gives up that many claims.
    fn release_claims(&self, pages: usize);

    /// Whether a range of a file has its room already, and so can be written back with no claim.
    fn is_allocated(&self, id: u64, range: Range<u64>) -> FileResult<bool>;

    /// Writes pages back, and sets each outcome. One file is never written back or resized by two threads at once.
    fn write_back(&self, updates: &mut [Update<'_>]);

    /// Changes a file's size. Unless the file system is shared, it is only asked to make a file smaller.
    fn resize(&self, id: u64, size: u64) -> FileResult<()>;

    /// Returns once all that has been written back to `id`, or to any file, is on the device. So are all changes of
    /// names, and changes of times if `with_times`.
    fn sync(&self, id: Option<u64>, with_times: bool) -> FileResult<()>;

    /// Frees what it can of its own cache, and returns how many pages that was.
    fn shrink(&self) -> usize;

    /// Syncs, and leaves the device as one that was shut down cleanly. It cannot be changed afterwards.
    fn unmount(&self) -> FileResult<()>;
}
