//! One file's part of the cache.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use core::ops::Range;
use core::sync::atomic::Ordering;

use burin_platform::storage::{FileResult, Sharing, Time};
use burin_sync::{Guard, Mutex};

use super::Service;
use crate::{Board, PAGE};

/// What a file is known by.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub volume: usize,
    pub id: u64,
}

pub struct File<B: Board> {
    /// An anonymous file has none. Its pages are all that there is of it, so they are never dirty and never given up.
    pub key: Option<Key>,
    pub writing: Mutex<B, ()>,
    pub state: Mutex<B, State<B>>,
}

pub struct Slot<B: Board> {
    /// It is shared while it is being written back, and must not change then.
    pub page: Arc<B::Page>,
    /// Whether it has been used since the search for pages to give up last passed.
    pub is_used: bool,
}

/// One mapping of a file.
pub struct View<B: Board> {
    /// Where the first of its pages appears.
    pub address: usize,
    pub pages: Range<u64>,
    pub sharing: Sharing,
    /// The pages that a private mapping has changed.
    pub copies: BTreeMap<u64, B::Page>,
}

impl<B: Board> View<B> {
    pub fn address_of(&self, index: u64) -> usize {
        self.address + (index - self.pages.start) as usize * PAGE
    }
}

#[derive(Default)]
pub struct State<B: Board> {
    /// Whether the size has been fetched from the file system. It is this cache's to keep from then on.
    pub is_known: bool,
    pub size: u64,
    /// The time of the last change, until the file system has that.
    pub modified: Option<Time>,
    /// Whether the file system has yet to hear of a change.
    pub is_changed: bool,
    /// By index. A page holds zeros from the end of the file on.
    pub pages: BTreeMap<u64, Slot<B>>,
    /// The dirty ones, and for each whether it has a claim to room.
    pub dirty: BTreeMap<u64, bool>,
    /// The pages that were last read from the disk together.
    pub last_read: Range<u64>,
    /// The page at which the search for pages to give up goes on.
    pub hand: u64,
    /// By address.
    pub views: BTreeMap<usize, View<B>>,
}

impl<B: Board> File<B> {
    pub fn new(key: Option<Key>) -> Self {
        Self { key, writing: Mutex::default(), state: Mutex::default() }
    }
}

impl<B: Board> State<B> {
    /// How many pages the file reaches into.
    pub fn page_count(&self) -> u64 {
        self.size.div_ceil(PAGE as u64)
    }

    /// Takes pages out of every mapping. The next access to one of them faults.
    pub fn unmap(&self, pages: Range<u64>) {
        for view in self.views.values() {
            let (start, end) = (pages.start.max(view.pages.start), pages.end.min(view.pages.end));
            if start < end {
                B::unmap(view.address_of(start)..view.address_of(end));
            }
        }
    }
}

impl<B: Board> Service<B> {
    /// Locks a file's state, with its size up to date.
    pub(super) fn lock<'f>(&self, file: &'f File<B>) -> FileResult<Guard<'f, B, State<B>>> {
        let mut state = file.state.lock();
        if let Some((file_system, id)) = self.home(file).filter(|_| !state.is_known) {
            state.size = file_system.facts_of(id)?.size;
            state.is_known = !file_system.is_shared();
        }
        Ok(state)
    }

    pub(super) fn add_page(&self, file: &File<B>, state: &mut State<B>, index: u64, page: B::Page) {
        let old = state.pages.insert(index, Slot { page: Arc::new(page), is_used: false });
        assert!(old.is_none(), "a page that may be mapped is replaced");
        self.pages.fetch_add(file.key.is_some().into(), Ordering::Relaxed);
    }

    /// Drops the pages from `first` on, dirty or not.
    pub(super) fn drop_pages(&self, file: &File<B>, state: &mut State<B>, first: u64) {
        state.unmap(first..u64::MAX);
        state.views.values_mut().for_each(|view| drop(view.copies.split_off(&first)));
        let (pages, dirty) = (state.pages.split_off(&first), state.dirty.split_off(&first));
        if let Some((file_system, _)) = self.home(file) {
            self.pages.fetch_sub(pages.len(), Ordering::Relaxed);
            self.dirty_pages.fetch_sub(dirty.len(), Ordering::Relaxed);
            file_system.release_claims(dirty.values().filter(|has_claim| **has_claim).count());
        }
    }

    /// Notes that a file's content or size has changed just now.
    pub(super) fn touch(&self, file: &Arc<File<B>>, state: &mut State<B>) {
        if file.key.is_some() {
            state.modified = Some(B::now());
            self.mark_changed(file, state);
        }
    }

    pub(super) fn mark_changed(&self, file: &Arc<File<B>>, state: &mut State<B>) {
        if !core::mem::replace(&mut state.is_changed, true) {
            self.changed.lock().push(file.clone());
            self.order_write_back();
        }
    }
}
