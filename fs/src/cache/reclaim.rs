//! Giving up pages when RAM is short.
//!
//! This is the *clock* algorithm. A hand goes round all the pages of all the files. A page that has been used since the
//! hand last passed gets a second chance, and any other clean page goes.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Bound::{Excluded, Unbounded};
use core::sync::atomic::Ordering;

use super::Service;
use super::file::{File, State};
use crate::{Board, PAGE};

/// How many pages are given up at a time.
const STEP: usize = 1024;

impl<B: Board> Service<B> {
    /// About how many bytes [`shrink`](Self::shrink) could free, were it called often enough.
    pub fn reclaimable(&self) -> usize {
        self.pages.load(Ordering::Relaxed) * PAGE
    }

    /// Frees a few MiB of pages. Returns whether it has freed any. The caller holds no lock of this crate's.
    pub fn shrink(&self) -> bool {
        // A file that is locked may be waiting for its disk, so it is passed over for as long as any other will do.
        self.sweep(false) > 0 || self.sweep(true) > 0 || {
            _ = self.write_back_all();
            // A block of metadata gets a second chance too.
            let metadata = self.file_systems().map(|file_system| file_system.shrink() + file_system.shrink());
            metadata.sum::<usize>() + self.sweep(true) > 0
        }
    }

    /// Moves the hand until enough is free, or it has been round twice. Returns how many pages it has freed.
    fn sweep(&self, may_wait: bool) -> usize {
        let (mut freed, mut visits) = (0, 2 * self.files.lock().len() + 1);
        while freed < STEP && visits > 0 && self.pages.load(Ordering::Relaxed) > 0 {
            let hand = *self.hand.lock();
            let next = self.files.with(|files| {
                let (key, known) = files.range(hand..).next().or_else(|| files.first_key_value())?;
                let after = files.range((Excluded(key), Unbounded)).next().map(|(key, _)| *key);
                Some((*key, known.file.clone(), known.users, after.unwrap_or_default()))
            });
            let Some((key, file, users, after)) = next else { break };
            let (mut is_through, mut is_empty) = (true, false);
            if let Some(mut state) = if may_wait { Some(file.state.lock()) } else { file.state.try_lock() } {
                freed += self.sweep_file(&mut state, STEP - freed);
                (is_through, is_empty) = (state.hand == 0, state.pages.is_empty());
            }
            *self.hand.lock() = if is_through { after } else { key };
            visits -= usize::from(is_through);
            if is_empty && users == 0 {
                self.retire(&file);
            }
        }
        freed
    }

    /// Moves the hand through one file. It is back at zero once it has reached the end.
    fn sweep_file(&self, state: &mut State<B>, wanted: usize) -> usize {
        let State { pages, dirty, hand, .. } = state;
        let mut doomed = Vec::new();
        let stop = pages.range_mut(*hand..).find_map(|(&index, slot)| {
            let is_needed = dirty.contains_key(&index) || Arc::strong_count(&slot.page) > 1;
            if !core::mem::take(&mut slot.is_used) && !is_needed {
                doomed.push(index);
            }
            (doomed.len() == wanted).then_some(index + 1)
        });
        *hand = stop.unwrap_or(0);
        if let Some((first, last)) = doomed.first().zip(doomed.last()) {
            state.unmap(*first..last + 1);
        }
        doomed.iter().for_each(|index| drop(state.pages.remove(index)));
        self.pages.fetch_sub(doomed.len(), Ordering::Relaxed);
        doomed.len()
    }

    /// Drops a shared file's pages once no mapping needs them, so that the next one sees the host's changes.
    pub(super) fn uncache(&self, file: &Arc<File<B>>) {
        let (_writing, mut state) = (file.writing.lock(), file.state.lock());
        if state.views.is_empty() && state.dirty.is_empty() {
            self.drop_pages(file, &mut state, 0);
        }
    }
}
