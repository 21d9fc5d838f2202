//! Reads the inputs in order, as a class path: where two define one name, the first wins.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use burin_abi::container;
use burin_boot_image::Resource;
use burin_dex::DexFile;
use burin_dexer::{ClassFile, archive};
use percent_encoding::percent_decode_str;
use walkdir::WalkDir;

use crate::failure::{Failure, Result, bad_input};
use crate::file_kind::{extension, is_image};
use crate::limits::read;

const MANIFEST: &str = "META-INF/MANIFEST.MF";

/// A class file and the name that it declares.
pub struct Class {
    /// A binary name, such as `java.util.Map$Entry`.
    pub name: String,
    pub file: ClassFile,
}

impl Class {
    pub fn new(file: ClassFile) -> Result<Self> {
        let name = || -> std::result::Result<String, noak::error::DecodeError> {
            let class = noak::reader::Class::new(&file.bytes)?;
            Ok(binary_name(class.pool().retrieve(class.this_class())?.name.as_bytes()))
        };
        let name = name().map_err(|error| bad_input!("{}: damaged class file ({error})", file.origin))?;
        Ok(Self { name, file })
    }

    pub fn read(path: &Path) -> Result<Self> {
        Self::new(ClassFile { origin: path.display().to_string(), bytes: read(path)? })
    }
}

/// The binary name of a class, from its name in modified UTF-8 with slashes.
fn binary_name(internal: &[u8]) -> String {
    burin_dex::pretty::descriptor(&[b"L", internal, b";"].concat()).to_string()
}

/// The name in a zip of its DEX file number `index`, from zero.
pub fn dex_entry_name(index: usize) -> String {
    if index == 0 { "classes.dex".into() } else { format!("classes{}.dex", index + 1) }
}

/// Everything that the inputs hold.
#[derive(Default)]
pub struct Inputs {
    pub sources: Vec<PathBuf>,
    /// No two have one name, and none is hidden by an earlier DEX file.
    pub classes: Vec<Class>,
    pub dex_files: Vec<Vec<u8>>,
    /// In class path order. Names may repeat, as service lists do.
    pub resources: Vec<Resource>,
    /// The names of the classes that did not come from an archive.
    pub loose: Vec<String>,
    /// The first `Main-Class` of a jar that was named.
    pub manifest_main: Option<String>,
    release: u32,
    defined: HashSet<String>,
    visited: HashSet<PathBuf>,
}

/// How a file or folder came to be an input.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// The user named it.
    Named,
    /// It is, or is in, an archive or a manifest's `Class-Path`.
    Library,
}

impl Inputs {
    /// `release` is the Java for which a multi-release jar is read.
    pub fn read(paths: &[PathBuf], release: u32) -> Result<Self> {
        let mut inputs = Self { release, ..Self::default() };
        paths.iter().try_for_each(|path| inputs.add(path, Role::Named))?;
        Ok(inputs)
    }

    fn add(&mut self, path: &Path, role: Role) -> Result<()> {
        if !self.visited.insert(path.canonicalize().map_err(Failure::cannot("read", path))?) {
            return Ok(());
        }
        match extension(path).as_str() {
            _ if path.is_dir() => self.add_folder(path, role)?,
            _ if role == Role::Library => self.add_archive(path, role)?,
            "jar" | "apk" | "zip" | "jmod" => self.add_archive(path, role)?,
            "java" => self.sources.push(path.into()),
            "class" => self.add_class(Class::read(path)?, role),
            // The DEX reader refuses Android's compiled forms by name.
            "dex" | "cdex" | "vdex" | "odex" | "oat" => self.add_dex(&path.display().to_string(), read(path)?, role)?,
            _ if is_image(path) => {
                return Err(bad_input!("{} is a built image, which can only be run, by itself", path.display()));
            }
            _ => return Err(bad_input!("{} is not a .java, .class, .jar, .dex or .apk file", path.display())),
        }
        Ok(())
    }

    /// Leaves out hidden files, and images, which an earlier build may have put there.
    fn add_folder(&mut self, folder: &Path, role: Role) -> Result<()> {
        let walk = WalkDir::new(folder).min_depth(1).follow_links(true).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
            let entry = match entry {
                // A link to nowhere, such as an editor's lock, is no file.
                Err(error) if error.path().is_some_and(|path| path.is_symlink() && !path.exists()) => continue,
                entry => entry?,
            };
            let path = entry.path();
            match extension(path).as_str() {
                _ if !entry.file_type().is_file() || entry.file_name() == "module-info.java" => {}
                "java" if role == Role::Named => self.sources.push(path.into()),
                "class" => self.add_class(Class::read(path)?, role),
                _ => {
                    let bytes = read(path)?;
                    let name = path.strip_prefix(folder).expect("the walk stays under its root").to_string_lossy();
                    if !container::is_image(&bytes) {
                        self.resources.push(Resource { name: name.into(), bytes });
                    }
                }
            }
        }
        Ok(())
    }

    fn add_archive(&mut self, path: &Path, role: Role) -> Result<()> {
        let archive = archive::parse_as(&path.display().to_string(), &read(path)?, self.release)?;
        if role == Role::Named && self.manifest_main.is_none() {
            self.manifest_main = archive.manifest_attribute("Main-Class");
        }
        let class_path = archive.manifest_attribute("Class-Path").unwrap_or_default();
        let earlier = self.classes.len();
        for file in archive.classes {
            self.add_class(Class::new(file)?, Role::Library);
        }
        if archive.resources.iter().any(|resource| resource.name == MANIFEST) {
            self.note_packages(earlier);
        }
        let mut entries: BTreeMap<_, _> = archive.resources.into_iter().map(|file| (file.name, file.bytes)).collect();
        for name in (0..).map(dex_entry_name) {
            let Some(bytes) = entries.remove(&name) else { break };
            self.add_dex(&format!("{}!{name}", path.display()), bytes, Role::Library)?;
        }
        self.resources.extend(entries.into_iter().map(|(name, bytes)| Resource { name, bytes }));

        // The entries are URLs, relative to where the jar really is. Like `java`, skip those that lead nowhere.
        let jar = path.canonicalize().map_err(Failure::cannot("read", path))?;
        for url in class_path.split_ascii_whitespace() {
            let entry = percent_decode_str(url.strip_prefix("file:").unwrap_or(url)).decode_utf8_lossy();
            let entry = jar.parent().unwrap_or(&jar).join(&*entry);
            if entry.is_file() || entry.is_dir() {
                self.add(&entry, Role::Library)?;
            }
        }
        Ok(())
    }

    /// Tells `java.lang.Package` that the next manifest describes the packages of the classes from `first` on.
    fn note_packages(&mut self, first: usize) {
        let index = self.resources.iter().filter(|resource| resource.name == MANIFEST).count().to_string();
        let names = self.classes[first..].iter().filter_map(|class| Some(class.name.rsplit_once('.')?.0));
        let note = |name| Resource { name: format!("META-INF/burin/packages/{name}"), bytes: index.clone().into() };
        self.resources.extend(names.collect::<BTreeSet<_>>().into_iter().map(note));
    }

    fn add_class(&mut self, class: Class, role: Role) {
        if class.name != "module-info" && self.define(&class.name, role) {
            self.classes.push(class);
        }
    }

    fn add_dex(&mut self, origin: &str, bytes: Vec<u8>, role: Role) -> Result<()> {
        let file = DexFile::parse(&bytes).and_then(|file| file.validate().map(|()| file));
        let file = file.map_err(|error| bad_input!("{origin}: {error}"))?;
        for class in file.class_defs() {
            self.define(&file.pretty_type(class.class).to_string(), role);
        }
        self.dex_files.push(bytes);
        Ok(())
    }

    /// Says whether the name is new.
    fn define(&mut self, name: &str, role: Role) -> bool {
        let is_new = self.defined.insert(name.into());
        if is_new && role == Role::Named {
            self.loose.push(name.into());
        }
        is_new
    }
}
