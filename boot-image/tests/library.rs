//! Keeps docs/library.md true: what it does not list as missing must be there, and what it lists must be missing.

use burin_abi::image::Image;
use burin_boot_image::{Jdk, build_interpreted_boot_image, host};
use burin_dex::access::ACC_NATIVE;
use burin_dexer::ClassFile;
use burin_runtime::{Loader, Runtime, linker, natives, offline};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const PAGE: &str = include_str!("../../docs/library.md");
const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../libcore/src");

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// The code spans in the first column of the table under `heading`.
fn listed_under(heading: &str) -> BTreeSet<&'static str> {
    let section = PAGE.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
    let cells = section.lines().filter_map(|line| line.strip_prefix('|')?.split('|').next());
    cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect()
}

fn boot_image() -> Vec<u8> {
    let (jdk, classes) = (Jdk::find().unwrap(), tempfile::tempdir().unwrap());
    let mut javac = Command::new(jdk.tool("javac"));
    javac.args(["-encoding", "UTF-8", "--patch-module", &format!("java.base={SOURCES}"), "-d"]).arg(classes.path());
    assert!(javac.args(files_under(Path::new(SOURCES))).status().unwrap().success());
    let read = |path: PathBuf| ClassFile { bytes: fs::read(&path).unwrap(), origin: path.display().to_string() };
    let libcore: Vec<_> = files_under(classes.path()).into_iter().map(read).collect();
    build_interpreted_boot_image(&jdk, &libcore).unwrap()
}

/// Every native method of the library, as `package.Class.method`, and whether it has an implementation.
fn native_methods() -> Vec<(String, bool)> {
    let image = boot_image();
    let listed = host::offline(|thread| {
        Runtime::current().spaces.load_copy(&Image::parse(&image).unwrap().0)?;
        let mut found = Vec::new();
        for definition in Loader::boot().dex_caches().flat_map(|cache| cache.dex().class_defs()) {
            let class = offline::attempt(thread, |it| linker::find_class(it, Loader::boot(), definition.descriptor()));
            for method in class.unwrap().methods().filter(|method| method.has_flag(ACC_NATIVE)) {
                let name = format!("{}.{}", method.class(), String::from_utf8_lossy(method.name()));
                found.push((name, natives::is_implemented(method)));
            }
        }
        Ok(found)
    });
    listed.unwrap()
}

#[test]
fn every_native_is_implemented_or_listed() {
    let matches = |pattern: &str, name: &str| match pattern.strip_suffix('*') {
        Some(prefix) => name.starts_with(prefix),
        None => name == pattern,
    };
    let patterns = listed_under("Natives without an implementation");
    let missing: BTreeSet<_> = native_methods().into_iter().filter(|it| !it.1).map(|it| it.0).collect();
    let unlisted: Vec<_> = missing.iter().filter(|name| !patterns.iter().any(|it| matches(it, name))).collect();
    let stale: Vec<_> = patterns.iter().filter(|it| !missing.iter().any(|name| matches(it, name))).collect();
    assert!(unlisted.is_empty() && stale.is_empty(), "not implemented: {unlisted:#?}\nlisted in vain: {stale:#?}");
}

#[test]
fn every_refused_feature_is_listed() {
    let sources: Vec<_> = files_under(Path::new(SOURCES)).iter().map(|it| fs::read_to_string(it).unwrap()).collect();
    let calls = sources.iter().flat_map(|source| source.split("Unsupported.feature(\"").skip(1));
    let refused: BTreeSet<_> = calls.map(|rest| rest.split('"').next().unwrap()).collect();
    assert_eq!(refused, listed_under("What is refused"));
}
