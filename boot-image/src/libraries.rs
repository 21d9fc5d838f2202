//! Translates and compiles a program's libraries once, so that an edit to the program does not pay for them again.
//!
//! The libraries are built as if they were a program of their own. That image is then merged into a copy of the boot
//! image, and cached. The real program is built on top of the copy, as it would be on the boot image.
//!
//! Two things keep the program from telling. An initialiser that looks in vain for a class is left for the board, since
//! the program may have that class. And code that has assumed a method to have no override is invalidated if the
//! program has one, just as if its class had been loaded late.

use crate::{App, CacheKey, Cached, Error, Jdk, ModuleCache, Progress, build_app_image};
use burin_abi::image::{Image, Section};
use burin_abi::layout::Space;
use burin_dex::DexFile;
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

/// Whether `libraries` can be built without `program`, which is so unless they name one of its classes.
pub fn are_independent(libraries: &[Vec<u8>], program: &[Vec<u8>]) -> bool {
    fn open(files: &[Vec<u8>]) -> Vec<DexFile<'_>> {
        files.iter().filter_map(|bytes| DexFile::parse(bytes).ok()).collect()
    }
    let (libraries, program) = (open(libraries), open(program));
    let mut classes = program.iter().flat_map(DexFile::class_defs);
    classes.all(|class| libraries.iter().all(|library| library.find_type(class.descriptor()).is_none()))
}

/// A boot image that also has `libraries`, from `cache` if it is there. `boot_image` is called only if it is not.
/// The cache's hash must be that of the whole builder.
pub fn boot_image_with<E: From<Error>>(
    jdk: &Jdk,
    libraries: &App,
    ModuleCache { cache, source_hash }: &ModuleCache,
    boot_image: impl FnOnce() -> Result<Cached, E>,
    progress: &dyn Progress,
) -> Result<Cached, E> {
    let mut content = Xxh3::new();
    libraries.dex_files.iter().for_each(|file| content.update(&xxh3_128(file).to_le_bytes()));
    let version = format!("{source_hash} {:x}", content.digest128());
    let key = CacheKey::new(jdk, &version, libraries.count_calls).map_err(Error::bad_input)?;
    let build = || {
        let boot = boot_image()?;
        let layer = build_app_image(jdk, boot.bytes(), libraries, progress)?;
        let parse = |bytes| Image::parse(bytes).map(|(image, _)| image).map_err(Error::internal);
        Ok(merge(&parse(boot.bytes())?, &parse(&layer)?))
    };
    cache.for_libraries().get_or_build(key, || (), build)
}

/// The one image that loads as `base` and then `layer` do.
pub(crate) fn merge(base: &Image<'_>, layer: &Image<'_>) -> Vec<u8> {
    let mut contents = Space::ALL.map(|space| {
        let (lower, upper) = (base.sections[space as usize], layer.sections[space as usize]);
        let mut bytes = lower.bytes.to_vec();
        bytes.resize((upper.addr.0 - lower.addr.0) as usize, 0);
        bytes.extend(upper.bytes);
        bytes
    });
    for (addr, word) in layer.patches() {
        let space = Space::ALL.into_iter().find(|space| space.contains(addr)).expect("a patch is in a space") as usize;
        contents[space][(addr.0 - base.sections[space].addr.0) as usize..][..4].copy_from_slice(&word.to_le_bytes());
    }
    let sections = std::array::from_fn(|space| Section { addr: base.sections[space].addr, bytes: &contents[space] });
    Image { sections, ..*base }.encode()
}
