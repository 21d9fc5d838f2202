//! Reads the inputs in order, as a class path: where two define one name, the first wins.
//!
//! As under `java`, a class in a folder or an archive is found by its path. One whose path does not match the name that
//! it declares is a *stray*, and counts only if no input has that name in its proper place.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use burin_boot_image::Resource;
use burin_dex::DexFile;
use burin_dexer::{ClassFile, ModuleInfo, archive};
use walkdir::WalkDir;

use crate::class_path::{Content, Entry, Listing};
use crate::failure::{Failure, Result, bad_input, say};
use crate::file_kind::{extension, is_image};
use crate::limits::read;
use crate::manifest::Manifest;

const MANIFEST: &str = "META-INF/MANIFEST.MF";
const MODULE_INFO: &str = "module-info";
const CLASS_MAGIC: [u8; 4] = [0xca, 0xfe, 0xba, 0xbe];

/// A class file and the name that it declares.
pub struct Class {
    /// A binary name, such as `java.util.Map$Entry`.
    pub name: String,
    pub file: ClassFile,
    /// Which archive has it, if any does. They count up in the order of the class path.
    pub archive: Option<usize>,
}

impl Class {
    pub fn new(file: ClassFile) -> Result<Self> {
        let name = burin_dexer::declared_name(&file.bytes).map_err(|error| bad_input!("{}: {error}", file.origin))?;
        let name = name.map_or_else(|| MODULE_INFO.into(), |name| binary_name(&name));
        Ok(Self { name, file, archive: None })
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

/// What to read.
#[derive(Default)]
pub struct Request<'a> {
    /// Inputs of any kind, whose sources are compiled and among whose classes the main one is sought.
    pub inputs: &'a [PathBuf],
    /// The jar of `-jar`, which may have any name.
    pub jar: Option<&'a Path>,
    /// Folders and archives, as in `java -cp`.
    pub class_path: Vec<PathBuf>,
    /// Modules, each a folder or an archive.
    pub modules: Vec<PathBuf>,
    /// The main class, if the command line names it.
    pub main: Option<&'a str>,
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
    /// The same inputs, as they are.
    pub entries: Vec<Entry>,
    /// The names of the classes that did not come from an archive.
    pub loose: Vec<String>,
    /// That of the first jar that was named and has a `Main-Class`.
    pub manifest: Option<Manifest>,
    /// The descriptors on the module path.
    pub modules: Vec<ModuleInfo>,
    release: u32,
    main: Option<String>,
    strays: Vec<(Class, Role)>,
    defined: HashSet<String>,
    visited: HashSet<PathBuf>,
}

/// How a file or folder came to be an input.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// The user named it as an input.
    Named,
    /// It is on a class path or a module path, or is in an archive.
    Library(Listing),
}

impl Role {
    fn listing(self) -> Listing {
        if let Self::Library(listing) = self { listing } else { Listing::Named }
    }
}

/// Only the classes that they have are wanted of archives.
const IN_ARCHIVE: Role = Role::Library(Listing::Implied);

/// The file of a class in a folder.
pub fn as_resource(class: &Class) -> Resource {
    Resource { name: class.name.replace('.', "/") + ".class", bytes: class.file.bytes.clone() }
}

impl Inputs {
    /// `release` is the Java for which a multi-release jar is read.
    pub fn read(request: &Request<'_>, release: u32) -> Result<Self> {
        let mut inputs = Self { release, main: request.main.map(|name| name.replace('/', ".")), ..Self::default() };
        request.modules.iter().try_for_each(|path| inputs.add(path, Role::Library(Listing::Module)))?;
        if let Some(jar) = request.jar {
            inputs.visit(jar)?;
            inputs.add_archive(jar, Role::Named)?;
        }
        request.inputs.iter().try_for_each(|path| inputs.add(path, Role::Named))?;
        request.class_path.iter().try_for_each(|path| inputs.add_if_usable(path, Listing::Named))?;
        std::mem::take(&mut inputs.strays).into_iter().for_each(|(class, role)| inputs.add_class(class, role));
        Ok(inputs)
    }

    /// Says whether this is the first visit.
    fn visit(&mut self, path: &Path) -> Result<bool> {
        Ok(self.visited.insert(path.canonicalize().map_err(Failure::cannot("read", path))?))
    }

    fn add(&mut self, path: &Path, role: Role) -> Result<()> {
        if !self.visit(path)? {
            return Ok(());
        }
        match extension(path).as_str() {
            _ if path.is_dir() => self.add_folder(path, role)?,
            _ if role != Role::Named => self.add_archive(path, role)?,
            "jar" | "apk" | "zip" | "jmod" => self.add_archive(path, role)?,
            "java" => self.sources.push(path.into()),
            "class" => self.add_loose(Class::read(path)?),
            // The DEX reader refuses Android's compiled forms by name.
            "dex" | "cdex" | "vdex" | "odex" | "oat" => self.add_dex(&path.display().to_string(), read(path)?, role)?,
            _ if is_image(path) => {
                return Err(bad_input!("{} is a built image, which can only be run, by itself", path.display()));
            }
            _ => return Err(bad_input!("{} is not a .java, .class, .jar, .dex or .apk file", path.display())),
        }
        Ok(())
    }

    /// Like `java`, passes over an element of a class path that is neither a folder nor a zip file.
    fn add_if_usable(&mut self, path: &Path, listing: Listing) -> Result<()> {
        let is_archive = || path.is_file() && (extension(path) == "jar" || archive::entry_names(path).is_ok());
        if path.is_dir() || is_archive() { self.add(path, Role::Library(listing)) } else { Ok(()) }
    }

    fn add_loose(&mut self, class: Class) {
        match self.entries.last_mut() {
            Some(Entry { host, content: Content::Folder(files), .. }) if host.as_os_str().is_empty() => {
                let file = as_resource(&class);
                files.extend(files.iter().all(|earlier| earlier.name != file.name).then_some(file));
            }
            _ => {
                let content = Content::Folder(vec![as_resource(&class)]);
                self.entries.push(Entry { host: PathBuf::new(), listing: Listing::Named, content });
            }
        }
        self.add_class(class, Role::Named);
    }

    /// Leaves out hidden files, and images, which an earlier build may have put there.
    fn add_folder(&mut self, folder: &Path, role: Role) -> Result<()> {
        let mut files = Vec::new();
        let walk = WalkDir::new(folder).min_depth(1).follow_links(true).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
            let entry = match entry {
                // A link to nowhere, such as an editor's lock, is no file.
                Err(error) if error.path().is_some_and(|path| path.is_symlink() && !path.exists()) => continue,
                entry => entry?,
            };
            let path = entry.path();
            let name = path.strip_prefix(folder).expect("the walk stays under its root").to_string_lossy().into_owned();
            match extension(path).as_str() {
                _ if !entry.file_type().is_file() || entry.file_name() == "module-info.java" || is_image(path) => {}
                "java" if role == Role::Named => self.sources.push(path.into()),
                "class" => {
                    let file = ClassFile { origin: path.display().to_string(), bytes: read(path)? };
                    files.push(Resource { name: name.clone(), bytes: file.bytes.clone() });
                    self.add_by_path(&name, file, role, None)?;
                }
                _ => {
                    files.push(Resource { name, bytes: read(path)? });
                    self.resources.extend(files.last().cloned());
                }
            }
        }
        if role == Role::Named {
            self.list_providers(folder, &mut files)?;
        }
        self.entries.push(Entry { host: folder.into(), listing: role.listing(), content: Content::Folder(files) });
        Ok(())
    }

    /// A module's folder that is given as a plain input is in the unnamed module. It still provides its services.
    fn list_providers(&mut self, folder: &Path, files: &mut Vec<Resource>) -> Result<()> {
        let Some(file) = files.iter().find(|file| file.name == "module-info.class") else { return Ok(()) };
        let module = ModuleInfo::parse(&file.bytes)
            .map_err(|error| bad_input!("{}: {error}", folder.join(&file.name).display()))?;
        for (service, providers) in module.provides {
            let list =
                Resource { name: format!("META-INF/services/{service}"), bytes: (providers.join("\n") + "\n").into() };
            if files.iter().all(|file| file.name != list.name) {
                self.resources.push(list.clone());
                files.push(list);
            }
        }
        Ok(())
    }

    /// Adds the file at `path` of a folder or an archive, unless only its name makes it look like a class.
    fn add_by_path(&mut self, path: &str, file: ClassFile, role: Role, archive: Option<usize>) -> Result<()> {
        if !file.bytes.starts_with(&CLASS_MAGIC) {
            return Ok(());
        }
        if path == "module-info.class" && role.listing() == Listing::Module {
            self.modules.push(ModuleInfo::parse(&file.bytes).map_err(|error| bad_input!("{}: {error}", file.origin))?);
        }
        let class = Class { archive, ..Class::new(file)? };
        match path.strip_suffix(".class").is_some_and(|stem| stem == class.name.replace('.', "/")) {
            true => self.add_class(class, role),
            false => self.strays.push((class, role)),
        }
        Ok(())
    }

    fn add_archive(&mut self, path: &Path, role: Role) -> Result<()> {
        let (origin, bytes) = (path.display().to_string(), read(path)?);
        let archive = archive::parse_as(&origin, &bytes, self.release)?;
        let manifest = Manifest::of(&archive);
        let path_of = |file: &ClassFile| file.origin[origin.len() + 1..].to_owned();
        // No class loader can read a jmod, so the board gets its content.
        let content = match extension(path).as_str() {
            "jmod" => {
                let classes =
                    archive.classes.iter().map(|file| Resource { name: path_of(file), bytes: file.bytes.clone() });
                Content::Folder(classes.chain(archive.resources.iter().cloned()).collect())
            }
            _ => Content::Archive(bytes),
        };
        self.entries.push(Entry { host: path.into(), listing: role.listing(), content });

        let (earlier, earlier_strays) = (self.classes.len(), self.strays.len());
        let number = Some(self.entries.len());
        let inner = if role.listing() == Listing::Module { role } else { IN_ARCHIVE };
        archive.classes.into_iter().try_for_each(|file| self.add_by_path(&path_of(&file), file, inner, number))?;
        // The launcher of a fat jar has a loader of its own for these classes, which also sees the nested jars. If the
        // application loader had them, it would be asked first.
        let is_fat = archive.resources.iter().any(|resource| resource.name.ends_with(".jar"));
        let main = self.main.as_ref().or(manifest.main_class.as_ref());
        if is_fat && main.is_some_and(|main| self.classes[earlier..].iter().any(|class| class.name == *main)) {
            self.strays.truncate(earlier_strays);
        }
        if archive.resources.iter().any(|resource| resource.name == MANIFEST) {
            self.note_packages(earlier);
        }
        let mut entries: BTreeMap<_, _> = archive.resources.into_iter().map(|file| (file.name, file.bytes)).collect();
        for name in (0..).map(dex_entry_name) {
            let Some(bytes) = entries.remove(&name) else { break };
            self.add_dex(&format!("{origin}!{name}"), bytes, IN_ARCHIVE)?;
        }
        self.resources.extend(entries.into_iter().map(|(name, bytes)| Resource { name, bytes }));

        let class_path = if role.listing() == Listing::Module { Vec::new() } else { manifest.class_path(path)? };
        if role == Role::Named && self.manifest.is_none() && manifest.main_class.is_some() {
            if let Some(agent) = &manifest.agent {
                say(&format!("{origin} asks for the agent {agent}, which is ignored"));
            }
            self.manifest = Some(manifest);
        }
        class_path.iter().try_for_each(|entry| self.add_if_usable(entry, Listing::Implied))
    }

    /// Tells `java.lang.Package` that the next manifest describes the packages of the classes from `first` on.
    fn note_packages(&mut self, first: usize) {
        let index = self.resources.iter().filter(|resource| resource.name == MANIFEST).count().to_string();
        let names = self.classes[first..].iter().filter_map(|class| Some(class.name.rsplit_once('.')?.0));
        let note = |name| Resource { name: format!("META-INF/burin/packages/{name}"), bytes: index.clone().into() };
        self.resources.extend(names.collect::<BTreeSet<_>>().into_iter().map(note));
    }

    fn add_class(&mut self, class: Class, role: Role) {
        if class.name != MODULE_INFO && self.define(&class.name, role) {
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
