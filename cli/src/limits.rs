//! How large an input may be. Each limit is far above real use, and is checked before the file is read.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::failure::{Failure, Result, bad_input};
use crate::file_kind::extension;

/// In MiB, for a file of this kind.
fn limit(path: &Path) -> u64 {
    match extension(path).as_str() {
        "java" | "class" => 64,
        _ => 1024,
    }
}

/// Fails if the file is past its limit.
pub fn check(path: &Path) -> Result<()> {
    within(path, path.metadata().map_err(Failure::cannot("read", path))?.len())
}

fn within(path: &Path, len: u64) -> Result<()> {
    match limit(path) {
        limit if len > limit << 20 => Err(bad_input!("{} is larger than the limit of {limit} MiB", path.display())),
        _ => Ok(()),
    }
}

/// The bytes of an input. A pipe or a device has no size, so it is read up to the limit.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    check(path)?;
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take((limit(path) << 20) + 1).read_to_end(&mut bytes));
    within(path, read.map_err(Failure::cannot("read", path))? as u64).map(|()| bytes)
}
