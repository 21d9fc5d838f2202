//! Reading and writing through the cache.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;
use core::sync::atomic::Ordering;

use burin_platform::storage::{FileError, FileResult};

use super::Service;
use super::file::{File, State};
use crate::{Board, FileSystem, Need, PAGE};

/// How many pages are read when a file is not being read in order, and the most when it is.
const LEAST_READ: u64 = 4;
const MOST_READ: u64 = 504;
/// A cache with fewer pages than this takes from the kernel's reserve. One instruction may need several mapped pages,
/// and would never finish if each pushed the one before it out.
const FEWEST_PAGES: usize = 64;
/// The size that no anonymous file can exceed.
const LARGEST: u64 = i64::MAX as u64;

/// Why work on a file's pages has stopped. Its lock is released, the cause is dealt with, and the work goes on.
pub enum Pause {
    /// A page is being written back.
    Busy,
    Failed(FileError),
}

impl From<FileError> for Pause {
    fn from(error: FileError) -> Self {
        Self::Failed(error)
    }
}

/// The pages that a range of a file touches: the index of each, and the part of it.
fn parts(range: Range<u64>) -> impl Iterator<Item = (u64, Range<usize>)> {
    let pages = if range.is_empty() { 0..0 } else { range.start / PAGE as u64..range.end.div_ceil(PAGE as u64) };
    pages.map(move |index| {
        let start = index * PAGE as u64;
        (index, range.start.saturating_sub(start) as usize..(range.end - start).min(PAGE as u64) as usize)
    })
}

impl<B: Board> Service<B> {
    /// Runs `work` with the file locked, again and again until it no longer [pauses](Pause) or nothing more will help.
    pub(super) fn persist<T>(
        &self,
        file: &File<B>,
        mut work: impl FnMut(&mut State<B>, Need) -> Result<T, Pause>,
    ) -> FileResult<T> {
        let (mut need, mut has_written_back) = (Need::Spare, false);
        loop {
            let outcome = work(&mut *self.lock(file)?, need);
            match outcome {
                Ok(result) => return Ok(result),
                Err(Pause::Busy) => drop(file.writing.lock()),
                Err(Pause::Failed(FileError::OutOfMemory)) if need == Need::Spare => {
                    let is_small = file.key.is_some() && self.pages.load(Ordering::Relaxed) < FEWEST_PAGES;
                    if is_small || !self.shrink() {
                        // Pages that can never be given up must not eat into the kernel's reserve.
                        need = file.key.map(|_| Need::Vital).ok_or(FileError::OutOfMemory)?;
                    }
                }
                // Pages that overwrite others claim room too, and give it back once they have been written.
                Err(Pause::Failed(FileError::NoSpace)) if !has_written_back => {
                    has_written_back = true;
                    _ = self.write_back_all();
                }
                Err(Pause::Failed(error)) => return Err(error),
            }
        }
    }

    /// Brings the page `index` into the cache, if it is not there. `wanted` pages from it on are about to be used.
    ///
    /// If the file is being read in order, each read from the disk is four times the last. This is *read-ahead*.
    pub(super) fn load(
        &self,
        file: &File<B>,
        state: &mut State<B>,
        index: u64,
        wanted: u64,
        need: Need,
    ) -> FileResult<()> {
        if state.pages.contains_key(&index) {
            return Ok(());
        }
        let home = self.home(file).filter(|_| index < state.page_count());
        let last = &state.last_read;
        let ahead = if index == last.end { 4 * (last.end - last.start) } else { 0 };
        let limit = state.pages.range(index..).next().map_or(u64::MAX, |(&next, _)| next).min(state.page_count());
        let count = home.map_or(1, |_| ahead.max(wanted).clamp(1, MOST_READ).min(limit - index));
        let mut pages = Vec::from([B::page(need).ok_or(FileError::OutOfMemory)?]);
        pages.extend((1..count).map_while(|_| B::page(Need::Spare)));
        let mut buffers = Vec::from_iter(pages.iter_mut().map(|page| &mut page[..]));
        let position = index * PAGE as u64;
        let read = home.map_or(Ok(0), |(file_system, id)| file_system.read(id, position, &mut buffers))?;
        // If the file is a deleted one, unmounting may have freed its blocks meanwhile.
        home.map_or(Ok(()), |_| self.check_running())?;
        for (start, buffer) in (0..).step_by(PAGE).zip(buffers) {
            buffer[read.saturating_sub(start).min(PAGE)..].fill(0);
        }
        state.last_read = index..index + pages.len() as u64;
        (index..).zip(pages).for_each(|(index, page)| self.add_page(file, state, index, page));
        Ok(())
    }

    pub(super) fn read_file(&self, file: &File<B>, position: u64, buffer: &mut [u8]) -> FileResult<usize> {
        if let Some((file_system, id)) = self.home(file).filter(|home| home.0.is_shared()) {
            return self.read_shared(file, file_system, id, position, buffer);
        }
        let mut done = 0;
        self.persist(file, |state, need| {
            let end = state.size.min(position.saturating_add(buffer.len() as u64));
            for (index, part) in parts(position + done as u64..end) {
                if file.key.is_some() {
                    self.load(file, state, index, LEAST_READ.max(end.div_ceil(PAGE as u64) - index), need)?;
                }
                let target = &mut buffer[done..done + part.len()];
                done += part.len();
                match state.pages.get_mut(&index) {
                    Some(slot) => {
                        slot.is_used = true;
                        target.copy_from_slice(&slot.page[part]);
                    }
                    None => target.fill(0),
                }
            }
            Ok(done)
        })
    }

    /// Reads from the host. Stores to a mapping that have yet to get there take precedence.
    fn read_shared(
        &self,
        file: &File<B>,
        file_system: &dyn FileSystem,
        id: u64,
        position: u64,
        buffer: &mut [u8],
    ) -> FileResult<usize> {
        let is_mapped = !file.state.lock().pages.is_empty();
        let _writing = is_mapped.then(|| file.writing.lock());
        let read = file_system.read(id, position, &mut [buffer])?;
        let (state, mut done) = (file.state.lock(), 0);
        for (index, part) in parts(position..position + read as u64) {
            if let Some(slot) = state.pages.get(&index).filter(|_| state.dirty.contains_key(&index)) {
                buffer[done..][..part.len()].copy_from_slice(&slot.page[part.clone()]);
            }
            done += part.len();
        }
        Ok(read)
    }

    /// Makes a page that is in the cache dirty. `end` is the size that its file is about to have.
    pub(super) fn make_dirty(&self, file: &File<B>, state: &mut State<B>, index: u64, end: u64) -> FileResult<()> {
        let Some((file_system, id)) = self.home(file).filter(|_| state.dirty.get(&index) != Some(&true)) else {
            return Ok(());
        };
        let start = index * PAGE as u64;
        let has_claim = match file_system.claim_page() {
            // A full disk still lets its files be overwritten.
            Err(FileError::NoSpace) if file_system.is_allocated(id, start..end.min(start + PAGE as u64))? => false,
            claimed => claimed.map(|()| true)?,
        };
        self.note_dirty(state, index, has_claim);
        Ok(())
    }

    pub(super) fn note_dirty(&self, state: &mut State<B>, index: u64, has_claim: bool) {
        if state.dirty.insert(index, has_claim).is_none() {
            self.dirty_pages.fetch_add(1, Ordering::Relaxed);
        }
    }

    fn check_running(&self) -> FileResult<()> {
        if self.is_finished.load(Ordering::SeqCst) { Err(FileError::ReadOnly) } else { Ok(()) }
    }

    /// Fails unless a file may be changed so that it reaches to `end`.
    fn check_change(&self, file: &File<B>, end: Option<u64>) -> FileResult<()> {
        self.check_running()?;
        let largest =
            self.home(file).map_or(Ok(LARGEST), |(home, _)| home.check_writable().map(|()| home.largest_file()))?;
        end.filter(|&end| end <= largest).map(drop).ok_or(FileError::TooLarge)
    }

    pub(super) fn write_file(&self, file: &Arc<File<B>>, position: Option<u64>, bytes: &[u8]) -> FileResult<usize> {
        if let Some((file_system, id)) = self.home(file).filter(|home| home.0.is_shared()) {
            return self.write_shared(file, file_system, id, position, bytes);
        }
        self.throttle();
        let mut done = 0;
        let outcome = self.persist(file, |state, need| {
            let start = position.map_or(state.size, |position| position + done as u64);
            self.check_change(file, start.checked_add((bytes.len() - done) as u64))?;
            let (before, mut parts) = (done, parts(start..start + (bytes.len() - done) as u64));
            let outcome = parts.try_for_each(|(index, part)| {
                self.write_page(file, state, index, part.start, &bytes[done..][..part.len()], need)?;
                done += part.len();
                Ok(())
            });
            if done > before {
                self.touch(file, state);
                // If the last write-back has begun meanwhile, it may have missed this file.
                self.check_running().inspect_err(|_| done = 0)?;
            }
            outcome
        });
        outcome.or_else(|error| if done > 0 { Ok(()) } else { Err(error) }).map(|()| done)
    }

    fn write_page(
        &self,
        file: &File<B>,
        state: &mut State<B>,
        index: u64,
        offset: usize,
        bytes: &[u8],
        need: Need,
    ) -> Result<(), Pause> {
        let size = state.size.max(index * PAGE as u64 + (offset + bytes.len()) as u64);
        if bytes.len() == PAGE && !state.pages.contains_key(&index) {
            // Nothing of the old content is left, so it need not be read.
            let mut page = B::page(need).ok_or(FileError::OutOfMemory)?;
            self.make_dirty(file, state, index, size)?;
            page.copy_from_slice(bytes);
            self.add_page(file, state, index, page);
        } else {
            self.load(file, state, index, 1, need)?;
            if Arc::strong_count(&state.pages[&index].page) > 1 {
                return Err(Pause::Busy);
            }
            self.make_dirty(file, state, index, size)?;
            state.content(index).expect("it is loaded and not shared")[offset..][..bytes.len()].copy_from_slice(bytes);
        }
        state.size = size;
        Ok(())
    }

    /// Writes to the host, and to any copy that a mapping has.
    fn write_shared(
        &self,
        file: &File<B>,
        file_system: &dyn FileSystem,
        id: u64,
        position: Option<u64>,
        bytes: &[u8],
    ) -> FileResult<usize> {
        let _writing = file.writing.lock();
        let position = position.map_or_else(|| file_system.facts_of(id).map(|facts| facts.size), Ok)?;
        self.check_change(file, position.checked_add(bytes.len() as u64))?;
        let written = file_system.write_through(id, position, bytes)?;
        let (mut state, mut done) = (file.state.lock(), 0);
        for (index, part) in parts(position..position + written as u64) {
            if let Some(page) = state.content(index) {
                page[part.clone()].copy_from_slice(&bytes[done..][..part.len()]);
            }
            done += part.len();
        }
        Ok(written)
    }

    pub(super) fn resize_file(&self, file: &Arc<File<B>>, size: u64) -> FileResult<()> {
        let _writing = file.writing.lock();
        let mut state = self.lock(file)?;
        self.check_change(file, Some(size))?;
        match self.home(file) {
            Some((file_system, id)) if file_system.is_shared() || size < state.size => {
                file_system.resize(id, size)?;
                self.order_write_back();
            }
            _ => {}
        }
        // A mapping may have been stored to past the end.
        let kept = size.min(state.size);
        if let Some(last) = state.content(kept / PAGE as u64) {
            last[(kept % PAGE as u64) as usize..].fill(0);
        }
        self.drop_pages(file, &mut state, kept.div_ceil(PAGE as u64));
        state.size = size;
        if self.home(file).is_some_and(|(file_system, _)| !file_system.is_shared()) {
            self.touch(file, &mut state);
        }
        self.check_running()
    }
}

impl<B: Board> State<B> {
    /// A page to change, if it is in the cache and is not being written back.
    fn content(&mut self, index: u64) -> Option<&mut [u8; PAGE]> {
        let slot = self.pages.get_mut(&index)?;
        slot.is_used = true;
        Arc::get_mut(&mut slot.page).map(|page| &mut **page)
    }
}
