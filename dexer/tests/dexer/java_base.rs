//! The JDK's own library, as the largest and most varied input at hand.

use std::collections::HashSet;
use std::sync::Mutex;

use burin_dex::verifier::{ClassPath, DexClassPath, Verifier};
use burin_dex::{DexFile, Opcode};
use burin_dexer::{Options, archive};

use crate::support::{JAVA_BASE, JAVA_BASE_CLASSES, JDK, verify};

fn files() -> impl Iterator<Item = DexFile<'static>> {
    JAVA_BASE.iter().map(|bytes| DexFile::parse(bytes).unwrap())
}

#[test]
fn dexdump_and_the_verifier_accept_all_of_it() {
    assert_eq!(verify(&JAVA_BASE), 0, "java.base needs no other module");
}

#[test]
fn code_verifies_when_a_dependency_is_left_out() {
    let mut classes = DexClassPath::new(files());
    let mut without_nio =
        |descriptor: &[u8]| classes.find_class(descriptor).filter(|_| !descriptor.starts_with(b"Ljava/nio/"));
    let mut absent = Vec::new();
    for dex in files() {
        let mut verifier = Verifier::new(dex, &mut without_nio);
        dex.class_defs().for_each(|class| verifier.verify_class(&class).unwrap_or_else(|error| panic!("{error}")));
        absent.extend(verifier.absent_classes());
    }
    assert!(absent.contains(&&b"Lsun/nio/ch/FileChannelImpl;"[..]), "a subclass of a missing class is absent too");
}

#[test]
fn every_class_lands_in_exactly_one_file() {
    // Whether java.base alone overflows one file depends on the JDK's update.
    let mut classes = archive::read(&JDK.join("jmods/java.xml.jmod")).unwrap().classes;
    classes.extend(JAVA_BASE_CLASSES.iter().cloned());
    let files = burin_dexer::dex(&classes, &Options::default()).unwrap();
    assert!(files.len() > 1, "these modules have more members than one file can refer to");

    let mut defined = HashSet::new();
    for class in files.iter().flat_map(|bytes| DexFile::parse(bytes).unwrap().class_defs()) {
        assert!(defined.insert(String::from_utf8_lossy(class.descriptor()).into_owned()));
    }
    defined.retain(|name| !name.contains("$$Lambda$"));
    let names = classes.iter().filter_map(|class| class.origin.rsplit_once('!')?.1.strip_suffix(".class"));
    assert!(defined == names.filter(|&name| name != "module-info").map(|name| format!("L{name};")).collect());
}

#[test]
fn late_strings_are_jumbo_and_no_call_site_is_left() {
    let dex = files().next().unwrap();
    let methods =
        dex.class_defs().flat_map(|class| class.class_data().methods()).filter(|method| method.code_offset != 0);
    let instructions = methods.flat_map(|method| dex.code_item(method.code_offset).instructions());
    let jumbo: Vec<_> = instructions.filter(|each| each.opcode() == Opcode::ConstStringJumbo).collect();
    assert!(!jumbo.is_empty() && jumbo.iter().all(|each| each.decode().index > 0xffff));
    assert!(files().all(|dex| dex.call_site_count() == 0));
}

#[test]
fn the_bytes_depend_on_neither_order_nor_timing() {
    let mut classes = JAVA_BASE_CLASSES.clone();
    classes.reverse();
    let reports = Mutex::new(Vec::new());
    let progress = |done, total| reports.lock().unwrap().push((done, total));
    assert!(burin_dexer::dex(&classes, &Options { patches: &[], progress: Some(&progress) }).unwrap() == *JAVA_BASE);

    let mut reports = reports.into_inner().unwrap();
    reports.sort_unstable();
    let total = classes.len() - 1;
    assert!(reports.into_iter().eq((1..=total).map(|done| (done, total))));
}
