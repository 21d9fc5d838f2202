//! What is not a whole class file gives an error that names it.

use burin_dexer::ClassFile;

use crate::support::{JAVA_BASE_CLASSES, error};

/// Small classes that between them have lambdas, records, annotations, switches, handlers and locks.
fn samples() -> Vec<&'static ClassFile> {
    let names = [
        "java/util/Comparator.class",
        "java/lang/Deprecated.class",
        "java/lang/Shutdown.class",
        "java/util/BitSet$1BitSetSpliterator.class",
        "java/time/Month.class",
        "jdk/internal/misc/ThreadTracker$ThreadRef.class",
        "sun/security/pkcs/SignerInfo$AlgorithmInfo.class",
    ];
    let samples: Vec<_> =
        JAVA_BASE_CLASSES.iter().filter(|class| names.iter().any(|name| class.origin.ends_with(name))).collect();
    assert!(samples.len() >= 5);
    samples
}

#[test]
fn something_else_is_not_a_class_file() {
    let file = ClassFile { origin: "notes.class".into(), bytes: b"hello".to_vec() };
    assert_eq!(error(&[file], &[]), "notes.class: not a class file");
}

#[test]
fn a_truncated_file_is_refused() {
    for sample in samples() {
        for length in (0..sample.bytes.len()).step_by(7) {
            let file = ClassFile { origin: "cut".into(), bytes: sample.bytes[..length].to_vec() };
            assert!(error(&[file], &[]).starts_with("cut: "));
        }
    }
}
