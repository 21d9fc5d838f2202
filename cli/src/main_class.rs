//! Decides which class starts the program. It reads DEX, so every kind of input is treated alike.

use std::collections::BTreeMap;

use burin_dex::access::{ACC_PRIVATE, ACC_PUBLIC, ACC_STATIC};
use burin_dex::{ClassDef, DexFile};
use burin_runtime::vm::FLEXIBLE_MAIN;

use crate::failure::{Failure, Result, bad_input};

/// Where to look for a main class, in this order, when `--main` names none.
pub struct Candidates {
    pub from_sources: Vec<String>,
    /// The classes of class files and DEX files that are in no archive.
    pub loose: Vec<String>,
    pub manifest_main: Option<String>,
    /// The class library's, which decides what a main method is.
    pub release: u32,
}

/// What the choice needs to know of a class.
struct Summary {
    declares_main: bool,
    superclass: Option<String>,
}

/// Summaries by binary name.
type Classes = BTreeMap<String, Summary>;

/// The binary name of the main class, which is `requested` if that is given.
pub fn choose(dex_files: &[Vec<u8>], candidates: &Candidates, requested: Option<&str>) -> Result<String> {
    let is_flexible = candidates.release >= FLEXIBLE_MAIN;
    let classes = summarise(dex_files, is_flexible)?;
    let wanted = if is_flexible { "void main() or void main(String[])" } else { "public static void main(String[])" };
    if let Some(name) = requested {
        return check(&classes, name, wanted);
    }
    for group in [&candidates.from_sources, &candidates.loose] {
        if let Some(name) = only_main(&classes, group.iter())? {
            return Ok(name);
        }
    }
    if let Some(name) = &candidates.manifest_main {
        return check(&classes, name, wanted);
    }
    // Next to the user's own classes, an archive is a library, and a main method in it is not what was meant.
    let only_archives = candidates.from_sources.is_empty() && candidates.loose.is_empty();
    let found = if only_archives { only_main(&classes, classes.keys())? } else { None };
    found.ok_or_else(|| bad_input!("no main method: no class of the program has {wanted}"))
}

fn summarise(dex_files: &[Vec<u8>], is_flexible: bool) -> Result<Classes> {
    let mut classes = Classes::new();
    for bytes in dex_files {
        let file = DexFile::parse(bytes).map_err(Failure::fault)?;
        for class in file.class_defs() {
            classes.entry(file.pretty_type(class.class).to_string()).or_insert_with(|| Summary {
                declares_main: declares_main(&file, &class, is_flexible),
                superclass: class.superclass.map(|superclass| file.pretty_type(superclass).to_string()),
            });
        }
    }
    Ok(classes)
}

fn declares_main(file: &DexFile<'_>, class: &ClassDef<'_>, is_flexible: bool) -> bool {
    let mut methods = class.class_data().methods().filter(|method| file.method_name(method.idx) == b"main");
    methods.any(|method| match &*file.proto_descriptor(file.method_id(method.idx).proto).to_string() {
        "([Ljava/lang/String;)V" | "()V" if is_flexible => method.access_flags & ACC_PRIVATE == 0,
        "([Ljava/lang/String;)V" => method.access_flags & (ACC_PUBLIC | ACC_STATIC) == ACC_PUBLIC | ACC_STATIC,
        _ => false,
    })
}

fn only_main<'a>(classes: &Classes, names: impl Iterator<Item = &'a String>) -> Result<Option<String>> {
    const SHOWN: usize = 8;
    let has_main = |name: &&String| classes.get(*name).is_some_and(|class| class.declares_main);
    let found: Vec<&str> = names.filter(has_main).map(String::as_str).collect();
    if found.len() <= 1 {
        return Ok(found.first().map(|&name| name.into()));
    }
    let list = found[..found.len().min(SHOWN)].join(", ") + if found.len() > SHOWN { ", ..." } else { "" };
    Err(bad_input!("{} classes have a main method ({list}): choose one with --main", found.len()))
}

/// As with `java`, a class that is named may inherit its main method.
fn check(classes: &Classes, name: &str, wanted: &str) -> Result<String> {
    let name = name.replace('/', ".");
    let class = classes.get(&name).ok_or_else(|| bad_input!("the main class {name} is not among the inputs"))?;
    // The limit ends a cycle of superclasses.
    let chain = std::iter::successors(Some(class), |class| classes.get(class.superclass.as_ref()?));
    if chain.take(classes.len()).any(|class| class.declares_main) {
        Ok(name)
    } else {
        Err(bad_input!("no main method: {name} has no {wanted}"))
    }
}
