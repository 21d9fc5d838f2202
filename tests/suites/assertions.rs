//! Shows that the development profile, on which the `checked` mode of the Java programs runs, has debug assertions on.

use std::collections::BTreeMap;
use std::fs;
use std::process::Command;

use burin_tests::{Profile, Run, Scratch, root};
use regex_lite::Regex;
use serde_json::Value;

/// Breaks an invariant that the runtime trusts: it makes an object's class pointer odd, and then uses the object.
const VANDAL: &str = r#"
public class Vandal {
    public static void main(String[] args) throws Exception {
        var field = sun.misc.Unsafe.class.getDeclaredField("theUnsafe");
        field.setAccessible(true);
        var unsafe = (sun.misc.Unsafe) field.get(null);
        Object victim = new Vandal();
        unsafe.putInt(victim, 0L, unsafe.getInt(victim, 0L) + 1);
        System.out.println(victim instanceof Runnable);
    }
}
"#;

#[test]
fn a_broken_invariant_stops_the_kernel_at_a_debug_assertion() {
    let scratch = Scratch::with(&[("Vandal.java", VANDAL)]);
    let finished = scratch.run_with(Profile::Development, "--tier switch Vandal.java").finish().says("burin: panic");
    let place = Regex::new(r"burin: panic at ([^:]+):(\d+)").unwrap().captures(&finished.stderr).unwrap();
    let source = fs::read_to_string(root().join(&place[1])).unwrap();
    let line = source.lines().nth(place[2].parse::<usize>().unwrap() - 1).unwrap();
    assert!(line.contains("debug_assert"), "the panic is at `{line}`:\n{}", finished.stderr);
}

/// Asserts that `cargo` compiles each of burin's crates with the checks on, and that `crates` are among them.
#[track_caller]
fn assert_checks_are_on(cargo: &mut Command, crates: &[&str]) {
    let report = cargo.arg("--message-format=json").finish().exits(0).text();
    let mut is_checked = BTreeMap::new();
    for message in report.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let (name, profile) = (message["target"]["name"].as_str().unwrap_or_default(), &message["profile"]);
        if message["reason"] == "compiler-artifact" && name.starts_with("burin") {
            *is_checked.entry(name.to_owned()).or_insert(true) &=
                profile["debug_assertions"] == true && profile["overflow_checks"] == true;
        }
    }
    assert!(is_checked.values().all(|&is_on| is_on), "{is_checked:#?}");
    assert!(crates.iter().all(|&name| is_checked.contains_key(name)), "{is_checked:#?}");
}

#[test]
fn no_crate_of_the_kernel_or_of_the_builder_is_exempt() {
    assert_checks_are_on(&mut Profile::Development.cargo(), &["burin_boot_image", "burin_runtime"]);
    let mut kernel = Command::new(root().join("tools/bare-cargo"));
    kernel.args(["build", "--profile", "dev", "-p", "burin-kernel", "--bin", "burin-kernel"]);
    assert_checks_are_on(&mut kernel, &["burin_kernel", "burin_runtime"]);
}
