//! Says which of the JDK's modules each class of libcore is for.
//!
//! Nearly all are for `java.base`. The patches of another module are in a package below `burin.modules` that has the
//! module's name, with an underscore for each dot. A patch can name another patch only if both are for one module.

use burin_dexer::ClassFile;

/// The classes of `libcore` that are dexed with `module`.
pub(crate) fn for_module(libcore: &[ClassFile], module: &str) -> Vec<ClassFile> {
    let is_for_it = |class: &&ClassFile| {
        let package = class.origin.rsplit_once("burin/modules/").and_then(|(_, rest)| rest.split('/').next());
        package.unwrap_or("java_base") == module.replace('.', "_")
    };
    libcore.iter().filter(is_for_it).cloned().collect()
}
