//! `--file HOST[:GUEST]`: files of the host, copied into the image under absolute paths.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::str::FromStr;

use burin_boot_image::Resource;
use walkdir::WalkDir;

use crate::failure::{Result, bad_input};

/// One `--file` option.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GuestFile {
    pub host: PathBuf,
    /// Absolute, and free of `.` and `..`.
    pub guest: PathBuf,
}

impl FromStr for GuestFile {
    type Err = &'static str;

    /// Splits at the last colon, so a host path that has one needs its GUEST spelled out.
    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let (host, guest) = match text.rsplit_once(':') {
            Some(("", _) | (_, "")) => return Err("expected a path on each side of the colon"),
            Some((host, guest)) => (host, Path::new(guest)),
            None => (text, Path::new(Path::new(text).file_name().unwrap_or_default())),
        };
        if guest.components().any(|part| part == Component::ParentDir) {
            return Err("the guest's path cannot contain '..'");
        }
        Ok(Self { host: host.into(), guest: Path::new("/").join(guest).components().collect() })
    }
}

/// Reads the files, in the order of their guest paths. Then come the empty folders, whose names end in a slash.
pub fn read(options: &[GuestFile]) -> Result<Vec<Resource>> {
    let mut files: BTreeMap<PathBuf, PathBuf> = BTreeMap::new();
    let mut empty_folders = Vec::new();
    for GuestFile { host, guest } in options {
        for entry in WalkDir::new(host).follow_links(true) {
            let entry = entry?;
            let below = entry.path().strip_prefix(host).expect("the walk stays under its root");
            let path: PathBuf = guest.components().chain(below.components()).collect();
            if entry.file_type().is_dir() {
                if entry.path().read_dir().is_ok_and(|mut entries| entries.next().is_none()) {
                    let name = name_of(&path, entry.path())? + "/";
                    empty_folders.push(Resource { name, bytes: Vec::new() });
                }
                continue;
            } else if !entry.file_type().is_file() {
                return Err(bad_input!("{} is neither a file nor a folder", entry.path().display()));
            }
            if let Some(other) = files.insert(path.clone(), entry.path().into()) {
                let (other, this) = (other.display(), entry.path().display());
                return Err(bad_input!("both {other} and {this} would be the guest's {}", path.display()));
            }
        }
    }
    let read = |(guest, host): (&PathBuf, &PathBuf)| {
        let mut folders = guest.ancestors().skip(1).chain([Path::new("/")]);
        if let Some(folder) = folders.find(|&folder| files.contains_key(folder)) {
            return Err(bad_input!("the guest's {} would be both a file and a folder", folder.display()));
        }
        Ok(Resource { name: name_of(guest, host)?, bytes: crate::limits::read(host)? })
    };
    empty_folders.sort_by(|a, b| a.name.cmp(&b.name));
    files.iter().map(read).chain(empty_folders.into_iter().map(Ok)).collect()
}

fn name_of(guest: &Path, host: &Path) -> Result<String> {
    guest.to_str().map(String::from).ok_or_else(|| bad_input!("the name of {} is not UTF-8", host.display()))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn names(options: &[&str]) -> std::result::Result<Vec<String>, String> {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir_all(root.path().join("data/deep")).unwrap();
        for file in ["a:b", "data/one", "data/deep/two"] {
            fs::write(root.path().join(file), file).unwrap();
        }
        let parse = |option| format!("{}/{option}", root.path().display()).parse();
        let options = options.iter().map(parse).collect::<std::result::Result<Vec<_>, _>>()?;
        Ok(read(&options).map_err(|failure| failure.message)?.into_iter().map(|file| file.name).collect())
    }

    #[test]
    fn guest_paths_are_absolute() {
        assert_eq!(names(&["data/", "data/one"]).unwrap(), ["/data/deep/two", "/data/one", "/one"]);
        assert_eq!(names(&["data:/", "a:b:./etc//c"]).unwrap(), ["/deep/two", "/etc/c", "/one"]);
    }

    #[test]
    fn clashes_are_refused() {
        for (options, message) in [
            (&["data:/", "data/one"][..], "would be the guest's /one"),
            (&["data", "a:b:/data/deep"], "/data/deep would be both"),
            (&["data/one:/"], "/ would be both"),
            (&["data:../up"], "'..'"),
            (&["absent"], "cannot read"),
        ] {
            assert!(names(options).unwrap_err().contains(message), "{options:?}");
        }
    }
}
