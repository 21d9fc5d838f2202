//! libcore's patches: classes that replace single members of a JDK class, so that no JDK source has to be copied.
//! `docs/dexer.md` gives the rules. Merging happens on stack code, before desugaring, so a patch may use any feature.

mod merge;

use alloc::vec::Vec;

use rayon::prelude::*;

use crate::ClassFile;
use crate::collections::FxHashMap;
use crate::error::{Result, bail};
use crate::model::{Annotations, Class, Code, Text, Type, Value, find_annotation};
use crate::read::{self, Renames};

const PACKAGE: &[u8] = b"Lburin/patch/";
const PATCH: &str = "Lburin/patch/Patch;";
const ONLY: &str = "Lburin/patch/Only;";

/// A class annotated `@Patch`, read with its name already changed to its target's.
struct Patch<'a> {
    file: &'a ClassFile,
    /// The name it was compiled under.
    name: Type,
    class: Class<Code>,
}

impl Patch<'_> {
    /// An element of its `@Patch`.
    fn option(&self, name: &str) -> Option<&Value> {
        find_annotation(&self.class.annotations, PATCH)?.get(name)
    }
}

/// libcore, sorted into whole classes and patches.
pub struct Library<'a> {
    /// The classes that replace or add to the input.
    pub classes: Vec<(Type, &'a ClassFile)>,
    pub renames: Renames,
    patches: FxHashMap<Type, Vec<Patch<'a>>>,
}

impl<'a> Library<'a> {
    /// What of `files` is for the JDK with this feature `release`.
    pub fn new(files: Vec<(Type, &'a ClassFile)>, release: u16) -> Result<Library<'a>> {
        let roles: Vec<Result<Role>> =
            files.par_iter().map(|(_, file)| role_of(file, release).map_err(|error| file.blame(error))).collect();
        let mut library = Library { classes: Vec::new(), renames: Renames::default(), patches: FxHashMap::default() };
        let mut patch_files = Vec::new();
        for ((name, file), role) in files.into_iter().zip(roles) {
            match role? {
                Role::Patch(target) => {
                    library.renames.add(&name, target);
                    patch_files.push((name, file));
                }
                Role::Whole if !is_patch_annotation(&name) => library.classes.push((name, file)),
                _ => {}
            }
        }
        patch_files.sort_by(|a, b| a.0.cmp(&b.0));
        for (name, file) in patch_files {
            let mut class = read::class(&file.bytes, &library.renames).map_err(|error| file.blame(error))?;
            class.fields.retain(|field| is_for(&field.annotations, release));
            class.methods.retain(|method| is_for(&method.annotations, release));
            library.patches.entry(class.name.clone()).or_default().push(Patch { file, name, class });
        }
        Ok(library)
    }

    /// Fails if a patch's target is not among the classes being translated.
    pub fn check_targets(&self, exists: impl Fn(&Type) -> bool) -> Result<()> {
        let orphans = self.patches.iter().filter(|(target, _)| !exists(target));
        if let Some((target, patches)) = orphans.min_by_key(|entry| entry.0) {
            bail!("{}: patch {} is for {target}, which does not exist", patches[0].file.origin, patches[0].name);
        }
        Ok(())
    }

    /// Merges into `class` every patch that names it.
    pub fn apply(&self, class: &mut Class<Code>) -> Result<()> {
        let patches = self.patches.get(&class.name).map_or(&[][..], Vec::as_slice);
        // Shadows come second because they may name what another patch adds.
        for step in [merge::members, merge::shadows] {
            for patch in patches {
                step(patch, class).map_err(|error| error.within(format_args!("patch {}", patch.name)))?;
            }
        }
        Ok(())
    }
}

fn is_patch_annotation(ty: &Type) -> bool {
    ty.descriptor().bytes().starts_with(PACKAGE)
}

/// Whether what has these annotations belongs in the library of `release`.
fn is_for(annotations: &Annotations, release: u16) -> bool {
    match find_annotation(annotations, ONLY).and_then(|only| only.get("value")) {
        Some(Value::Array(releases)) => releases.iter().any(|it| matches!(it, Value::Int(n) if *n == release.into())),
        _ => true,
    }
}

/// What a class of libcore is to the library.
enum Role {
    Whole,
    Patch(Type),
    /// It is for other releases.
    Absent,
}

/// The binary name, with slashes, of the class that `file` patches in a JDK of this `release`, if it is a patch there.
pub fn patched_class(file: &ClassFile, release: u16) -> Result<Option<Vec<u8>>> {
    Ok(match role_of(file, release)? {
        Role::Patch(target) => Some(target.internal_name().into()),
        Role::Whole | Role::Absent => None,
    })
}

fn role_of(file: &ClassFile, release: u16) -> Result<Role> {
    let class = read::class(&file.bytes, &Renames::default())?;
    if !is_for(&class.annotations, release) {
        return Ok(Role::Absent);
    }
    let Some(patch) = find_annotation(&class.annotations, PATCH) else { return Ok(Role::Whole) };
    let Some(Value::String(name)) = patch.get("value") else { bail!("@Patch names no class") };
    let name: Vec<u8> = name.bytes().iter().map(|&byte| if byte == b'.' { b'/' } else { byte }).collect();
    Type::parse(Text::join(&[b"L", &name, b";"])).map(Role::Patch)
}
