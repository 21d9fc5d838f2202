//! The dexer and the verifier check each other on all of the installed JDK's `java.base`.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use burin_dex::DexFile;
use burin_dex::verifier::{ClassPath, DexClassPath, Verifier};

static JAVA_BASE: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let module = burin_dexer::archive::read(&java_home().join("jmods/java.base.jmod")).unwrap();
    burin_dexer::dex(&module.classes, &Default::default()).unwrap()
});

fn java_home() -> PathBuf {
    std::env::var_os("JAVA_HOME").filter(|home| !home.is_empty()).map(PathBuf::from).unwrap_or_else(|| {
        let java = Command::new("java").args(["-XshowSettings:properties", "-version"]).output();
        let settings = String::from_utf8(java.expect("this test needs a JDK").stderr).unwrap();
        settings.lines().find_map(|line| line.trim().strip_prefix("java.home = ")).unwrap().into()
    })
}

fn files() -> impl Iterator<Item = DexFile<'static>> {
    JAVA_BASE.iter().map(|bytes| DexFile::parse(bytes).unwrap())
}

/// Verifies every method, and returns the classes that turned out to be absent.
fn verify_all(class_path: &mut dyn ClassPath<'static>) -> Vec<&'static [u8]> {
    let (mut methods, mut errors, mut absent) = (0, Vec::new(), Vec::new());
    for dex in files() {
        let mut verifier = Verifier::new(dex, class_path);
        for method in dex.class_defs().flat_map(|class| class.class_data().methods()) {
            methods += 1;
            errors.extend(verifier.verify_method(method).err().map(|error| error.to_string()));
        }
        absent.extend(verifier.absent_classes());
    }
    assert!(methods > 50_000, "only {methods} methods");
    assert!(errors.is_empty(), "{} methods failed:\n{}", errors.len(), errors[..errors.len().min(20)].join("\n"));
    absent
}

#[test]
fn java_base_is_valid_and_type_safe() {
    files().for_each(|dex| dex.validate().unwrap());
    assert_eq!(verify_all(&mut DexClassPath::new(files())), [b""; 0]);
}

#[test]
fn code_passes_when_a_dependency_is_left_out() {
    let mut classes = DexClassPath::new(files());
    let mut without_nio =
        |descriptor: &[u8]| classes.find_class(descriptor).filter(|_| !descriptor.starts_with(b"Ljava/nio/"));
    let absent = verify_all(&mut without_nio);
    assert!(absent.contains(&&b"Lsun/nio/ch/FileChannelImpl;"[..]), "a subclass of a missing class is absent too");
}
