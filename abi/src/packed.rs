//! The compressed form of an [`Image`], which the kernel unpacks a block at a time as the program touches it.
//!
//! Most of an image is never used in any one run, yet a boot loader reads all of it. So each section is cut into
//! *pieces*. A piece that start-up needs is stored as it is, and mapped where it lies. The rest are blocks of at most
//! [`BLOCK_SIZE`] bytes, each a deflate stream of its own, so that any one of them can be unpacked without the others.
//!
//! The bytes are a header, the table of pieces, the patches and the options, padded to whole pages, and then the
//! pieces' data. Like an image, they end with their magic number.

use crate::addr::{Addr, PAGE_SIZE};
use crate::image::{Image, ImageError, Section, VERSION};
use crate::layout::Space;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;
use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress};

/// What a packed image starts and ends with.
pub const MAGIC: [u8; 8] = *b"burinpak";

/// The most that a compressed piece unpacks to. A larger block compresses better, and makes each first touch slower.
pub const BLOCK_SIZE: u32 = 32 << 10;

/// The RAM that unpacked constants keep however short it is. Each core needs a few blocks at once to get anywhere.
pub const LEAST_CACHE: usize = 1 << 20;

/// After the magic come the version and the length, then an address, a length and a number of pieces for each section,
/// then the lengths of the patches, the options and the data.
const HEADER_WORDS: usize = 2 + 3 * Space::ALL.len() + 3;

/// A row of the table: a piece's address and length in memory, then its offset and length in the data.
type Row = [u8; 16];

/// Some whole pages of a section.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece<'a> {
    /// Where they belong.
    pub addr: Addr,
    /// How many bytes they have there.
    pub len: u32,
    /// The pages themselves, or a deflate stream that is shorter than they are.
    pub stored: &'a [u8],
}

impl Piece<'_> {
    /// Whether it has to be [unpacked](Inflater::unpack).
    pub fn is_compressed(&self) -> bool {
        self.stored.len() != self.len as usize
    }
}

/// The tables that decoding a deflate stream takes. Nothing here allocates, so a fault handler may use it.
#[derive(Default)]
pub struct Inflater(DecompressorOxide);

impl Inflater {
    /// Puts the pages of a compressed `piece` at the start of `buffer`, and returns them.
    pub fn unpack<'b>(&mut self, piece: &Piece<'_>, buffer: &'b mut [u8]) -> Result<&'b mut [u8], ImageError> {
        let pages = buffer.get_mut(..piece.len as usize).ok_or(ImageError::Damaged)?;
        self.0.init();
        let (status, _, written) =
            decompress(&mut self.0, piece.stored, pages, 0, TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF);
        if status == TINFLStatus::Done && written == pages.len() { Ok(pages) } else { Err(ImageError::Damaged) }
    }
}

/// A packed image's share of one space.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PackedSection<'a> {
    /// Where it belongs.
    pub addr: Addr,
    /// How many bytes it has there.
    pub len: u32,
    /// Its pieces, which follow each other in memory with no gap.
    rows: &'a [Row],
    data: &'a [u8],
}

impl<'a> PackedSection<'a> {
    /// Where it belongs, from end to end.
    pub fn range(&self) -> Range<u32> {
        self.addr.0..self.addr.0 + self.len
    }

    /// Its pieces, in the order of their addresses.
    pub fn pieces(self) -> impl Iterator<Item = Piece<'a>> {
        self.rows.iter().filter_map(move |row| self.piece(row))
    }

    /// The RAM that a board sets aside for it: for its page tables, and for all that it unpacks to unless it is of
    /// constants, which can be dropped again.
    pub fn room_to_unpack(self) -> usize {
        const BYTES_PER_TABLE_BYTE: usize = 512;
        let bytes: usize = self.pieces().filter(Piece::is_compressed).map(|piece| piece.len as usize).sum();
        bytes / BYTES_PER_TABLE_BYTE + if Space::Constants.contains(self.addr) { 0 } else { bytes }
    }

    /// The piece that has `addr`.
    pub fn piece_at(&self, addr: Addr) -> Option<Piece<'a>> {
        let starts_before = self.rows.partition_point(|row| word(row, 0) <= addr.0);
        self.piece(self.rows[..starts_before].last()?).filter(|_| self.range().contains(&addr.0))
    }

    fn piece(&self, row: &Row) -> Option<Piece<'a>> {
        let stored = self.data.get(word(row, 2) as usize..)?.get(..word(row, 3) as usize)?;
        Some(Piece { addr: Addr(word(row, 0)), len: word(row, 1), stored })
    }

    /// Whether the pieces are whole pages that fill the section, and each can be mapped or unpacked.
    fn is_sound(&self) -> bool {
        let end = self.rows.iter().try_fold(self.addr.0, |next, row| {
            let piece = self.piece(row).filter(|it| it.addr.0 == next && it.len.is_multiple_of(PAGE_SIZE))?;
            let is_usable =
                if piece.is_compressed() { piece.len <= BLOCK_SIZE } else { word(row, 2).is_multiple_of(PAGE_SIZE) };
            next.checked_add(piece.len).filter(|_| is_usable)
        });
        end == Some(self.range().end)
    }

    /// Its bytes as they lie in memory.
    fn unpack(self) -> Result<Vec<u8>, ImageError> {
        let (mut bytes, mut inflater) = (vec![0; self.len as usize], Inflater::default());
        for piece in self.pieces() {
            let place = &mut bytes[(piece.addr.0 - self.addr.0) as usize..][..piece.len as usize];
            if piece.is_compressed() {
                inflater.unpack(&piece, place)?;
            } else {
                place.copy_from_slice(piece.stored);
            }
        }
        Ok(bytes)
    }
}

/// A packed image, as views of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PackedImage<'a> {
    /// One section for each of [`Space::ALL`].
    pub sections: [PackedSection<'a>; Space::ALL.len()],
    /// As [`Image::patches`].
    pub patches: &'a [u8],
    /// As [`Image::options`].
    pub options: &'a str,
}

fn word(bytes: &[u8], index: usize) -> u32 {
    u32::from_le_bytes(bytes.as_chunks().0[index])
}

/// Whether `bytes` are meant to start with a packed image.
pub fn is_packed(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC)
}

/// The RAM that a board sets aside to unpack the images in `payload`.
pub fn room_to_unpack(mut payload: &[u8]) -> usize {
    let mut room = 0;
    while let Ok((stored, rest)) = Stored::parse(payload) {
        if let Stored::Packed(image) = stored {
            room = room.max(LEAST_CACHE) + image.sections.into_iter().map(PackedSection::room_to_unpack).sum::<usize>();
        }
        payload = rest;
    }
    room
}

impl<'a> PackedImage<'a> {
    /// Reads the packed image at the start of `bytes`, and unpacks nothing. Also returns what follows it.
    pub fn parse(bytes: &'a [u8]) -> Result<(Self, &'a [u8]), ImageError> {
        let header = bytes.strip_prefix(&MAGIC).ok_or(ImageError::NotAnImage)?;
        let header = header.get(..4 * HEADER_WORDS).ok_or(ImageError::Truncated)?;
        let field = |index| word(header, index);
        if field(0) != VERSION {
            return Err(ImageError::Version(field(0)));
        }
        let (image, after) = bytes.split_at_checked(field(1) as usize).ok_or(ImageError::Truncated)?;
        let body = image.strip_suffix(&MAGIC).ok_or(ImageError::Truncated)?;
        let mut rest = body.get(MAGIC.len() + header.len()..).ok_or(ImageError::Damaged)?;
        let mut take = |len: usize| rest.split_off(..len).ok_or(ImageError::Damaged);

        let mut sections = [PackedSection::default(); Space::ALL.len()];
        for (index, space) in Space::ALL.into_iter().enumerate() {
            let [addr, len, count] = [2, 3, 4].map(|at| field(at + 3 * index));
            if !space.has_room_for(Addr(addr), len) {
                return Err(ImageError::Damaged);
            }
            let rows = take(count as usize * size_of::<Row>())?.as_chunks().0;
            sections[index] = PackedSection { addr: Addr(addr), len, rows, data: &[] };
        }
        let patches = take(field(HEADER_WORDS - 3) as usize)?;
        let options = str::from_utf8(take(field(HEADER_WORDS - 2) as usize)?).map_err(|_| ImageError::Damaged)?;
        let data = body.get((body.len() - rest.len()).next_multiple_of(PAGE_SIZE as usize)..);
        let data = data.and_then(|data| data.get(..field(HEADER_WORDS - 1) as usize)).ok_or(ImageError::Damaged)?;
        for section in &mut sections {
            section.data = data;
            section.is_sound().then_some(()).ok_or(ImageError::Damaged)?;
        }
        Ok((Self { sections, patches, options }, after))
    }

    /// The image as bytes, padded to whole pages.
    pub fn encode(&self) -> Vec<u8> {
        let (page, data) = (PAGE_SIZE as usize, self.sections[0].data);
        let tables = self.sections.map(|section| section.rows.as_flattened());
        let parts = || tables.into_iter().chain([self.patches, self.options.as_bytes()]);
        let head = (MAGIC.len() + 4 * HEADER_WORDS + parts().map(<[u8]>::len).sum::<usize>()).next_multiple_of(page);
        let len = (head + data.len() + MAGIC.len()).next_multiple_of(page);
        let words = [VERSION, len as u32]
            .into_iter()
            .chain(self.sections.iter().flat_map(|section| [section.addr.0, section.len, section.rows.len() as u32]))
            .chain([self.patches.len(), self.options.len(), data.len()].map(|len| len as u32));

        let mut out = Vec::with_capacity(len);
        out.extend(MAGIC);
        out.extend(words.flat_map(u32::to_le_bytes));
        parts().for_each(|part| out.extend_from_slice(part));
        out.resize(head, 0);
        out.extend_from_slice(data);
        out.resize(len - MAGIC.len(), 0);
        out.extend(MAGIC);
        out
    }
}

/// The packed form of `image`, whose sections have been cut into `pieces`.
pub fn encode(image: &Image<'_>, pieces: &[Vec<Piece<'_>>; Space::ALL.len()]) -> Vec<u8> {
    // The pieces that are mapped in place come first, which keeps them aligned to pages with no padding.
    let of_kind = |is_compressed| pieces.iter().flatten().filter(move |it| it.is_compressed() == is_compressed);
    let data = of_kind(false).chain(of_kind(true)).map(|piece| piece.stored).collect::<Vec<_>>().concat();
    let (mut next_plain, mut next_compressed) = (0, of_kind(false).map(|piece| piece.len).sum());
    let mut row = |piece: &Piece<'_>| {
        let next = if piece.is_compressed() { &mut next_compressed } else { &mut next_plain };
        let words = [piece.addr.0, piece.len, *next, piece.stored.len() as u32];
        *next += piece.stored.len() as u32;
        words.map(u32::to_le_bytes).concat()
    };
    let tables: Vec<Vec<u8>> = pieces.iter().map(|pieces| pieces.iter().flat_map(&mut row).collect()).collect();
    let sections = core::array::from_fn(|index| {
        let Section { addr, bytes } = image.sections[index];
        PackedSection { addr, len: bytes.len() as u32, rows: tables[index].as_chunks().0, data: &data }
    });
    PackedImage { sections, patches: image.patches, options: image.options }.encode()
}

/// An image in the form that a file has it in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stored<'a> {
    /// With its sections as they lie in memory.
    Plain(Image<'a>),
    /// With parts of them compressed.
    Packed(PackedImage<'a>),
}

impl<'a> Stored<'a> {
    /// Reads the image at the start of `bytes`, and unpacks nothing. Also returns what follows it.
    pub fn parse(bytes: &'a [u8]) -> Result<(Self, &'a [u8]), ImageError> {
        if is_packed(bytes) {
            PackedImage::parse(bytes).map(|(image, after)| (Self::Packed(image), after))
        } else {
            Image::parse(bytes).map(|(image, after)| (Self::Plain(image), after))
        }
    }

    /// The run-time options that it was built with.
    pub fn options(&self) -> &'a str {
        match self {
            Self::Plain(image) => image.options,
            Self::Packed(image) => image.options,
        }
    }

    /// The bytes of each section if it is packed, and otherwise nothing.
    pub fn unpack(self) -> Result<Vec<Vec<u8>>, ImageError> {
        match self {
            Self::Plain(_) => Ok(Vec::new()),
            Self::Packed(image) => image.sections.into_iter().map(PackedSection::unpack).collect(),
        }
    }

    /// The image as it lies in memory, given what [`unpack`](Self::unpack) has returned.
    pub fn with_contents(self, contents: &'a [Vec<u8>]) -> Image<'a> {
        match self {
            Self::Plain(image) => image,
            Self::Packed(PackedImage { sections, patches, options }) => {
                let section = |index: usize| Section { addr: sections[index].addr, bytes: &contents[index] };
                Image { sections: core::array::from_fn(section), patches, options }
            }
        }
    }

    /// The bytes of the same image with other options.
    pub fn encode_with(self, options: &str) -> Vec<u8> {
        match self {
            Self::Plain(image) => Image { options, ..image }.encode(),
            Self::Packed(image) => PackedImage { options, ..image }.encode(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PAGE: usize = PAGE_SIZE as usize;
    /// Two pages of sevens, as a deflate stream.
    const SEVENS: &[u8] =
        &[237, 193, 49, 13, 0, 0, 0, 195, 160, 179, 254, 29, 79, 199, 18, 160, 0, 0, 0, 0, 0, 0, 0, 128, 119, 3];

    fn sample() -> (Image<'static>, Vec<u8>) {
        let sections = Space::ALL.map(|space| Section { addr: space.start(), bytes: &[7; 3 * PAGE] });
        let image = Image { sections, patches: &[1, 0, 0, 8, 2, 0, 0, 0], options: "-ea" };
        let pieces = sections.map(|Section { addr, bytes }| {
            let plain = Piece { addr: addr.offset(2 * PAGE_SIZE), len: PAGE_SIZE, stored: &bytes[..PAGE] };
            vec![Piece { addr, len: 2 * PAGE_SIZE, stored: SEVENS }, plain]
        });
        (image, encode(&image, &pieces))
    }

    #[test]
    fn a_packed_image_reads_back() {
        let (image, bytes) = sample();
        assert_eq!(Image::parse(&[&bytes, &b"next"[..]].concat()), Ok((image, &b"next"[..])));
        let (stored, _) = Stored::parse(&bytes).unwrap();
        let options = "x".repeat(PAGE);
        assert_eq!(Image::parse(&stored.encode_with(&options)).unwrap().0, Image { options: &options, ..image });
    }

    #[test]
    fn each_address_has_its_piece() {
        let (_, bytes) = sample();
        let section = PackedImage::parse(&bytes).unwrap().0.sections[1];
        let is_compressed = |addr| section.piece_at(Addr(addr)).map(|piece| piece.is_compressed());
        let Range { start, end } = section.range();
        let found = [start - 1, start, end - PAGE_SIZE - 1, end - PAGE_SIZE, end - 1, end].map(is_compressed);
        assert_eq!(found, [None, Some(true), Some(true), Some(false), Some(false), None]);
    }

    #[test]
    fn no_change_to_the_header_or_the_table_goes_unnoticed() {
        let (image, bytes) = sample();
        for at in 0..MAGIC.len() + 4 * HEADER_WORDS + 2 * Space::ALL.len() * size_of::<Row>() {
            let mut damaged = bytes.clone();
            damaged[at] ^= 0x80;
            // A stream may be given more bytes than it needs, and the data may be given its padding.
            assert!(
                Image::parse(&damaged).is_err() || at % 4 == 0 || Image::parse(&damaged).unwrap().0 != image,
                "{at}"
            );
        }
        assert_eq!(PackedImage::parse(&bytes[..bytes.len() - 1]).err(), Some(ImageError::Truncated));
    }
}
