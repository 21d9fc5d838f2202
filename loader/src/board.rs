//! The board's end: it answers requests until one tells it to boot.

use alloc::vec;
use alloc::vec::Vec;
use core::time::Duration;

use burin_abi::container::Header;
use zlib_rs::{InflateConfig, ReturnCode};

use crate::packet::{self, MAX_DATA, MAX_HASHES, Message, VERSION};
use crate::{CONSOLE_BAUD, Line, SILENCE, hash};

/// The speeds that a PL011 with a 48 MHz clock is asked for.
pub const SPEEDS: core::ops::RangeInclusive<u32> = CONSOLE_BAUD..=3_000_000;

/// What the host has asked to be booted.
#[derive(Debug, PartialEq, Eq)]
pub struct Launch {
    /// The length of the image.
    pub length: usize,
    /// The host's time, in seconds since 1970.
    pub epoch: u64,
    /// The boot line.
    pub line: Vec<u8>,
}

/// Lets the host turn `room`, whatever it holds, into an image. The line is at [`CONSOLE_BAUD`] before and after.
pub fn serve<L: Line>(line: &mut L, room: &mut [u8]) -> Result<Launch, L::Error> {
    // When to give up on a host that has changed the speed.
    let mut deadline = None;
    loop {
        let Some(mut frame) = packet::receive(line, deadline.unwrap_or(Duration::MAX))? else {
            line.set_baud(CONSOLE_BAUD)?;
            deadline = None;
            continue;
        };
        let Some((serial, request)) = Message::decode(&mut frame) else {
            line.send(&Message::Damaged.encode(0))?;
            continue;
        };
        let mut hashes = Vec::new();
        let reply = carry_out(request, room, &mut hashes).unwrap_or(Message::Refused);
        line.send(&reply.encode(serial))?;
        match (request, reply) {
            (Message::Boot { length, epoch, line: words, .. }, Message::Done) => {
                line.set_baud(CONSOLE_BAUD)?;
                return Ok(Launch { length: length as usize, epoch, line: words.into() });
            }
            (Message::Speed { baud }, Message::Done) => {
                line.set_baud(baud)?;
                deadline = (baud != CONSOLE_BAUD).then_some(Duration::ZERO);
            }
            _ => {}
        }
        deadline = deadline.map(|_| line.now() + SILENCE);
    }
}

fn carry_out<'a>(request: Message<'_>, room: &mut [u8], hashes: &'a mut Vec<u8>) -> Option<Message<'a>> {
    let is_done = match request {
        Message::Hello => return Some(Message::Ready { version: VERSION, room: room.len() as u32 }),
        Message::Compare { start, length, block: block @ 1.. } => {
            let blocks = room.get(start as usize..)?.get(..length as usize)?.chunks(block as usize);
            hashes.extend(blocks.take(MAX_HASHES).flat_map(|block| hash(block).to_le_bytes()));
            return Some(Message::Hashes(hashes));
        }
        Message::Speed { baud } => SPEEDS.contains(&baud),
        Message::Write { start, compressed } => {
            // Not in place: inflating may scribble past the end of its output.
            let mut buffer = vec![0; MAX_DATA];
            let (bytes, outcome) = zlib_rs::decompress_slice(&mut buffer, compressed, InflateConfig::default());
            room.get_mut(start as usize..)?.get_mut(..bytes.len())?.copy_from_slice(bytes);
            outcome == ReturnCode::Ok
        }
        Message::Boot { length, hash: expected, .. } => {
            let image = room.get(..length as usize)?;
            hash(image) == expected && Header::parse(image).and_then(|it| it.check_length(length.into())).is_ok()
        }
        _ => false,
    };
    is_done.then_some(Message::Done)
}
