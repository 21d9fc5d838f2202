//! Keeps boot images between runs, each under a hash of everything that decides its bytes.
//!
//! An entry ends with a checksum and is put in place by a rename, so reading needs no lock and a damaged entry is
//! simply built again. Builders take a lock for their key, so concurrent runs build once. The cache only saves time:
//! where it cannot be written, the image is still returned.

use std::env;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use memmap2::{Mmap, MmapOptions};
use xxhash_rust::xxh3::xxh3_128;

use crate::Jdk;

/// How many entries stay. The least recently used go first.
const ENTRIES_KEPT: usize = 8;
/// The same, for dexed JDK modules.
const MODULES_KEPT: usize = 128;

/// The files that a key may have: the entry, its builder's lock, and the entry while it is being written.
const ENTRY: &str = "boot";
const LOCK: &str = "lock";
const PARTIAL: &str = "partial";

/// Names one boot image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CacheKey(u128);

impl CacheKey {
    /// The key of the image that the builder with `source_hash` makes from `jdk`.
    pub fn new(jdk: &Jdk, source_hash: &str, count_calls: bool) -> io::Result<Self> {
        Ok(Self(xxh3_128(format!("{:x} {source_hash} {count_calls}", jdk.fingerprint()?).as_bytes())))
    }

    /// The key of what the builder with `source_hash` makes from `bytes` alone.
    pub(crate) fn of_content(bytes: &[u8], source_hash: &str) -> Self {
        Self(xxh3_128(format!("{:x} {source_hash}", xxh3_128(bytes)).as_bytes()))
    }

    /// The key of what only the very JVM that made it can use.
    pub(crate) fn of_installation(jdk: &Jdk) -> io::Result<Self> {
        let (home, modules) = (jdk.home().canonicalize()?, fs::metadata(jdk.modules_file())?);
        Ok(Self(xxh3_128(format!("{home:?} {} {:?}", modules.len(), modules.modified()?).as_bytes())))
    }
}

/// A boot image, read from the cache or just built.
#[derive(Debug)]
pub struct Cached {
    content: Content,
    /// Why a new image could not be stored, so that the next run will build it again.
    pub store_error: Option<io::Error>,
}

#[derive(Debug)]
enum Content {
    Built(Vec<u8>),
    /// An entry, checksum and all. Mapping it spares a copy.
    Stored(Mmap),
}

impl Cached {
    /// The image.
    pub fn bytes(&self) -> &[u8] {
        match &self.content {
            Content::Built(bytes) => bytes,
            Content::Stored(entry) => &entry[..entry.len() - size_of::<u128>()],
        }
    }
}

impl From<Vec<u8>> for Cached {
    /// An image that no cache holds.
    fn from(bytes: Vec<u8>) -> Self {
        Self { content: Content::Built(bytes), store_error: None }
    }
}

/// A folder of boot images.
#[derive(Clone, Debug)]
pub struct Cache {
    folder: PathBuf,
    entries_kept: usize,
}

impl Cache {
    /// The cache in `$BURIN_CACHE`, else `$XDG_CACHE_HOME/burin`, else `~/.cache/burin`.
    pub fn for_user() -> Option<Self> {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let all_caches = variable("XDG_CACHE_HOME").filter(|folder| folder.is_absolute());
        let all_caches = all_caches.or_else(|| Some(env::home_dir()?.join(".cache")));
        let folder = variable("BURIN_CACHE").or_else(|| Some(all_caches?.join("burin")))?;
        Some(Self::at(folder))
    }

    /// The cache in `folder`, which need not exist yet.
    pub fn at(folder: PathBuf) -> Self {
        Self { folder, entries_kept: ENTRIES_KEPT }
    }

    /// The cache of dexed JDK modules. It has a folder of its own, so that they never push a boot image out.
    pub(crate) fn for_modules(&self) -> Self {
        Self { folder: self.folder.join("modules"), entries_kept: MODULES_KEPT }
    }

    /// The same, for boot images that have a program's libraries too.
    pub(crate) fn for_libraries(&self) -> Self {
        Self::at(self.folder.join("libraries"))
    }

    /// The same, for boot images that are booted with the JDK's disk.
    pub(crate) fn for_jdk_disk(&self) -> Self {
        Self::at(self.folder.join("whole-jdk"))
    }

    /// The same, for the packed forms of boot images.
    pub(crate) fn for_packed(&self) -> Self {
        Self::at(self.folder.join("packed"))
    }

    /// The same, for archives of `javac`'s classes.
    pub(crate) fn for_javac(&self) -> Self {
        Self::at(self.folder.join("javac"))
    }

    /// The file of the entry under `key`, for a reader that does not mind the checksum at its end.
    pub(crate) fn file(&self, key: CacheKey) -> PathBuf {
        self.path(key, ENTRY)
    }

    /// Where the entries are.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The image under `key`, made by `build` if there is none. Calls `waiting` before it waits for another builder.
    pub fn get_or_build<E>(
        &self,
        key: CacheKey,
        waiting: impl FnOnce(),
        build: impl FnOnce() -> Result<Vec<u8>, E>,
    ) -> Result<Cached, E> {
        if let Some(found) = self.read(key) {
            return Ok(found);
        }
        let lock = self.lock(key, waiting);
        if let Some(found) = self.read(key) {
            return Ok(found);
        }
        let bytes = build()?;
        let store_error = lock.and_then(|_held| self.store(key, &bytes)).err();
        self.evict();
        Ok(Cached { store_error, ..bytes.into() })
    }

    fn path(&self, key: CacheKey, kind: &str) -> PathBuf {
        self.folder.join(format!("{:032x}.{kind}", key.0))
    }

    fn read(&self, key: CacheKey) -> Option<Cached> {
        let file = File::open(self.path(key, ENTRY)).ok()?;
        // SAFETY: an entry is never written in place; it is only ever replaced or removed.
        let entry = unsafe { MmapOptions::new().populate().map(&file) }.ok()?;
        let (image, checksum) = entry.split_last_chunk()?;
        if xxh3_128(image) != u128::from_le_bytes(*checksum) {
            return None;
        }
        // This marks the entry as used. A read-only cache refuses, and evicts nothing either.
        let _ = file.set_modified(SystemTime::now());
        Some(Cached { content: Content::Stored(entry), store_error: None })
    }

    fn lock(&self, key: CacheKey, waiting: impl FnOnce()) -> io::Result<File> {
        fs::create_dir_all(&self.folder)?;
        let lock = File::create(self.path(key, LOCK))?;
        if let Err(fs::TryLockError::WouldBlock) = lock.try_lock() {
            waiting();
            lock.lock()?;
        }
        Ok(lock)
    }

    fn store(&self, key: CacheKey, bytes: &[u8]) -> io::Result<()> {
        let partial = self.path(key, PARTIAL);
        let write = || {
            let mut file = File::create(&partial)?;
            file.write_all(bytes)?;
            file.write_all(&xxh3_128(bytes).to_le_bytes())?;
            fs::rename(&partial, self.path(key, ENTRY))
        };
        write().inspect_err(|_| drop(fs::remove_file(&partial)))
    }

    /// Removes old entries and what interrupted builds left. Files of other names are not ours, and stay.
    fn evict(&self) {
        let files = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut keys: Vec<CacheKey> = files.filter_map(|file| self.key_of(&file.path())).collect();
        let last_used = |key| fs::metadata(self.path(key, ENTRY)).and_then(|entry| entry.modified()).ok();
        keys.sort_by_cached_key(|&key| std::cmp::Reverse(last_used(key)));
        for key in keys.into_iter().skip(self.entries_kept) {
            // A lock that is held belongs to a build in progress.
            if File::open(self.path(key, LOCK)).is_ok_and(|lock| lock.try_lock().is_ok()) {
                for kind in [ENTRY, PARTIAL, LOCK] {
                    let _ = fs::remove_file(self.path(key, kind));
                }
            }
        }
    }

    /// The key whose lock file is `path`. Every key has one, from before its build until its eviction.
    fn key_of(&self, path: &Path) -> Option<CacheKey> {
        let key = CacheKey(u128::from_str_radix(path.file_stem()?.to_str()?, 16).ok()?);
        (self.path(key, LOCK) == path).then_some(key)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};
    use std::sync::mpsc;
    use std::time::Duration;

    use super::*;

    fn get(cache: &Cache, key: u128, fresh: &str) -> String {
        let cached = cache.get_or_build(CacheKey(key), || (), || Ok::<_, ()>(fresh.into())).unwrap();
        String::from_utf8(cached.bytes().to_vec()).unwrap()
    }

    fn empty_cache() -> (tempfile::TempDir, Cache) {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("cache");
        (root, Cache::at(folder))
    }

    #[test]
    fn only_a_missing_or_damaged_entry_is_built() {
        let (_root, cache) = empty_cache();
        assert_eq!(cache.get_or_build(CacheKey(1), || (), || Err("failed")).unwrap_err(), "failed");
        assert_eq!(get(&cache, 1, "first"), "first");
        assert_eq!(get(&cache, 1, "second"), "first");
        let path = cache.path(CacheKey(1), ENTRY);
        let mut flipped = fs::read(&path).unwrap();
        flipped[0] ^= 1;
        for damaged in [&flipped[..], &flipped[..3]] {
            fs::write(&path, damaged).unwrap();
            assert_eq!(get(&cache, 1, "rebuilt"), "rebuilt");
        }
    }

    #[test]
    fn concurrent_runs_build_once() {
        let (_root, cache) = empty_cache();
        let builds = AtomicUsize::new(0);
        let (waiting, seen_waiting) = mpsc::channel();
        let build = || Ok::<_, ()>(vec![builds.fetch_add(1, Ordering::SeqCst) as u8]);
        std::thread::scope(|scope| {
            let slow_build = || {
                scope.spawn(|| cache.get_or_build(CacheKey(1), || waiting.send(()).unwrap(), build).unwrap());
                seen_waiting.recv_timeout(Duration::from_secs(60)).unwrap();
                build()
            };
            cache.get_or_build(CacheKey(1), || (), slow_build).unwrap();
        });
        assert_eq!(builds.into_inner(), 1);
    }

    #[test]
    fn the_least_recently_used_entry_goes_and_foreign_files_stay() {
        let (_root, cache) = empty_cache();
        for key in 0..8 {
            get(&cache, key, "old");
            let entry = File::open(cache.path(CacheKey(key), ENTRY)).unwrap();
            entry.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(key as u64)).unwrap();
        }
        fs::write(cache.folder.join("cafe.lock"), "").unwrap();
        get(&cache, 0, "new");
        get(&cache, 8, "new");
        let kept: Vec<_> = (0..9).filter(|&key| cache.read(CacheKey(key)).is_some()).collect();
        assert_eq!(kept, [0, 2, 3, 4, 5, 6, 7, 8]);
        assert!(cache.folder.join("cafe.lock").exists());
    }

    #[test]
    fn an_unwritable_cache_still_yields_the_image() {
        let (_root, cache) = empty_cache();
        fs::write(&cache.folder, "a file, not a folder").unwrap();
        let cached = cache.get_or_build(CacheKey(1), || (), || Ok::<_, ()>(vec![7])).unwrap();
        assert_eq!((cached.bytes().to_vec(), cached.store_error.is_some()), (vec![7], true));
    }
}
