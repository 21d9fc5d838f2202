//! How large an input may be. Each limit is far above real use, and is checked before the file is read.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileTypeExt;
use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;

use crate::failure::{Failure, Result, bad_input};
use crate::file_kind::extension;

const PIPE_PATIENCE: Duration = Duration::from_secs(3);

/// In MiB, for a file of this kind.
fn limit(path: &Path) -> u64 {
    match extension(path).as_str() {
        "java" | "class" => 64,
        _ => 1024,
    }
}

/// Fails if the file is past its limit, or is a pipe. This is for an image, which is opened more than once.
pub fn check(path: &Path) -> Result<()> {
    if is_pipe(path)? { Err(bad_input!("{} is a pipe, and an image must be a file", path.display())) } else { Ok(()) }
}

/// Fails if the file is past its limit.
fn is_pipe(path: &Path) -> Result<bool> {
    let facts = path.metadata().map_err(Failure::cannot("read", path))?;
    within(path, facts.len()).map(|()| facts.file_type().is_fifo())
}

/// Opening a pipe waits for its writer, which may never come.
fn open_pipe(path: &Path) -> io::Result<File> {
    let (path, (sender, opened)) = (path.to_owned(), mpsc::channel());
    std::thread::spawn(move || sender.send(File::open(path)));
    opened.recv_timeout(PIPE_PATIENCE).unwrap_or_else(|_| Err(io::Error::other("it is a pipe that nothing writes to")))
}

fn within(path: &Path, len: u64) -> Result<()> {
    match limit(path) {
        limit if len > limit << 20 => Err(bad_input!("{} is larger than the limit of {limit} MiB", path.display())),
        _ => Ok(()),
    }
}

/// The bytes of an input. A pipe or a device has no size, so it is read up to the limit.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let file = if is_pipe(path)? { open_pipe(path) } else { File::open(path) };
    let mut bytes = Vec::new();
    let read = file.and_then(|file| file.take((limit(path) << 20) + 1).read_to_end(&mut bytes));
    within(path, read.map_err(Failure::cannot("read", path))? as u64).map(|()| bytes)
}
