//! Whatever is read from an image file is written back as the same thing, and its sections lie within their spaces.

use burin_abi::container::{self, Header};
use burin_abi::image::Image;
use burin_abi::layout::Space;
use burin_abi::packed::Stored;
use burin_abi::{bootargs, symbols};

/// The checksum is mended first, or no change would get past it.
pub fn check(bytes: &[u8]) -> bool {
    let Ok(header) = Header::parse(bytes) else { return false };
    let mut bytes = bytes[..bytes.len().min(header.image_size)].to_vec();
    container::seal(&mut bytes, &[]);
    let Ok(mut rest) = container::payload(&bytes) else { return false };
    for offset in [0, 16, u32::MAX] {
        symbols::find(&bytes[header.symbols.clone()], offset);
    }
    ["boot", "app"].into_iter().all(|name| {
        let Ok((stored, after)) = Stored::parse(rest) else { return false };
        rest = after;
        let Ok(contents) = stored.unpack() else { return false };
        let image = stored.with_contents(&contents);
        for (space, section) in Space::ALL.into_iter().zip(image.sections) {
            let end = u64::from(section.addr.0) + section.bytes.len() as u64;
            assert!(space.contains(section.addr) && end <= space.range().end.into(), "{space:?} of the {name} image");
        }
        assert_eq!(Image::parse(&image.encode()), Ok((image, &[][..])));
        let words = bootargs::split(image.options);
        words.is_ok_and(|words| {
            assert_eq!(bootargs::split(&bootargs::join(&words)), Ok(words));
            true
        })
    })
}
