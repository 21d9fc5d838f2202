//! Tells what kind of file a path names, by its extension or by its first bytes.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use burin_abi::container;

/// The file name's extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// Whether `path` is meant to be a built image, however damaged or old.
pub fn is_image(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = |file: File| file.take(container::HEADER_SIZE as u64).read_to_end(&mut start);
    path.is_file() && File::open(path).and_then(read).is_ok() && container::is_image(&start)
}
