//! Each `tests/listings/NAME.java` must translate to `NAME.txt`.

use crate::listing::listing;
use crate::support::{assert_listing, compile, listings, translate};

fn check(name: &str, flags: &[&str]) {
    let file = format!("{name}.java");
    let classes = compile(&[(&file, &std::fs::read_to_string(listings().join(&file)).unwrap())], flags);
    assert_listing(&format!("{name}.txt"), &listing(&translate(&classes, &[])));
}

#[test]
fn instructions_take_their_short_forms() {
    check("Instructions", &["-g:none"]);
}

#[test]
fn handlers_and_locks() {
    check("Handlers", &["-g:none"]);
}

#[test]
fn lambdas_become_classes() {
    check("Lambdas", &["-g:none"]);
}

#[test]
fn concatenation_records_and_pattern_switches_become_plain_code() {
    check("Sugar", &["-g:none", "--enable-preview", "--release", "17"]);
}

#[test]
fn metadata_and_debug_information_are_kept() {
    check("Metadata", &["-g", "-parameters"]);
}
