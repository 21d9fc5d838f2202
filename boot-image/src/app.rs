//! The app image: the program's classes, on top of a boot image.

use crate::layer::{self, Layer};
use crate::modules::Modules;
use crate::{Error, Jdk, ModuleCache, Progress, Resource, host, resources, unsupported};
use burin_abi::bootargs;
use burin_abi::image::Image;
use burin_dex::{pattern, pretty};
use burin_dexer::ClassFile;
use burin_runtime::compile::profile_file::ProfileFile;
use burin_runtime::objects::{DexCache, Loader, spaces};
use burin_runtime::threads::Thread;
use std::collections::HashMap;

/// The files that a program's classes came from, for the board's own class path.
#[derive(Default)]
pub struct ClassPath {
    /// The jars, and what is in the folders, by absolute path. A name that ends in a slash is a folder's.
    pub files: Vec<Resource>,
    /// The paths of the jars and folders, in the order in which they are searched.
    pub all: Vec<String>,
    /// Those of them that `java.class.path` has.
    pub named: Vec<String>,
    /// Those of them that are on the module path.
    pub modules: Vec<String>,
}

/// A program, and how to build it.
#[derive(Default)]
pub struct App {
    /// Its classes, in class-path order.
    pub dex_files: Vec<Vec<u8>>,
    /// Everything else on its class path, unless `class_path` has that.
    pub resources: Vec<Resource>,
    /// Its jars and folders as they are. `--shrink` cannot use these.
    pub class_path: Option<ClassPath>,
    /// The modules of `--add-modules`, which are the JDK's or on its module path.
    pub added_modules: Vec<String>,
    /// The modules that its own require. Those that the JDK has are put in the image.
    pub required_modules: Vec<String>,
    /// What its file system starts with, by absolute path.
    pub files: Vec<Resource>,
    /// Its native libraries, by the paths that they have in that file system.
    pub libraries: Vec<Resource>,
    /// The classes that are left for the board to load and interpret, as [patterns or
    /// prefixes](pattern::matches_class_or_prefix).
    pub leave_as_dex: Vec<String>,
    /// Whether to compile it.
    pub compile: bool,
    /// Whether to do that for debuggers and tracers, and leave its classes for the board to initialise.
    pub debuggable: bool,
    /// What an earlier run of it did, for the compiler to go by.
    pub profile: Option<ProfileFile>,
    /// Whether its compiled methods count their calls.
    pub count_calls: bool,
    /// The run-time options to store.
    pub options: Vec<String>,
    /// The main class, if the build is to [warn](Progress::warn) of what it reaches that burin cannot do.
    pub check_from: Option<String>,
    /// For each class that came from an archive, a number for that archive. To the warnings, every archive but the main
    /// class's is a library.
    pub archives: HashMap<String, usize>,
    /// libcore's classes, among which are the patches of some of the JDK's modules.
    pub libcore: Vec<ClassFile>,
    /// Where to keep the JDK modules that it needs, so that they are dexed once.
    pub module_cache: Option<ModuleCache>,
}

impl App {
    /// Adds the program, its files and the JDK modules that it needs to a runtime that has a whole boot image. Returns
    /// the DEX files that are worth compiling.
    pub(crate) fn add_to_loaders(
        &self,
        thread: &mut Thread,
        jdk: &Jdk,
        progress: &dyn Progress,
    ) -> Result<Vec<DexCache>, Error> {
        let files = layer::open(&self.dex_files).map_err(Error::bad_input)?;
        resources::add_program(thread, self)?;
        let modules = Modules { jdk, libcore: &self.libcore, cache: self.module_cache.as_ref(), progress };
        let mut caches = modules.add(thread, &files, self)?;
        for &dex in &files {
            caches.push(Loader::application().add_dex(dex)?);
        }
        Ok(caches)
    }

    pub(crate) fn is_left_as_dex(&self, descriptor: &[u8]) -> bool {
        let name = || pretty::descriptor(descriptor).to_string();
        self.leave_as_dex.iter().any(|wanted| pattern::matches_class_or_prefix(wanted, &name()))
    }

    pub(crate) fn compiler(&self) -> Option<burin_compiler::Options> {
        self.compile.then(|| burin_compiler::Options { count_calls: self.count_calls, ..Default::default() })
    }

    /// It loads classes, so it must come after all that an image is made from has been taken.
    pub(crate) fn warn(&self, thread: &mut Thread, progress: &dyn Progress) {
        for warning in self.check_from.iter().flat_map(|main_class| unsupported::warnings(thread, self, main_class)) {
            progress.warn(&warning);
        }
    }
}

/// Builds the image that follows `boot_image` in a file.
pub fn build_app_image(jdk: &Jdk, boot_image: &[u8], app: &App, progress: &dyn Progress) -> Result<Vec<u8>, Error> {
    let (boot, _) = Image::parse(boot_image).map_err(Error::internal)?;
    host::in_offline_runtime(|thread| {
        spaces().load_copy(&boot)?;
        let caches = app.add_to_loaders(thread, jdk, progress)?;
        let is_left_as_dex = |descriptor: &[u8]| app.is_left_as_dex(descriptor);
        Layer {
            caches,
            is_left_as_dex: &is_left_as_dex,
            compiler: app.compiler(),
            profile: app.profile.as_ref(),
            is_debuggable: app.debuggable,
            progress,
        }
        .build(thread)?;
        let image = layer::encode(Some(&boot), &bootargs::join(&app.options));
        app.warn(thread, progress);
        Ok(image)
    })
}
