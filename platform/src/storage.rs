//! Files that outlive the program: those of disks, and of folders that the host shares.
//!
//! A *volume* is one mounted file system. A path here is relative to its volume, has single slashes between its names,
//! and has no `.` or `..`. The empty path is the volume's root. A volume never follows a symbolic link, since a link
//! may lead to another volume: the caller reads the link and starts again.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

/// Why an operation on a file failed. `burin.fs.Errno` lists the same errors in the same order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileError {
    /// Nothing has that name.
    NoEntry = 1,
    /// Something has that name already.
    Exists,
    /// A name that should be a directory's is not. It may be a symbolic link's.
    NotADirectory,
    /// A directory was named where a file is needed.
    IsADirectory,
    /// The directory has entries.
    NotEmpty,
    /// A symbolic link was to be opened.
    Loop,
    /// The request makes no sense.
    Invalid,
    /// Not even the owner may do that.
    NotPermitted,
    /// The root cannot be moved or deleted.
    Busy,
    /// The handle is closed.
    BadHandle,
    /// A name has more than 255 bytes.
    NameTooLong,
    /// Too many files are open.
    TooManyOpen,
    /// The volume is full.
    NoSpace,
    /// The host does not allow it.
    Denied,
    /// The volume cannot be changed.
    ReadOnly,
    /// The device failed.
    Io,
    /// What the disk holds is not a sound file system.
    Damaged,
    /// The file would be larger than the volume allows.
    TooLarge,
    /// The file would have more names than the volume allows.
    TooManyLinks,
    /// Two names are on different file systems.
    CrossDevice,
    /// The file is of a kind that burin cannot use.
    Unsupported,
    /// There is no RAM for it. A later try may succeed.
    OutOfMemory,
}

impl fmt::Display for FileError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::NoEntry => "no such file or directory",
            Self::Exists => "it exists already",
            Self::NotADirectory => "not a directory",
            Self::IsADirectory => "it is a directory",
            Self::NotEmpty => "the directory is not empty",
            Self::Loop => "it is a symbolic link",
            Self::Invalid => "invalid argument",
            Self::NotPermitted => "the operation is not permitted",
            Self::Busy => "it is in use",
            Self::BadHandle => "the file is closed",
            Self::NameTooLong => "the name is too long",
            Self::TooManyOpen => "too many files are open",
            Self::NoSpace => "the disk is full",
            Self::Denied => "permission denied",
            Self::ReadOnly => "the file system is read-only",
            Self::Io => "the device has failed",
            Self::Damaged => "the file system is damaged",
            Self::TooLarge => "the file is too large",
            Self::TooManyLinks => "too many links",
            Self::CrossDevice => "it is on another file system",
            Self::Unsupported => "burin cannot use this kind of file",
            Self::OutOfMemory => "RAM is full",
        })
    }
}

/// The outcome of an operation on a file.
pub type FileResult<T> = Result<T, FileError>;

/// A moment, counted from the start of 1970.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Time {
    /// Whole seconds, which may be negative.
    pub seconds: i64,
    /// What is left, below a billion.
    pub nanos: u32,
}

impl Time {
    /// The moment that is so many nanoseconds after the start of 1970.
    pub fn from_nanos(nanos: u64) -> Self {
        Self { seconds: (nanos / 1_000_000_000) as i64, nanos: (nanos % 1_000_000_000) as u32 }
    }
}

/// What is known of a file, a directory or a link, apart from its names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Facts {
    /// A number that nothing else on the volume has at the same time.
    pub id: u64,
    /// Unix's word of a type and permission bits.
    pub mode: u32,
    /// How many names it has.
    pub links: u32,
    /// The numbers of its user and its group.
    pub owner: [u32; 2],
    /// In bytes.
    pub size: u64,
    /// When it was made.
    pub created: Time,
    /// When its content last changed.
    pub modified: Time,
    /// The time of access that it was last given. Reading does not change that on a disk.
    pub accessed: Time,
}

impl Facts {
    /// The bits of a mode that are its type.
    pub const TYPE: u32 = 0o170_000;
    /// The type of a regular file.
    pub const FILE: u32 = 0o100_000;
    /// The type of a directory.
    pub const DIRECTORY: u32 = 0o040_000;
    /// The type of a symbolic link.
    pub const LINK: u32 = 0o120_000;

    /// Whether it is of the type `kind`.
    pub fn is(&self, kind: u32) -> bool {
        self.mode & Self::TYPE == kind
    }
}

/// The facts to change. What is `None` stays.
#[derive(Clone, Copy, Debug, Default)]
pub struct Change {
    /// The permission bits.
    pub permissions: Option<u32>,
    /// The time of the last change.
    pub modified: Option<Time>,
    /// The time of the last access.
    pub accessed: Option<Time>,
}

/// What to give a name that is free.
#[derive(Clone, Copy, Debug)]
pub enum New<'a> {
    /// An empty directory with these permission bits.
    Directory(u32),
    /// A symbolic link with this target.
    SymbolicLink(&'a [u8]),
    /// The file that has this path on the same volume.
    HardLink(&'a [u8]),
}

/// How to open a file. A directory can be opened too, but only so that it can be synced.
#[derive(Clone, Copy, Debug, Default)]
pub struct Open {
    /// Whether it will be read.
    pub reads: bool,
    /// Whether it will be changed.
    pub writes: bool,
    /// The permission bits with which to make the file, if it is missing.
    pub create: Option<u32>,
    /// Whether it must be missing.
    pub is_exclusive: bool,
}

/// What a mapping allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    /// Only loads.
    ReadOnly,
    /// Stores change the file.
    ReadWrite,
    /// Stores change only this mapping.
    Private,
}

/// A volume's room, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Space {
    /// All of it.
    pub total: u64,
    /// What files could still take.
    pub free: u64,
    /// The unit in which they take it.
    pub block: u32,
}

/// A line of the mount table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mount {
    /// The absolute path at which the volume appears.
    pub path: String,
    /// The type of its file system, as Linux names it.
    pub kind: &'static str,
    /// Whether it was mounted so that it cannot be changed.
    pub is_read_only: bool,
    /// Whether something outside the machine may change it.
    pub is_shared: bool,
    /// Why it could not be mounted. Every operation on it then fails.
    pub refusal: Option<String>,
}

/// A path on one of the [mounted](Storage::mounts) volumes.
#[derive(Clone, Copy, Debug)]
pub struct Place<'a> {
    /// The volume's index in the mount table.
    pub volume: usize,
    /// The path within it.
    pub path: &'a [u8],
}

/// An open file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct File(pub u32);

/// The machine's volumes. Any method may sleep, and no buffer that one is given may lie in a mapping.
pub trait Storage: Sync {
    /// The mount table. The first call finds the volumes and mounts them.
    fn mounts(&self) -> Vec<Mount>;

    /// What is at `place`.
    fn facts(&self, place: Place<'_>) -> FileResult<Facts>;

    /// The names in a directory, each followed by a zero byte, in no particular order.
    fn list(&self, place: Place<'_>) -> FileResult<Vec<u8>>;

    /// The target of a symbolic link.
    fn read_link(&self, place: Place<'_>) -> FileResult<Vec<u8>>;

    /// Makes an entry of a directory.
    fn create(&self, place: Place<'_>, new: New<'_>) -> FileResult<()>;

    /// Removes a name, which may be an empty directory's. An open file lives on until it is closed.
    fn delete(&self, place: Place<'_>) -> FileResult<()>;

    /// Moves an entry within its volume, over whatever of its kind is at `to`. After a power cut, `to` is what it was
    /// before or all that `from` held.
    fn rename(&self, from: Place<'_>, to: &[u8]) -> FileResult<()>;

    /// Changes some facts.
    fn change(&self, place: Place<'_>, change: Change) -> FileResult<()>;

    /// How much room a volume has.
    fn space(&self, volume: usize) -> FileResult<Space>;

    /// Opens a file or a directory.
    fn open(&self, place: Place<'_>, how: Open) -> FileResult<(File, Facts)>;

    /// Makes an empty file that has no name, and exists only in RAM.
    fn open_anonymous(&self) -> FileResult<File>;

    /// Gives up a handle. The file's mappings stay.
    fn close(&self, file: File);

    /// Reads from `position` on, and returns how much. That is less than was asked for only at the end of the file.
    fn read(&self, file: File, position: u64, buffer: &mut [u8]) -> FileResult<usize>;

    /// Writes at `position`, or at the end. Returns how much, which is at least one byte of any that are given.
    fn write(&self, file: File, position: Option<u64>, bytes: &[u8]) -> FileResult<usize>;

    /// The file's size.
    fn size(&self, file: File) -> FileResult<u64>;

    /// Cuts the file, or extends it with a hole.
    fn resize(&self, file: File, size: u64) -> FileResult<()>;

    /// Returns once the file's content is on the device, and its times too if `with_times`.
    fn sync(&self, file: File, with_times: bool) -> FileResult<()>;

    /// Makes `length` bytes of the file, from `position` on, appear in memory. Returns the address of the first.
    fn map(&self, file: File, position: u64, length: usize, sharing: Sharing) -> FileResult<usize>;

    /// Ends the mapping that holds `address`.
    fn unmap(&self, address: usize);

    /// As [`sync`](Self::sync), for the file of the mapping that holds `address`.
    fn sync_mapping(&self, address: usize) -> FileResult<()>;

    /// Whether `address` is among those that mappings get. An access there may wait for a disk, or fail.
    fn may_be_mapped(&self, address: usize) -> bool;

    /// Whether all of a range of one mapping is in RAM.
    fn is_loaded(&self, address: usize, length: usize) -> bool;

    /// Has a thread call `tell` when it has touched a part of a mapping that cannot be loaded, such as one past the end
    /// of its file. The access goes to a page of zeros, which stays until it is [taken away](Self::end_bad_accesses).
    fn on_bad_access(&self, tell: fn());

    /// Takes those pages away, so that another access there is told of too.
    fn end_bad_accesses(&self);

    /// Whether the volumes have been unmounted, because the machine is about to stop.
    fn is_finished(&self) -> bool;
}
