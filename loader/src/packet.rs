//! What goes over the line. A card keeps its serial loader for years, so this is a stable contract.
//!
//! A packet is a serial number, a kind, little-endian fields and a CRC-32 of those. It is COBS-encoded, so it holds no
//! zero, and a zero comes before and after it. A reader that has lost its place thus finds the next packet. A reply has
//! the serial number of its request.

use alloc::vec;
use alloc::vec::Vec;
use core::time::Duration;

use zlib_rs::crc32::crc32;

use crate::Line;

/// The version of the protocol.
pub const VERSION: u32 = 1;
/// The most bytes of image in one request, and the most bytes of a boot line.
pub const MAX_DATA: usize = 32 << 10;
/// The most hashes in one reply.
pub const MAX_HASHES: usize = 64;
/// No packet is this long on the line.
const MAX_ENCODED: usize = MAX_DATA + (1 << 10);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Message<'a> {
    /// Is a serial loader there? It answers `Ready`.
    Hello,
    /// Change speed, after answering `Done`.
    Speed {
        baud: u32,
    },
    /// Answer with `Hashes` of the blocks of `block` bytes in this range. The last may be shorter.
    Compare {
        start: u32,
        length: u32,
        block: u32,
    },
    /// Put these bytes there. They are in zlib's format.
    Write {
        start: u32,
        compressed: &'a [u8],
    },
    /// If the image has this length and hash, answer `Done` and boot it.
    Boot {
        length: u32,
        hash: u64,
        epoch: u64,
        line: &'a [u8],
    },
    /// There is room for an image of `room` bytes.
    Ready {
        version: u32,
        room: u32,
    },
    /// XXH3 hashes of eight bytes each.
    Hashes(&'a [u8]),
    Done,
    /// The request arrived whole, and cannot be carried out.
    Refused,
    /// Something arrived that was no packet, so its sender need not wait.
    Damaged,
}

impl<'a> Message<'a> {
    /// The packet's bytes on the line.
    pub fn encode(self, serial: u8) -> Vec<u8> {
        let (word, long) = (u32::to_le_bytes, u64::to_le_bytes);
        let (kind, fields): (u8, &[&[u8]]) = match self {
            Self::Hello => (b'H', &[]),
            Self::Speed { baud } => (b'S', &[&word(baud)]),
            Self::Compare { start, length, block } => (b'C', &[&word(start), &word(length), &word(block)]),
            Self::Write { start, compressed } => (b'W', &[&word(start), compressed]),
            Self::Boot { length, hash, epoch, line } => (b'B', &[&word(length), &long(hash), &long(epoch), line]),
            Self::Ready { version, room } => (b'r', &[&word(version), &word(room)]),
            Self::Hashes(hashes) => (b'h', &[hashes]),
            Self::Done => (b'd', &[]),
            Self::Refused => (b'n', &[]),
            Self::Damaged => (b'x', &[]),
        };
        let mut plain = [&[serial, kind][..], &fields.concat()].concat();
        plain.extend(word(crc32(0, &plain)));
        let mut encoded = vec![0; cobs::max_encoding_length(plain.len()) + 2];
        let length = cobs::encode(&plain, &mut encoded[1..]);
        encoded.truncate(length + 1);
        encoded.push(0);
        encoded
    }

    /// The serial number and the message in what [`receive`] returned, unless that is damaged.
    pub fn decode(frame: &'a mut [u8]) -> Option<(u8, Self)> {
        let length = cobs::decode_in_place(frame).ok()?;
        let (plain, crc) = frame[..length].split_last_chunk()?;
        let (&[serial, kind], rest) = plain.split_first_chunk().filter(|_| crc32(0, plain).to_le_bytes() == *crc)?;
        let word = |at: usize| rest.get(at..)?.first_chunk().copied().map(u32::from_le_bytes);
        let long = |at: usize| rest.get(at..)?.first_chunk().copied().map(u64::from_le_bytes);
        let message = match kind {
            b'H' => Self::Hello,
            b'S' => Self::Speed { baud: word(0)? },
            b'C' => Self::Compare { start: word(0)?, length: word(4)?, block: word(8)? },
            b'W' => Self::Write { start: word(0)?, compressed: &rest[4..] },
            b'B' => Self::Boot { length: word(0)?, hash: long(4)?, epoch: long(12)?, line: &rest[20..] },
            b'r' => Self::Ready { version: word(0)?, room: word(4)? },
            b'h' => Self::Hashes(rest),
            b'd' => Self::Done,
            b'n' => Self::Refused,
            b'x' => Self::Damaged,
            _ => return None,
        };
        Some((serial, message))
    }
}

/// The next run of bytes that a zero ends, unless `deadline` comes first. It reads no further than that zero.
pub fn receive<L: Line>(line: &mut L, deadline: Duration) -> Result<Option<Vec<u8>>, L::Error> {
    let mut frame = Vec::new();
    while let Some(byte) = line.receive(deadline)? {
        match byte {
            0 if frame.is_empty() => {}
            0 => return Ok(Some(frame)),
            _ if frame.len() < MAX_ENCODED => frame.push(byte),
            _ => {}
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(line: &[u8]) -> Option<(u8, Message<'static>)> {
        Message::decode(line[1..line.len() - 1].to_vec().leak())
    }

    #[test]
    fn the_bytes_of_version_1_keep_their_meaning() {
        let packets: [(&[u8], Message<'_>); 10] = [
            (b"H", Message::Hello),
            (b"S\x01\0\0\0", Message::Speed { baud: 1 }),
            (b"C\x01\0\0\0\x02\0\0\0\x03\0\0\0", Message::Compare { start: 1, length: 2, block: 3 }),
            (b"W\0\x01\0\0z", Message::Write { start: 256, compressed: b"z" }),
            (
                b"B\x01\0\0\0\x02\0\0\0\0\0\0\0\x03\0\0\0\0\0\0\0-ea",
                Message::Boot { length: 1, hash: 2, epoch: 3, line: b"-ea" },
            ),
            (b"r\x01\0\0\0\x02\0\0\0", Message::Ready { version: 1, room: 2 }),
            (b"h12345678", Message::Hashes(b"12345678")),
            (b"d", Message::Done),
            (b"n", Message::Refused),
            (b"x", Message::Damaged),
        ];
        for (body, message) in packets {
            let (line, plain) = (message.encode(7), [&[7], body].concat());
            let mut sent = line[1..line.len() - 1].to_vec();
            let length = cobs::decode_in_place(&mut sent).unwrap();
            assert_eq!(sent[..length], [&plain[..], &crc32(0, &plain).to_le_bytes()].concat());
            assert_eq!(decoded(&line), Some((7, message)));
        }
    }

    #[test]
    fn any_flipped_bit_is_noticed() {
        let line = Message::Write { start: 4096, compressed: b"some\0bytes" }.encode(1);
        for bit in 8..8 * (line.len() - 1) {
            let mut damaged = line.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(decoded(&damaged), None, "{bit}");
        }
    }
}
