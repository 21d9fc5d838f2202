//! Compresses an image, but for the pages that every start-up touches.
//!
//! The result is a [packed image](burin_abi::packed), which the kernel unpacks on demand. Unpacking a block takes about
//! as long as loading ten, so the pages that are sure to be needed are better left as they are. [`startup`] finds them.

mod startup;

use crate::{CacheKey, Cached, Error, ModuleCache};
use burin_abi::addr::{Addr, PAGE_SIZE};
use burin_abi::image::{Image, Section};
use burin_abi::layout::Space;
use burin_abi::packed::{self, BLOCK_SIZE, Piece};
use flate2::{Compress, Compression, FlushCompress, Status};
use rayon::prelude::*;
use startup::Pages;
use std::borrow::Cow;

/// Compressing a section that is smaller than this would save too little.
const WORTH_COMPRESSING: usize = 256 << 10;

/// A block stays as it is unless compression takes off one part in this many. Most of a jar does.
const LEAST_SAVING: usize = 16;

/// The packed form of a boot image, from `cache` if it is there. The cache's hash must be that of the whole builder.
pub fn pack_boot_image(boot_image: &[u8], cache: Option<&ModuleCache>) -> Result<Cached, Error> {
    let build = || {
        let boot = parse(boot_image)?;
        Ok(pack(&boot, &startup::of_library(&boot)?))
    };
    let Some(ModuleCache { cache, source_hash }) = cache else { return build().map(Cached::from) };
    cache.for_packed().get_or_build(CacheKey::of_content(boot_image, source_hash), || (), build)
}

/// The packed form of an app image, whose program starts in `main_class`. Neither image is packed yet.
pub fn pack_app_image(boot_image: &[u8], app_image: &[u8], main_class: &str) -> Result<Vec<u8>, Error> {
    let app = parse(app_image)?;
    if app.sections.iter().all(|section| section.bytes.len() < WORTH_COMPRESSING) {
        return Ok(app_image.to_vec());
    }
    Ok(pack(&app, &startup::of_program(&parse(boot_image)?, &app, main_class)?))
}

fn parse(bytes: &[u8]) -> Result<Image<'_>, Error> {
    Image::parse(bytes).map(|(image, _)| image).map_err(Error::internal)
}

fn pack(image: &Image<'_>, plain: &Pages) -> Vec<u8> {
    let stored = image.sections.map(|section| {
        let parts = cut(section, plain).into_par_iter();
        let store = |(part, is_plain): (Section<'_>, bool)| if is_plain { None } else { deflate(part.bytes) };
        parts.map(|it| (it.0, store(it).map_or(Cow::Borrowed(it.0.bytes), Cow::Owned))).collect::<Vec<_>>()
    });
    let pieces: [Vec<Piece<'_>>; Space::ALL.len()] = stored.each_ref().map(|parts| {
        parts.iter().map(|(part, stored)| Piece { addr: part.addr, len: part.bytes.len() as u32, stored }).collect()
    });
    packed::encode(image, &pieces)
}

/// Cuts a section into runs of plain pages and blocks of the others, and says of each whether it is plain.
fn cut<'a>(section: Section<'a>, plain: &Pages) -> Vec<(Section<'a>, bool)> {
    let is_plain = |addr: Addr| section.bytes.len() < WORTH_COMPRESSING || plain.has(addr);
    let (mut parts, mut rest) = (Vec::new(), section);
    while !rest.bytes.is_empty() {
        let kind = is_plain(rest.addr);
        let most = (rest.bytes.len() as u32).min(if kind { u32::MAX } else { BLOCK_SIZE });
        let other = (0..most).step_by(PAGE_SIZE as usize).find(|&offset| is_plain(rest.addr.offset(offset)) != kind);
        let len = other.unwrap_or(most);
        let (bytes, after) = rest.bytes.split_at(len as usize);
        parts.push((Section { addr: rest.addr, bytes }, kind));
        rest = Section { addr: rest.addr.offset(len), bytes: after };
    }
    parts
}

/// The deflate stream of `bytes`, if that is enough shorter.
fn deflate(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut stream = vec![0; bytes.len() - bytes.len() / LEAST_SAVING];
    let mut compressor = Compress::new(Compression::default(), false);
    let status = compressor.compress(bytes, &mut stream, FlushCompress::Finish).ok()?;
    stream.truncate(compressor.total_out() as usize);
    (status == Status::StreamEnd).then_some(stream)
}
