//! Files that are mapped into memory.
//!
//! A new mapping is only a range of addresses. The first access to one of its pages faults, and the thread then comes
//! to [`Service::fault`], which maps the cache's own page there. So all mappings of a file, and its reads and writes,
//! see the same bytes. A page is writable only while it is dirty: the first store to a clean one faults again, which is
//! how the cache learns of it.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;

use burin_platform::storage::{FileError, FileResult, Sharing};

use super::Service;
use super::file::{File, State, View};
use super::read_write::Pause;
use crate::{Board, Need, PAGE};

/// A fault reads this many pages, and maps those of them that are in the cache, to save later faults.
const AROUND: u64 = 16;

/// The mappings of all files.
pub struct Table<B: Board> {
    /// The end of each, and its file, by its start.
    files: BTreeMap<usize, (usize, Arc<File<B>>)>,
    /// Where the search for addresses goes on. They are not used again soon, so a stale pointer is likely to be caught.
    next: usize,
    /// The addresses at which an access has failed, and the page that stands in at all of them.
    bad: Vec<usize>,
    stand_in: Option<B::Page>,
}

impl<B: Board> Default for Table<B> {
    fn default() -> Self {
        Self { files: BTreeMap::new(), next: 0, bad: Vec::new(), stand_in: None }
    }
}

impl<B: Board> Table<B> {
    /// Free addresses for `length` bytes, with a page to spare after them.
    fn find_room(&self, length: usize) -> Option<usize> {
        [self.next.max(B::MAPPINGS.start), B::MAPPINGS.start].into_iter().find_map(|mut start| {
            start = self.files.range(..start).next_back().map_or(start, |(_, (end, _))| start.max(end + PAGE));
            for (&next, (end, _)) in self.files.range(start..) {
                if next - start > length {
                    break;
                }
                start = end + PAGE;
            }
            (B::MAPPINGS.end.saturating_sub(start) > length).then_some(start)
        })
    }
}

/// Where the view that holds `address` starts, and which page of the file that is.
fn view_at<B: Board>(state: &State<B>, address: usize) -> Option<(usize, u64)> {
    let (&start, view) = state.views.range(..=address).next_back()?;
    Some((start, view.pages.start + ((address - start) / PAGE) as u64)).filter(|found| found.1 < view.pages.end)
}

impl<B: Board> Service<B> {
    pub(super) fn mapped_at(&self, address: usize) -> Option<Arc<File<B>>> {
        let table = self.mappings.lock();
        table.files.range(..=address).next_back().filter(|(_, (end, _))| address < *end).map(|(_, it)| it.1.clone())
    }

    pub(super) fn map_file(
        &self,
        file: Arc<File<B>>,
        position: u64,
        length: usize,
        sharing: Sharing,
    ) -> FileResult<usize> {
        let end = position.checked_add(length as u64).filter(|_| length > 0).ok_or(FileError::Invalid)?;
        let pages = position / PAGE as u64..end.div_ceil(PAGE as u64);
        let bytes = (pages.end - pages.start) as usize * PAGE;
        let address = self.mappings.with(|table| {
            table.stand_in = table.stand_in.take().or_else(|| B::page(Need::Vital));
            let address = table.find_room(bytes).filter(|_| table.stand_in.is_some()).ok_or(FileError::OutOfMemory)?;
            table.files.insert(address, (address + bytes, file.clone()));
            table.next = address + bytes + PAGE;
            Ok(address)
        })?;
        self.share(&file);
        file.state.lock().views.insert(address, View { address, pages, sharing, copies: BTreeMap::new() });
        Ok(address + (position % PAGE as u64) as usize)
    }

    pub(super) fn unmap_file(&self, address: usize) {
        let Some(file) = self.mapped_at(address) else { return };
        let mut state = file.state.lock();
        let Some(view) = view_at(&state, address).and_then(|found| state.views.remove(&found.0)) else { return };
        B::unmap(view.address..view.address_of(view.pages.end));
        drop(state);
        self.mappings.lock().files.remove(&view.address);
        if let Some((_, id)) = self.home(&file).filter(|home| home.0.is_shared()) {
            if let Err(error) = self.write_back(&file) {
                B::warn(format_args!("the changes to a mapping of the shared file {id} could not be saved: {error}"));
            }
            self.uncache(&file);
        }
        self.release(&file);
    }

    pub(super) fn are_pages_loaded(&self, address: usize, length: usize) -> bool {
        self.mapped_at(address).is_some_and(|file| {
            let (state, count) = (file.state.lock(), (address % PAGE + length).div_ceil(PAGE));
            view_at(&state, address)
                .is_some_and(|(_, first)| state.pages.range(first..first + count as u64).count() == count)
        })
    }

    /// Serves a thread whose access to `address`, which lies in [`Board::MAPPINGS`], has faulted. It holds no lock of
    /// this crate's. Returns whether it may try the access again.
    pub fn fault(&self, address: usize, is_store: bool) -> bool {
        let address = address / PAGE * PAGE;
        if is_store {
            self.throttle();
        }
        let file = self.mapped_at(address).ok_or(FileError::Invalid);
        let served =
            file.and_then(|file| self.persist(&file, |state, need| self.serve(&file, state, address, is_store, need)));
        served.is_ok() || self.stand_in_at(address)
    }

    fn serve(
        &self,
        file: &Arc<File<B>>,
        state: &mut State<B>,
        address: usize,
        is_store: bool,
        need: Need,
    ) -> Result<(), Pause> {
        let (found, index) =
            view_at(state, address).filter(|view| view.1 < state.page_count()).ok_or(FileError::Invalid)?;
        let (sharing, end) = (state.views[&found].sharing, state.views[&found].pages.end);
        let map = |address, page: &B::Page, is_writable| {
            // SAFETY: a page of the cache, or a view's copy, is dropped only under this lock and after `State::unmap`.
            unsafe { B::map(address, page, is_writable) }.map_err(|_| FileError::OutOfMemory)
        };
        if let Some(copy) = state.views[&found].copies.get(&index) {
            return Ok(map(address, copy, true)?);
        }
        // This comes first, since the read would take the last spare pages.
        let is_copied = is_store && sharing == Sharing::Private;
        let copy = is_copied.then(|| B::page(Need::Spare).ok_or(FileError::OutOfMemory)).transpose()?;
        self.load(file, state, index, AROUND, need)?;
        let slot = state.pages.get_mut(&index).expect("it has just been loaded");
        slot.is_used = true;
        if let Some(mut copy) = copy {
            copy.copy_from_slice(&slot.page[..]);
            let view = state.views.get_mut(&found).expect("the file is still locked");
            return Ok(map(address, view.copies.entry(index).or_insert(copy), true)?);
        } else if is_store && sharing == Sharing::ReadOnly {
            return Err(FileError::NotPermitted.into());
        } else if is_store && Arc::strong_count(&slot.page) > 1 {
            return Err(Pause::Busy);
        } else if is_store {
            self.make_dirty(file, state, index, state.size)?;
            self.touch(file, state);
        }
        let view = &state.views[&found];
        let others = if is_store { index + 1 } else { end.min(index + AROUND).min(state.page_count()) };
        for (&index, slot) in state.pages.range(index..others).filter(|(index, _)| !view.copies.contains_key(index)) {
            let is_dirty = file.key.is_none() || state.dirty.contains_key(&index);
            map(view.address_of(index), &slot.page, sharing == Sharing::ReadWrite && is_dirty)?;
        }
        Ok(())
    }

    /// Lets an access that cannot be served go to a page of no meaning, and has the thread told.
    fn stand_in_at(&self, address: usize) -> bool {
        let Table { bad, stand_in, .. } = &mut *self.mappings.lock();
        let Some((page, tell)) = stand_in.as_mut().zip(self.tell_bad_access.get()) else { return false };
        if bad.is_empty() {
            page.fill(0);
        }
        bad.push(address);
        tell();
        // SAFETY: the page is never dropped.
        unsafe { B::map(address, page, true) }.is_ok()
    }

    pub(super) fn remove_stand_ins(&self) {
        self.mappings.lock().bad.drain(..).for_each(|address| B::unmap(address..address + PAGE));
    }
}
