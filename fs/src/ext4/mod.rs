//! ext4, Linux's usual file system, with its journal.
//!
//! From the bottom up:
//!
//! - `superblock` says how the disk is laid out, and `blocks` caches the blocks that describe files, the *metadata*.
//! - An `operation` is one change of those cached blocks, which is undone if it fails. `groups`, `allocate`, `inode`,
//!   `extents`, `directory`, `index`, `orphans` and `names` are what operations do.
//! - `commit` gathers all operations so far into a *transaction*, and the `journal` makes that reach the disk wholly or
//!   not at all.
//! - `content` reads and writes what files hold, and `mount` and `format` are the start of it all.
//!
//! Nothing that is read from the disk is trusted. Damage is an error, after which the volume is read-only.

mod allocate;
mod blocks;
mod checksum;
mod commit;
mod content;
mod directory;
mod extents;
mod format;
mod groups;
mod hash;
mod index;
mod inode;
mod journal;
mod mount;
mod names;
mod operation;
mod orphans;
mod ranges;
mod role;
mod superblock;

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;
use core::sync::atomic::AtomicBool;

use burin_platform::storage::{Change, Facts, FileError, FileResult, New, Open, Space};
use burin_sync::Mutex;
use spin::Once;

use crate::{BlockDevice, Board, FileSystem, PAGE, Update};
pub use format::{LABEL, SIZES, format};
use journal::Journal;
pub(crate) use mount::label_at;
use names::Nameless;
use operation::{Operation, State, Step};
use ranges::Ranges;
use superblock::Layout;

/// A mounted disk.
pub struct Ext4<B: Board> {
    device: Box<dyn BlockDevice>,
    layout: Layout,
    /// The blocks that belong to the file system itself.
    system: Ranges,
    state: Mutex<B, State<B>>,
    /// This is locked first, and for all of a commit. There is none once nothing more can be written.
    journal: Mutex<B, Option<Journal<B>>>,
    /// How many dirty blocks make a commit due.
    most_dirty: usize,
    /// Whether content has been written since the disk was last flushed.
    needs_flush: AtomicBool,
    /// Why the program may no longer change anything. What it has written already is still written back.
    read_only: Once<String>,
    /// The error for any further change, once the journal is gone.
    ended: Once<FileError>,
}

impl<B: Board> Ext4<B> {
    /// Why the volume is read-only, if it is.
    pub fn why_read_only(&self) -> Option<&str> {
        self.read_only.get().map(String::as_str)
    }

    /// Frees a file that has no name and is not open.
    fn reap(&self, number: u32) -> FileResult<()> {
        while !self.change(|operation| operation.reap(number))? {}
        Ok(())
    }

    /// Frees a file that has just lost its last name, or else returns its id, since it is open.
    fn dispose(&self, nameless: Option<Nameless>) -> Option<u64> {
        let Nameless { number, is_open } = nameless?;
        if !is_open {
            // The name is gone either way. If this fails, the next mount finds the file among the orphans.
            _ = self.reap(number);
        }
        is_open.then_some(number.into())
    }

    /// Runs an operation that the program has asked for. It is either refused, or part of a transaction that is to
    /// come.
    fn alter<T>(&self, mut work: impl FnMut(&mut Operation<'_, B>) -> Step<T>) -> FileResult<T> {
        self.change(|operation| {
            self.check_writable()?;
            work(operation)
        })
    }

    fn blocks_per_page(&self) -> u64 {
        (PAGE / self.layout.block_size) as u64
    }
}

impl<B: Board> FileSystem for Ext4<B> {
    fn kind(&self) -> &'static str {
        "ext4"
    }

    fn is_shared(&self) -> bool {
        false
    }

    fn check_writable(&self) -> FileResult<()> {
        self.ended.get().copied().or(self.read_only.get().map(|_| FileError::ReadOnly)).map_or(Ok(()), Err)
    }

    fn largest_file(&self) -> u64 {
        self.layout.largest_file()
    }

    fn space(&self) -> FileResult<Space> {
        let free = self.layout.position(self.inspect(|operation| Ok(operation.spare_blocks()))?);
        Ok(Space { total: self.layout.position(self.layout.blocks), free, block: self.layout.block_size as u32 })
    }

    fn facts(&self, path: &[u8]) -> FileResult<Facts> {
        self.inspect(|operation| Ok(operation.resolve(path)?.facts()))
    }

    fn list(&self, path: &[u8]) -> FileResult<Vec<u8>> {
        let mut loaded = 0;
        self.inspect(|operation| operation.list(path, &mut loaded))
    }

    fn read_link(&self, path: &[u8]) -> FileResult<Vec<u8>> {
        self.inspect(|operation| operation.read_link(path))
    }

    fn create(&self, path: &[u8], new: New<'_>) -> FileResult<()> {
        // Making a directory that is there already is no attempt to write.
        self.check_writable().map_err(|error| self.facts(path).map_or(error, |_| FileError::Exists))?;
        self.alter(|operation| operation.make(path, new))
    }

    fn delete(&self, path: &[u8]) -> FileResult<Option<u64>> {
        Ok(self.dispose(self.alter(|operation| operation.delete(path))?))
    }

    fn rename(&self, from: &[u8], to: &[u8]) -> FileResult<Option<u64>> {
        Ok(self.dispose(self.alter(|operation| operation.rename(from, to))?))
    }

    fn change(&self, path: &[u8], change: Change) -> FileResult<()> {
        self.alter(|operation| operation.change(path, change))
    }

    fn open(&self, path: &[u8], how: Open) -> FileResult<Facts> {
        match self.check_writable() {
            Ok(()) if how.create.is_some() => self.alter(|operation| operation.open(path, how, Ok(()))),
            writable => self.inspect(|operation| operation.open(path, how, writable)),
        }
    }

    fn close(&self, id: u64) {
        let (mut state, number) = (self.state.lock(), id as u32);
        let opened = state.open.get_mut(&number).expect("only an open file is closed");
        opened.count -= 1;
        if opened.count == 0 && state.open.remove(&number).is_some_and(|opened| opened.is_deleted) {
            drop(state);
            self.dispose(Some(Nameless { number, is_open: false }));
        }
    }

    fn is_deleted(&self, id: u64) -> bool {
        self.state.lock().open.get(&(id as u32)).is_some_and(|opened| opened.is_deleted)
    }

    fn facts_of(&self, id: u64) -> FileResult<Facts> {
        self.inspect(|operation| Ok(operation.inode(id as u32)?.facts()))
    }

    fn read(&self, id: u64, position: u64, buffers: &mut [&mut [u8]]) -> FileResult<usize> {
        self.read_content(id, position, buffers)
    }

    fn write_through(&self, _: u64, _: u64, _: &[u8]) -> FileResult<usize> {
        Err(FileError::Invalid)
    }

    fn claim_page(&self) -> FileResult<()> {
        self.inspect(|operation| {
            if operation.spare_blocks() < self.blocks_per_page() {
                return Err(FileError::NoSpace.into());
            }
            operation.state.counts.claimed += self.blocks_per_page();
            Ok(())
        })
    }

    fn release_claims(&self, pages: usize) {
        self.state.lock().counts.claimed -= pages as u64 * self.blocks_per_page();
    }

    fn is_allocated(&self, id: u64, range: Range<u64>) -> FileResult<bool> {
        self.has_blocks(id, range)
    }

    fn write_back(&self, updates: &mut [Update<'_>]) {
        self.write_content(updates);
    }

    fn resize(&self, id: u64, size: u64) -> FileResult<()> {
        self.truncate(id, size)
    }

    fn sync(&self, _: Option<u64>, with_times: bool) -> FileResult<()> {
        self.commit(with_times)
    }

    fn shrink(&self) -> usize {
        self.state.lock().blocks.sweep()
    }

    fn unmount(&self) -> FileResult<()> {
        self.shut_down()
    }
}
