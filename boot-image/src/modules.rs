//! Adds to an app image the JDK modules, other than `java.base`, that its program needs.
//!
//! A module comes whole, with those that it requires, so that reflection and service lookups inside it work. It joins
//! the boot loader as DEX. Small ones are then treated as the program is; the board interprets the rest.

use crate::resources::ModuleFiles;
use crate::{App, Error, Jdk, ModuleCache, Progress, dexed, layer, patches, resources};
use burin_dex::{DexFile, FieldIdx, MethodIdx, StringIdx};
use burin_dexer::ClassFile;
use burin_runtime::linker::missing_modules::{self, JDK_PREFIXES};
use burin_runtime::objects::{DexCache, Loader};
use burin_runtime::threads::Thread;
use std::collections::{BTreeSet, HashSet};

/// The most DEX that a module may have and still be linked and compiled in every build.
const SMALL_MODULE: usize = 256 << 10;

/// Modules that `java.base` finds as services, so that no program names them. Each comes with the class, and any of
/// the members, whose use may call for it.
const PROVIDERS: &[(&str, &str, &[&str])] = &[
    ("jdk.charsets", "Ljava/nio/charset/Charset;", &["availableCharsets", "forName", "isSupported"]),
    ("jdk.crypto.ec", "Ljava/security/KeyPairGenerator;", &["getInstance"]),
    ("jdk.crypto.ec", "Ljava/security/KeyFactory;", &["getInstance"]),
    ("jdk.crypto.ec", "Ljava/security/Signature;", &["getInstance"]),
    ("jdk.crypto.ec", "Ljava/security/Security;", &["getProvider", "getProviders", "getAlgorithms"]),
    ("jdk.crypto.ec", "Ljava/security/cert/CertificateFactory;", &["getInstance"]),
    ("jdk.crypto.ec", "Ljavax/crypto/KeyAgreement;", &["getInstance"]),
    ("jdk.crypto.ec", "Ljavax/net/ssl/SSLContext;", &["getDefault", "getInstance"]),
    ("jdk.crypto.ec", "Ljava/security/AlgorithmParameters;", &["getInstance"]),
    ("jdk.crypto.ec", "Ljava/security/KeyStore;", &["getInstance"]),
    ("java.naming", "Ljava/security/cert/CertStore;", &["getInstance"]),
    ("jdk.jartool", "Ljava/util/spi/ToolProvider;", &["findFirst"]),
    (COMPILER, "Ljava/util/spi/ToolProvider;", &["findFirst"]),
    (COMPILER, "Ljavax/tools/ToolProvider;", &["getSystemJavaCompiler"]),
    ("jdk.zipfs", "Ljavax/tools/ToolProvider;", &["getSystemJavaCompiler"]),
    ("jdk.random", "Ljava/util/random/RandomGenerator;", &["of", "getDefault"]),
    ("jdk.random", "Ljava/util/random/RandomGeneratorFactory;", &["of", "getDefault", "all"]),
    ("jdk.zipfs", "Ljava/nio/file/FileSystems;", &["newFileSystem"]),
    (LOCALE_DATA, LOCALE, &["<init>", "of", "availableLocales", "forLanguageTag", "getAvailableLocales"]),
    (LOCALE_DATA, "Ljava/util/Locale$Builder;", &["build"]),
];

/// Modules, each with one that it finds as a service. An XML file may be in any charset.
const FOLLOWERS: &[(&str, &str)] =
    &[("java.xml", "jdk.charsets"), ("java.management", "java.logging"), ("java.management", "jdk.management")];

/// It needs the JDK's class files, to compile against.
const COMPILER: &str = "jdk.compiler";
pub(crate) const LOCALE_DATA: &str = "jdk.localedata";
const LOCALE: &str = "Ljava/util/Locale;";
/// The constants of `Locale` whose data is in `java.base`.
const BASE_LOCALES: &[&[u8]] = &[b"ROOT", b"ENGLISH", b"US"];

/// The modules of one JDK.
pub(crate) struct Modules<'a> {
    pub jdk: &'a Jdk,
    pub libcore: &'a [ClassFile],
    pub cache: Option<&'a ModuleCache>,
    pub progress: &'a dyn Progress,
}

impl Modules<'_> {
    /// Adds the modules that `app` needs, and returns the DEX files of the small ones. `program` is its classes.
    pub fn add(&self, thread: &mut Thread, program: &[DexFile<'_>], app: &App) -> Result<Vec<DexCache>, Error> {
        // The boot image has some already if it comes with the program's libraries.
        let mut present: Vec<String> = missing_modules::present().map(String::from).collect();
        let mut wanted = self.wanted(program, app, &present)?;
        let has_disk = missing_modules::on_disk().next().is_some();
        let jrt = match () {
            () if has_disk || app.class_path.is_none() => None,
            () if reads_class_files(program) => Some(ModuleFiles::Whole),
            () if !wanted.contains(COMPILER) => None,
            () if may_read_code(program, &wanted) => Some(ModuleFiles::Whole),
            () => Some(ModuleFiles::Outlines),
        };
        for name in ["java.base"].into_iter().chain(present.iter().map(String::as_str)) {
            let Some(extent) = jrt else { break };
            if !resources::has_module_files(thread, name, extent)? {
                resources::add_module_files(thread, name, &self.jdk.module(name)?, extent)?;
            }
        }
        let (mut small, had) = (Vec::new(), present.len());
        wanted.retain(|name| name != "java.base" && !present.contains(name));
        let mut next = wanted.pop_first();
        while let Some(name) = next {
            let module = self.jdk.module(&name)?;
            let files = self.dex(&name, &name, &module.classes)?;
            let is_small = files.iter().map(Vec::len).sum::<usize>() <= SMALL_MODULE;
            for dex in layer::open(&files).map_err(Error::internal)? {
                small.extend(Some(Loader::boot().add_dex(dex)?).filter(|_| is_small));
            }
            resources::add_module(thread, &name, &module.resources)?;
            if missing_modules::on_disk().all(|on_disk| on_disk != name) {
                resources::add_home_files(thread, self.jdk, &name)?;
            }
            if let Some(extent) = jrt {
                resources::add_module_files(thread, &name, &module, extent)?;
            }
            let followers = FOLLOWERS.iter().filter(|entry| entry.0 == name).map(|entry| entry.1.to_owned());
            wanted.extend(followers.filter(|follower| !present.contains(follower)));
            present.push(name);
            next = wanted.pop_first().map_or_else(|| resources::missing_module(thread), |name| Ok(Some(name)))?;
        }
        if present.len() > had {
            resources::define_modules(thread)?;
            missing_modules::record_present(present.iter().map(String::as_str))?;
        }
        Ok(small)
    }

    /// The modules that the program is seen to need or that were asked for, without those that they require.
    fn wanted(&self, program: &[DexFile<'_>], app: &App, present: &[String]) -> Result<BTreeSet<String>, Error> {
        let mut names = providers(program, &app.options);
        names.extend(app.required_modules.iter().chain(&app.added_modules).map(String::as_str));
        names.retain(|name| !present.iter().any(|other| other == name));
        let wants_all = app.added_modules.iter().any(|name| name == "ALL-SYSTEM" || name == "ALL-DEFAULT");
        // Like `java`, the options for all leave out the modules that are still being tried out.
        let is_named = |module: &str| names.contains(&module) || wants_all && !module.starts_with("jdk.incubator.");
        let classes = missing_classes(program);
        let mut wanted = if names.is_empty() && classes.is_empty() {
            BTreeSet::new()
        } else {
            self.jdk.modules_with(is_named, &classes)?
        };
        wanted.extend(present.iter().cloned());
        let has_own = app.class_path.as_ref().is_some_and(|path| !path.modules.is_empty());
        match app.added_modules.iter().find(|name| !name.starts_with("ALL-") && !wanted.contains(*name) && !has_own) {
            Some(name) => Err(Error::bad_input(format_args!("--add-modules: the JDK has no module {name}"))),
            None => Ok(wanted),
        }
    }

    /// The DEX files of `classes`, which the cache knows as `name`, with the patches of `module`.
    pub fn dex(&self, module: &str, name: &str, classes: &[ClassFile]) -> Result<Vec<Vec<u8>>, Error> {
        let step = format!("dexing {module}");
        let report = |done, total| self.progress.step(&step, done, total);
        let patches = patches::for_module(self.libcore, module);
        let options = burin_dexer::Options { patches: &patches, progress: Some(&report) };
        dexed::module(self.jdk, name, classes, &options, self.cache)
    }
}

fn strings<'a>(program: &'a [DexFile<'a>]) -> impl Iterator<Item = &'a [u8]> {
    program.iter().flat_map(|dex| (0..dex.string_count()).map(|idx| dex.string(StringIdx(idx)).as_bytes()))
}

/// Whether the program names the `jrt:` file system.
fn reads_class_files(program: &[DexFile<'_>]) -> bool {
    strings(program).any(|it| it.starts_with(b"jrt:/"))
}

/// Whether anything but a compiler may open that file system: the JDK's other tools, or a program that builds its URI
/// from parts.
fn may_read_code(program: &[DexFile<'_>], modules: &BTreeSet<String>) -> bool {
    ["jdk.jdeps", "jdk.jlink"].into_iter().any(|tool| modules.contains(tool))
        || strings(program).any(|it| it == b"jrt" || it == b"jrt:")
}

/// The files of the classes that the program names, as types or in strings, and that the image lacks.
fn missing_classes(program: &[DexFile<'_>]) -> HashSet<String> {
    let names = strings(program).filter_map(|string| {
        let text = std::str::from_utf8(string).ok()?.trim_start_matches('[');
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
