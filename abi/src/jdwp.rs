//! The framing of JDWP packets, which both the host's relay and the board read. Every field is big endian.

use alloc::vec::Vec;

/// The length, the id, the flags, and two bytes that are a command or an error.
pub const HEADER_SIZE: usize = 11;
const IS_REPLY: u8 = 0x80;

/// The start of a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// The length of the packet, which is never less than that of the header.
    pub length: u32,
    /// What pairs a reply with its command.
    pub id: u32,
    /// The command's set, and its number in that.
    pub command: [u8; 2],
}

impl Header {
    /// Reads the header at the start of `bytes`, if all of it is there.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let bytes: &[u8; HEADER_SIZE] = bytes.first_chunk()?;
        let word = |index: usize| u32::from_be_bytes(bytes.as_chunks().0[index]);
        Some(Self { length: word(0).max(HEADER_SIZE as u32), id: word(1), command: [bytes[9], bytes[10]] })
    }
}

fn packet(id: u32, tail: [u8; 3], body: &[u8]) -> Vec<u8> {
    [&((HEADER_SIZE + body.len()) as u32).to_be_bytes()[..], &id.to_be_bytes(), &tail, body].concat()
}

/// A command.
pub fn command(id: u32, [set, number]: [u8; 2], body: &[u8]) -> Vec<u8> {
    packet(id, [0, set, number], body)
}

/// The reply to the command `id`. The error zero is none.
pub fn reply(id: u32, error: u16, body: &[u8]) -> Vec<u8> {
    packet(id, [IS_REPLY, (error >> 8) as u8, error as u8], body)
}
