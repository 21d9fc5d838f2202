//! Reads a JDK's `lib/modules`, the one file that holds the classes and resources of all its modules.
//!
//! The file is a header, a hash table that this reader has no use for, a table of offsets, the *locations* that those
//! point to, a pool of strings, and then the contents. A location is a list of attributes: a byte with a kind and a
//! width, then a big-endian number. Everything else is in the byte order of the JDK's machine.

use std::borrow::Cow;
use std::io::{self, Read};

const MAGIC: u32 = 0xcafe_dada;
const VERSION: u32 = 1 << 16;
const HEADER_WORDS: usize = 7;
/// A compressed content starts with a magic number, two sizes, two offsets of strings and a flag.
const COMPRESSED_HEADER: usize = 29;
/// Where that header has the offset of the method's name.
const METHOD_AT: usize = 20;

/// The kinds of attribute. The first four are offsets of strings.
const MODULE: usize = 1;
const FOLDER: usize = 2;
const STEM: usize = 3;
const EXTENSION: usize = 4;
const OFFSET: usize = 5;
const COMPRESSED_SIZE: usize = 6;
const SIZE: usize = 7;

fn damaged() -> io::Error {
    io::Error::other("it is damaged")
}

fn word(bytes: &[u8], at: usize) -> io::Result<u32> {
    bytes.get(at..).and_then(<[u8]>::first_chunk).map(|&word| u32::from_ne_bytes(word)).ok_or_else(damaged)
}

/// The parts of the file.
#[derive(Clone, Copy)]
pub struct Jimage<'a> {
    offsets: &'a [u8],
    locations: &'a [u8],
    strings: &'a [u8],
    contents: &'a [u8],
}

/// A class or a resource.
pub struct Entry<'a> {
    file: Jimage<'a>,
    attributes: [usize; 8],
    /// The module that it is in.
    pub module: &'a str,
}

impl<'a> Jimage<'a> {
    pub fn parse(bytes: &'a [u8]) -> io::Result<Self> {
        if word(bytes, 0).ok() != Some(MAGIC) || word(bytes, 4)? != VERSION {
            return Err(io::Error::other("it is not in a format that burin knows"));
        }
        let [slots, locations, strings] = [word(bytes, 16)?, word(bytes, 20)?, word(bytes, 24)?].map(|it| it as usize);
        let mut contents = bytes.get(4 * (HEADER_WORDS + slots)..).ok_or_else(damaged)?;
        let mut take = |len| contents.split_off(..len).ok_or_else(damaged);
        Ok(Self { offsets: take(4 * slots)?, locations: take(locations)?, strings: take(strings)?, contents })
    }

    fn string(self, at: usize) -> io::Result<&'a str> {
        let text = self.strings.get(at..).and_then(|rest| std::ffi::CStr::from_bytes_until_nul(rest).ok());
        text.and_then(|text| text.to_str().ok()).ok_or_else(damaged)
    }

    fn entry(self, at: usize) -> io::Result<Entry<'a>> {
        let (mut rest, mut attributes) = (self.locations.get(at..).ok_or_else(damaged)?, [0; 8]);
        while let Some(&tag) = rest.split_off_first().filter(|&&tag| tag >> 3 != 0) {
            let digits = rest.split_off(..usize::from(tag & 7) + 1).ok_or_else(damaged)?;
            let slot = attributes.get_mut(usize::from(tag >> 3)).ok_or_else(damaged)?;
            *slot = digits.iter().fold(0, |number, &digit| number << 8 | usize::from(digit));
        }
        Ok(Entry { file: self, attributes, module: self.string(attributes[MODULE])? })
    }

    /// Every entry of a module, in the order of the hash table.
    pub fn entries(self) -> impl Iterator<Item = io::Result<Entry<'a>>> {
        let all = self.offsets.as_chunks().0.iter().map(move |&at| self.entry(u32::from_ne_bytes(at) as usize));
        // The folders of the `jrt:` file system are entries too.
        all.filter(|entry| !matches!(entry, Ok(Entry { module: "" | "modules" | "packages", .. })))
    }
}

impl<'a> Entry<'a> {
    /// Its path within the module.
    pub fn name(&self) -> io::Result<String> {
        let [folder, stem, extension] = [FOLDER, STEM, EXTENSION].map(|kind| self.file.string(self.attributes[kind]));
        let (folder, extension) = (folder?, extension?);
        let [slash, dot] =
            [(folder, "/"), (extension, ".")].map(|(part, mark)| if part.is_empty() { "" } else { mark });
        Ok([folder, slash, stem?, dot, extension].concat())
    }

    /// Its content, as the file has it.
    pub fn stored(&self) -> io::Result<&'a [u8]> {
        let len = Some(self.attributes[COMPRESSED_SIZE]).filter(|&len| len != 0).unwrap_or(self.attributes[SIZE]);
        self.file.contents.get(self.attributes[OFFSET]..).and_then(|rest| rest.get(..len)).ok_or_else(damaged)
    }

    /// Its content, inflated.
    pub fn content(&self) -> io::Result<Cow<'a, [u8]>> {
        let (stored, size) = (self.stored()?, self.attributes[SIZE]);
        if self.attributes[COMPRESSED_SIZE] == 0 {
            return Ok(stored.into());
        } else if self.file.string(word(stored, METHOD_AT)? as usize)? != "zip" {
            return Err(io::Error::other("jlink has shared its strings, which burin cannot undo"));
        }
        let (deflated, mut bytes) = (stored.get(COMPRESSED_HEADER..).ok_or_else(damaged)?, Vec::new());
        flate2::read::ZlibDecoder::new(deflated).take(size as u64).read_to_end(&mut bytes)?;
        if bytes.len() == size { Ok(bytes.into()) } else { Err(damaged()) }
    }
}
