//! `--native LIB.so`: JNI libraries, checked now and put where `System.loadLibrary` looks.

use std::path::PathBuf;

use burin_boot_image::Resource;
use burin_runtime::jni::Elf;

use crate::failure::{Result, bad_input};

/// `java.library.path` on the board.
const FOLDER: &str = "/lib";

pub fn read(paths: &[PathBuf]) -> Result<Vec<Resource>> {
    let read = |path: &PathBuf| {
        let bytes = crate::limits::read(path)?;
        Elf::parse(&bytes).map_err(|error| bad_input!("{}: {error}", path.display()))?;
        let name = path.file_name().and_then(|name| name.to_str());
        let name = name.ok_or_else(|| bad_input!("the name of {} is not UTF-8", path.display()))?;
        Ok(Resource { name: format!("{FOLDER}/{name}"), bytes })
    };
    paths.iter().map(read).collect()
}
