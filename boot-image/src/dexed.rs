//! Translates the JDK's modules and a program's libraries to DEX, and keeps the results between builds.
//!
//! The DEX of a module depends on the JDK, the patches and the dexer, but not on the runtime. So it outlives the boot
//! images that are built from it, which every edit to the runtime outdates.

use crate::{Cache, CacheKey, Error, Jdk};
use burin_dexer::{ClassFile, Options};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

/// Where dexed modules are kept between builds.
pub struct ModuleCache {
    /// The cache of boot images.
    pub cache: Cache,
    /// What tells this dexer, and this reader of the JDK, from any other.
    pub source_hash: String,
}

/// The DEX files of the module `name` of `jdk`, whose class files are `classes`.
pub(crate) fn module(
    jdk: &Jdk,
    name: &str,
    classes: &[ClassFile],
    options: &Options<'_>,
    cache: Option<&ModuleCache>,
) -> Result<Vec<Vec<u8>>, Error> {
    let translate = || burin_dexer::dex(classes, options).map_err(Error::bad_input);
    let Some(cache) = cache else { return translate() };
    cache.get_or_translate(jdk, name, options.patches, translate)
}

impl ModuleCache {
    /// The DEX files that `translate` makes. They depend only on the JDK, on `name` and on `inputs`.
    pub fn get_or_translate<E: From<Error>>(
        &self,
        jdk: &Jdk,
        name: &str,
        inputs: &[ClassFile],
        translate: impl FnOnce() -> Result<Vec<Vec<u8>>, E>,
    ) -> Result<Vec<Vec<u8>>, E> {
        let mut content = Xxh3::new();
        inputs.iter().for_each(|input| content.update(&xxh3_128(&input.bytes).to_le_bytes()));
        let version = format!("{} {name} {:x}", self.source_hash, content.digest128());
        let key = CacheKey::new(jdk, &version, false).map_err(Error::bad_input)?;
        let entry = self.cache.for_modules().get_or_build(key, || (), || translate().map(|files| files.concat()))?;
        Ok(split(name, entry.bytes())?)
    }
}

fn split(name: &str, mut rest: &[u8]) -> Result<Vec<Vec<u8>>, Error> {
    let mut files = Vec::new();
    // A DEX file's header has its length at this offset.
    while let Some(length) = rest.get(32..).and_then(|header| header.first_chunk()) {
        let file = rest.split_off(..u32::from_le_bytes(*length) as usize);
        files.push(file.ok_or_else(|| Error::internal(format_args!("the cached {name} is cut short")))?.to_vec());
    }
    Ok(files)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering};

    use super::*;

    #[test]
    fn a_module_is_dexed_again_only_for_another_dexer_or_other_patches() {
        let (jdk, folder) = (Jdk::find().unwrap(), tempfile::tempdir().unwrap());
        let mut classes = jdk.module("java.base").unwrap().classes;
        classes.retain(|class| class.origin.contains("!java/util/function/Int"));
        let (patches, classes) = classes.split_at(2);
        let is_dexed = |source_hash: &str, patches| {
            let has_run = AtomicBool::new(false);
            let report = |_, _| has_run.store(true, Ordering::Relaxed);
            let cache = ModuleCache { cache: Cache::at(folder.path().into()), source_hash: source_hash.into() };
            let files = module(&jdk, "java.base", classes, &Options { patches, progress: Some(&report) }, Some(&cache));
            assert!(files.unwrap() == burin_dexer::dex(classes, &Options { patches, progress: None }).unwrap());
            has_run.into_inner()
        };
        assert!(is_dexed("first", &patches[..1]));
        assert!(!is_dexed("first", &patches[..1]));
        assert!(is_dexed("second", &patches[..1]));
        assert!(is_dexed("first", &patches[1..]));
    }
}
