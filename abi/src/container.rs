//! The file that boots: a flat kernel, then a page-aligned payload that only the runtime reads.
//!
//! The file starts with Linux's arm64 Image header, which QEMU and the Pi's firmware understand, and burin's own
//! follows it. Up to [`SYMBOLS_AT`] this is a stable contract: any later burin must recognise and run the file.
//! Every field is little endian.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use crate::addr::PAGE_SIZE;

/// Where the arm64 header keeps the file's distance from a 2 MiB boundary of RAM, a `u64`.
pub const TEXT_OFFSET_AT: usize = 8;
/// Where the arm64 header keeps how much RAM the file takes, payload included, a `u64`.
pub const IMAGE_SIZE_AT: usize = 16;
/// Where the arm64 header keeps [`ARM64_MAGIC`].
pub const ARM64_MAGIC_AT: usize = 56;
/// Where [`MAGIC`] is.
pub const MAGIC_AT: usize = 64;
/// Where the format's version is, a `u64`.
pub const VERSION_AT: usize = 72;
/// Where the payload's offset and length are, two `u64`s.
pub const PAYLOAD_AT: usize = 80;
/// Where the offset and length of the kernel's [symbol table](crate::symbols) are, two `u64`s.
pub const SYMBOLS_AT: usize = 96;
/// Where the checksum is, from version 2 on: the XXH3 of the file with these eight bytes as zeros.
pub const CHECKSUM_AT: usize = 112;
/// The length of both headers.
pub const HEADER_SIZE: usize = 120;

/// What marks an arm64 Image.
pub const ARM64_MAGIC: u32 = u32::from_le_bytes(*b"ARM\x64");
/// What marks a burin image.
pub const MAGIC: u64 = u64::from_le_bytes(*b"burinimg");
/// The version of this header and of the [console protocol](crate::console). Every earlier one is read too.
pub const VERSION: u64 = 2;

/// Why a file cannot be booted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// The magic numbers are missing.
    NotAnImage,
    /// The format has this version, which is later than [`VERSION`].
    Version(u64),
    /// The header contradicts itself.
    Damaged,
    /// The bytes are not those that were written.
    Checksum,
    /// The file is shorter than its header says.
    Truncated {
        /// The length in the header.
        expected: u64,
        /// The length of the file.
        actual: u64,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAnImage => write!(f, "not a burin image"),
            Self::Version(version) => {
                write!(f, "the image has format {version}, and this burin reads those up to {VERSION}")
            }
            Self::Damaged => write!(f, "the image's header is damaged"),
            Self::Checksum => write!(f, "the image is damaged: its checksum is wrong"),
            Self::Truncated { expected, actual } => write!(f, "the image is cut short: {actual} of {expected} bytes"),
        }
    }
}

impl core::error::Error for Error {}

/// What the headers say.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    /// The length of the file, a multiple of the page size.
    pub image_size: usize,
    /// Where in the file the payload is.
    pub payload: Range<usize>,
    /// Where in the file the kernel's symbol table is.
    pub symbols: Range<usize>,
}

impl Header {
    /// Reads the header from the first [`HEADER_SIZE`] bytes of a file.
    pub fn parse(start: &[u8]) -> Result<Self, Error> {
        let bytes: &[u8; HEADER_SIZE] = start.first_chunk().ok_or(Error::NotAnImage)?;
        let field = |at: usize| u64::from_le_bytes(core::array::from_fn(|index| bytes[at + index]));
        if field(ARM64_MAGIC_AT) as u32 != ARM64_MAGIC || field(MAGIC_AT) != MAGIC {
            return Err(Error::NotAnImage);
        }
        if !(1..=VERSION).contains(&field(VERSION_AT)) {
            return Err(Error::Version(field(VERSION_AT)));
        }
        let image_size = field(IMAGE_SIZE_AT);
        if image_size < HEADER_SIZE as u64 {
            return Err(Error::Damaged);
        }
        let range = |at: usize| {
            let end = field(at).checked_add(field(at + 8)).filter(|&end| end <= image_size);
            end.map(|end| field(at) as usize..end as usize).ok_or(Error::Damaged)
        };
        if !image_size.is_multiple_of(PAGE_SIZE.into()) || !field(PAYLOAD_AT).is_multiple_of(PAGE_SIZE.into()) {
            return Err(Error::Damaged);
        }
        Ok(Self { image_size: image_size as usize, payload: range(PAYLOAD_AT)?, symbols: range(SYMBOLS_AT)? })
    }

    /// Checks that a file of `length` bytes holds all that the header promises.
    pub fn check_length(&self, length: u64) -> Result<(), Error> {
        let expected = self.image_size as u64;
        if length < expected { Err(Error::Truncated { expected, actual: length }) } else { Ok(()) }
    }
}

/// Whether a file that starts with these bytes is meant to be a burin image, of any version.
pub fn is_image(start: &[u8]) -> bool {
    Header::parse(start) != Err(Error::NotAnImage)
}

/// The version of a file that starts with a header.
pub fn version(start: &[u8]) -> u64 {
    u64::from_le_bytes(core::array::from_fn(|index| start[VERSION_AT + index]))
}

fn checksum(head: &[u8], rest: &[&[u8]]) -> [u8; 8] {
    let mut hash = xxhash_rust::xxh3::Xxh3Default::new();
    [&head[..CHECKSUM_AT], &[0; 8], &head[HEADER_SIZE..]].iter().chain(rest).for_each(|part| hash.update(part));
    hash.digest().to_le_bytes()
}

/// Sets the checksum of the file that is `head` and then `rest`, if its version has one.
pub fn seal(head: &mut [u8], rest: &[&[u8]]) {
    if version(head) > 1 {
        let checksum = checksum(head, rest);
        head[CHECKSUM_AT..HEADER_SIZE].copy_from_slice(&checksum);
    }
}

/// The payload of a whole image file, once its checksum has been found right.
pub fn payload(image: &[u8]) -> Result<&[u8], Error> {
    let header = Header::parse(image)?;
    header.check_length(image.len() as u64)?;
    if version(image) > 1 && image[CHECKSUM_AT..HEADER_SIZE] != checksum(&image[..header.image_size], &[]) {
        return Err(Error::Checksum);
    }
    Ok(&image[header.payload])
}

/// Joins a flat kernel and a payload into an image file.
pub fn pack(kernel: &[u8], payload: &[u8]) -> Result<Vec<u8>, Error> {
    append(kernel, PAYLOAD_AT, payload)
}

/// What [`pack`] puts before a payload of `len` bytes, a whole number of pages. It spares copying the payload,
/// and has yet to be [sealed](seal).
pub fn head(kernel: &[u8], len: usize) -> Result<Vec<u8>, Error> {
    announce(kernel, PAYLOAD_AT, len)
}

/// As [`head`], for the kernel of a whole `image` that is to get another payload.
pub fn head_of(image: &[u8], len: usize) -> Result<Vec<u8>, Error> {
    let header = Header::parse(image)?;
    header.check_length(image.len() as u64).map(|()| announce_at(image, header.payload.start, PAYLOAD_AT, len))
}

/// Adds its symbol table to a flat kernel.
pub fn add_symbols(kernel: &[u8], table: &[u8]) -> Result<Vec<u8>, Error> {
    append(kernel, SYMBOLS_AT, table)
}

/// Appends `part` in whole pages and records its place in the pair of fields at `fields_at`.
fn append(kernel: &[u8], fields_at: usize, part: &[u8]) -> Result<Vec<u8>, Error> {
    let mut image = announce(kernel, fields_at, part.len())?;
    let size = image.len() + part.len().next_multiple_of(PAGE_SIZE as usize);
    image.extend_from_slice(part);
    image.resize(size, 0);
    seal(&mut image, &[]);
    Ok(image)
}

/// The kernel, with a header that says that a part of `len` bytes follows it.
fn announce(kernel: &[u8], fields_at: usize, len: usize) -> Result<Vec<u8>, Error> {
    let header = Header::parse(kernel)?;
    header.check_length(kernel.len() as u64)?;
    Ok(announce_at(kernel, header.image_size, fields_at, len))
}

/// The same, for a part that starts at `offset`, in place of whatever is there.
fn announce_at(kernel: &[u8], offset: usize, fields_at: usize, len: usize) -> Vec<u8> {
    let size = offset + len.next_multiple_of(PAGE_SIZE as usize);
    let mut image = kernel[..offset].to_vec();
    for (at, value) in [(IMAGE_SIZE_AT, size), (fields_at, offset), (fields_at + 8, len)] {
        image[at..at + 8].copy_from_slice(&(value as u64).to_le_bytes());
    }
    image
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Spelled out in numbers, because these places must never move.
    fn kernel() -> Vec<u8> {
        let mut kernel = alloc::vec![0; 4096];
        kernel[16..24].copy_from_slice(&4096u64.to_le_bytes());
        kernel[56..60].copy_from_slice(b"ARMd");
        kernel[64..73].copy_from_slice(b"burinimg\x01");
        kernel
    }

    #[test]
    fn the_payload_is_page_aligned_and_covered_by_the_image_size() {
        let image = pack(&add_symbols(&kernel(), b"names").unwrap(), b"hello").unwrap();
        assert_eq!(Header::parse(&image), Ok(Header { image_size: 12288, payload: 8192..8197, symbols: 4096..4101 }));
        assert_eq!(image.len(), 12288);
        assert_eq!(image[80..96], [8192u64.to_le_bytes(), 5u64.to_le_bytes()].concat());
        assert_eq!(payload(&image), Ok(&b"hello"[..]));
    }

    #[test]
    fn from_version_2_on_every_byte_is_checked() {
        let mut kernel = kernel();
        kernel[72] = 2;
        let image = pack(&kernel, b"hello").unwrap();
        assert_eq!(payload(&image), Ok(&b"hello"[..]));
        for at in 0..image.len() {
            let mut damaged = image.clone();
            damaged[at] ^= 1 << (at % 8);
            assert!(payload(&damaged).is_err(), "{at}");
        }
    }

    #[test]
    fn bad_files_are_told_apart() {
        let image = pack(&kernel(), b"hello").unwrap();
        let with = |at: usize, byte: u8| {
            let mut image = image.clone();
            image[at] = byte;
            payload(&image).unwrap_err()
        };
        assert_eq!(payload(b"short"), Err(Error::NotAnImage));
        assert_eq!(with(MAGIC_AT, 0), Error::NotAnImage);
        assert_eq!(with(VERSION_AT, 3), Error::Version(3));
        assert_eq!(with(PAYLOAD_AT + 15, 0xff), Error::Damaged);
        assert_eq!(with(PAYLOAD_AT, 1), Error::Damaged);
        assert_eq!(payload(&image[..5000]), Err(Error::Truncated { expected: 8192, actual: 5000 }));
    }
}
