//! The class path as the program sees it: the inputs themselves, as files and folders of the board.
//!
//! An input that was named by a path below the working folder has the same path below the board's root, which is the
//! working folder there. Any other, and one whose place is taken, goes under `/classpath`. So no image holds a path of
//! the host's.

use std::path::{Component, Path, PathBuf};

use burin_boot_image::{ClassPath, Resource};

const SPARE: &str = "/classpath";
/// What the board has from the start.
const RESERVED: [&str; 4] = ["/dev", "/jdk", "/tmp", SPARE];

/// How an entry came to be on the class path.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    /// The command line has it, and so does `java.class.path`.
    Named,
    /// A manifest's `Class-Path` leads to it.
    Implied,
    /// It is on the module path.
    Module,
}

pub enum Content {
    Archive(Vec<u8>),
    /// The files of a folder, by their paths within it.
    Folder(Vec<Resource>),
}

/// One element of the class path.
pub struct Entry {
    /// The path that it was given by. It is empty for the folder of the classes that came from no folder or archive.
    pub host: PathBuf,
    pub listing: Listing,
    pub content: Content,
}

impl Entry {
    /// How many bytes it adds to an image.
    pub fn size(&self) -> usize {
        match &self.content {
            Content::Archive(bytes) => bytes.len(),
            Content::Folder(files) => files.iter().map(|file| file.bytes.len()).sum(),
        }
    }

    /// Its own path, read from the board's root, unless that cannot stand in a class path.
    fn natural_place(&self) -> Option<String> {
        let is_below = self.host.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        let place: PathBuf = Path::new("/").join(&self.host).components().collect();
        place.to_str().filter(|place| is_below && *place != "/" && !place.contains([':', '!'])).map(String::from)
    }

    fn spare_place(&self, number: usize) -> String {
        let name =
            self.host.file_name().map_or("classes".into(), |name| name.to_string_lossy().replace([':', '!'], "_"));
        format!("{SPARE}/{number}/{name}")
    }
}

/// Gives each entry a place that clashes with no other, and with none of `files`.
pub fn place<'a>(entries: Vec<Entry>, files: impl Iterator<Item = &'a Resource>) -> ClassPath {
    let mut taken: Vec<PathBuf> = files.map(|file| &file.name[..]).chain(RESERVED).map(PathBuf::from).collect();
    let (mut path, mut numbers) = (ClassPath::default(), 0..);
    for entry in entries {
        let overlaps =
            |place: &String| taken.iter().any(|other| other.starts_with(place) || Path::new(place).starts_with(other));
        let spare = || {
            let mut places = numbers.by_ref().map(|number| entry.spare_place(number));
            let is_free = |place: &String| !taken.iter().any(|other| other.starts_with(place));
            places.find(is_free).expect("only so many places are taken")
        };
        let place = entry.natural_place().filter(|place| !overlaps(place)).unwrap_or_else(spare);
        match entry.content {
            Content::Archive(bytes) => path.files.push(Resource { name: place.clone(), bytes }),
            Content::Folder(files) => {
                path.files.push(Resource { name: format!("{place}/"), bytes: Vec::new() });
                path.files
                    .extend(files.into_iter().map(|file| Resource { name: format!("{place}/{}", file.name), ..file }));
            }
        }
        match entry.listing {
            Listing::Named => path.named.push(place.clone()),
            Listing::Module => path.modules.push(place.clone()),
            Listing::Implied => {}
        }
        taken.push(place.clone().into());
        path.all.push(place);
    }
    path
}
