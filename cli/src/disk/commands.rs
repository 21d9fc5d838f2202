//! `burin disk ls|get|put`, by the same code that the kernel uses.
//!
//! As with `cp -R`, a copy replaces a file of its name and merges with a folder. A file is replaced in one step, so a
//! copy that fails leaves the old one whole. `ls` and `get` never write to the image, even if its journal needs
//! recovery.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;
use std::time::{Duration, SystemTime};

use burin_abi::bootargs::DATA_PATH;
use burin_fs::cache::{Service, Volume};
use burin_fs::host::Host;
use burin_platform::Storage;
use burin_platform::storage::{self, Change, Facts, FileError, New, Open, Place, Time};
use tempfile::NamedTempFile;

use crate::args::Disk;
use crate::failure::{Failure, Result, bad_input, status_for};
use crate::output;

const CHUNK: usize = 128 << 10;
/// The most that the page cache keeps.
const MOST_CACHED: usize = 32 << 20;

pub fn run(command: &Disk) -> Result<u8> {
    match command {
        Disk::Ls { image, path } => output::print(&Mounted::new(image, false)?.listing(&on_disk(path)?)?),
        Disk::Get { image, path, to } if to == Path::new("-") => {
            let write = |bytes: &[u8]| io::stdout().write_all(bytes);
            let written = Mounted::new(image, false)?.read(&on_disk(path)?, write)?.and_then(|()| io::stdout().flush());
            written.map_or_else(|error| status_for(burin_qemu::Error::Output(error)), |()| Ok(0))
        }
        Disk::Get { image, path, to } => {
            let path = on_disk(path)?;
            let name = Path::new(OsStr::from_bytes(&path)).file_name().unwrap_or("data".as_ref());
            let to = if to.is_dir() { to.join(name) } else { to.clone() };
            Mounted::new(image, false)?.get(&path, &to, &mut HashSet::new()).map(|()| 0)
        }
        Disk::Put { image, from, path } => {
            let source = from.canonicalize().map_err(Failure::cannot("read", from))?;
            let (is_folder_meant, mut path) = (path.ends_with('/'), on_disk(path)?);
            super::make_if_missing(image)?;
            let disk = Mounted::new(&image.path, true)?;
            if is_folder_meant || disk.service.facts(at(&path)).is_ok_and(|facts| facts.is(Facts::DIRECTORY)) {
                path = join(&path, from.file_name().or(source.file_name()).unwrap_or_default().as_bytes());
            }
            let mut parents = (0..path.len()).filter(|&end| path[end] == b'/');
            let copied = parents.try_for_each(|end| disk.make_folder(&path[..end], 0o755));
            let copied = copied.and_then(|()| disk.put(&source, &path));
            let is_saved = disk.service.finish();
            copied.and(is_saved.then_some(0).ok_or_else(|| bad_input!("cannot write {}", image.path.display())))
        }
    }
}

/// A path as the file system has it.
fn on_disk(text: &str) -> Result<Vec<u8>> {
    let within = text.strip_prefix(DATA_PATH).filter(|rest| rest.is_empty() || rest.starts_with('/')).unwrap_or(text);
    let names = Vec::from_iter(within.split('/').filter(|name| !matches!(*name, "" | ".")));
    if names.contains(&"..") {
        Err(bad_input!("a path on the disk cannot contain '..'"))
    } else {
        Ok(names.join("/").into())
    }
}

fn at(path: &[u8]) -> Place<'_> {
    Place { volume: 0, path }
}

fn join(folder: &[u8], name: &[u8]) -> Vec<u8> {
    if folder.is_empty() { name.into() } else { [folder, b"/", name].concat() }
}

/// A name from the disk, with nothing in it that a terminal would obey.
fn printable(bytes: &[u8]) -> String {
    let show =
        |letter: char| if letter.is_control() { letter.escape_default().collect() } else { String::from(letter) };
    String::from_utf8_lossy(bytes).chars().map(show).collect()
}

/// For `map_err`: burin could not `verb` the file at `path` on the disk.
fn cannot(verb: &str, path: &[u8]) -> impl Fn(FileError) -> Failure {
    move |error| bad_input!("cannot {verb} {DATA_PATH}/{}: {error}", printable(path))
}

struct Mounted {
    service: Service<Host>,
    image: File,
}

impl Mounted {
    fn new(path: &Path, writes: bool) -> Result<Self> {
        let image = super::open(path, writes)?;
        let ext4 = super::mount(&image, path, writes)?;
        if let Some(why) = ext4.why_read_only().filter(|_| writes) {
            return Err(bad_input!("cannot write {}: {why}", path.display()));
        }
        let service = Service::new(|| vec![Volume { path: DATA_PATH.into(), file_system: Ok(Box::new(ext4)) }]);
        service.mounts();
        Ok(Self { service, image })
    }

    fn is_image(&self, file: &fs::Metadata) -> bool {
        self.image.metadata().is_ok_and(|image| (image.dev(), image.ino()) == (file.dev(), file.ino()))
    }

    fn facts(&self, path: &[u8]) -> Result<Facts> {
        self.service.facts(at(path)).map_err(cannot("read", path))
    }

    fn names(&self, path: &[u8]) -> Result<Vec<Vec<u8>>> {
        let listing = self.service.list(at(path)).map_err(cannot("read", path))?;
        let mut names = Vec::from_iter(listing.split(|&byte| byte == 0).filter(|name| !name.is_empty()).map(Vec::from));
        names.sort();
        Ok(names)
    }

    fn target(&self, path: &[u8]) -> Result<Vec<u8>> {
        self.service.read_link(at(path)).map_err(cannot("read", path))
    }

    fn listing(&self, path: &[u8]) -> Result<String> {
        if !self.facts(path)?.is(Facts::DIRECTORY) {
            return self.line(path, path);
        }
        self.names(path)?.iter().map(|name| self.line(&join(path, name), name)).collect()
    }

    /// A line like those of `ls -l`.
    fn line(&self, path: &[u8], name: &[u8]) -> Result<String> {
        let Facts { mode, size, modified, .. } = self.facts(path)?;
        let (kind, link) = match mode & Facts::TYPE {
            Facts::FILE => ('-', String::new()),
            Facts::DIRECTORY => ('d', String::new()),
            Facts::LINK => ('l', format!(" -> {}", printable(&self.target(path)?))),
            _ => ('?', String::new()),
        };
        let rights =
            "rwxrwxrwx".char_indices().map(|(index, right)| if mode & (0o400 >> index) == 0 { '-' } else { right });
        let time = jiff::Timestamp::from_second(modified.seconds).unwrap_or_default().strftime("%F %T");
        Ok(format!("{kind}{} {size:>12} {time} {}{link}\n", String::from_iter(rights), printable(name)))
    }

    fn with_file<T>(&self, path: &[u8], how: Open, work: impl FnOnce(storage::File) -> Result<T>) -> Result<T> {
        let verb = if how.writes { "write" } else { "read" };
        let (file, facts) = self.service.open(at(path), how).map_err(cannot(verb, path))?;
        let outcome = if facts.is(Facts::FILE) { work(file) } else { Err(cannot(verb, path)(FileError::IsADirectory)) };
        self.service.close(file);
        outcome
    }

    fn keep_cache_small(&self) {
        while self.service.reclaimable() > MOST_CACHED && self.service.shrink() {}
    }

    /// Passes a file's content to `sink`, until that fails.
    fn read(&self, path: &[u8], mut sink: impl FnMut(&[u8]) -> io::Result<()>) -> Result<io::Result<()>> {
        self.with_file(path, Open { reads: true, ..Open::default() }, |file| {
            let (mut chunk, mut position) = (vec![0; CHUNK], 0);
            while let count @ 1.. = self.service.read(file, position, &mut chunk).map_err(cannot("read", path))? {
                if let Err(error) = sink(&chunk[..count]) {
                    return Ok(Err(error));
                }
                position += count as u64;
                self.keep_cache_small();
            }
            Ok(Ok(()))
        })
    }

    /// `seen` has the folders so far. A link that is here already is never followed, since the image may have made it.
    fn get(&self, path: &[u8], to: &Path, seen: &mut HashSet<u64>) -> Result<()> {
        let (facts, old) = (self.facts(path)?, to.symlink_metadata().ok());
        if old.as_ref().is_some_and(|old| self.is_image(old)) {
            return Err(bad_input!("cannot write {}: it is the image", to.display()));
        }
        let folder = to.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let drafts = || tempfile::Builder::new().prefix(".burin").to_owned();
        let copied = match facts.mode & Facts::TYPE {
            Facts::DIRECTORY if !seen.insert(facts.id) => return Err(cannot("read", path)(FileError::Damaged)),
            Facts::DIRECTORY => {
                if !old.is_some_and(|old| old.is_dir()) {
                    fs::create_dir(to).map_err(Failure::cannot("write", to))?;
                }
                let get = |name: &Vec<u8>| self.get(&join(path, name), &to.join(OsStr::from_bytes(name)), seen);
                return self.names(path)?.iter().try_for_each(get);
            }
            Facts::LINK => {
                let target = self.target(path)?;
                let link =
                    drafts().make_in(folder, |path| std::os::unix::fs::symlink(OsStr::from_bytes(&target), path));
                link.and_then(|link| link.persist(to).map_err(|failure| failure.error))
            }
            // A device or a pipe is written to, since a rename would replace it.
            _ if old.is_some_and(|old| !old.is_file() && !old.is_symlink()) => {
                let mut device = File::options().write(true).open(to).map_err(Failure::cannot("write", to))?;
                self.read(path, |bytes| device.write_all(bytes))?
            }
            _ => {
                let mut draft = drafts().tempfile_in(folder).map_err(Failure::cannot("write", to))?;
                self.read(path, |bytes| write_sparsely(&mut draft, bytes))?.and_then(|()| install(draft, facts, to))
            }
        };
        copied.map_err(Failure::cannot("write", to))
    }

    fn make_folder(&self, path: &[u8], permissions: u32) -> Result<()> {
        match self.service.create(at(path), New::Directory(permissions)) {
            Err(FileError::Exists) if self.facts(path)?.is(Facts::DIRECTORY) => Ok(()),
            made => made.map_err(cannot("make the folder", path)),
        }
    }

    fn put(&self, from: &Path, path: &[u8]) -> Result<()> {
        let facts = from.symlink_metadata().map_err(Failure::cannot("read", from))?;
        if facts.is_dir() {
            self.make_folder(path, facts.mode())?;
            let entries = from.read_dir().and_then(|entries| entries.collect::<io::Result<Vec<_>>>());
            let put = |entry: &fs::DirEntry| self.put(&entry.path(), &join(path, entry.file_name().as_bytes()));
            return entries.map_err(Failure::cannot("read", from))?.iter().try_for_each(put);
        } else if self.is_image(&facts) {
            return Err(bad_input!("cannot copy {} into itself", from.display()));
        }
        let folder = &path[..path.iter().rposition(|&byte| byte == b'/').unwrap_or(0)];
        let mut drafts = (0..).map(|number| join(folder, format!(".burin{number}").as_bytes()));
        let draft = drafts.find(|draft| self.service.facts(at(draft)).is_err()).expect("some name is free");
        let made = self.make_copy(from, &facts, &draft, path);
        let installed = made.and_then(|()| self.service.rename(at(&draft), path).map_err(cannot("write", path)));
        installed.inspect_err(|_| _ = self.service.delete(at(&draft)))
    }

    /// Copies a file or a link to `draft`, which is to become `path`.
    fn make_copy(&self, from: &Path, facts: &fs::Metadata, draft: &[u8], path: &[u8]) -> Result<()> {
        let failed = cannot("write", path);
        if facts.is_symlink() {
            let target = from.read_link().map_err(Failure::cannot("read", from))?.into_os_string().into_vec();
            return self.service.create(at(draft), New::SymbolicLink(&target)).map_err(failed);
        } else if !facts.is_file() {
            return Err(bad_input!("{} is neither a file nor a folder", from.display()));
        }
        let mut source = File::open(from).map_err(Failure::cannot("read", from))?;
        self.with_file(
            draft,
            Open { writes: true, create: Some(facts.mode()), is_exclusive: true, reads: false },
            |file| {
                let (mut chunk, mut position) = (vec![0; CHUNK], 0);
                while let count @ 1.. = source.read(&mut chunk).map_err(Failure::cannot("read", from))? {
                    let mut done = if is_zeros(&chunk[..count]) { count } else { 0 };
                    while done < count {
                        done += self
                            .service
                            .write(file, Some(position + done as u64), &chunk[done..count])
                            .map_err(&failed)?;
                    }
                    position += count as u64;
                    self.keep_cache_small();
                }
                self.service.resize(file, position).map_err(&failed)
            },
        )?;
        let modified = Some(Time { seconds: facts.mtime(), nanos: facts.mtime_nsec() as u32 });
        self.service.change(at(draft), Change { modified, ..Change::default() }).map_err(failed)
    }
}

fn is_zeros(bytes: &[u8]) -> bool {
    static ZEROS: [u8; CHUNK] = [0; CHUNK];
    ZEROS.starts_with(bytes)
}

/// Leaves a hole in place of zeros.
fn write_sparsely(file: &mut NamedTempFile, bytes: &[u8]) -> io::Result<()> {
    if is_zeros(bytes) { file.seek_relative(bytes.len() as i64) } else { file.write_all(bytes) }
}

/// Gives a draft its size, its permissions, its time and then its name.
fn install(draft: NamedTempFile, Facts { size, mode, modified, .. }: Facts, path: &Path) -> io::Result<()> {
    let file = draft.as_file();
    file.set_len(size)?;
    file.set_permissions(fs::Permissions::from_mode(mode & 0o777))?;
    file.set_modified(SystemTime::UNIX_EPOCH + Duration::new(modified.seconds.max(0) as u64, modified.nanos))?;
    Ok(draft.persist(path).map(drop)?)
}
