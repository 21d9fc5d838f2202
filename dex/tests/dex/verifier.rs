//! The verifier on the methods in `tests/smali`, and on faults that an assembler refuses to write.

use std::collections::BTreeMap;

use burin_dex::DexFile;
use burin_dex::verifier::{DexClassPath, Verifier};

use crate::corpus::{self, SOURCES};

/// Maps each method, as `LClass;name(parameters)result`, to the text that its error must contain, if any.
fn expectations() -> BTreeMap<String, Option<&'static str>> {
    let (mut expected, mut class, mut error) = (BTreeMap::new(), "", None);
    for line in SOURCES.iter().flat_map(|source| source.lines()) {
        let last_word = line.rsplit(' ').next().unwrap();
        if line.starts_with(".class") {
            class = last_word;
        } else if line.starts_with(".method") {
            expected.insert(format!("{class}{last_word}"), error.take());
        } else if let Some(text) = line.strip_prefix("# rejected: ") {
            error = Some(text);
        }
    }
    expected
}

#[test]
fn methods_pass_or_fail_as_their_comments_say() {
    let dex = corpus::dex();
    let mut classes = DexClassPath::new([dex]);
    let mut verifier = Verifier::new(dex, &mut classes);
    let (mut expected, mut surprises) = (expectations(), Vec::new());
    for method in dex.class_defs().flat_map(|class| class.class_data().methods()) {
        let id = dex.method_id(method.idx);
        let key =
            format!("{}{}{}", dex.string(dex.type_id(id.class)), dex.string(id.name), dex.proto_descriptor(id.proto));
        match (expected.remove(&key).unwrap(), verifier.verify_method(method).map_err(|error| error.to_string())) {
            (None, Ok(())) => {}
            (Some(text), Err(error)) if error.contains(text) => {}
            (wanted, got) => surprises.push(format!("{key}: wanted {wanted:?}, got {got:?}")),
        }
    }
    assert!(surprises.is_empty(), "{}", surprises.join("\n"));
    assert!(expected.is_empty(), "not assembled: {expected:?}");
}

#[test]
fn an_error_names_the_method_the_pc_and_the_cause() {
    let error = corpus::verify(corpus::dex(), "joinIsNoNarrower").0.unwrap_err();
    let expected =
        "Cat Objects.joinIsNoNarrower(boolean, Kitten, Dog): pc 0x0003 (return-object): v1 holds Animal, not Cat";
    assert_eq!(error.to_string(), expected);
}

#[test]
fn classes_assumed_absent_are_reported() {
    let dex = corpus::dex();
    let mut classes = |descriptor: &[u8]| dex.find_class_def(descriptor);
    let mut verifier = Verifier::new(dex, &mut classes);
    verifier.verify_method(corpus::method(&dex, "absentInterface")).unwrap();
    let mut absent: Vec<_> = verifier.absent_classes().collect();
    absent.sort();
    assert_eq!(absent, [&b"LImplementsLost;"[..], b"LLost;"]);
}

#[test]
fn malformed_instructions_are_refused() {
    // A method that passes, a position in code units (the header is before zero), a new unit, and the error.
    let cases: [(&str, isize, u16, &str); 14] = [
        ("upcast", 0, 0x003e, "no such opcode"),
        ("upcast", 0, 0x0014, "runs past the end"),
        ("upcast", -7, 0, "argument registers do not match"),
        ("passesSix", -6, 5, "more arguments than the method reserves"),
        ("arrayClone", 0, 0x606e, "more than five arguments"),
        ("arrayClone", 1, 0xffff, "index is out of range"),
        ("polymorphic", 3, 0xffff, "index is out of range"),
        ("constantMergesWithFloat", 1, 3, "not the start of an instruction"),
        ("constantMergesWithFloat", 1, 0xffff, "not the start of an instruction"),
        ("tables", 0, 0x002c, "not a payload of the right kind"),
        ("tables", 1, 3, "not a payload of the right kind"),
        ("tables", 20, 1, "not the start of an instruction"),
        ("tables", 27, 0x7fff, "keys do not ascend"),
        ("spins", 0, 0x0100, "runs past the end"),
    ];
    for (name, position, unit, expected) in cases {
        assert_eq!(corpus::verify(corpus::dex(), name).0, Ok(()));
        let offset = corpus::method(&corpus::dex(), name).code_offset as isize + 16 + 2 * position;
        let bytes = corpus::patched(offset as usize, &unit.to_le_bytes());
        let error = corpus::verify(DexFile::parse(&bytes).unwrap(), name).0.expect_err(expected).to_string();
        assert!(error.contains(expected), "wanted {expected}, got {error}");
    }
}
