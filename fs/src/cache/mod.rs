//! The page cache, and the [`Storage`](burin_platform::Storage) that the runtime sees.
//!
//! The content of a file that has been read or written stays in RAM, in pages. A write only makes its pages *dirty*.
//! They are *written back* a few seconds later, or when the program syncs, and only then does the file system choose
//! their blocks. So a file that is written bit by bit still lies in one piece, and one that is soon deleted never
//! reaches the disk. A page that is clean is given up as soon as anything else needs the RAM.
//!
//! # Locks
//!
//! Each file has two. Its `state` guards its pages, and is held while they are read from the disk. Its `writing` is
//! held while they are written back, and `state` is not, so the file can be read meanwhile. `writing` is taken before
//! `state`, and `state` before any lock of the service's own, none of which is ever held during I/O.

mod file;
mod mapping;
mod read_write;
mod reclaim;
mod storage;
mod write_back;

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering};

use burin_platform::storage::{self as platform, FileError, FileResult};
use burin_sync::Mutex;
use slab::Slab;
use spin::Once;

use crate::{Board, FileSystem};
use file::{File, Key};

/// The most files that may be open at once.
const MOST_HANDLES: usize = 1 << 16;

/// A file system, and where it appears.
pub struct Volume {
    /// The absolute path.
    pub path: String,
    /// The file system, or why it could not be mounted.
    pub file_system: Result<Box<dyn FileSystem>, String>,
}

/// A file of a volume's, and how many handles and mappings it has.
struct Known<B: Board> {
    file: Arc<File<B>>,
    users: usize,
}

type Finder = Box<dyn FnOnce() -> Vec<Volume> + Send>;

/// The cache, and the volumes behind it.
#[derive(Default)]
pub struct Service<B: Board> {
    finder: Mutex<B, Option<Finder>>,
    volumes: Once<Vec<Volume>>,
    /// The files that are in use or have pages. Each is open once in its file system for as long as it is here.
    files: Mutex<B, BTreeMap<Key, Known<B>>>,
    /// How many files have left that table.
    departures: AtomicU64,
    handles: Mutex<B, Slab<Arc<File<B>>>>,
    /// The files that have changed since they were last written back. Some may be here twice.
    changed: Mutex<B, Vec<Arc<File<B>>>>,
    /// How many pages the files of volumes have, and how many of those are dirty.
    pages: AtomicUsize,
    dirty_pages: AtomicUsize,
    /// What the thread that writes back is to do. It sleeps on this word.
    orders: AtomicU32,
    /// The file at which the search for pages to give up goes on.
    hand: Mutex<B, Key>,
    mappings: Mutex<B, mapping::Table<B>>,
    tell_bad_access: Once<fn()>,
    is_finished: AtomicBool,
}

impl<B: Board> Service<B> {
    /// A service that calls `find` for its volumes when they are first asked for.
    pub fn new(find: impl FnOnce() -> Vec<Volume> + Send + 'static) -> Self {
        Self { finder: Mutex::new(Some(Box::new(find))), ..Self::default() }
    }

    fn find_volumes(&self) -> &[Volume] {
        self.finder.with(|finder| self.volumes.call_once(|| finder.take().map_or_else(Vec::new, |find| find())))
    }

    fn file_system(&self, volume: usize) -> FileResult<&dyn FileSystem> {
        let volume = self.volumes.get().and_then(|volumes| volumes.get(volume)).ok_or(FileError::Invalid)?;
        volume.file_system.as_deref().map_err(|_| FileError::Damaged)
    }

    /// Those that have been mounted so far.
    fn file_systems(&self) -> impl Iterator<Item = &dyn FileSystem> {
        self.volumes.get().into_iter().flatten().filter_map(|volume| volume.file_system.as_deref().ok())
    }

    /// The file system that a file is on, unless it is anonymous, and its id there.
    fn home(&self, file: &File<B>) -> Option<(&dyn FileSystem, u64)> {
        file.key.map(|key| (self.file_system(key.volume).expect("the file was opened there"), key.id))
    }

    fn file(&self, handle: platform::File) -> FileResult<Arc<File<B>>> {
        self.handles.lock().get(handle.0 as usize).cloned().ok_or(FileError::BadHandle)
    }

    fn cached(&self, key: Key) -> Option<Arc<File<B>>> {
        self.files.lock().get(&key).map(|known| known.file.clone())
    }

    /// Adds a user to a file that its file system has just opened.
    fn adopt(&self, key: Key, file_system: &dyn FileSystem) -> Arc<File<B>> {
        let mut files = self.files.lock();
        let mut was_known = true;
        let known = files.entry(key).or_insert_with(|| {
            was_known = false;
            Known { file: Arc::new(File::new(Some(key))), users: 0 }
        });
        known.users += 1;
        let file = known.file.clone();
        drop(files);
        if was_known {
            file_system.close(key.id);
        }
        file
    }

    /// Adds a user to a file that has one.
    fn share(&self, file: &File<B>) {
        if let Some(key) = file.key {
            self.files.lock().get_mut(&key).expect("a file that is in use is known").users += 1;
        }
    }

    fn new_handle(&self, file: Arc<File<B>>) -> FileResult<platform::File> {
        let mut handles = self.handles.lock();
        if handles.len() < MOST_HANDLES {
            return Ok(platform::File(handles.insert(file) as u32));
        }
        drop(handles);
        self.release(&file);
        Err(FileError::TooManyOpen)
    }

    /// Takes a user from a file.
    fn release(&self, file: &Arc<File<B>>) {
        let Some(key) = file.key else { return };
        let is_last = self.files.with(|files| {
            let known = files.get_mut(&key).expect("a file that is in use is known");
            known.users -= 1;
            known.users == 0
        });
        if is_last {
            self.retire(file);
        }
    }

    /// Forgets a file that has no user, provided that it has no pages either, or that they are of no more use.
    fn retire(&self, file: &Arc<File<B>>) {
        let Some((key, (file_system, id))) = file.key.zip(self.home(file)) else { return };
        // If another thread has retired it, the id may be a new file's by now. The table shows that below.
        let is_worthless = file_system.is_shared() || file_system.is_deleted(id);
        let is_needless = |state: &file::State<B>| is_worthless || state.pages.is_empty() && !state.is_changed;
        if !is_needless(&file.state.lock()) {
            return;
        }
        let (_writing, mut state) = (file.writing.lock(), file.state.lock());
        let mut files = self.files.lock();
        let is_unused = files.get(&key).is_some_and(|known| known.users == 0 && Arc::ptr_eq(&known.file, file));
        if is_unused && is_needless(&state) {
            files.remove(&key);
            self.departures.fetch_add(1, Ordering::SeqCst);
            drop(files);
            self.drop_pages(file, &mut state, 0);
            state.is_changed = false;
            file_system.close(id);
        }
    }
}
