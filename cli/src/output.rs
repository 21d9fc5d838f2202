//! Writes results so that nothing is lost: a file appears whole or not at all, and never replaces an input.

use std::fs;
use std::io::{self, Cursor, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::failure::{Failure, Result, bad_input, status_for};
use crate::file_kind::extension;

/// A place to write to, checked before the work starts.
pub struct Output {
    /// Absolute, and with links followed, so that the link stays and its target is replaced.
    path: PathBuf,
}

impl Output {
    pub fn new<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<Self> {
        let real =
            path.canonicalize().or_else(|_| std::path::absolute(path)).map_err(Failure::cannot("write", path))?;
        let problem = if real.is_dir() {
            "it is a folder"
        } else if !real.parent().is_some_and(Path::is_dir) {
            "its folder does not exist"
        } else if inputs.into_iter().any(|input| input.canonicalize().is_ok_and(|input| input == real)) {
            "it is also an input"
        } else if matches!(extension(&real).as_str(), "java" | "class") {
            "that is the name of an input"
        } else {
            return Ok(Self { path: real });
        };
        Err(bad_input!("cannot write {}: {problem}", path.display()))
    }

    /// Writes `parts` one after another.
    pub fn write(self, parts: &[&[u8]]) -> Result<()> {
        // A device or a pipe is written to; a rename would replace it.
        let is_special = self.path.exists() && !self.path.is_file();
        if is_special { fs::write(&self.path, parts.concat()) } else { self.replace(parts) }
            .map_err(Failure::cannot("write", &self.path))
    }

    /// The file that is written.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// An empty file beside it, which is removed unless it is given a name.
    pub fn draft(&self) -> io::Result<NamedTempFile> {
        // Made like any new file, where a temporary one would be private to the user.
        let create = |path: &Path| fs::File::create_new(path);
        tempfile::Builder::new().prefix(".burin").make_in(self.path.parent().expect("checked in new"), create)
    }

    fn replace(&self, parts: &[&[u8]]) -> io::Result<()> {
        let mut file = self.draft()?;
        parts.iter().try_for_each(|part| file.write_all(part))?;
        // A full disk may say so only now.
        file.as_file().sync_all()?;
        file.persist(&self.path)?;
        Ok(())
    }
}

/// Writes to stdout, and returns the exit status.
pub fn print(text: &str) -> Result<u8> {
    io::stdout()
        .write_all(text.as_bytes())
        .map_or_else(|error| status_for(burin_qemu::Error::Output(error)), |()| Ok(0))
}

/// A zip of named entries. Its dates are fixed, so the same entries give the same bytes.
pub fn zip<'a>(entries: impl Iterator<Item = (String, &'a [u8])>, method: CompressionMethod) -> Result<Vec<u8>> {
    let options = SimpleFileOptions::DEFAULT.compression_method(method);
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        zip.start_file(name, options).map_err(Failure::fault)?;
        zip.write_all(bytes).map_err(Failure::fault)?;
    }
    Ok(zip.finish().map_err(Failure::fault)?.into_inner())
}
