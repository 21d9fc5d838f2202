//! The format of a boot image and of the app image that follows it.
//!
//! An image is a header page, then one section for each [`Space`] exactly as it lies in memory, then patches, then
//! the options it was built with. An app image continues each space, and its patches are the words of the boot image
//! that building the app changed. The boot image's bytes are therefore the same in every file that carries it.

use crate::addr::{Addr, PAGE_SIZE};
use crate::layout::Space;
use crate::packed::{self, Stored};
use alloc::vec::Vec;
use core::fmt;

/// What an image starts and ends with.
pub const MAGIC: [u8; 8] = *b"burinart";

/// The version of this format, and of the layouts that the sections hold.
pub const VERSION: u32 = 3;

/// The header is the magic, then the version, the length, and an address and a length for each section, then the
/// lengths of the patches and of the options.
const HEADER_WORDS: usize = 2 + 2 * Space::ALL.len() + 2;

/// Why bytes are not an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageError {
    /// They do not start with [`MAGIC`].
    NotAnImage,
    /// The image has this other version.
    Version(u32),
    /// The image ends too early.
    Truncated,
    /// The header contradicts itself or the address map.
    Damaged,
}

impl fmt::Display for ImageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAnImage => f.write_str("the image is missing or does not start with its magic number"),
            Self::Version(found) => write!(f, "the image has format version {found}, but version {VERSION} is needed"),
            Self::Truncated => f.write_str("the image is cut short"),
            Self::Damaged => f.write_str("the image's header is damaged"),
        }
    }
}

impl core::error::Error for ImageError {}

/// An image's share of one space.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Section<'a> {
    /// Where it belongs; a multiple of the page size.
    pub addr: Addr,
    /// Whole pages.
    pub bytes: &'a [u8],
}

/// An image, as views of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Image<'a> {
    /// One section for each of [`Space::ALL`].
    pub sections: [Section<'a>; Space::ALL.len()],
    /// Pairs of little-endian words: an address, and what to store there.
    pub patches: &'a [u8],
    /// Run-time options, in the syntax of boot arguments.
    pub options: &'a str,
}

impl<'a> Image<'a> {
    /// Reads the image at the start of `bytes`, touching only its first and last page. Also returns what follows it.
    ///
    /// On a host this reads a [packed](crate::packed) image too, by unpacking it into memory that is never freed. A
    /// program that reads many should use [`Stored`], and own that memory.
    pub fn parse(bytes: &'a [u8]) -> Result<(Self, &'a [u8]), ImageError> {
        if cfg!(not(target_os = "none")) && packed::is_packed(bytes) {
            let (image, after) = Stored::parse(bytes)?;
            return Ok((image.with_contents(image.unpack()?.leak()), after));
        }
        let header = bytes.strip_prefix(&MAGIC).ok_or(ImageError::NotAnImage)?;
        let header = header.get(..4 * HEADER_WORDS).ok_or(ImageError::Truncated)?;
        let word = |index: usize| u32::from_le_bytes(header.as_chunks().0[index]);
        if word(0) != VERSION {
            return Err(ImageError::Version(word(0)));
        }
        let (image, after) = bytes.split_at_checked(word(1) as usize).ok_or(ImageError::Truncated)?;
        // A boot loader that was given half a file leaves whatever was in RAM, so the end is marked as well.
        let body = image.strip_suffix(&MAGIC).ok_or(ImageError::Truncated)?;
        let mut body = body.get(PAGE_SIZE as usize..).ok_or(ImageError::Damaged)?;
        let mut take = |len: u32| body.split_off(..len as usize).ok_or(ImageError::Damaged);

        let mut sections = [Section::default(); Space::ALL.len()];
        for (index, space) in Space::ALL.into_iter().enumerate() {
            let (addr, len) = (Addr(word(2 + 2 * index)), word(3 + 2 * index));
            if !space.has_room_for(addr, len) {
                return Err(ImageError::Damaged);
            }
            sections[index] = Section { addr, bytes: take(len)? };
        }
        let patches = take(word(HEADER_WORDS - 2))?;
        let options = str::from_utf8(take(word(HEADER_WORDS - 1))?).map_err(|_| ImageError::Damaged)?;
        Ok((Self { sections, patches, options }, after))
    }

    /// The image as bytes, padded to whole pages.
    pub fn encode(&self) -> Vec<u8> {
        let parts = || self.sections.iter().map(|section| section.bytes).chain([self.patches, self.options.as_bytes()]);
        let page = PAGE_SIZE as usize;
        let len = (page + parts().map(<[u8]>::len).sum::<usize>() + MAGIC.len()).next_multiple_of(page);
        let words = [VERSION, len as u32]
            .into_iter()
            .chain(self.sections.iter().flat_map(|section| [section.addr.0, section.bytes.len() as u32]))
            .chain([self.patches.len() as u32, self.options.len() as u32]);

        let mut out = Vec::with_capacity(len);
        out.extend(MAGIC);
        out.extend(words.flat_map(u32::to_le_bytes));
        out.resize(page, 0);
        parts().for_each(|part| out.extend_from_slice(part));
        out.resize(len - MAGIC.len(), 0);
        out.extend(MAGIC);
        out
    }

    /// The words to store over earlier images.
    pub fn patches(&self) -> impl Iterator<Item = (Addr, u32)> {
        read_patches(self.patches)
    }
}

/// Each address in an image's `patches`, with the word to store there.
pub fn read_patches(patches: &[u8]) -> impl Iterator<Item = (Addr, u32)> {
    let pairs = patches.as_chunks::<8>().0.iter().map(|&pair| u64::from_le_bytes(pair));
    pairs.map(|pair| (Addr(pair as u32), (pair >> 32) as u32))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Image<'static> {
        let sections = Space::ALL.map(|space| Section { addr: space.start(), bytes: &[7; 4096] });
        Image { sections, patches: &[1, 0, 0, 8, 2, 0, 0, 0], options: "-ea" }
    }

    #[test]
    fn an_image_reads_back() {
        let bytes = [sample().encode(), b"next".to_vec()].concat();
        assert_eq!(Image::parse(&bytes), Ok((sample(), &b"next"[..])));
        assert_eq!(sample().patches().collect::<Vec<_>>(), [(Addr(0x0800_0001), 2)]);
    }

    #[test]
    fn damage_is_named() {
        let bytes = sample().encode();
        let with = |at: usize, byte: u8| {
            let mut bytes = bytes.clone();
            bytes[at] = byte;
            Image::parse(&bytes).err()
        };
        assert_eq!(with(0, b'x'), Some(ImageError::NotAnImage));
        assert_eq!(with(8, 9), Some(ImageError::Version(9)));
        assert_eq!(with(16, 1), Some(ImageError::Damaged));
        assert_eq!(with(bytes.len() - 1, 0), Some(ImageError::Truncated));
        assert_eq!(Image::parse(&bytes[..bytes.len() - 1]).err(), Some(ImageError::Truncated));
    }
}
