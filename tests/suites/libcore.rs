//! libcore against each JDK: what it refers to is there, and docs/library.md is true of what is missing.

#![forbid(unsafe_code)]

use burin_abi::image::Image;
use burin_boot_image::{JDK_RELEASES, JDK_VERSION, build_interpreted_boot_image, host};
use burin_dex::access::ACC_NATIVE;
use burin_dex::{FieldIdx, IndexKind, MethodIdx};
use burin_dexer::{ClassFile, archive};
use burin_runtime::objects::{ArtMethod, Loader, spaces};
use burin_runtime::threads::Thread;
use burin_runtime::{builder, linker, natives};
use burin_tests::{Run, Scratch, jdk, root, tool_of};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use walkdir::WalkDir;

const PAGE: &str = include_str!("../../docs/library.md");

/// The JDK's methods that still call what libcore's replacements leave out. No path leads to those calls.
const UNREACHED: &[&str] = &[
    "java.nio.file.FileSystems$DefaultFileSystemHolder.getDefaultProvider",
    "jdk.internal.loader.ArchivedClassLoaders.<init>",
    "jdk.internal.module.ModuleBootstrap.*",
    "jdk.internal.module.Modules.loadModule",
    "jdk.internal.reflect.NativeConstructorAccessorImpl.newInstance",
    "jdk.internal.reflect.NativeMethodAccessorImpl.invoke",
    "jdk.internal.reflect.ReflectionFactory.generateMethodAccessor",
    "jdk.internal.reflect.ReflectionFactory.newConstructorAccessor",
    "sun.nio.ch.UnixDomainSockets.generateTempName",
];

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter();
    entries.map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file()).collect()
}

/// The code spans in the first column of the table under `heading`.
fn listed_under(heading: &str) -> BTreeSet<&'static str> {
    let section = PAGE.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
    let cells = section.lines().filter_map(|line| line.strip_prefix('|')?.split('|').next());
    cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect()
}

fn libcore(javac_release: u32) -> Vec<ClassFile> {
    let (scratch, sources) = (Scratch::with(&[]), root().join("libcore/src"));
    let options = format!("-source {JDK_VERSION} -target {JDK_VERSION} -d classes --patch-module");
    let mut javac = scratch.command(tool_of(&jdk(javac_release), "javac"), &options);
    javac.arg(format!("java.base={}", sources.display()));
    javac
        .arg(format!("@{}", root().join("libcore/javac-options").display()))
        .args(files_under(&sources))
        .finish()
        .exits(0);
    let read = |path: PathBuf| ClassFile { bytes: fs::read(&path).unwrap(), origin: path.display().to_string() };
    files_under(&scratch.path("classes")).into_iter().map(read).collect()
}

/// What the class libraries lack.
#[derive(Default)]
struct Gaps {
    /// Native methods with no implementation, as `package.Class.method`.
    natives: BTreeSet<String>,
    /// A method, and a member that it uses and that does not exist.
    links: BTreeSet<(String, String)>,
    /// The constants that copied one of the JDK's shared secrets before it was set.
    secrets: Vec<String>,
}

/// The first member that `method` uses and that does not resolve.
fn broken_link(thread: &mut Thread, method: ArtMethod) -> Option<String> {
    let cache = method.dex_cache();
    method.code_item()?.instructions().map(|it| it.decode()).find_map(|it| {
        let outcome = builder::attempt(thread, |thread| match it.opcode.index_kind() {
            IndexKind::Method => linker::lookup_method(thread, cache, MethodIdx(it.index)).map(drop),
            IndexKind::Field => linker::lookup_field(thread, cache, FieldIdx(it.index)).map(drop),
            _ => Ok(()),
        });
        Some(outcome.err()?.lines().next()?.into())
    })
}

/// Each library gets a libcore that another release's javac has compiled, as a user's may.
static GAPS: LazyLock<Gaps> = LazyLock::new(|| {
    let mut gaps = Gaps::default();
    for (release, javac_release) in JDK_RELEASES.into_iter().zip(JDK_RELEASES.into_iter().cycle().skip(2)) {
        let image = build_interpreted_boot_image(&jdk(release), &libcore(javac_release)).unwrap();
        let survey = host::in_offline_runtime(|thread| {
            spaces().load_copy(&Image::parse(&image).unwrap().0)?;
            for definition in Loader::boot().dex_caches().flat_map(|cache| cache.dex().class_defs()) {
                let class =
                    builder::attempt(thread, |it| linker::find_class(it, Loader::boot(), definition.descriptor()));
                let class = class.unwrap();
                let copies = class.fields().filter(|it| it.is_static() && it.is_final() && class.is_initialized());
                let copies = copies.filter(|field| field.type_descriptor().starts_with(b"Ljdk/internal/access/"));
                let unset = copies.filter(|&field| class.object(thread).get_ref(field).is_none());
                gaps.secrets.extend(unset.map(|field| format!("{field} in JDK {release}")));
                for method in class.methods() {
                    let name = || format!("{}.{}", method.class(), String::from_utf8_lossy(method.name()));
                    gaps.natives.extend((method.has_flag(ACC_NATIVE) && !natives::is_implemented(method)).then(name));
                    gaps.links.extend(broken_link(thread, method).map(|link| (name(), link)));
                }
            }
            Ok(())
        });
        survey.unwrap();
    }
    gaps
});

/// Asserts that each of `found` matches a pattern, and each pattern one of `found`. A final `*` matches any rest.
fn assert_listed<T: std::fmt::Debug>(found: &BTreeSet<T>, name: impl Fn(&T) -> &str, patterns: &[&str]) {
    let matches =
        |pattern: &str, it| pattern.strip_suffix('*').map_or(name(it) == pattern, |p| name(it).starts_with(p));
    let unlisted: Vec<_> = found.iter().filter(|it| !patterns.iter().any(|pattern| matches(pattern, it))).collect();
    let stale: Vec<_> = patterns.iter().filter(|pattern| !found.iter().any(|it| matches(pattern, it))).collect();
    assert!(unlisted.is_empty() && stale.is_empty(), "not listed: {unlisted:#?}\nlisted in vain: {stale:#?}");
}

#[test]
fn every_native_is_implemented_or_listed() {
    assert_listed(&GAPS.natives, |it| it, &Vec::from_iter(listed_under("Natives without an implementation")));
}

#[test]
fn every_member_that_the_library_uses_exists() {
    assert_listed(&GAPS.links, |it| &it.0, UNREACHED);
}

#[test]
fn no_class_was_initialised_before_a_secret_that_it_copies() {
    assert_eq!(GAPS.secrets, [""; 0]);
}

#[test]
fn every_refused_feature_is_listed() {
    let sources: Vec<_> = files_under(&root().join("libcore/src")).iter().flat_map(fs::read_to_string).collect();
    let calls = sources.iter().flat_map(|source| source.split("Unsupported.feature(\"").skip(1));
    let refused: BTreeSet<_> = calls.map(|rest| rest.split('"').next().unwrap()).collect();
    assert_eq!(refused, listed_under("What is refused"));
}

#[test]
fn lib_modules_has_what_the_jmod_has_whether_compressed_or_not() {
    let (scratch, installed) = (Scratch::with(&[]), jdk(JDK_VERSION));
    scratch.jdk("jlink", "--add-modules java.logging --compress 2 --output linked");
    scratch.write("linked/bin/javac", "");
    let linked = burin_boot_image::Jdk::at(&scratch.path("linked")).unwrap();
    let contents = |classes: Vec<ClassFile>| -> BTreeSet<(String, Vec<u8>)> {
        let named = classes.into_iter().map(|it| (it.origin.rsplit('!').next().unwrap().to_owned(), it.bytes));
        named.filter(|it| it.0 != "module-info.class").collect()
    };
    let expected = contents(archive::read(&installed.jmod("java.logging")).unwrap().classes);
    assert!(expected.len() > 50);
    for jdk in [&installed, &linked] {
        assert!(contents(jdk.module("java.logging").unwrap().classes) == expected);
    }

    let jmod = installed.jmod("java.base");
    let names = archive::entry_names(&jmod).unwrap();
    for resource in linked.module("java.base").unwrap().resources.iter().filter(|it| it.name.ends_with(".icu")) {
        let name = format!("classes/{}", resource.name);
        assert!(
            names.contains(&name) && archive::read_entries(&jmod, &|it| it == name).unwrap()[0].bytes == resource.bytes
        );
    }

    // The cache's key follows what the library reads.
    let before = linked.fingerprint().unwrap();
    scratch.write("linked/conf/net.properties", "changed");
    assert_ne!(linked.fingerprint().unwrap(), before);
    scratch.write("linked/lib/modules", &scratch.read("linked/lib/modules")[..1 << 20]);
    assert!(linked.module("java.base").unwrap_err().to_string().ends_with("lib/modules: it is damaged"));
}
