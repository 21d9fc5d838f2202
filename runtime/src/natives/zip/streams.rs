//! zlib streams as the JDK sees them. `zlib-rs` keeps its running checksum to itself, so these keep one too.

use zlib_rs::adler32::adler32;
use zlib_rs::{Deflate, DeflateConfig, DeflateFlush, Inflate, InflateError, InflateFlush, Status, Strategy};

const WINDOW_BITS: u8 = 15;
/// The Adler-32 checksum of nothing.
const EMPTY_ADLER: u32 = 1;

/// What one call achieved.
#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    pub read: u64,
    pub written: u64,
    pub is_finished: bool,
    /// An inflater needs a dictionary, or a deflater needs more room to change its level.
    pub is_waiting: bool,
}

pub(super) trait Stream {
    /// Returns false if the stream cannot take this dictionary now.
    fn set_dictionary(&mut self, dictionary: &[u8]) -> bool;
}

pub(super) struct Deflater {
    zlib: Deflate,
    is_raw: bool,
    /// Whether it has been given anything since it was made or reset.
    is_started: bool,
    adler: u32,
    /// The checksum of the dictionary, which stands in for `adler` until the header is written.
    dictionary: Option<u32>,
}

impl Deflater {
    pub fn new(level: i32, strategy: i32, is_raw: bool) -> Self {
        let window_bits = if is_raw { -i32::from(WINDOW_BITS) } else { WINDOW_BITS.into() };
        let strategy = Strategy::try_from(strategy).unwrap_or_default();
        let zlib = Deflate::new_with_config(DeflateConfig { level, window_bits, strategy, ..Default::default() });
        Self { zlib, is_raw, is_started: false, adler: EMPTY_ADLER, dictionary: None }
    }

    pub fn adler(&self) -> u32 {
        self.dictionary.unwrap_or(self.adler)
    }

    pub fn reset(&mut self) {
        self.zlib.reset();
        (self.is_started, self.adler, self.dictionary) = (false, EMPTY_ADLER, None);
    }

    /// `flush` is one of zlib's numbers.
    pub fn deflate(&mut self, input: &[u8], output: &mut [u8], flush: i32) -> Progress {
        self.step(input, output, DeflateFlush::try_from(flush).unwrap_or(DeflateFlush::NoFlush))
    }

    fn step(&mut self, input: &[u8], output: &mut [u8], flush: DeflateFlush) -> Progress {
        let (before_in, before_out) = (self.zlib.total_in(), self.zlib.total_out());
        let is_finished = self.zlib.compress(input, output, flush) == Ok(Status::StreamEnd);
        let (read, written) = (self.zlib.total_in() - before_in, self.zlib.total_out() - before_out);
        if !self.is_raw {
            self.adler = adler32(self.adler, &input[..read as usize]);
        }
        (self.is_started, self.dictionary) = (true, None);
        Progress { read, written, is_finished, is_waiting: false }
    }

    /// Changes the level, after ending the current block. The strategy can change only before the stream starts.
    pub fn configure(&mut self, level: i32, strategy: i32, output: &mut [u8]) -> Progress {
        if !self.is_started {
            *self = Self::new(level, strategy, self.is_raw);
            return Progress::default();
        }
        let progress = self.step(&[], output, DeflateFlush::Block);
        let is_waiting = progress.written == output.len() as u64 || self.zlib.set_level(level) == Ok(Status::BufError);
        Progress { is_waiting, ..progress }
    }
}

impl Stream for Deflater {
    fn set_dictionary(&mut self, dictionary: &[u8]) -> bool {
        self.is_started = true;
        self.zlib.set_dictionary(dictionary).map(|id| self.dictionary = Some(id)).is_ok()
    }
}

pub(super) struct Inflater {
    zlib: Inflate,
    is_raw: bool,
    adler: u32,
    /// The checksum of the dictionary that it waits for.
    dictionary: Option<u32>,
}

impl Inflater {
    pub fn new(is_raw: bool) -> Self {
        Self { zlib: Inflate::new(!is_raw, WINDOW_BITS), is_raw, adler: EMPTY_ADLER, dictionary: None }
    }

    pub fn adler(&self) -> u32 {
        if self.is_raw { 0 } else { self.dictionary.unwrap_or(self.adler) }
    }

    pub fn reset(&mut self) {
        self.zlib.reset(!self.is_raw);
        (self.adler, self.dictionary) = (EMPTY_ADLER, None);
    }

    /// Also returns what is wrong with the input, if anything is.
    pub fn inflate(&mut self, input: &[u8], output: &mut [u8]) -> (Progress, Option<&'static str>) {
        let (before_in, before_out) = (self.zlib.total_in(), self.zlib.total_out());
        let outcome = self.zlib.decompress(input, output, InflateFlush::SyncFlush);
        let (read, written) = (self.zlib.total_in() - before_in, self.zlib.total_out() - before_out);
        if !self.is_raw {
            self.adler = adler32(self.adler, &output[..written as usize]);
        }
        self.dictionary = if let Err(InflateError::NeedDict { dict_id }) = outcome { Some(dict_id) } else { None };
        let is_waiting = self.dictionary.is_some();
        let error = outcome.err().filter(|_| !is_waiting).map(|it| self.zlib.error_message().unwrap_or(it.as_str()));
        (Progress { read, written, is_finished: outcome == Ok(Status::StreamEnd), is_waiting }, error)
    }
}

impl Stream for Inflater {
    fn set_dictionary(&mut self, dictionary: &[u8]) -> bool {
        self.zlib.set_dictionary(dictionary).is_ok()
    }
}
