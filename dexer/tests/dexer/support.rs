//! Runs the JDK's tools, and checks DEX files with every checker at hand.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use burin_dex::DexFile;
use burin_dex::verifier::{DexClassPath, Verifier};
use burin_dexer::{ClassFile, Options, archive};
use tempfile::TempDir;

/// The first JDK 17 among `JAVA_HOME` and the `javac`s on the path.
pub static JDK: LazyLock<PathBuf> = LazyLock::new(|| {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let compilers = std::env::split_paths(&path).filter_map(|folder| folder.join("javac").canonicalize().ok());
    let installed = fs::read_dir("/usr/lib/jvm").into_iter().flatten().flatten().map(|entry| entry.path());
    let is_17 = |home: &PathBuf| {
        home.join("jmods").is_dir()
            && fs::read_to_string(home.join("release")).is_ok_and(|text| text.contains("JAVA_VERSION=\"17"))
    };
    let homes = compilers.filter_map(|javac| Some(javac.parent()?.parent()?.to_owned()));
    std::env::var_os("JAVA_HOME")
        .map(PathBuf::from)
        .into_iter()
        .chain(homes)
        .chain(installed)
        .find(is_17)
        .expect("JDK 17")
});

pub static JAVA_BASE_CLASSES: LazyLock<Vec<ClassFile>> =
    LazyLock::new(|| archive::read(&JDK.join("jmods/java.base.jmod")).unwrap().classes);

pub static JAVA_BASE: LazyLock<Vec<Vec<u8>>> =
    LazyLock::new(|| burin_dexer::dex(&JAVA_BASE_CLASSES, &Options::default()).unwrap());

fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// Compiles sources, each with its file name. The class files come back sorted, with their paths as origins.
pub fn compile(sources: &[(&str, &str)], flags: &[&str]) -> Vec<ClassFile> {
    let folder = TempDir::new().unwrap();
    let mut javac = Command::new(JDK.join("bin/javac"));
    javac
        .current_dir(&folder)
        .args(["-J-XX:TieredStopAtLevel=1", "-encoding", "UTF-8", "-cp", "out", "-d", "out"])
        .args(flags);
    for (name, text) in sources {
        fs::write(folder.path().join(name), text).unwrap();
        javac.arg(name);
    }
    run(&mut javac);
    let mut classes = Vec::new();
    collect(&folder.path().join("out"), "", &mut classes);
    classes.sort_by(|a, b| a.origin.cmp(&b.origin));
    classes
}

fn collect(folder: &Path, prefix: &str, classes: &mut Vec<ClassFile>) {
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let origin = format!("{prefix}{}", entry.file_name().display());
        if entry.path().is_dir() {
            collect(&entry.path(), &format!("{origin}/"), classes);
        } else {
            classes.push(ClassFile { origin, bytes: fs::read(entry.path()).unwrap() });
        }
    }
}

/// What `java` prints when it runs `main`, a class in the unnamed package.
pub fn run_on_jvm(classes: &[ClassFile], main: &str) -> String {
    let folder = TempDir::new().unwrap();
    classes.iter().for_each(|class| fs::write(folder.path().join(&class.origin), &class.bytes).unwrap());
    run(Command::new(JDK.join("bin/java")).arg("-cp").arg(folder.path()).arg(main))
}

/// Passes `files` through ART's structural verifier, by way of `dexdump`, and through burin's two verifiers.
/// Returns how many classes the proofs needed and did not find.
pub fn verify(files: &[Vec<u8>]) -> usize {
    let parse = |bytes| DexFile::parse(bytes).unwrap();
    let mut class_path = DexClassPath::new(files.iter().chain(&*JAVA_BASE).map(|bytes| parse(bytes)));
    let folder = TempDir::new().unwrap();
    let mut absent = 0;
    for bytes in files {
        fs::write(folder.path().join("classes.dex"), bytes).unwrap();
        run(Command::new("dexdump").current_dir(&folder).args(["-a", "-d", "-o", "/dev/null", "classes.dex"]));
        let dex = parse(bytes);
        dex.validate().unwrap();
        let mut verifier = Verifier::new(dex, &mut class_path);
        dex.class_defs().for_each(|class| verifier.verify_class(&class).unwrap_or_else(|error| panic!("{error}")));
        absent += verifier.absent_classes().count();
    }
    absent
}

/// Translates classes that fit in one file, and verifies it.
pub fn translate(classes: &[ClassFile], patches: &[ClassFile]) -> Vec<u8> {
    let mut files = burin_dexer::dex(classes, &Options { patches, progress: None }).unwrap();
    assert_eq!(files.len(), 1);
    verify(&files);
    files.remove(0)
}

pub fn error(classes: &[ClassFile], patches: &[ClassFile]) -> String {
    burin_dexer::dex(classes, &Options { patches, progress: None }).map(drop).unwrap_err().to_string()
}

/// Compares `actual` with a file in `tests/listings`, or rewrites the file if `BLESS` is set.
pub fn assert_listing(name: &str, actual: &str) {
    let path = listings().join(name);
    if std::env::var_os("BLESS").is_some() {
        fs::write(&path, actual).unwrap();
    }
    let expected = fs::read_to_string(&path).unwrap();
    let differs = expected.lines().zip(actual.lines()).position(|(a, b)| a != b).map_or(0, |index| index + 1);
    assert!(expected == actual, "{name} differs, first at line {differs}; BLESS=1 rewrites it. Now:\n{actual}");
}

pub fn listings() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/listings")
}
