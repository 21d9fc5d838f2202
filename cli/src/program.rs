//! Turns the inputs into DEX, the one form that the rest of burin knows.

use std::collections::HashSet;
use std::path::PathBuf;

use burin_boot_image::{JDK_VERSION, Jdk, Progress, Resource};
use burin_dex::DexFile;
use burin_dexer::{ClassFile, ModuleInfo, Options};

use crate::class_path::{Content, Entry, Listing};
use crate::failure::{Result, bad_input};
use crate::inputs::{self, Inputs, Request};
use crate::javac;
use crate::main_class::Candidates;
use crate::progress::Bar;
use crate::source::Source;

/// A program and its libraries.
pub struct Program {
    /// In the order in which classes are sought. There is at least one.
    pub dex_files: Vec<Vec<u8>>,
    pub resources: Vec<Resource>,
    /// The inputs as they are, after a folder of what the sources were compiled to.
    pub entries: Vec<Entry>,
    /// The boot arguments that its manifest asks for.
    pub grants: Vec<String>,
    pub modules: Vec<ModuleInfo>,
    pub candidates: Candidates,
    /// Whether any class was compiled for a later Java than the class library's.
    pub is_newer: bool,
    /// Its source files.
    pub sources: Vec<Source>,
}

/// The Java release that a class file was compiled for. Release 5 has major version 49, and each later one the next.
fn release(class: &ClassFile) -> u32 {
    class.bytes.get(6..8).map_or(0, |major| u32::from(u16::from_be_bytes([major[0], major[1]])).saturating_sub(44))
}

/// The dexer lets a class's flags and names through unchecked. If DEX forbids one, this finds the file that has it.
fn validate(dex_files: &[Vec<u8>], classes: &[ClassFile]) -> Result<()> {
    let problem =
        |files: &[Vec<u8>]| files.iter().find_map(|it| DexFile::parse(it).and_then(|dex| dex.validate()).err());
    let Some(error) = problem(dex_files) else { return Ok(()) };
    let alone = |class| burin_dexer::dex(std::slice::from_ref(class), &Options::default()).ok();
    Err(match classes.iter().find_map(|class| Some((class, problem(&alone(class)?)?))) {
        Some((class, error)) => bad_input!("{}: damaged class file: as DEX, {error}", class.origin),
        None => bad_input!("the classes do not fit together: {error}"),
    })
}

impl Program {
    /// Needs a JDK only if there are sources.
    pub fn load(request: &Request<'_>) -> Result<Self> {
        let jdk = Jdk::find();
        let library_release = jdk.as_ref().map_or(JDK_VERSION, Jdk::release);
        let Inputs { sources, mut classes, dex_files: given, resources, mut entries, loose, manifest, modules, .. } =
            Inputs::read(request, library_release)?;
        let jdk = if sources.is_empty() { None } else { Some(jdk?) };
        let sources = sources.iter().map(|path| Source::read(path)).collect::<Result<Vec<_>>>()?;
        let compiled = jdk.map_or(Ok(Vec::new()), |jdk| javac::compile(&jdk, &sources, &classes))?;
        let from_sources: Vec<String> = compiled.iter().map(|class| class.name.clone()).collect();
        if !compiled.is_empty() {
            let content = Content::Folder(compiled.iter().map(inputs::as_resource).collect());
            entries.insert(0, Entry { host: PathBuf::new(), listing: Listing::Named, content });
        }

        // A source wins over a class file of the same name, which is most likely its stale output.
        let fresh: HashSet<&String> = from_sources.iter().collect();
        classes.retain(|class| !fresh.contains(&class.name));
        let files: Vec<_> = compiled.into_iter().chain(classes).map(|class| class.file).collect();
        let is_newer = files.iter().any(|class| release(class) > library_release);
        let bar = Bar::new("Program");
        let progress = |done, total| bar.step("translating to DEX", done, total);
        let mut dex_files = burin_dexer::dex(&files, &Options { progress: Some(&progress), ..Options::default() })?;
        validate(&dex_files, &files)?;
        dex_files.extend(given);
        if dex_files.is_empty() {
            let paths = request.inputs.iter().chain(&request.class_path).chain(&request.modules).map(PathBuf::as_path);
            let names: Vec<_> = request.jar.into_iter().chain(paths).map(|path| path.to_string_lossy()).collect();
            return Err(bad_input!("there are no classes in {}", names.join(", ")));
        }
        let (manifest_main, grants) = manifest.map(|it| (it.main_class, it.grants)).unwrap_or_default();
        let candidates = Candidates { from_sources, loose, manifest_main, release: library_release };
        Ok(Self { dex_files, resources, entries, grants, modules, candidates, is_newer, sources })
    }
}
