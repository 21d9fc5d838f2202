//! The app image: the program's classes, on top of a boot image.

use crate::layer::{self, Layer};
use crate::modules::{ModuleCache, Modules};
use crate::{Error, Jdk, Progress, Resource, host, resources, unsupported};
use burin_abi::bootargs;
use burin_abi::image::Image;
use burin_dex::pretty;
use burin_runtime::{Loader, Runtime};

/// A program, and how to build it.
#[derive(Default)]
pub struct App {
    /// Its classes, in class-path order.
    pub dex_files: Vec<Vec<u8>>,
    /// Everything else on its class path.
    pub resources: Vec<Resource>,
    /// What its file system starts with, by absolute path.
    pub files: Vec<Resource>,
    /// Classes whose names start with one of these are left for the board to load and interpret.
    pub leave_as_dex: Vec<String>,
    /// Whether to compile it.
    pub compile: bool,
    /// Whether its compiled methods count their calls.
    pub count_calls: bool,
    /// The run-time options to store.
    pub options: Vec<String>,
    /// The main class, if the build is to [warn](Progress::warn) of what it reaches that burin cannot do.
    pub check_from: Option<String>,
    /// Where to keep the JDK modules that it needs, so that they are dexed once.
    pub module_cache: Option<ModuleCache>,
}

/// Builds the image that follows `boot_image` in a file.
pub fn build_app_image(jdk: &Jdk, boot_image: &[u8], app: &App, progress: &dyn Progress) -> Result<Vec<u8>, Error> {
    let (boot, _) = Image::parse(boot_image).map_err(Error::internal)?;
    let files = layer::open(&app.dex_files).map_err(Error::bad_input)?;
    host::offline(|thread| {
        Runtime::current().spaces.load_copy(&boot)?;
        resources::add_program(thread, app)?;
        let modules = Modules { jdk, cache: app.module_cache.as_ref(), progress };
        let mut caches = modules.add(thread, &files, &app.options)?;
        for &dex in &files {
            caches.push(Loader::application().add_dex(dex)?);
        }
        let is_left_as_dex = |descriptor: &[u8]| {
            let name = pretty::descriptor(descriptor).to_string();
            app.leave_as_dex.iter().any(|prefix| name.starts_with(prefix))
        };
        let compiler =
            app.compile.then(|| burin_compiler::Options { count_calls: app.count_calls, ..Default::default() });
        Layer { caches, is_left_as_dex: &is_left_as_dex, compiler, progress }.build(thread)?;
        let image = layer::encode(Some(&boot), &bootargs::join(&app.options));
        for warning in app.check_from.iter().flat_map(|main_class| unsupported::warnings(thread, main_class)) {
            progress.warn(&warning);
        }
        Ok(image)
    })
}
