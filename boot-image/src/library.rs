//! The class library of an installed JDK: its modules, and the files of its home that they read.
//!
//! It comes from `lib/modules`, which every JDK has, and not from the jmods, which many leave out.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::{fs, io};

use burin_dexer::ClassFile;
use burin_dexer::archive::Archive;
use memmap2::Mmap;
use xxhash_rust::xxh3::Xxh3;

use crate::jimage::{Entry, Jimage};
use crate::{Error, Jdk, Resource};

/// The files of a JDK's home that classes read, each with the module that does.
const HOME_FILES: &[(&str, &str)] = &[
    ("java.base", "conf/net.properties"),
    ("java.base", "conf/security/java.security"),
    ("java.base", "conf/security/policy/unlimited/default_US_export.policy"),
    ("java.base", "conf/security/policy/unlimited/default_local.policy"),
    ("java.base", "conf/security/java.policy"),
    ("java.base", "lib/security/blocked.certs"),
    ("java.base", "lib/security/cacerts"),
    ("java.base", "lib/security/default.policy"),
    ("java.base", "lib/security/public_suffix_list.dat"),
    ("java.base", "lib/tzdb.dat"),
    ("java.logging", "conf/logging.properties"),
];

/// A class that the library reads as a resource, to define it in a loader of its own. `java.beans` and JMX call through
/// it.
const SELF_DEFINED: &str = "sun/reflect/misc/Trampoline.class";

/// Whether jlink wrote this class to speed up HotSpot's start.
fn is_from_jlink(name: &str) -> bool {
    let species = name.strip_prefix("java/lang/invoke/BoundMethodHandle$Species_");
    name.starts_with("jdk/internal/module/SystemModules$") || species.is_some_and(|rest| rest != "L.class")
}

impl Jdk {
    fn for_each_entry(&self, mut visit: impl FnMut(Entry<'_>) -> io::Result<()>) -> io::Result<()> {
        // SAFETY: a package manager replaces the file and never writes it in place. Every JVM maps it too.
        let file = unsafe { Mmap::map(&fs::File::open(self.modules_file())?) }?;
        Jimage::parse(&file)?.entries().try_for_each(|entry| visit(entry?))
    }

    pub(crate) fn unreadable(&self, error: io::Error) -> Error {
        Error::bad_input(format_args!("cannot read {}: {error}", self.modules_file().display()))
    }

    /// A hash of the class library's content, the same wherever the JDK is installed. It takes a few milliseconds.
    pub fn fingerprint(&self) -> io::Result<u128> {
        let mut hasher = Xxh3::new();
        hasher.update(&fs::read(self.home().join("release"))?);
        self.for_each_entry(|entry| match entry.module {
            "java.base" => entry.stored().map(|bytes| hasher.update(bytes)),
            _ => Ok(()),
        })?;
        self.home_files("java.base")?.iter().for_each(|file| hasher.update(&file.bytes));
        Ok(hasher.digest128())
    }

    /// The files that `module` reads, by their paths in the JDK's home.
    pub(crate) fn home_files(&self, module: &str) -> io::Result<Vec<Resource>> {
        let read = |&(_, name): &(&str, &str)| match fs::read(self.home().join(name)) {
            Ok(bytes) => Some(Ok(Resource { name: name.into(), bytes })),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => Some(Err(io::Error::new(error.kind(), format!("{name}: {error}")))),
        };
        HOME_FILES.iter().filter(|file| file.0 == module).filter_map(read).collect()
    }

    /// The classes and the resources of `module`, each sorted by name. Its descriptor counts as a resource.
    pub fn module(&self, module: &str) -> Result<Archive, Error> {
        let mut files = Vec::new();
        let read = self.for_each_entry(|entry| {
            if entry.module == module {
                files.push(Resource { name: entry.name()?, bytes: entry.content()?.into() });
            }
            Ok(())
        });
        read.map_err(|error| self.unreadable(error))?;
        files.sort_by(|a, b| a.name.cmp(&b.name));
        let mut archive = Archive::default();
        for file in files.into_iter().filter(|file| !is_from_jlink(&file.name)) {
            if file.name.ends_with(".class") && file.name != "module-info.class" {
                archive.resources.extend((file.name == SELF_DEFINED).then(|| file.clone()));
                archive.classes.push(ClassFile { origin: format!("{module}!{}", file.name), bytes: file.bytes });
            } else {
                archive.resources.push(file);
            }
        }
        Ok(archive)
    }

    /// The modules that are `named`, or that have one of `files`.
    pub(crate) fn modules_with(
        &self,
        is_named: impl Fn(&str) -> bool,
        files: &HashSet<String>,
    ) -> Result<BTreeSet<String>, Error> {
        let mut found = BTreeSet::new();
        let read = self.for_each_entry(|entry| {
            if !found.contains(entry.module) && (is_named(entry.module) || files.contains(&entry.name()?)) {
                found.insert(entry.module.to_string());
            }
            Ok(())
        });
        read.map(|()| found).map_err(|error| self.unreadable(error))
    }

    /// The resources of each module other than `java.base` that are in none of its packages. Its descriptor is one.
    pub(crate) fn loose_resources(&self) -> Result<BTreeMap<String, Vec<Resource>>, Error> {
        let mut found = BTreeMap::<_, Vec<_>>::new();
        let read = self.for_each_entry(|entry| {
            let name = entry.name()?;
            if entry.module != "java.base" && (!name.contains('/') || name.starts_with("META-INF/")) {
                let resource = Resource { name, bytes: entry.content()?.into() };
                found.entry(entry.module.to_string()).or_default().push(resource);
            }
            Ok(())
        });
        read.map(|()| found).map_err(|error| self.unreadable(error))
    }

    /// Each package outside `java.base`, with slashes, and the module that has it.
    pub(crate) fn packages(&self) -> Result<BTreeMap<String, String>, Error> {
        let mut packages = BTreeMap::new();
        let read = self.for_each_entry(|entry| {
            let name = entry.name()?;
            if let Some((package, _)) =
                name.rsplit_once('/').filter(|_| entry.module != "java.base" && name.ends_with(".class"))
            {
                packages.entry(package.to_string()).or_insert_with(|| entry.module.to_string());
            }
            Ok(())
        });
        read.map(|()| packages).map_err(|error| self.unreadable(error))
    }
}
