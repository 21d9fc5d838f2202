//! The boot image of `burin run`, which attaches the JDK's `lib/modules` to the machine as a disk.
//!
//! In this image the boot layer has every module that it has under `java`, so services and reflection find them all.
//! Their classes and resources stay on the disk until the program reaches for one. Only what the board could not get
//! from there is added: the classes that libcore patches, and the resources that no package leads to.

use crate::libraries::merge;
use crate::modules::{LOCALE_DATA, Modules};
use crate::{CacheKey, Cached, Error, Jdk, ModuleCache, Progress, host, layer, patches, resources};
use burin_abi::image::Image;
use burin_dexer::ClassFile;
use burin_runtime::builder;
use burin_runtime::linker::missing_modules;
use burin_runtime::objects::{Loader, spaces};
use burin_runtime::threads::Thread;

/// Where `jdk.localedata` lists its locales. Formatting any number asks these, so they are asked while the image is
/// built.
const LOCALE_LISTS: [&str; 2] = ["sun/util/resources/cldr/provider/", "sun/util/resources/provider/"];

/// What an image for the disk is built from.
pub struct Sources<'a> {
    /// The JDK.
    pub jdk: &'a Jdk,
    /// libcore's classes.
    pub libcore: &'a [ClassFile],
    /// Where dexed modules are kept, and the image beside them.
    pub modules: Option<&'a ModuleCache>,
    /// What tells the plain boot image, and the builder, from any other.
    pub version: &'a str,
}

/// How many bytes the disk of `jdk` has. An image is only for a disk of that length.
pub fn length(jdk: &Jdk) -> Result<u64, Error> {
    Ok(jdk.modules_file().metadata().map_err(|error| jdk.unreadable(error))?.len())
}

/// The image, from the cache if it is there. `plain` gives the plain boot image, and is called only if it is not.
pub fn boot_image<E: From<Error>>(
    sources: &Sources<'_>,
    plain: impl FnOnce() -> Result<Cached, E>,
    progress: &dyn Progress,
) -> Result<Cached, E> {
    let &Sources { jdk, libcore, modules, version } = sources;
    let length = length(jdk)?;
    let key = CacheKey::new(jdk, &format!("{version} {length}"), false).map_err(Error::bad_input)?;
    let build = || {
        let plain = plain()?;
        let (base, _) = Image::parse(plain.bytes()).map_err(Error::internal)?;
        let layer = host::in_offline_runtime(|thread| {
            spaces().load_copy(&base)?;
            define_modules(thread, &Modules { jdk, libcore, cache: modules, progress }, length)?;
            builder::seal(thread)?;
            Ok(layer::encode(Some(&base), ""))
        })?;
        Ok(merge(&base, &Image::parse(&layer).map_err(Error::internal)?.0))
    };
    match modules {
        Some(modules) => modules.cache.for_jdk_disk().get_or_build(key, || (), build),
        None => build().map(Cached::from),
    }
}

fn define_modules(thread: &mut Thread, modules: &Modules<'_>, length: u64) -> Result<(), Error> {
    for (module, loose) in modules.jdk.loose_resources()? {
        loose.iter().try_for_each(|resource| resources::offer(thread, &module, resource))?;
    }
    let chosen = resources::ask(thread, "useDisk", &[&length.to_string()])?;
    for module in chosen.lines() {
        resources::add_home_files(thread, modules.jdk, module)?;
        let files = own_classes(modules, module)?;
        for dex in layer::open(&files).map_err(Error::internal)? {
            Loader::boot().add_dex(dex)?;
        }
    }
    resources::define_modules(thread)?;
    resources::ask(thread, "rehearse", &[])?;
    Ok(missing_modules::record_on_disk(chosen.lines())?)
}

/// The DEX files for those classes of `module` that the image itself holds.
fn own_classes(modules: &Modules<'_>, module: &str) -> Result<Vec<Vec<u8>>, Error> {
    let release = burin_runtime::objects::well_known::release() as u16;
    let mut prefixes = Vec::from_iter(LOCALE_LISTS.map(String::from).into_iter().filter(|_| module == LOCALE_DATA));
    for patch in patches::for_module(modules.libcore, module) {
        let class = burin_dexer::patched_class(&patch, release).map_err(Error::internal)?;
        prefixes.extend(class.map(|name| format!("{}.class", String::from_utf8_lossy(&name))));
    }
    if prefixes.is_empty() {
        return Ok(Vec::new());
    }
    let mut classes = modules.jdk.module(module)?.classes;
    classes.retain(|class| prefixes.iter().any(|prefix| class.origin[module.len() + 1..].starts_with(prefix)));
    modules.dex(module, &format!("{module}, in part"), &classes)
}
