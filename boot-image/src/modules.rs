//! Adds to an app image the JDK modules, other than `java.base`, that its program needs.
//!
//! A module comes whole, with those that it requires, so that reflection and service lookups inside it work. It joins
//! the boot loader as DEX. Small ones are then treated as the program is; the board interprets the rest.

use crate::{Error, Jdk, ModuleCache, Progress, dexed, layer, resources};
use burin_dex::{DexFile, FieldIdx, MethodIdx, StringIdx};
use burin_dexer::ClassFile;
use burin_runtime::objects::{DexCache, Loader};
use burin_runtime::threads::Thread;
use std::collections::{BTreeSet, HashSet};

/// How the binary names of the JDK's classes start.
const JDK_PREFIXES: &[&str] =
    &["java/", "javax/", "jdk/", "sun/", "com/sun/", "org/w3c/dom/", "org/xml/sax/", "org/ietf/", "netscape/"];

/// The most DEX that a module may have and still be linked and compiled in every build.
const SMALL_MODULE: usize = 256 << 10;

/// Modules that `java.base` finds as services, so that no program names them. Each comes with the class, and any of
/// the members, whose use may call for it.
const PROVIDERS: &[(&str, &str, &[&str])] = &[
    ("jdk.charsets", "Ljava/nio/charset/Charset;", &["availableCharsets"]),
    ("jdk.crypto.ec", "Ljava/security/KeyPairGenerator;", &["getInstance"]),
    ("jdk.crypto.ec", "Ljava/security/KeyFactory;", &["getInstance"]),
    ("jdk.random", "Ljava/util/random/RandomGenerator;", &["of", "getDefault"]),
    ("jdk.random", "Ljava/util/random/RandomGeneratorFactory;", &["of", "getDefault", "all"]),
    ("jdk.zipfs", "Ljava/nio/file/FileSystems;", &["newFileSystem"]),
    (LOCALE_DATA, LOCALE, &["<init>", "of", "availableLocales", "forLanguageTag", "getAvailableLocales"]),
    (LOCALE_DATA, "Ljava/util/Locale$Builder;", &["build"]),
];

const LOCALE_DATA: &str = "jdk.localedata";
const LOCALE: &str = "Ljava/util/Locale;";
/// The constants of `Locale` whose data is in `java.base`.
const BASE_LOCALES: &[&[u8]] = &[b"ROOT", b"ENGLISH", b"US"];

/// The modules of one JDK.
pub(crate) struct Modules<'a> {
    pub jdk: &'a Jdk,
    pub cache: Option<&'a ModuleCache>,
    pub progress: &'a dyn Progress,
}

impl Modules<'_> {
    /// Adds the modules that `program` needs when run with `options`, and returns the DEX files of the small ones.
    pub fn add(
        &self,
        thread: &mut Thread,
        program: &[DexFile<'_>],
        options: &[String],
    ) -> Result<Vec<DexCache>, Error> {
        let mut wanted = self.jdk.modules_with(&providers(program, options), &missing_classes(program))?;
        wanted.remove("java.base");
        if wanted.is_empty() {
            return Ok(Vec::new());
        }
        let mut small = Vec::new();
        let mut next = wanted.pop_first();
        while let Some(name) = next {
            let module = self.jdk.module(&name)?;
            let files = self.dex(&name, &module.classes)?;
            let is_small = files.iter().map(Vec::len).sum::<usize>() <= SMALL_MODULE;
            for dex in layer::open(&files).map_err(Error::internal)? {
                small.extend(Some(Loader::boot().add_dex(dex)?).filter(|_| is_small));
            }
            resources::add_module(thread, self.jdk, &name, &module.resources)?;
            next = wanted.pop_first().map_or_else(|| resources::missing_module(thread), |name| Ok(Some(name)))?;
        }
        resources::define_modules(thread)?;
        Ok(small)
    }

    fn dex(&self, name: &str, classes: &[ClassFile]) -> Result<Vec<Vec<u8>>, Error> {
        let step = format!("dexing {name}");
        let report = |done, total| self.progress.step(&step, done, total);
        let options = burin_dexer::Options { patches: &[], progress: Some(&report) };
        dexed::module(self.jdk, name, classes, &options, self.cache)
    }
}

/// The files of the classes that the program names, as types or in strings, and that the image lacks.
fn missing_classes(program: &[DexFile<'_>]) -> HashSet<String> {
    let strings = program.iter().flat_map(|dex| (0..dex.string_count()).map(|idx| dex.string(StringIdx(idx))));
    let names = strings.filter_map(|string| {
        let text = std::str::from_utf8(string.as_bytes()).ok()?.trim_start_matches('[');
        let name = text.strip_prefix('L').and_then(|name| name.strip_suffix(';')).unwrap_or(text).replace('.', "/");
        let is_class = name.rsplit_once('/')?.1.starts_with(|first: char| first.is_ascii_uppercase());
        (is_class && JDK_PREFIXES.iter().any(|prefix| name.starts_with(prefix))).then_some(name)
    });
    let is_in_library = |name: &String| {
        Loader::boot().dex_caches().any(|cache| cache.definition(format!("L{name};").as_bytes()).is_some())
    };
    names.filter(|name| !is_in_library(name)).map(|name| format!("{name}.class")).collect()
}

/// The modules of [`PROVIDERS`] that the program may call for.
fn providers(program: &[DexFile<'_>], options: &[String]) -> Vec<&'static str> {
    let mut found = BTreeSet::new();
    for dex in program {
        for idx in (0..dex.method_count()).map(MethodIdx) {
            let (class, name) = (dex.type_descriptor(dex.method_id(idx).class), dex.method_name(idx));
            let is_used = |owner: &str, members: &[&str]| {
                owner.as_bytes() == class && members.iter().any(|member| member.as_bytes() == name)
            };
            found.extend(PROVIDERS.iter().filter(|entry| is_used(entry.1, entry.2)).map(|entry| entry.0));
        }
        let is_foreign_locale = |idx: FieldIdx| {
            dex.type_descriptor(dex.field_id(idx).class) == LOCALE.as_bytes()
                && !BASE_LOCALES.contains(&dex.field_name(idx))
        };
        found.extend((0..dex.field_count()).map(FieldIdx).any(is_foreign_locale).then_some(LOCALE_DATA));
    }
    let sets_locale = |option: &String| ["-Duser.language", "-Duser.country"].iter().any(|it| option.starts_with(it));
    found.extend(options.iter().any(sets_locale).then_some(LOCALE_DATA));
    found.into_iter().collect()
}
