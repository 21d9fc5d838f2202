//! A folder of the host's, reached by the protocol 9P in its Linux dialect, 9P2000.L.
//!
//! Every operation is a request to the host, and nothing is remembered. So the program sees the host's changes at once,
//! and the host sees the program's.
//!
//! QEMU reads and writes an open file by its descriptor, but cuts it, and may find its size, by its path. So before a
//! file that is open loses a name, it gets a *spare name* at the top of the folder, much as under NFS. That goes when
//! the file is closed, and the program never sees it.

mod fid;
mod message;

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use burin_platform::storage::{Change, Facts, FileError, FileResult, New, Open, Space};
use burin_sync::Mutex;

use crate::{Board, FileSystem, PAGE, Update};
use fid::{Fid, Session, check_name};
use message::{Kind, Reply, Request};

const DIALECT: &[u8] = b"9P2000.L";
/// The most content in one message, and room for the rest of it.
const LONGEST: usize = 128 << 10;
const OVERHEAD: usize = 24;
/// How much of a listing is fetched at once.
const LISTING: usize = 8 << 10;

// Linux's flags for `open` and `unlinkat`.
const WRITE_ONLY: u32 = 1;
const READ_WRITE: u32 = 2;
const CREATE_NEW: u32 = 0o300;
const REMOVE_DIRECTORY: u32 = 0x200;

/// Carries messages to the server. Several threads may use it at once.
pub trait Channel: Send + Sync {
    /// Sends the message that is made of `request`, and waits until its reply has filled the start of `reply`.
    fn exchange(&self, request: &[&[u8]], reply: &mut [&mut [u8]]) -> FileResult<()>;
}

/// A file that is open, perhaps several times and with different rights.
struct Opened<B: Board> {
    count: usize,
    reader: Option<Arc<Fid<B>>>,
    writer: Option<Arc<Fid<B>>>,
    /// The fid whose path is the most likely to lead to the file still, and whether that is its spare name.
    named: Arc<Fid<B>>,
    has_spare_name: bool,
    /// What was last known of it, for when the host has moved or deleted it.
    facts: Facts,
}

/// How a spare name starts.
const SPARE: &str = ".burin-open-";

fn spare_name(id: u64) -> String {
    format!("{SPARE}{id}")
}

/// A mounted folder.
pub struct Share<B: Board> {
    root: Fid<B>,
    /// The most content in one message.
    longest: usize,
    is_read_only: bool,
    open: Mutex<B, BTreeMap<u64, Opened<B>>>,
}

impl<B: Board> Share<B> {
    /// Greets the server.
    pub fn mount(channel: Box<dyn Channel>, is_read_only: bool) -> FileResult<Self> {
        let mut reply = Request::new(Kind::Version).u32((LONGEST + OVERHEAD) as u32).text(DIALECT).send(&*channel)?;
        let longest = (reply.u32()? as usize).saturating_sub(OVERHEAD).min(LONGEST);
        if reply.text()? != DIALECT || longest < LISTING {
            return Err(FileError::Unsupported);
        }
        let root = Fid::attach(&Arc::new(Session { channel, numbers: Mutex::default() }))?;
        Ok(Self { root, longest, is_read_only, open: Mutex::default() })
    }

    /// The directory that `path` is in, and its name there. The root has none, and gives `at_root`.
    fn parent<'p>(&self, path: &'p [u8], at_root: FileError) -> FileResult<(Fid<B>, &'p [u8])> {
        let start = path.iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1);
        let directory = self.root.walk(&path[..start.saturating_sub(1)])?;
        if path.is_empty() {
            Err(at_root)
        } else if !directory.facts()?.is(Facts::DIRECTORY) {
            Err(FileError::NotADirectory)
        } else {
            check_name(&path[start..]).map(|()| (directory, &path[start..]))
        }
    }

    /// A fid of an open file. It prefers one that can write if `writes`, and else one that can read.
    fn fid(&self, id: u64, writes: bool) -> FileResult<Arc<Fid<B>>> {
        let open = self.open.lock();
        let Opened { reader, writer, .. } = open.get(&id).ok_or(FileError::BadHandle)?;
        let (best, other) = if writes { (writer, reader) } else { (reader, writer) };
        best.as_ref().or(other.as_ref()).cloned().ok_or(FileError::BadHandle)
    }

    fn with_opened<T>(&self, id: u64, work: impl FnOnce(&mut Opened<B>) -> T) -> FileResult<T> {
        self.open.lock().get_mut(&id).map(work).ok_or(FileError::BadHandle)
    }

    /// A fid whose path leads to an open file, and the file's facts.
    fn named(&self, id: u64) -> FileResult<(Arc<Fid<B>>, Facts)> {
        let fid = self.with_opened(id, |opened| opened.named.clone())?;
        let facts = Some(fid.facts()?).filter(|facts| facts.id == id).ok_or(FileError::NoEntry)?;
        self.with_opened(id, |opened| opened.facts = facts).map(|()| (fid, facts))
    }

    /// Gives the file that `fid` stands for its spare name, if it is open. Not every file system of a host's allows
    /// that, and then the file is treated as one that the host has deleted.
    fn keep_named(&self, fid: &Fid<B>, id: u64) {
        if self.with_opened(id, |opened| !opened.has_spare_name) == Ok(true) {
            let name = spare_name(id);
            _ = self.root.call(self.root.request(Kind::Link).u32(fid.number).text(name.as_bytes()));
            let Ok(mut spare) = self.root.walk(name.as_bytes()).map(Arc::new) else { return };
            let kept = self.with_opened(id, |opened| {
                opened.has_spare_name = true;
                core::mem::swap(&mut opened.named, &mut spare);
            });
            // It may have been closed meanwhile.
            _ = kept.inspect_err(|_| self.remove_spare_name(id));
        }
    }

    fn remove_spare_name(&self, id: u64) {
        _ = self.root.call(self.root.request(Kind::UnlinkAt).text(spare_name(id).as_bytes()).u32(0));
    }

    fn open_existing(&self, path: &[u8], how: Open, flags: u32) -> FileResult<(Fid<B>, Facts)> {
        let fid = self.root.walk(path)?;
        let facts = fid.facts()?;
        match facts.mode & Facts::TYPE {
            _ if how.is_exclusive => return Err(FileError::Exists),
            Facts::DIRECTORY if how.writes || how.create.is_some() => return Err(FileError::IsADirectory),
            Facts::FILE if how.writes => self.check_writable()?,
            Facts::FILE | Facts::DIRECTORY => {}
            Facts::LINK => return Err(FileError::Loop),
            _ => return Err(FileError::Unsupported),
        }
        fid.call(fid.request(Kind::Open).u32(flags)).map(drop).map(|()| (fid, facts))
    }

    fn open_new(&self, path: &[u8], permissions: u32, flags: u32) -> FileResult<(Fid<B>, Facts)> {
        let (fid, name) = self.parent(path, FileError::Exists)?;
        self.check_writable()?;
        // From here on, the fid stands for the new file.
        fid.call(fid.request(Kind::Create).text(name).u32(flags | CREATE_NEW).u32(permissions).u32(NO_GROUP))?;
        fid.facts().map(|facts| (fid, facts))
    }
}

/// Leaves the group of a new file to the host.
const NO_GROUP: u32 = u32::MAX;

impl<B: Board> FileSystem for Share<B> {
    fn kind(&self) -> &'static str {
        "9p"
    }

    fn is_shared(&self) -> bool {
        true
    }

    fn check_writable(&self) -> FileResult<()> {
        if self.is_read_only { Err(FileError::ReadOnly) } else { Ok(()) }
    }

    fn largest_file(&self) -> u64 {
        i64::MAX as u64
    }

    fn space(&self) -> FileResult<Space> {
        let mut reply = self.root.call(self.root.request(Kind::StatFs))?;
        let (_type, block, total, _free, usable) =
            (reply.u32()?, reply.u32()?, reply.u64()?, reply.u64()?, reply.u64()?);
        Ok(Space { total: total.saturating_mul(block.into()), free: usable.saturating_mul(block.into()), block })
    }

    fn facts(&self, path: &[u8]) -> FileResult<Facts> {
        self.root.walk(path)?.facts()
    }

    fn list(&self, path: &[u8]) -> FileResult<Vec<u8>> {
        let fid = self.root.walk(path)?;
        if !fid.facts()?.is(Facts::DIRECTORY) {
            return Err(FileError::NotADirectory);
        }
        fid.call(fid.request(Kind::Open).u32(0))?;
        let (mut names, mut position) = (Vec::new(), 0);
        loop {
            let mut bytes = vec![0; LISTING];
            let count = fid.request(Kind::ReadDir).u64(position).fetch(fid.channel(), &mut bytes)?;
            if count == 0 {
                return Ok(names);
            }
            names.try_reserve(count).map_err(|_| FileError::OutOfMemory)?;
            bytes.truncate(count);
            let mut entries = Reply::of(bytes);
            while !entries.is_over() {
                (_, position, _) = (entries.identity()?, entries.u64()?, entries.take(1)?);
                let name = entries.text()?;
                let is_spare = path.is_empty() && name.starts_with(SPARE.as_bytes());
                names.extend(name.iter().chain(&[0]).filter(|_| !is_spare && check_name(name).is_ok()));
            }
        }
    }

    fn read_link(&self, path: &[u8]) -> FileResult<Vec<u8>> {
        let fid = self.root.walk(path)?;
        Ok(fid.request(Kind::ReadLink).send_with(fid.channel(), &[], PAGE)?.text()?.into())
    }

    fn create(&self, path: &[u8], new: New<'_>) -> FileResult<()> {
        self.check_writable().map_err(|error| self.facts(path).map_or(error, |_| FileError::Exists))?;
        let existing = if let New::HardLink(path) = new { Some(self.root.walk(path)?) } else { None };
        let (directory, name) = self.parent(path, FileError::Exists)?;
        let request = match new {
            New::Directory(mode) => directory.request(Kind::MkDir).text(name).u32(mode).u32(NO_GROUP),
            New::SymbolicLink(target) if target.len() >= PAGE => return Err(FileError::NameTooLong),
            New::SymbolicLink(target) => directory.request(Kind::Symlink).text(name).text(target).u32(NO_GROUP),
            New::HardLink(_) => {
                directory.request(Kind::Link).u32(existing.as_ref().map_or(0, |it| it.number)).text(name)
            }
        };
        directory.call(request).map(drop)
    }

    fn delete(&self, path: &[u8]) -> FileResult<Option<u64>> {
        self.check_writable()?;
        let (directory, name) = self.parent(path, FileError::Busy)?;
        let doomed = directory.walk(name)?;
        let facts = doomed.facts()?;
        self.keep_named(&doomed, facts.id);
        let flags = if facts.is(Facts::DIRECTORY) { REMOVE_DIRECTORY } else { 0 };
        directory.call(directory.request(Kind::UnlinkAt).text(name).u32(flags)).map(|_| None)
    }

    fn rename(&self, from: &[u8], to: &[u8]) -> FileResult<Option<u64>> {
        self.check_writable()?;
        let ((source, old), (target, new)) = (self.parent(from, FileError::Busy)?, self.parent(to, FileError::Busy)?);
        _ = target.walk(new).and_then(|doomed| doomed.facts().map(|facts| self.keep_named(&doomed, facts.id)));
        source.call(source.request(Kind::RenameAt).text(old).u32(target.number).text(new)).map(|_| None)
    }

    fn change(&self, path: &[u8], change: Change) -> FileResult<()> {
        self.check_writable()?;
        self.root.walk(path)?.change(change, None)
    }

    fn open(&self, path: &[u8], how: Open) -> FileResult<Facts> {
        let flags = if !how.writes {
            0
        } else if how.reads {
            READ_WRITE
        } else {
            WRITE_ONLY
        };
        let (fid, facts) = match (self.open_existing(path, how, flags), how.create) {
            (Err(FileError::NoEntry), Some(permissions)) => match self.open_new(path, permissions, flags) {
                // The host has made it meanwhile.
                Err(FileError::Exists) => self.open_existing(path, how, flags)?,
                made => made?,
            },
            (opened, _) => opened?,
        };
        let fid = Arc::new(fid);
        // A fid that is not kept is clunked once the lock has been released.
        let mut named = fid.clone();
        self.open.with(|open| {
            let first =
                || Opened { count: 0, reader: None, writer: None, named: fid.clone(), has_spare_name: false, facts };
            let opened = open.entry(facts.id).or_insert_with(first);
            opened.count += 1;
            if !opened.has_spare_name {
                core::mem::swap(&mut opened.named, &mut named);
            }
            for (slot, is_fit) in [(&mut opened.reader, flags != WRITE_ONLY), (&mut opened.writer, how.writes)] {
                if is_fit {
                    slot.get_or_insert_with(|| fid.clone());
                }
            }
        });
        Ok(facts)
    }

    fn close(&self, id: u64) {
        let last = self.open.with(|open| {
            let opened = open.get_mut(&id).expect("only an open file is closed");
            opened.count -= 1;
            (opened.count == 0).then(|| open.remove(&id))
        });
        if last.flatten().is_some_and(|opened| opened.has_spare_name) {
            self.remove_spare_name(id);
        }
    }

    fn is_deleted(&self, _: u64) -> bool {
        false
    }

    fn facts_of(&self, id: u64) -> FileResult<Facts> {
        self.named(id).map(|(_, facts)| facts).or_else(|error| match error {
            FileError::Io => Err(error),
            _ => self.with_opened(id, |opened| opened.facts),
        })
    }

    fn read(&self, id: u64, position: u64, buffers: &mut [&mut [u8]]) -> FileResult<usize> {
        let (fid, mut done) = (self.fid(id, false)?, 0);
        for part in buffers.iter_mut().flat_map(|buffer| buffer.chunks_mut(self.longest)) {
            let count = fid.request(Kind::Read).u64(position + done as u64).fetch(fid.channel(), part)?;
            done += count;
            if count < part.len() {
                break;
            }
        }
        Ok(done)
    }

    fn write_through(&self, id: u64, position: u64, bytes: &[u8]) -> FileResult<usize> {
        let (fid, bytes) = (self.fid(id, true)?, &bytes[..bytes.len().min(self.longest)]);
        let request = fid.request(Kind::Write).u64(position).u32(bytes.len() as u32);
        let count = request.send_with(fid.channel(), bytes, 0)?.u32()? as usize;
        self.with_opened(id, |opened| opened.facts.size = opened.facts.size.max(position + count as u64))?;
        Some(count).filter(|&count| count <= bytes.len() && (count > 0 || bytes.is_empty())).ok_or(FileError::Io)
    }

    fn claim_page(&self) -> FileResult<()> {
        Ok(())
    }

    fn release_claims(&self, _: usize) {}

    fn is_allocated(&self, _: u64, _: Range<u64>) -> FileResult<bool> {
        Ok(true)
    }

    fn write_back(&self, updates: &mut [Update<'_>]) {
        for Update { id, size, pages, outcome, .. } in updates {
            *outcome = pages.iter().try_for_each(|&(index, page)| {
                let start = index * PAGE as u64;
                let (length, mut done) = ((*size - start).min(PAGE as u64) as usize, 0);
                while done < length {
                    done += self.write_through(*id, start + done as u64, &page[done..length])?;
                }
                Ok(())
            });
        }
    }

    fn resize(&self, id: u64, size: u64) -> FileResult<()> {
        // A fid that is open would give the facts of the right file even if its path led to another.
        let fid = self.named(id)?.0.walk(b"")?;
        if fid.facts()?.id == id { fid.change(Change::default(), Some(size)) } else { Err(FileError::NoEntry) }
    }

    fn sync(&self, id: Option<u64>, with_times: bool) -> FileResult<()> {
        // What has not been asked for is the host's to write back.
        let Some(fid) = id.map(|id| self.fid(id, true)).transpose()? else { return Ok(()) };
        fid.call(fid.request(Kind::Fsync).u32((!with_times).into())).map(drop)
    }

    fn shrink(&self) -> usize {
        0
    }

    fn unmount(&self) -> FileResult<()> {
        let named = Vec::from_iter(self.open.lock().iter().filter(|it| it.1.has_spare_name).map(|it| *it.0));
        named.into_iter().for_each(|id| self.remove_spare_name(id));
        Ok(())
    }
}
