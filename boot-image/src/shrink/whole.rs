//! The whole program and library, as the analysis finds them.
//!
//! Everything that runs Java code happens here, and then the heap is sealed. So the analysis sees objects that neither
//! move nor change.

use super::gates::Gates;
use super::{Shrink, reflection};
use crate::{App, Error, resources};
use burin_dex::pattern::{self, Pattern};
use burin_dex::{ClassDef, DexFile, IndexKind, MethodIdx, StringIdx, pretty};
use burin_runtime::objects::{Class, DexCache, Loader};
use burin_runtime::threads::Thread;
use burin_runtime::{builder, linker};
use rustc_hash::{FxHashMap, FxHashSet};

/// The name of a class or a member, or any other string, in modified UTF-8.
pub type Text = &'static [u8];

/// The folder of a class path whose files list the providers of services.
const SERVICES: &str = "META-INF/services/";
/// No charset has a longer name.
const LONGEST_CHARSET: usize = 64;

pub struct Whole {
    pub main: Option<Class>,
    /// What `--keep` names: a class, and which of its members unless it is all of them.
    pub kept: Vec<(Class, Option<String>)>,
    /// The program's arguments and the values of its properties, which may name classes as its own strings do.
    pub words: Vec<String>,
    pub gates: Gates,
    /// The DEX files of `java.base`.
    pub base: Vec<DexCache>,
    /// The binary name of every class of the library.
    pub library_names: Vec<String>,
    /// The classes that the boot image initialised.
    pub initialized: FxHashSet<Class>,
    /// The names by which the library finds fields, to reach them with `Unsafe` or a `VarHandle`.
    pub exposed_fields: FxHashSet<Text>,
    /// Each service with one of its providers, by binary name.
    pub providers: Vec<(String, String)>,
    /// The binary name of the class for each string of the program that names a charset.
    pub charsets: FxHashMap<String, String>,
}

pub fn descriptor_of(binary_name: &str) -> Vec<u8> {
    format!("L{};", binary_name.replace('.', "/")).into_bytes()
}

/// Every class definition in the files of `loader`.
pub fn definitions(loader: Loader) -> impl Iterator<Item = ClassDef<'static>> {
    loader.dex_caches().flat_map(|cache| cache.dex().class_defs())
}

/// The class that `loader` means by `descriptor`, if there is one and it links.
pub fn load(thread: &mut Thread, loader: Loader, descriptor: &[u8]) -> Option<Class> {
    linker::find_loaded_class(loader, descriptor).or_else(|| {
        // A class of the program that has not been loaded by now cannot be.
        loader.find_definition(descriptor).filter(|(cache, _)| cache.loader().is_boot())?;
        builder::attempt(thread, |thread| linker::find_class(thread, loader, descriptor)).ok()
    })
}

impl Whole {
    pub fn survey(thread: &mut Thread, app: &App, shrink: &Shrink<'_>, base: Vec<DexCache>) -> Result<Self, Error> {
        let loader = Loader::application();
        for definition in definitions(loader) {
            _ = builder::attempt(thread, |thread| {
                let class = linker::find_class(thread, loader, definition.descriptor())?;
                linker::ensure_verified(thread, class)
            });
        }
        let values = app.options.iter().flat_map(|word| [&word[..], word.split_once('=').map_or("", |pair| pair.1)]);
        let words: Vec<String> = values.map(String::from).collect();
        let mut kept = Vec::new();
        for pattern in shrink.keep {
            kept.extend(matching(thread, pattern)?);
        }
        kept.extend(super::libraries::kept(thread, &app.libraries));
        let (providers, charsets) = (providers(thread, app)?, charsets(thread, &words)?);
        builder::seal(thread)?;
        Ok(Self {
            main: load(thread, loader, &descriptor_of(shrink.main_class)),
            kept,
            gates: Gates::of(thread, &words),
            words,
            base,
            library_names: definitions(Loader::boot())
                .map(|it| pretty::descriptor(it.descriptor()).to_string())
                .collect(),
            initialized: Loader::boot().classes().filter(|class| class.is_initialized()).collect(),
            exposed_fields: Loader::boot().dex_caches().flat_map(|cache| exposed_names(cache.dex())).collect(),
            providers,
            charsets,
        })
    }
}

/// A pattern is for members only if it matches no class.
fn matching(thread: &mut Thread, pattern: &Pattern) -> Result<Vec<(Class, Option<String>)>, Error> {
    let all = definitions(Loader::boot()).chain(definitions(Loader::application()));
    let all: Vec<_> = all.map(|class| (pretty::descriptor(class.descriptor()).to_string(), class)).collect();
    let mut found: Vec<_> = all.iter().filter(|(name, _)| pattern.matches_class(name)).map(|it| (it.1, None)).collect();
    if let Some((owner, member)) = pattern.split_member().filter(|_| found.is_empty()) {
        let is_wanted = |name: &[u8]| pattern::matches(member, &String::from_utf8_lossy(name));
        let has_member = |class: &ClassDef<'_>| {
            class.class_data().fields().any(|field| is_wanted(class.dex().field_name(field.idx)))
                || class.class_data().methods().any(|method| is_wanted(class.dex().method_name(method.idx)))
        };
        let owners = all.iter().filter(|(name, class)| pattern::matches(owner, name) && has_member(class));
        found.extend(owners.map(|it| (it.1, Some(member.to_string()))));
    }
    if found.is_empty() {
        return Err(Error::bad_input(format_args!("--keep '{pattern}' matches no class, and no member of one")));
    }
    let linked =
        |(class, member): (ClassDef<'_>, _)| Some((load(thread, Loader::application(), class.descriptor())?, member));
    Ok(found.into_iter().filter_map(linked).collect())
}

fn pairs(lines: &str) -> impl Iterator<Item = (String, String)> {
    lines.lines().filter_map(|line| line.split_once(' ')).map(|(key, value)| (key.into(), value.into()))
}

fn providers(thread: &mut Thread, app: &App) -> Result<Vec<(String, String)>, Error> {
    let mut found: Vec<_> = pairs(&resources::ask(thread, "providers", &[])?).collect();
    for resource in &app.resources {
        let Some(service) = resource.name.strip_prefix(SERVICES) else { continue };
        let text = String::from_utf8_lossy(&resource.bytes);
        let names = text.split(['\n', '\r']).filter_map(|line| line.split('#').next());
        found.extend(names.map(|name| (service.into(), name.trim().into())));
    }
    Ok(found)
}

fn charsets(thread: &mut Thread, words: &[String]) -> Result<FxHashMap<String, String>, Error> {
    let files = Loader::application().dex_caches().map(DexCache::dex);
    let strings = files.flat_map(|dex| (0..dex.string_count()).map(move |idx| dex.string(StringIdx(idx)).as_bytes()));
    let is_legal = |name: &&str| {
        (2..=LONGEST_CHARSET).contains(&name.len())
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-+.:_".contains(&byte))
    };
    let names = strings.filter_map(|name| str::from_utf8(name).ok()).chain(words.iter().map(String::as_str));
    let names: Vec<&str> = names.filter(is_legal).collect();
    Ok(pairs(&resources::ask(thread, "charsets", &[&names.join("\n")])?).collect())
}

/// The strings of every method that finds a member by name.
fn exposed_names(dex: DexFile<'static>) -> Vec<Text> {
    let is_lookup = |idx| reflection::lookup_kind(dex.type_descriptor(dex.method_id(idx).class), dex.method_name(idx));
    let lookups: Vec<bool> = (0..dex.method_count()).map(|idx| is_lookup(MethodIdx(idx)).is_some()).collect();
    let methods = dex.class_defs().flat_map(|class| class.class_data().methods());
    let mut names = Vec::new();
    for code in methods.filter(|method| method.code_offset != 0).map(|method| dex.code_item(method.code_offset)) {
        let indices =
            |kind| code.instructions().filter(move |it| it.opcode().index_kind() == kind).map(|it| it.decode().index);
        if indices(IndexKind::Method).any(|idx| lookups[idx as usize]) {
            names.extend(indices(IndexKind::String).map(|idx| dex.string(StringIdx(idx)).as_bytes()));
        }
    }
    names
}
