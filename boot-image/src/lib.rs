//! The offline image builder: ART's `dex2oat`.
//!
//! It has no class linker of its own. It runs the runtime on the host, has it link and initialise classes at the
//! addresses they will have on the board, compiles their methods, and writes out the memory that results.

mod app;
mod boot;
mod cache;
mod code;
mod compat;
mod dexed;
mod error;
pub mod host;
mod javac;
mod jdk;
pub mod jdk_disk;
mod jimage;
mod layer;
pub mod libraries;
mod library;
mod modules;
mod outline;
mod pack;
mod patches;
mod resources;
mod shrink;
mod unsupported;

pub use app::{App, ClassPath, build_app_image};
pub use boot::{build_boot_image, build_boot_image_with_cache, build_interpreted_boot_image};
pub use burin_dexer::archive::Resource;
pub use cache::{Cache, CacheKey, Cached};
pub use code::MethodCompiler;
pub use compat::Pattern;
pub use dexed::ModuleCache;
pub use error::Error;
pub use jdk::{JDK_RELEASES, JDK_VERSION, Jdk, JdkError};
pub use pack::{pack_app_image, pack_boot_image};
pub use shrink::{Shrink, build_shrunk_images, has_class};

/// Hears how a build is going.
pub trait Progress: Sync {
    /// The step called `name` has done `done` of its `total` parts.
    fn step(&self, name: &str, done: usize, total: usize);

    /// The build goes on, but the user should know this.
    fn warn(&self, _message: &str) {}
}

/// Listens to nothing.
impl Progress for () {
    fn step(&self, _: &str, _: usize, _: usize) {}
}
