//! Reads jars and JDK modules (`.jmod`).

use alloc::borrow::ToOwned;
use alloc::string::String;
use alloc::string::ToString;
use alloc::vec::Vec;
use std::io::{Cursor, Read};
use std::path::Path;

use rayon::prelude::*;
use zip::ZipArchive;

use crate::batch::{ClassFile, JAVA_RELEASE};
use crate::collections::FxHashMap;
use crate::error::{Error, Result};

const JMOD_MAGIC: &[u8] = b"JM\x01\x00";
const MANIFEST: &str = "META-INF/MANIFEST.MF";
/// The most that the entries of one archive may inflate to.
const MAX_INFLATED: u64 = 1 << 30;

/// A file in an archive that is not a class.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Resource {
    /// The path that `ClassLoader.getResource` would find it by.
    pub name: String,
    /// The inflated content.
    pub bytes: Vec<u8>,
}

/// What an archive puts on the class path, in the archive's order.
#[derive(Debug, Default)]
pub struct Archive {
    /// The class files, each with an origin such as `lib.jar!a/B.class`.
    pub classes: Vec<ClassFile>,
    /// Everything else, the manifest included.
    pub resources: Vec<Resource>,
}

impl Archive {
    /// The value of an attribute, such as `Main-Class`, in the main section of the manifest.
    pub fn manifest_attribute(&self, name: &str) -> Option<String> {
        attribute(&self.resources.iter().find(|resource| resource.name.eq_ignore_ascii_case(MANIFEST))?.bytes, name)
    }
}

/// Reads the jar or jmod at `path`, as the oldest Java that burin runs sees it.
pub fn read(path: &Path) -> Result<Archive> {
    read_as(path, JAVA_RELEASE.into())
}

/// Reads the jar or jmod at `path`, as this `release` of Java sees it.
pub fn read_as(path: &Path, release: u32) -> Result<Archive> {
    let origin = path.display().to_string();
    let bytes = std::fs::read(path).map_err(|error| Error::new(format!("cannot read {origin}: {error}")))?;
    parse_as(&origin, &bytes, release)
}

/// Reads a jar or jmod from memory; `origin` names it in messages. Of a jmod, only the `classes` section is read.
pub fn parse(origin: &str, bytes: &[u8]) -> Result<Archive> {
    parse_as(origin, bytes, JAVA_RELEASE.into())
}

/// As [`parse`], with the entries of a multi-release jar that Java `release` would use.
pub fn parse_as(origin: &str, bytes: &[u8], release: u32) -> Result<Archive> {
    let (zip, section) = bytes.strip_prefix(JMOD_MAGIC).map_or((bytes, ""), |zip| (zip, "classes/"));
    let files = inflate(zip, section, &|_| true).map_err(|error| damaged(origin, &error))?;
    let manifest = files.iter().find(|file| file.name.eq_ignore_ascii_case(MANIFEST));
    let multi_release = manifest.and_then(|manifest| attribute(&manifest.bytes, "Multi-Release"));
    let is_multi_release = multi_release.is_some_and(|value| value.eq_ignore_ascii_case("true"));

    let mut archive = Archive::default();
    for Resource { name, bytes } in if is_multi_release { select_release(files, release) } else { files } {
        // No class can be loaded from under META-INF, where other releases' classes are kept.
        if name.ends_with(".class") && !name.starts_with("META-INF/") {
            archive.classes.push(ClassFile { origin: format!("{origin}!{name}"), bytes });
        } else {
            archive.resources.push(Resource { name, bytes });
        }
    }
    Ok(archive)
}

/// Reads some entries of the jar or jmod at `path`, chosen by their full names.
pub fn read_entries(path: &Path, is_wanted: &(dyn Fn(&str) -> bool + Sync)) -> Result<Vec<Resource>> {
    let origin = path.display().to_string();
    let bytes = std::fs::read(path).map_err(|error| Error::new(format!("cannot read {origin}: {error}")))?;
    inflate(bytes.strip_prefix(JMOD_MAGIC).unwrap_or(&bytes), "", is_wanted).map_err(|error| damaged(&origin, &error))
}

/// The full names of the entries of the jar or jmod at `path`. Only its directory is read.
pub fn entry_names(path: &Path) -> Result<Vec<String>> {
    let list = || -> std::io::Result<_> {
        let archive = ZipArchive::new(std::io::BufReader::new(std::fs::File::open(path)?))?;
        archive.file_names().map(|name| Ok(name?.into_owned())).collect()
    };
    list().map_err(|error| damaged(&path.display().to_string(), &error))
}

fn damaged(origin: &str, error: &std::io::Error) -> Error {
    Error::new(format!("{origin}: damaged archive ({error})"))
}

/// The wanted files under `section`, with that prefix removed.
fn inflate(zip: &[u8], section: &str, is_wanted: &(dyn Fn(&str) -> bool + Sync)) -> std::io::Result<Vec<Resource>> {
    let mut archive = ZipArchive::new(Cursor::new(zip))?;
    // No entry is read past the size that it declares, so a bomb is refused before anything is inflated.
    let declared = (0..archive.len())
        .try_fold(0u64, |sum, index| archive.by_index_raw(index).map(|it| sum.saturating_add(it.size())))?;
    if declared > MAX_INFLATED {
        return Err(std::io::Error::other(format!("it inflates to more than the limit of {} MiB", MAX_INFLATED >> 20)));
    }
    let read = |archive: &mut ZipArchive<Cursor<&[u8]>>, index: usize| -> std::io::Result<Option<Resource>> {
        let entry = archive.by_index(index)?;
        // Java takes names as UTF-8 whatever the entry's flag says.
        let name = String::from_utf8_lossy(entry.name_raw()).strip_prefix(section).map(str::to_owned);
        let Some(name) = name.filter(|name| !entry.is_dir() && is_wanted(name)) else { return Ok(None) };
        let (mut bytes, size) = (Vec::new(), entry.size());
        if entry.take(size + 1).read_to_end(&mut bytes)? as u64 > size {
            return Err(std::io::Error::other(format!("{name} is larger than it says")));
        }
        Ok(Some(Resource { name, bytes }))
    };
    let files: Vec<_> = (0..archive.len()).into_par_iter().map_init(|| archive.clone(), read).collect();
    files.into_iter().filter_map(std::io::Result::transpose).collect()
}

/// Gives each name the content from the newest `META-INF/versions/N` that is not too new.
fn select_release(files: Vec<Resource>, latest: u32) -> Vec<Resource> {
    let mut selected: Vec<Resource> = Vec::new();
    let mut known: FxHashMap<String, (usize, u32)> = FxHashMap::default();
    for Resource { name, bytes } in files {
        let versioned = name.strip_prefix("META-INF/versions/").and_then(|rest| rest.split_once('/'));
        let (release, name) = match versioned.map(|(release, name)| (plain_number(release), name)) {
            None => (0, name.as_str()),
            Some((Some(release), name)) if (8..=latest).contains(&release) && !name.starts_with("META-INF/") => {
                (release, name)
            }
            Some(_) => continue,
        };
        let (index, newest) = known.entry(name.to_owned()).or_insert((selected.len(), release));
        if *index == selected.len() {
            selected.push(Resource { name: name.to_owned(), bytes });
        } else if release > *newest {
            *newest = release;
            selected[*index].bytes = bytes;
        }
    }
    selected
}

/// Java looks for the folder of a release by that number's usual spelling, so `017` and `+17` are none.
fn plain_number(text: &str) -> Option<u32> {
    text.parse().ok().filter(|_| !text.starts_with(['0', '+']))
}

/// Of two attributes with one name, the later counts.
fn attribute(manifest: &[u8], name: &str) -> Option<String> {
    // A line that starts with a space continues the last one, and may do so in the middle of a character.
    let mut lines: Vec<Vec<u8>> = Vec::new();
    let raw_lines = manifest.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line));
    for line in raw_lines.flat_map(|line| line.split(|&byte| byte == b'\r')).take_while(|line| !line.is_empty()) {
        match (line.strip_prefix(b" "), lines.last_mut()) {
            (Some(rest), Some(last)) => last.extend_from_slice(rest),
            _ => lines.push(line.to_vec()),
        }
    }
    lines.iter().rev().find_map(|line| {
        let line = String::from_utf8_lossy(line);
        let (key, value) = line.split_once(':')?;
        key.eq_ignore_ascii_case(name).then(|| value.trim().to_owned())
    })
}
