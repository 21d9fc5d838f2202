//! The messages of 9P2000.L. Each has its size, its type and a tag, and then fields, all little-endian.

use alloc::vec;
use alloc::vec::Vec;

use burin_platform::storage::{FileError, FileResult, Time};

use super::Channel;
use crate::bytes::Fields;

/// The type of a request. That of its reply is one more.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    StatFs = 8,
    Open = 12,
    Create = 14,
    Symlink = 16,
    ReadLink = 22,
    GetAttr = 24,
    SetAttr = 26,
    ReadDir = 40,
    Fsync = 50,
    Link = 70,
    MkDir = 72,
    RenameAt = 74,
    UnlinkAt = 76,
    Version = 100,
    Attach = 104,
    Walk = 110,
    Read = 116,
    Write = 118,
    Clunk = 120,
}

const HEADER: usize = 7;
/// The type of the reply to any request that has failed.
const FAILURE: u8 = 7;
/// Room for any reply but those with content, a listing or a link's target.
const SHORT_REPLY: usize = 256;
/// What comes before the bytes in the reply to a read: the header and a count.
const COUNTED: usize = HEADER + 4;

/// A request that is being put together.
pub struct Request(Vec<u8>);

impl Request {
    /// The tag is left zero. It is there to match replies with requests, which the channel does already.
    pub fn new(kind: Kind) -> Self {
        let tag = if kind == Kind::Version { 0xff } else { 0 };
        let mut bytes = Vec::with_capacity(96);
        bytes.extend([0, 0, 0, 0, kind as u8, tag, tag]);
        Self(bytes)
    }

    fn bytes(mut self, bytes: &[u8]) -> Self {
        self.0.extend_from_slice(bytes);
        self
    }

    pub fn u16(self, value: u16) -> Self {
        self.bytes(&value.to_le_bytes())
    }

    pub fn u32(self, value: u32) -> Self {
        self.bytes(&value.to_le_bytes())
    }

    pub fn u64(self, value: u64) -> Self {
        self.bytes(&value.to_le_bytes())
    }

    pub fn time(self, time: Time) -> Self {
        self.u64(time.seconds as u64).u64(time.nanos.into())
    }

    /// A string of less than 64 KiB.
    pub fn text(self, text: &[u8]) -> Self {
        self.u16(text.len() as u16).bytes(text)
    }

    /// Sends it, with `extra` at its end. The reply fills `head`, and then `tail`.
    fn exchange(mut self, channel: &dyn Channel, extra: &[u8], head: &mut [u8], tail: &mut [u8]) -> FileResult<usize> {
        let size = self.0.len() + extra.len();
        self.0.set_u32(0, size as u32);
        let room = head.len() + tail.len();
        channel.exchange(&[&self.0, extra], &mut [head, tail])?;
        match (head.u32(0) as usize, head[4]) {
            (COUNTED, FAILURE) => Err(error_of(head.u32(HEADER))),
            (size, kind) if kind == self.0[4] + 1 && (HEADER..=room).contains(&size) => Ok(size),
            _ => Err(FileError::Io),
        }
    }

    /// Sends it with `content` at its end, and returns the fields of a reply that has at most `room` bytes.
    pub fn send_with(self, channel: &dyn Channel, content: &[u8], room: usize) -> FileResult<Reply> {
        let mut bytes = vec![0; SHORT_REPLY + room];
        let size = self.exchange(channel, content, &mut bytes, &mut [])?;
        bytes.truncate(size);
        Ok(Reply { bytes, at: HEADER })
    }

    pub fn send(self, channel: &dyn Channel) -> FileResult<Reply> {
        self.send_with(channel, &[], 0)
    }

    /// Sends one whose last field is how many bytes are wanted. They go straight to `buffer`. Returns their count.
    pub fn fetch(self, channel: &dyn Channel, buffer: &mut [u8]) -> FileResult<usize> {
        let size = self.u32(buffer.len() as u32).exchange(channel, &[], &mut [0; COUNTED], buffer)?;
        size.checked_sub(COUNTED).ok_or(FileError::Io)
    }
}

/// The fields of a reply. One that ends too soon is an error of the device.
pub struct Reply {
    bytes: Vec<u8>,
    at: usize,
}

impl Reply {
    pub fn of(bytes: Vec<u8>) -> Self {
        Self { bytes, at: 0 }
    }

    pub fn is_over(&self) -> bool {
        self.at == self.bytes.len()
    }

    pub fn take(&mut self, count: usize) -> FileResult<&[u8]> {
        self.at += count;
        self.bytes.get(self.at - count..self.at).ok_or(FileError::Io)
    }

    pub fn u16(&mut self) -> FileResult<u16> {
        Ok(self.take(2)?.u16(0))
    }

    pub fn u32(&mut self) -> FileResult<u32> {
        Ok(self.take(4)?.u32(0))
    }

    pub fn u64(&mut self) -> FileResult<u64> {
        Ok(u64::from_le_bytes(self.take(8)?.array(0)))
    }

    pub fn time(&mut self) -> FileResult<Time> {
        Ok(Time { seconds: self.u64()? as i64, nanos: self.u64()?.min(999_999_999) as u32 })
    }

    pub fn text(&mut self) -> FileResult<&[u8]> {
        let length = self.u16()?;
        self.take(length.into())
    }

    /// What the server knows a file by: a byte that is its type, a version, and a number.
    pub fn identity(&mut self) -> FileResult<(u8, u64)> {
        Ok((self.take(5)?[0], self.u64()?))
    }
}

/// The protocol carries Linux's numbers for errors.
fn error_of(number: u32) -> FileError {
    match number {
        1 => FileError::NotPermitted,
        2 => FileError::NoEntry,
        9 => FileError::BadHandle,
        13 => FileError::Denied,
        16 | 26 => FileError::Busy,
        17 => FileError::Exists,
        18 => FileError::CrossDevice,
        20 => FileError::NotADirectory,
        21 => FileError::IsADirectory,
        22 => FileError::Invalid,
        23 | 24 => FileError::TooManyOpen,
        27 => FileError::TooLarge,
        28 | 122 => FileError::NoSpace,
        30 => FileError::ReadOnly,
        31 => FileError::TooManyLinks,
        36 => FileError::NameTooLong,
        39 => FileError::NotEmpty,
        40 => FileError::Loop,
        6 | 95 => FileError::Unsupported,
        _ => FileError::Io,
    }
}
