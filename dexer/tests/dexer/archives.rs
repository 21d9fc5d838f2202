//! Reading jars and jmods.

use std::io::{Cursor, Write};

use burin_dexer::archive::{self, Archive};
use zip::write::{SimpleFileOptions, ZipWriter};

fn zip(entries: &[(&str, &str)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    writer.add_directory("folder", SimpleFileOptions::default()).unwrap();
    for (name, content) in entries {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(content.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn classes(archive: &Archive) -> Vec<String> {
    archive.classes.iter().map(|class| format!("{} {}", class.origin, String::from_utf8_lossy(&class.bytes))).collect()
}

fn versioned_jar(manifest: &str) -> Archive {
    let entries = [
        ("META-INF/MANIFEST.MF", manifest),
        ("META-INF/versions/17/A.class", "17"),
        ("A.class", "base"),
        ("META-INF/versions/9/A.class", "9"),
        ("META-INF/versions/21/A.class", "21"),
        ("META-INF/versions/11/B.class", "11"),
        ("META-INF/versions/21/C.class", "21"),
    ];
    archive::parse("x.jar", &zip(&entries)).unwrap()
}

#[test]
fn a_multi_release_jar_gives_the_newest_classes_up_to_17() {
    assert_eq!(classes(&versioned_jar("multi-release: TRUE\r\n")), ["x.jar!A.class 17", "x.jar!B.class 11"]);
}

#[test]
fn versions_count_only_if_the_main_section_says_so() {
    assert_eq!(classes(&versioned_jar("A: b\n\nName: c\nMulti-Release: true\n")), ["x.jar!A.class base"]);
}

#[test]
fn manifest_lines_continue() {
    let archive = versioned_jar("Manifest-Version: 1.0\r\nMain-Class: some.long\r\n .Name\r\n\r\n");
    assert_eq!(archive.manifest_attribute("Main-Class").as_deref(), Some("some.long.Name"));
    assert_eq!(archive.manifest_attribute("Class-Path"), None);
}

#[test]
fn a_jmod_gives_its_classes_section() {
    let content = zip(&[("classes/p/A.class", "a"), ("classes/p/données.txt", "b"), ("lib/liba.so", "c")]);
    let archive = archive::parse("m.jmod", &[b"JM\x01\x00", &content[..]].concat()).unwrap();
    assert_eq!(classes(&archive), ["m.jmod!p/A.class a"]);
    assert_eq!(archive.resources, [archive::Resource { name: "p/données.txt".into(), bytes: b"b".into() }]);
}

#[test]
fn damage_is_reported_with_the_name() {
    let mut bytes = zip(&[("A.class", "some content that is long enough to be hit")]);
    let message = |bytes: &[u8]| archive::parse("x.jar", bytes).unwrap_err().to_string();
    assert!(message(&bytes[..bytes.len() / 2]).starts_with("x.jar: damaged archive"));
    let content = bytes.windows(7).position(|window| window == b"A.class").unwrap() + 20;
    bytes[content] ^= 0x55;
    assert!(message(&bytes).starts_with("x.jar: damaged archive"));
    assert!(archive::read("no/such.jar".as_ref()).unwrap_err().to_string().starts_with("cannot read no/such.jar: "));
}
