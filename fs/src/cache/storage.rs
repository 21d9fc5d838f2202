//! The service as the runtime sees it. An operation on a name goes straight to its file system, and the cache steps in
//! only where it knows better.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::sync::atomic::Ordering;

use burin_platform::Storage;
use burin_platform::storage::{
    self as platform, Change, Facts, FileError, FileResult, Mount, New, Open, Place, Sharing, Space,
};

use super::Service;
use super::file::{File, Key};
use crate::{Board, FileSystem};

impl<B: Board> Service<B> {
    /// Makes a change that the file system is to commit within a few seconds.
    fn alter<T>(&self, volume: usize, change: impl Fn(&dyn FileSystem) -> FileResult<T>) -> FileResult<T> {
        let file_system = self.file_system(volume)?;
        let outcome = match change(file_system) {
            // Pages that overwrite others give their claims back once they have been written.
            Err(FileError::NoSpace) if self.write_back_all().is_ok() => change(file_system),
            outcome => outcome,
        };
        outcome.inspect(|_| self.order_write_back())
    }

    /// Drops the pages of a file that has lost its last name, unless it is in use.
    fn forget(&self, volume: usize, deleted: Option<u64>) {
        if let Some(file) = deleted.and_then(|id| self.cached(Key { volume, id })) {
            self.retire(&file);
        }
    }

    /// Writes back the file at `place`, if it has changed.
    fn settle(&self, Place { volume, path }: Place<'_>) -> FileResult<()> {
        let file_system = self.file_system(volume)?;
        let id =
            (!self.changed.lock().is_empty()).then(|| file_system.facts(path).ok()).flatten().map(|facts| facts.id);
        id.and_then(|id| self.cached(Key { volume, id })).map_or(Ok(()), |file| self.write_back(&file))
    }
}

impl<B: Board> Storage for Service<B> {
    fn mounts(&self) -> Vec<Mount> {
        let describe = |volume: &super::Volume| {
            let file_system = volume.file_system.as_deref();
            Mount {
                path: volume.path.clone(),
                kind: file_system.map_or("none", FileSystem::kind),
                is_read_only: file_system.map_or(true, |it| it.check_writable().is_err()),
                is_shared: file_system.is_ok_and(FileSystem::is_shared),
                refusal: file_system.err().cloned(),
            }
        };
        self.find_volumes().iter().map(describe).collect()
    }

    fn facts(&self, Place { volume, path }: Place<'_>) -> FileResult<Facts> {
        let file_system = self.file_system(volume)?;
        loop {
            let departures = self.departures.load(Ordering::SeqCst);
            let facts = file_system.facts(path)?;
            if file_system.is_shared() || !facts.is(Facts::FILE) {
                return Ok(facts);
            }
            let file = self.cached(Key { volume, id: facts.id });
            if let Some(state) = file.as_ref().map(|file| file.state.lock()).filter(|state| state.is_known) {
                // It may have been written back since the file system was asked.
                let modified = state.modified.or_else(|| file_system.facts(path).ok().map(|facts| facts.modified));
                return Ok(Facts { size: state.size, modified: modified.unwrap_or(facts.modified), ..facts });
            } else if self.departures.load(Ordering::SeqCst) == departures {
                return Ok(facts);
            }
        }
    }

    fn list(&self, place: Place<'_>) -> FileResult<Vec<u8>> {
        self.file_system(place.volume)?.list(place.path)
    }

    fn read_link(&self, place: Place<'_>) -> FileResult<Vec<u8>> {
        self.file_system(place.volume)?.read_link(place.path)
    }

    fn create(&self, place: Place<'_>, new: New<'_>) -> FileResult<()> {
        self.alter(place.volume, |file_system| file_system.create(place.path, new))
    }

    fn delete(&self, place: Place<'_>) -> FileResult<()> {
        self.alter(place.volume, |file_system| file_system.delete(place.path).map(|id| self.forget(place.volume, id)))
    }

    fn rename(&self, from: Place<'_>, to: &[u8]) -> FileResult<()> {
        // Programs replace a file this way with no sync, and expect to find the old one or the new after a power cut.
        self.settle(from)?;
        self.alter(from.volume, |file_system| file_system.rename(from.path, to).map(|id| self.forget(from.volume, id)))
    }

    fn change(&self, place: Place<'_>, change: Change) -> FileResult<()> {
        if change.modified.is_some() {
            // Otherwise the write-back would put its own time in place of this one.
            self.settle(place)?;
        }
        self.alter(place.volume, |file_system| file_system.change(place.path, change))
    }

    fn space(&self, volume: usize) -> FileResult<Space> {
        self.file_system(volume)?.space()
    }

    fn open(&self, Place { volume, path }: Place<'_>, how: Open) -> FileResult<(platform::File, Facts)> {
        let file_system = self.file_system(volume)?;
        let open = |file_system: &dyn FileSystem| file_system.open(path, how);
        let facts = if how.create.is_some() { self.alter(volume, open) } else { open(file_system) }?;
        Ok((self.new_handle(self.adopt(Key { volume, id: facts.id }, file_system))?, facts))
    }

    fn open_anonymous(&self) -> FileResult<platform::File> {
        self.new_handle(Arc::new(File::new(None)))
    }

    fn close(&self, file: platform::File) {
        let file = self.handles.lock().try_remove(file.0 as usize);
        file.inspect(|file| self.release(file));
    }

    fn read(&self, file: platform::File, position: u64, buffer: &mut [u8]) -> FileResult<usize> {
        self.read_file(&*self.file(file)?, position, buffer)
    }

    fn write(&self, file: platform::File, position: Option<u64>, bytes: &[u8]) -> FileResult<usize> {
        self.write_file(&self.file(file)?, position, bytes)
    }

    fn size(&self, file: platform::File) -> FileResult<u64> {
        Ok(self.lock(&*self.file(file)?)?.size)
    }

    fn resize(&self, file: platform::File, size: u64) -> FileResult<()> {
        self.resize_file(&self.file(file)?, size)
    }

    fn sync(&self, file: platform::File, with_times: bool) -> FileResult<()> {
        self.sync_file(&self.file(file)?, with_times)
    }

    fn map(&self, file: platform::File, position: u64, length: usize, sharing: Sharing) -> FileResult<usize> {
        self.map_file(self.file(file)?, position, length, sharing)
    }

    fn unmap(&self, address: usize) {
        self.unmap_file(address);
    }

    fn sync_mapping(&self, address: usize) -> FileResult<()> {
        self.mapped_at(address).map_or(Ok(()), |file| self.sync_file(&file, false))
    }

    fn may_be_mapped(&self, address: usize) -> bool {
        B::MAPPINGS.contains(&address)
    }

    fn is_loaded(&self, address: usize, length: usize) -> bool {
        self.are_pages_loaded(address, length)
    }

    fn on_bad_access(&self, tell: fn()) {
        self.tell_bad_access.call_once(|| tell);
    }

    fn end_bad_accesses(&self) {
        self.remove_stand_ins();
    }

    fn is_finished(&self) -> bool {
        self.is_finished.load(Ordering::Acquire)
    }
}
