//! `--shrink`: an image with only what the program can reach.
//!
//! The program is loaded on top of the whole boot image, whose library has already started. So the code that started it
//! is not needed, and the objects that it left say much about what the rest of the code will do. What is reachable from
//! there is written out as smaller DEX files and a snapshot of objects. Those go through the ordinary steps of a build,
//! so no address is ever relocated in compiled code.
//!
//! | Step | File |
//! |---|---|
//! | Gather what is known before the analysis | `whole`, `gates` |
//! | Find the classes, methods and fields in use | `reach`, `fields` |
//! | Follow one method's code | `flow`, `instruction`, `formats` |
//! | Follow the image's objects | `heap` |
//! | Add what is found by name | `roots`, `reflection`, `attributes`, `locales`, `libraries` |
//! | Decide what the DEX files keep | `cut` |
//! | Move the objects | `snapshot` |

mod attributes;
mod cut;
mod fields;
mod flow;
mod formats;
mod gates;
mod heap;
mod instruction;
mod libraries;
mod locales;
mod reach;
mod reflection;
mod roots;
mod snapshot;
mod whole;

use crate::layer::{self, Layer};
use crate::{App, Error, Jdk, Progress, host};
use burin_abi::bootargs;
use burin_abi::image::Image;
use burin_dex::pattern::Pattern;
use burin_runtime::builder;
use burin_runtime::linker::{self, dropped};
use burin_runtime::objects::{DexCache, Loader, spaces};
use burin_runtime::threads::Thread;
use cut::Part;
use reach::{Analysis, Scope};
use snapshot::Snapshot;
use whole::Whole;

/// Where the program starts, and what it finds by reflection.
pub struct Shrink<'a> {
    /// The binary name of the main class.
    pub main_class: &'a str,
    /// What stays, whether or not it is seen to be used.
    pub keep: &'a [Pattern],
}

/// Whether a boot image has the library's class with this descriptor.
pub fn has_class(boot_image: &[u8], descriptor: &str) -> Result<bool, Error> {
    let (image, _) = Image::parse(boot_image).map_err(Error::internal)?;
    host::in_offline_runtime(|_| {
        spaces().load_copy(&image)?;
        Ok(Loader::boot().find_definition(descriptor.as_bytes()).is_some())
    })
}

/// Builds a boot image for `app` alone, from the whole `boot_image`, and the app image that follows it.
pub fn build_shrunk_images(
    jdk: &Jdk,
    boot_image: &[u8],
    app: &App,
    shrink: &Shrink<'_>,
    progress: &dyn Progress,
) -> Result<(Vec<u8>, Vec<u8>), Error> {
    let (whole_boot, _) = Image::parse(boot_image).map_err(Error::internal)?;
    let (library, program, snapshot) = host::in_offline_runtime(|thread| {
        spaces().load_copy(&whole_boot)?;
        let base: Vec<DexCache> = Loader::boot().dex_caches().collect();
        app.add_to_loaders(thread, jdk, progress)?;
        progress.step("shrinking", 0, 3);
        let whole = Whole::survey(thread, app, shrink, base)?;
        let reached = Analysis::run(thread, &whole, Scope::Everything);
        progress.step("shrinking", 1, 3);
        let usual = Analysis::run(thread, &whole, Scope::Usual);
        progress.step("shrinking", 2, 3);
        let members = cut::Members::of(&reached);
        let is_hot = |method: burin_runtime::objects::ArtMethod| match method.class().loader().is_boot() {
            true => usual.live.contains_key(&method) && !roots::is_data(method),
            false => reached.live.contains_key(&method) && !app.is_left_as_dex(method.class().descriptor()),
        };
        let [library, program] = [Loader::boot(), Loader::application()]
            .map(|loader| Part::cut(loader, &whole, &reached, &members, &is_hot));
        let snapshot = Snapshot::take(thread, &whole, &reached, &members)?;
        app.warn(thread, progress);
        Ok((library?, program?, snapshot))
    })?;

    let compile = |thread: &mut Thread, loader: Loader| {
        let caches = loader.dex_caches().collect();
        Layer {
            caches,
            is_left_as_dex: &|_| false,
            compiler: app.compiler(),
            profile: app.profile.as_ref(),
            is_debuggable: app.debuggable,
            progress,
        }
        .build(thread)
    };
    let boot = host::in_offline_runtime(|thread| {
        let files = layer::open(&library.files).map_err(Error::internal)?;
        builder::attempt(thread, |thread| linker::bootstrap(thread, &files)).map_err(Error::internal)?;
        let lists = [(true, &library.dropped), (false, &program.dropped)].into_iter();
        dropped::record(lists.flat_map(|(is_library, list)| list.iter().map(move |name| (is_library, &name[..]))))?;
        library.mark(thread, Loader::boot());
        snapshot.restore(thread)?;
        compile(thread, Loader::boot())?;
        Ok(layer::encode(None, ""))
    })?;
    let (base, _) = Image::parse(&boot).map_err(Error::internal)?;
    let app = host::in_offline_runtime(|thread| {
        spaces().load_copy(&base)?;
        for dex in layer::open(&program.files).map_err(Error::internal)? {
            Loader::application().add_dex(dex)?;
        }
        program.mark(thread, Loader::application());
        compile(thread, Loader::application())?;
        Ok(layer::encode(Some(&base), &bootargs::join(&app.options)))
    })?;
    Ok((boot, app))
}
