//! A *fid*: a number that the client picks, and by which the server then knows a file.

use alloc::sync::Arc;
use alloc::vec::Vec;

use burin_platform::storage::{Change, Facts, FileError, FileResult};
use burin_sync::Mutex;
use slab::Slab;

use super::Channel;
use super::message::{Kind, Reply, Request};
use crate::Board;

/// The most names in one walk.
const LONGEST_WALK: usize = 16;
/// The bit of a file's type that marks a directory.
const IS_DIRECTORY: u8 = 0x80;
/// Asks for all that Unix's `stat` has.
const BASIC_FACTS: u64 = 0x7ff;
// What to set. A time takes two bits: that it is set, and that the message says to what.
const SET_MODE: u32 = 0x1;
const SET_SIZE: u32 = 0x8;
const SET_ACCESSED: u32 = 0x10 | 0x80;
const SET_MODIFIED: u32 = 0x20 | 0x100;

/// The channel, and the numbers that are in use on it.
pub struct Session<B: Board> {
    pub channel: alloc::boxed::Box<dyn Channel>,
    pub numbers: Mutex<B, Slab<()>>,
}

/// It is given back to the server, or *clunked*, when it is dropped.
pub struct Fid<B: Board> {
    session: Arc<Session<B>>,
    pub number: u32,
    /// Whether the server knows the number.
    is_live: bool,
}

impl<B: Board> Fid<B> {
    fn new(session: &Arc<Session<B>>) -> Self {
        Self { session: session.clone(), number: session.numbers.lock().insert(()) as u32, is_live: false }
    }

    /// The shared folder itself.
    pub fn attach(session: &Arc<Session<B>>) -> FileResult<Self> {
        const NO_AUTHENTICATION: u32 = u32::MAX;
        let mut root = Self::new(session);
        root.call(root.request(Kind::Attach).u32(NO_AUTHENTICATION).text(b"root").text(b"").u32(0))?;
        root.is_live = true;
        Ok(root)
    }

    pub fn channel(&self) -> &dyn Channel {
        &*self.session.channel
    }

    /// The start of a request about this file.
    pub fn request(&self, kind: Kind) -> Request {
        Request::new(kind).u32(self.number)
    }

    pub fn call(&self, request: Request) -> FileResult<Reply> {
        request.send(self.channel())
    }

    /// A new fid for what is at `path` from here.
    pub fn walk(&self, path: &[u8]) -> FileResult<Self> {
        let names = Vec::from_iter(path.split(|&byte| byte == b'/').filter(|_| !path.is_empty()));
        if let Some((index, error)) =
            names.iter().enumerate().find_map(|(index, name)| Some((index, check_name(name).err()?)))
        {
            // As on Linux, what is wrong before that name counts first.
            let is_directory = self.walk(&names[..index].join(&b'/'))?.facts()?.is(Facts::DIRECTORY);
            return Err(if is_directory { error } else { FileError::NotADirectory });
        }
        let (mut new, mut rest) = (Self::new(&self.session), &names[..]);
        loop {
            let (step, from) = (&rest[..rest.len().min(LONGEST_WALK)], if new.is_live { &new } else { self });
            let request = from.request(Kind::Walk).u32(new.number).u16(step.len() as u16);
            let walked = self.call(step.iter().fold(request, |request, name| request.text(name)));
            // A server that does not follow links says that it has met one.
            let mut reply = walked.map_err(|it| if it == FileError::Loop { FileError::NotADirectory } else { it })?;
            let reached = usize::from(reply.u16()?);
            if reached < step.len() {
                let last = (0..reached).try_fold(IS_DIRECTORY, |_, _| reply.identity().map(|(kind, _)| kind))?;
                return Err(if last & IS_DIRECTORY == 0 { FileError::NotADirectory } else { FileError::NoEntry });
            }
            new.is_live = true;
            rest = &rest[step.len()..];
            if rest.is_empty() {
                return Ok(new);
            }
        }
    }

    pub fn facts(&self) -> FileResult<Facts> {
        let mut reply = self.call(self.request(Kind::GetAttr).u64(BASIC_FACTS))?;
        let (_valid, (_, id), mode, owner) =
            (reply.u64()?, reply.identity()?, reply.u32()?, [reply.u32()?, reply.u32()?]);
        let (links, _device, size) = (reply.u64()? as u32, reply.u64()?, reply.u64()?);
        let (_block_size, _blocks, accessed, modified) = (reply.u64()?, reply.u64()?, reply.time()?, reply.time()?);
        Ok(Facts { id, mode, links, owner, size, created: modified, modified, accessed })
    }

    pub fn change(&self, Change { permissions, modified, accessed }: Change, size: Option<u64>) -> FileResult<()> {
        let bits = [
            permissions.map(|_| SET_MODE),
            size.map(|_| SET_SIZE),
            accessed.map(|_| SET_ACCESSED),
            modified.map(|_| SET_MODIFIED),
        ];
        let request = self.request(Kind::SetAttr).u32(bits.into_iter().flatten().sum());
        let request = request.u32(permissions.unwrap_or(0)).u32(0).u32(0).u64(size.unwrap_or(0));
        self.call(request.time(accessed.unwrap_or_default()).time(modified.unwrap_or_default())).map(drop)
    }
}

/// Fails unless a directory could have an entry of this name.
pub fn check_name(name: &[u8]) -> FileResult<()> {
    match name {
        b"" | b"." | b".." => Err(FileError::Invalid),
        _ if name.contains(&0) => Err(FileError::Invalid),
        _ if name.len() > u8::MAX.into() => Err(FileError::NameTooLong),
        _ => Ok(()),
    }
}

impl<B: Board> Drop for Fid<B> {
    fn drop(&mut self) {
        if self.is_live {
            // The server forgets the number even if it reports an error.
            _ = self.call(self.request(Kind::Clunk));
        }
        self.session.numbers.lock().remove(self.number as usize);
    }
}
