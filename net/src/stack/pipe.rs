//! Pipes. They are here because a selector can wait for one.

use alloc::collections::VecDeque;

use burin_platform::network::{NetError, NetResult, Socket, ready};

use super::Stack;
use super::socket::{Body, Settings, USUAL_BUFFER, bit};

#[derive(Default)]
pub(super) struct PipeEnd {
    /// The other end, until that is closed.
    pub other: Option<Socket>,
    /// What this end has yet to read. Only the reading end has room for any.
    pub bytes: VecDeque<u8>,
}

impl PipeEnd {
    fn room(&self) -> usize {
        self.bytes.capacity() - self.bytes.len()
    }
}

impl Stack {
    fn pipe_end(&mut self, socket: Option<Socket>) -> Option<&mut PipeEnd> {
        match &mut self.entry(socket?).ok()?.body {
            Body::Pipe(end) => Some(end),
            _ => None,
        }
    }

    /// See [`Network::open_pipe`](burin_platform::Network::open_pipe).
    pub fn open_pipe(&mut self) -> NetResult<[Socket; 2]> {
        self.check_limit(2)?;
        let mut bytes = VecDeque::from(self.buffer(USUAL_BUFFER)?);
        bytes.clear();
        let writer = self.add(Body::Idle, Settings::default());
        let reader = self.add(Body::Pipe(PipeEnd { other: Some(writer), bytes }), Settings::default());
        self.entry(writer)?.body = Body::Pipe(PipeEnd { other: Some(reader), ..PipeEnd::default() });
        Ok([reader, writer])
    }

    pub(super) fn read_pipe(&mut self, socket: Socket, buffer: &mut [u8]) -> NetResult<usize> {
        let end = self.pipe_end(Some(socket)).ok_or(NetError::Invalid)?;
        let count = buffer.len().min(end.bytes.len());
        buffer.iter_mut().zip(end.bytes.drain(..count)).for_each(|(slot, byte)| *slot = byte);
        match end.other {
            Some(_) if count == 0 && !buffer.is_empty() => return Err(NetError::WouldBlock),
            Some(writer) => self.notify(writer),
            None => {}
        }
        Ok(count)
    }

    pub(super) fn write_pipe(&mut self, reader: Option<Socket>, bytes: &[u8]) -> NetResult<usize> {
        let end = self.pipe_end(reader).ok_or(NetError::BrokenPipe)?;
        let count = bytes.len().min(end.room());
        end.bytes.extend(&bytes[..count]);
        reader.into_iter().for_each(|reader| self.notify(reader));
        if count == 0 && !bytes.is_empty() { Err(NetError::WouldBlock) } else { Ok(count) }
    }

    pub(super) fn pipe_readiness(&mut self, socket: Socket) -> u32 {
        let Some(end) = self.pipe_end(Some(socket)) else { return 0 };
        let (readable, other) = (bit(!end.bytes.is_empty(), ready::READ), end.other);
        readable | self.pipe_end(other).map_or(ready::HANG_UP, |other| bit(other.room() > 0, ready::WRITE))
    }

    pub(super) fn close_pipe(&mut self, closed: &PipeEnd) {
        if let Some(other) = self.pipe_end(closed.other) {
            other.other = None;
        }
        closed.other.into_iter().for_each(|other| self.notify(other));
    }
}
