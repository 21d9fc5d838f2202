//! The host's end: it finds a serial loader, works out what that lacks, and sends it.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;
use core::time::Duration;

use burin_abi::console::Event;
use zlib_rs::DeflateConfig;

use crate::packet::{self, MAX_DATA, MAX_HASHES, Message, VERSION};
use crate::{CONSOLE_BAUD, Line, hash};

/// The longest boot line.
pub const MAX_BOOT_LINE: usize = MAX_DATA;

/// The sizes of block that are compared, each within those of the size before that differed.
const BLOCKS: [usize; 3] = [1 << 20, 64 << 10, 4 << 10];
/// What a bad line brings the length of a write down to.
const SHORTEST_WRITE: usize = 256;
/// How long a board may take to start its answer. It may have a whole image to hash.
const PATIENCE: Duration = Duration::from_secs(3);
/// How often a board that may be absent is called.
const CALL_PERIOD: Duration = Duration::from_millis(300);
/// How many times in a row a request may fail before the host starts again.
const ATTEMPTS: u32 = 10;
/// How many times a board may refuse to boot what it was sent.
const MISMATCHES: u32 = 3;

/// What to send.
pub struct Job<'a> {
    /// The whole image file.
    pub image: &'a [u8],
    /// Its boot line, of at most [`MAX_BOOT_LINE`] bytes.
    pub boot_line: &'a str,
    /// The speed to try.
    pub baud: u32,
    /// Seconds since 1970 when the line's clock read zero.
    pub epoch: u64,
}

/// How far the host has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// No serial loader has answered yet.
    Waiting,
    /// The serial loader stopped answering, so everything starts again, at the console's speed.
    Lost,
    /// Of the bytes that the board lacks, this many have arrived.
    Sent {
        /// The bytes that have arrived.
        done: usize,
        /// The bytes that differ.
        total: usize,
    },
}

/// Why an image cannot be loaded.
#[derive(Debug, PartialEq, Eq)]
pub enum Error<E> {
    /// The line failed.
    Line(E),
    /// The serial loader speaks this other version of the protocol.
    Version(u32),
    /// The board has room for only this many bytes.
    TooLarge(u32),
    /// What the board holds keeps differing from what it was sent.
    Mismatch,
}

/// Why one try has ended.
enum Stop<E> {
    Lost,
    Refused,
    Failed(Error<E>),
}

impl<E> From<E> for Stop<E> {
    fn from(error: E) -> Self {
        Self::Failed(Error::Line(error))
    }
}

/// Returns once the board is booting the image. The line is then at [`CONSOLE_BAUD`], and its next byte is the image's.
pub fn load<L: Line>(line: &mut L, job: &Job<'_>, mut report: impl FnMut(Progress)) -> Result<(), Error<L::Error>> {
    let mut host = Host { line, serial: 0, baud: CONSOLE_BAUD, write_length: MAX_DATA };
    let (mut baud, mut mismatches) = (job.baud, 0);
    loop {
        let outcome = host.attempt(job, baud, &mut report);
        host.set_baud(CONSOLE_BAUD).map_err(Error::Line)?;
        match outcome {
            Ok(()) => return Ok(()),
            Err(Stop::Failed(error)) => return Err(error),
            Err(Stop::Refused) if mismatches + 1 == MISMATCHES => return Err(Error::Mismatch),
            Err(Stop::Refused) => mismatches += 1,
            Err(Stop::Lost) => {
                report(Progress::Lost);
                baud = CONSOLE_BAUD;
            }
        }
    }
}

struct Host<'a, L> {
    line: &'a mut L,
    serial: u8,
    baud: u32,
    /// How many bytes the next write carries. It halves when one is damaged, and grows when one is not.
    write_length: usize,
}

impl<L: Line> Host<'_, L> {
    fn attempt(&mut self, job: &Job<'_>, baud: u32, report: &mut impl FnMut(Progress)) -> Result<(), Stop<L::Error>> {
        let Job { image, boot_line, epoch, .. } = *job;
        match self.find_loader(report)? {
            (VERSION, room) if image.len() <= room as usize => {}
            (VERSION, room) => return Err(Stop::Failed(Error::TooLarge(room))),
            (version, _) => return Err(Stop::Failed(Error::Version(version))),
        }
        if baud != CONSOLE_BAUD && self.line.set_baud(baud)? {
            self.line.set_baud(CONSOLE_BAUD)?;
            self.ask(Message::Speed { baud }, PATIENCE, is_done)?.ok_or(Stop::Lost)?;
            self.set_baud(baud)?;
            self.insist(Message::Hello, CALL_PERIOD, |_| Some(()))?;
        }
        let missing = self.compare(image)?;
        self.write(image, &missing, report)?;
        let (length, epoch) = (image.len() as u32, epoch + self.line.now().as_secs());
        let boot = Message::Boot { length, hash: hash(image), epoch, line: boot_line.as_bytes() };
        // If it is the answer that was lost, the program is running, and must not get a second request as its input.
        self.ask(boot, PATIENCE, is_done)?.ok_or(Stop::Lost)
    }

    /// Calls until a serial loader answers with its version and its room. A program that one started is told to
    /// make way.
    fn find_loader(&mut self, report: &mut impl FnMut(Progress)) -> Result<(u32, u32), Stop<L::Error>> {
        let mut restart = Vec::new();
        Event::Restart.encode(|byte| restart.push(byte));
        loop {
            let read = |reply: Message<'_>| match reply {
                Message::Ready { version, room } => Some((version, room)),
                _ => None,
            };
            if let Some(answer) = self.ask(Message::Hello, CALL_PERIOD, read)? {
                return Ok(answer);
            }
            report(Progress::Waiting);
            self.line.send(&restart)?;
        }
    }

    /// The parts of `image` that differ from what the board holds, in order.
    fn compare(&mut self, image: &[u8]) -> Result<Vec<Range<usize>>, Stop<L::Error>> {
        let mut suspects = Vec::from_iter(core::iter::once(0..image.len()));
        for block in BLOCKS {
            let mut differing: Vec<Range<usize>> = Vec::new();
            for range in suspects.into_iter().flat_map(|range| pieces(range, block * MAX_HASHES)) {
                let (start, length) = (range.start as u32, range.len() as u32);
                let request = Message::Compare { start, length, block: block as u32 };
                let hashes = self.insist(request, PATIENCE, |reply| match reply {
                    Message::Hashes(hashes) => Some(hashes.to_vec()),
                    _ => None,
                })?;
                let mut hashes = hashes.chunks(size_of::<u64>());
                for part in pieces(range, block) {
                    match differing.last_mut() {
                        _ if hashes.next() == Some(&hash(&image[part.clone()]).to_le_bytes()) => {}
                        Some(last) if last.end == part.start => last.end = part.end,
                        _ => differing.push(part),
                    }
                }
            }
            suspects = differing;
        }
        Ok(suspects)
    }

    fn write(
        &mut self,
        image: &[u8],
        missing: &[Range<usize>],
        report: &mut impl FnMut(Progress),
    ) -> Result<(), Stop<L::Error>> {
        let (mut done, total, mut failures) = (0, missing.iter().map(Range::len).sum(), 0);
        let mut buffer = vec![0; zlib_rs::compress_bound(MAX_DATA)];
        report(Progress::Sent { done, total });
        for mut range in missing.iter().cloned() {
            while !range.is_empty() {
                let bytes = &image[range.start..range.end.min(range.start + self.write_length)];
                let (compressed, _) = zlib_rs::compress_slice(&mut buffer, bytes, DeflateConfig::best_compression());
                if self.ask(Message::Write { start: range.start as u32, compressed }, PATIENCE, is_done)?.is_some() {
                    (range.start, done, failures) = (range.start + bytes.len(), done + bytes.len(), 0);
                    self.write_length = (self.write_length + self.write_length / 4).min(MAX_DATA);
                    report(Progress::Sent { done, total });
                } else if failures < ATTEMPTS {
                    (failures, self.write_length) = (failures + 1, (self.write_length / 2).max(SHORTEST_WRITE));
                } else {
                    return Err(Stop::Lost);
                }
            }
        }
        Ok(())
    }

    fn set_baud(&mut self, baud: u32) -> Result<(), L::Error> {
        self.baud = baud;
        self.line.set_baud(baud).map(drop)
    }

    /// As [`ask`](Self::ask), again and again.
    fn insist<T>(
        &mut self,
        request: Message<'_>,
        patience: Duration,
        read: impl Fn(Message<'_>) -> Option<T>,
    ) -> Result<T, Stop<L::Error>> {
        (0..ATTEMPTS).find_map(|_| self.ask(request, patience, &read).transpose()).unwrap_or(Err(Stop::Lost))
    }

    /// Sends `request` once. Returns what `read` makes of the reply, or nothing if either was lost.
    fn ask<T>(
        &mut self,
        request: Message<'_>,
        patience: Duration,
        read: impl Fn(Message<'_>) -> Option<T>,
    ) -> Result<Option<T>, Stop<L::Error>> {
        self.serial = self.serial.wrapping_add(1);
        let bytes = request.encode(self.serial);
        // A byte is ten bits on the line.
        let sent = self.line.now() + Duration::from_secs(10 * bytes.len() as u64) / self.baud;
        let mut deadline = sent + patience;
        self.line.send(&bytes)?;
        while let Some(mut frame) = packet::receive(self.line, deadline)? {
            match Message::decode(&mut frame) {
                // This may be about an earlier request, or about noise, so the real answer gets a moment more.
                None | Some((_, Message::Damaged)) => deadline = deadline.min(sent.max(self.line.now()) + CALL_PERIOD),
                Some((serial, _)) if serial != self.serial => {}
                Some((_, Message::Refused)) => return Err(Stop::Refused),
                Some((_, reply)) => return Ok(read(reply)),
            }
        }
        Ok(None)
    }
}

fn is_done(reply: Message<'_>) -> Option<()> {
    (reply == Message::Done).then_some(())
}

/// `range`, cut into pieces of `length` and what is left.
fn pieces(range: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    range.clone().step_by(length).map(move |start| start..range.end.min(start + length))
}
