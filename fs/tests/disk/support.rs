//! A disk that records what is done to it, and ways to mount and to check one.

use std::collections::BTreeMap;
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::process::Command;
use std::sync::{Arc, Mutex};

use burin_fs::cache::{Service, Volume};
use burin_fs::device::SECTOR;
use burin_fs::ext4::{self, Ext4};
use burin_fs::host::Host;
use burin_fs::{BlockDevice, Board};
use burin_platform::Storage;
use burin_platform::storage::{self, Facts, FileError, FileResult, Open, Place};
use fastrand::Rng;
use tempfile::NamedTempFile;

const CHUNK: usize = 4096;

/// A disk's bytes. A copy shares them until they change.
#[derive(Clone, Default, PartialEq)]
pub struct Image {
    pub size: u64,
    pub chunks: BTreeMap<u64, Arc<[u8; CHUNK]>>,
}

impl Image {
    pub fn read(&self, position: u64, buffer: &mut [u8]) {
        for (at, sector) in (position..).step_by(SECTOR).zip(buffer.chunks_mut(SECTOR)) {
            match self.chunks.get(&(at / CHUNK as u64)) {
                Some(chunk) => sector.copy_from_slice(&chunk[at as usize % CHUNK..][..SECTOR]),
                None => sector.fill(0),
            }
        }
    }

    /// The bytes from `position` to the end of their chunk.
    pub fn at(&mut self, position: u64) -> &mut [u8] {
        let chunk = self.chunks.entry(position / CHUNK as u64).or_insert_with(|| Arc::new([0; CHUNK]));
        &mut Arc::make_mut(chunk)[position as usize % CHUNK..]
    }

    pub fn write(&mut self, position: u64, bytes: &[u8]) {
        for (at, sector) in (position..).step_by(SECTOR).zip(bytes.chunks(SECTOR)) {
            self.at(at)[..SECTOR].copy_from_slice(sector);
        }
    }

    /// Where the sectors that are not all zeros are.
    pub fn used_sectors(&self) -> Vec<u64> {
        let sectors =
            self.chunks.iter().flat_map(|(index, it)| (index * CHUNK as u64..).step_by(SECTOR).zip(it.chunks(SECTOR)));
        sectors.filter(|(_, bytes)| *bytes != [0; SECTOR]).map(|(at, _)| at).collect()
    }

    pub fn load(path: &Path) -> Self {
        let bytes = std::fs::read(path).unwrap();
        let chunks = (0..).zip(bytes.as_chunks().0).filter(|(_, chunk)| **chunk != [0; CHUNK]);
        Self { size: bytes.len() as u64, chunks: chunks.map(|(index, chunk)| (index, Arc::new(*chunk))).collect() }
    }

    pub fn save(&self) -> NamedTempFile {
        let file = NamedTempFile::new().unwrap();
        file.as_file().set_len(self.size).unwrap();
        self.chunks
            .iter()
            .for_each(|(index, chunk)| file.as_file().write_all_at(&chunk[..], index * CHUNK as u64).unwrap());
        file
    }

    /// One that burin has formatted.
    pub fn formatted(size: u64) -> Self {
        let disk = Disk::new(Self { size, ..Self::default() });
        ext4::format::<Host>(Box::new(disk.clone()), [7; 32]).unwrap();
        disk.image()
    }

    /// One that `mke2fs` has.
    pub fn from_mke2fs(size: u64, options: &str) -> Self {
        let file = NamedTempFile::new().unwrap();
        File::set_len(file.as_file(), size).unwrap();
        let same = "-U 01234567-89ab-cdef-0123-456789abcdef -E hash_seed=01234567-89ab-cdef-0123-456789abcdef";
        let (status, output) = tool("mke2fs", format!("-qF -t ext4 {same} {options}").split_whitespace(), file.path());
        assert_eq!(status, 0, "{output}");
        Self::load(file.path())
    }

    /// What one of the tools makes of it, and what that prints.
    pub fn after<'a>(&self, program: &str, arguments: impl IntoIterator<Item = &'a str>) -> (Self, String) {
        let file = self.save();
        let (status, output) = tool(program, arguments, file.path());
        assert!(status <= 1, "{output}");
        (Self::load(file.path()), output)
    }

    /// Fails unless `e2fsck` finds nothing at all to correct.
    #[track_caller]
    pub fn assert_clean(&self) {
        let (status, output) = tool("e2fsck", ["-fn", "-E", "no_optimize_extents"], self.save().path());
        assert!(status == 0 && !output.contains("? no") && !output.contains("Warning"), "{output}");
    }
}

/// Runs one of e2fsprogs, which are not on an ordinary user's path.
pub fn tool<'a>(program: &str, arguments: impl IntoIterator<Item = &'a str>, image: &Path) -> (i32, String) {
    let path = format!("{}:/usr/sbin:/sbin", std::env::var("PATH").unwrap_or_default());
    let output =
        Command::new(program).env("PATH", path).args(arguments).arg(image).output().expect("e2fsprogs is installed");
    (output.status.code().unwrap(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into())
}

#[derive(Clone)]
pub enum Event {
    Write(u64, Arc<[u8]>),
    Flush,
}

type Hook = Arc<dyn Fn(Request) -> FileResult<()> + Send + Sync>;

#[derive(Clone, Copy, PartialEq)]
pub enum Request {
    Read(u64),
    Write(u64),
    Flush,
}

#[derive(Default)]
pub struct Record {
    pub image: Image,
    pub events: Vec<Event>,
    pub reads: usize,
    pub is_read_only: bool,
    /// Is called before each request, and may fail it or hold it up.
    pub hook: Option<Hook>,
}

#[derive(Clone)]
pub struct Disk(pub Arc<Mutex<Record>>);

impl Disk {
    pub fn new(image: Image) -> Self {
        Self(Arc::new(Mutex::new(Record { image, ..Record::default() })))
    }

    pub fn record(&self) -> std::sync::MutexGuard<'_, Record> {
        self.0.lock().unwrap()
    }

    pub fn image(&self) -> Image {
        self.record().image.clone()
    }

    fn begin(&self, request: Request, length: usize) -> FileResult<()> {
        if let Request::Read(position) | Request::Write(position) = request {
            assert!(position.is_multiple_of(SECTOR as u64) && length.is_multiple_of(SECTOR));
            assert!(position + length as u64 <= self.size(), "a request goes past the end of the disk");
        }
        let hook = self.record().hook.clone();
        hook.map_or(Ok(()), |hook| hook(request))
    }
}

impl BlockDevice for Disk {
    fn size(&self) -> u64 {
        self.record().image.size
    }

    fn is_read_only(&self) -> bool {
        self.record().is_read_only
    }

    fn read(&self, mut position: u64, buffers: &mut [&mut [u8]]) -> FileResult<()> {
        self.begin(Request::Read(position), buffers.iter().map(|it| it.len()).sum())?;
        let mut record = self.record();
        record.reads += 1;
        for buffer in buffers {
            record.image.read(position, buffer);
            position += buffer.len() as u64;
        }
        Ok(())
    }

    fn write(&self, position: u64, buffers: &[&[u8]]) -> FileResult<()> {
        let bytes = buffers.concat();
        self.begin(Request::Write(position), bytes.len())?;
        let mut record = self.record();
        assert!(!record.is_read_only);
        record.image.write(position, &bytes);
        record.events.push(Event::Write(position, bytes.into()));
        Ok(())
    }

    fn flush(&self) -> FileResult<()> {
        self.begin(Request::Flush, 0).map(|()| self.record().events.push(Event::Flush))
    }
}

/// What a disk might hold if the power failed after `events`. Of the writes since the last flush, each may be missing
/// or torn, and they may have happened in any order.
pub fn after_power_cut(mut image: Image, events: &[Event], random: &mut Rng) -> Image {
    let (safe, rest) = events.split_at(events.iter().rposition(|event| matches!(event, Event::Flush)).unwrap_or(0));
    let mut rest = rest.to_vec();
    random.shuffle(&mut rest);
    for (index, event) in safe.iter().chain(&rest).enumerate() {
        let Event::Write(position, bytes) = event else { continue };
        let percent = if index < safe.len() { 100 } else { [0, 50, 95, 100, 100][random.usize(..5)] };
        let sectors = (*position..).step_by(SECTOR).zip(bytes.chunks(SECTOR));
        sectors
            .filter(|_| percent == 100 || random.u8(..100) < percent)
            .for_each(|(at, sector)| image.write(at, sector));
    }
    image
}

pub const WRITE: Open = Open { reads: true, writes: true, create: Some(0o644), is_exclusive: false };
pub const READ: Open = Open { reads: true, writes: false, create: None, is_exclusive: false };

pub fn at(path: &str) -> Place<'_> {
    Place { volume: 0, path: path.as_bytes() }
}

pub fn noise(length: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; length];
    Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// A disk, behind the page cache.
pub struct Mounted<B: Board = Host> {
    pub disk: Disk,
    pub service: Service<B>,
    pub why_read_only: Option<String>,
}

impl<B: Board> std::ops::Deref for Mounted<B> {
    type Target = Service<B>;

    fn deref(&self) -> &Service<B> {
        &self.service
    }
}

pub fn mount(image: Image) -> Mounted {
    Mounted::on(Disk::new(image)).unwrap()
}

impl<B: Board> Mounted<B> {
    pub fn on(disk: Disk) -> Result<Self, String> {
        let ext4 = Ext4::<B>::mount(Box::new(disk.clone()))?;
        let why_read_only = ext4.why_read_only().map(String::from);
        let service = Service::new(|| vec![Volume { path: "/data".into(), file_system: Ok(Box::new(ext4)) }]);
        service.mounts();
        Ok(Self { disk, service, why_read_only })
    }

    pub fn with_file<T>(
        &self,
        path: &str,
        how: Open,
        work: impl FnOnce(storage::File) -> FileResult<T>,
    ) -> FileResult<T> {
        let (file, _) = self.open(at(path), how)?;
        let outcome = work(file);
        self.close(file);
        outcome
    }

    pub fn write_all(&self, file: storage::File, position: u64, bytes: &[u8]) -> FileResult<()> {
        let mut done = 0;
        while done < bytes.len() {
            done +=
                self.write(file, Some(position + done as u64), &bytes[done..bytes.len().min(done + (128 << 10))])?;
        }
        Ok(())
    }

    pub fn put(&self, path: &str, bytes: &[u8]) -> FileResult<()> {
        self.with_file(path, WRITE, |file| self.resize(file, 0).and_then(|()| self.write_all(file, 0, bytes)))
    }

    pub fn get(&self, path: &str) -> FileResult<Vec<u8>> {
        self.with_file(path, READ, |file| {
            let mut bytes =
                vec![0; Some(self.size(file)?).filter(|&size| size < 1 << 30).ok_or(FileError::TooLarge)? as usize];
            for (position, part) in (0..).step_by(100_000).zip(bytes.chunks_mut(100_000)) {
                assert_eq!(self.read(file, position, part)?, part.len());
            }
            Ok(bytes)
        })
    }

    /// The paths in a directory, in order.
    pub fn children(&self, path: &str) -> FileResult<Vec<String>> {
        let names = String::from_utf8_lossy(&self.list(at(path))?).into_owned();
        let mut paths = Vec::from_iter(
            names.split_terminator('\0').map(|name| [path, name].join("/").trim_start_matches('/').to_owned()),
        );
        paths.sort();
        Ok(paths)
    }

    /// Everything on the disk but `lost+found`.
    pub fn tree(&self) -> BTreeMap<String, Facts> {
        let (mut tree, mut paths) = (BTreeMap::new(), self.children("").unwrap());
        while let Some(path) = paths.pop() {
            let facts = self.facts(at(&path)).unwrap();
            if facts.is(Facts::DIRECTORY) {
                paths.extend(self.children(&path).unwrap());
            }
            tree.insert(path, facts);
        }
        tree.remove("lost+found");
        tree
    }

    /// Unmounts, and checks the disk.
    #[track_caller]
    pub fn unmount(self) -> Image {
        assert!(self.finish());
        let image = self.disk.image();
        image.assert_clean();
        image
    }
}

/// How many times a search is to try, which is `usual` unless the variable says more.
pub fn tries(variable: &str, usual: u64) -> u64 {
    std::env::var(variable).map_or(usual, |count| count.parse().expect("a number"))
}
