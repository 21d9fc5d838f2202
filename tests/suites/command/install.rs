//! The packages, and the commands that help with installing.

use std::process::Command;

use burin_tests::{Run, Scratch, burin, root};

use crate::greeter;

#[test]
fn an_installed_package_runs_a_program_with_an_empty_cache_and_no_rust() {
    let scratch = Scratch::with(&[("else where/Hi.java", &greeter("Hi"))]);
    let made = Command::new(root().join("tools/dist"))
        .arg(burin().get_program())
        .arg(scratch.path("dist"))
        .finish()
        .exits(0)
        .text();
    let [tarball, deb] = made.lines().collect::<Vec<_>>()[..] else { panic!("{made}") };
    scratch.write("prefix/.keep", "");
    scratch.tool("tar", &format!("-xzf '{tarball}' -C prefix --strip-components 1"));
    scratch.tool("dpkg-deb", &format!("--extract '{deb}' root"));
    assert!(scratch.read("prefix/bin/burin") == scratch.read("root/usr/bin/burin"));
    scratch.tool("bash", "-n prefix/share/bash-completion/completions/burin");

    let qemu = scratch.tool("sh", "-c 'command -v qemu-system-aarch64'").text();
    let mut installed = Command::new(scratch.path("root/usr/bin/burin"));
    installed.env_clear().env("HOME", scratch.path("home")).env("PATH", "/nonexistent").env("BURIN_QEMU", qemu.trim());
    installed
        .envs(std::env::var_os("JAVA_HOME").map(|home| ("JAVA_HOME", home)))
        .current_dir(scratch.path("else where"));
    installed.args(["run", "--net", "none", "--timeout", "180", "Hi.java"]).finish().exits(0).prints("Hi\n");
    let mut cached = scratch.path("home/.cache/burin").read_dir().unwrap();
    assert!(cached.any(|entry| entry.unwrap().path().extension().is_some_and(|it| it == "boot")));
}

#[test]
fn the_doctor_names_what_is_missing() {
    let scratch = Scratch::with(&[]);
    assert!(!scratch.burin("doctor").finish().exits(0).text().contains("MISSING"));
    let report = scratch
        .burin("doctor")
        .env("JAVA_HOME", scratch.path("none"))
        .env("BURIN_QEMU", "no-qemu")
        .finish()
        .exits(2)
        .text();
    for text in
        ["MISSING   JDK: there is no JDK in", "MISSING   QEMU: cannot run no-qemu", " install qemu", "ok        cache"]
    {
        assert!(report.contains(text), "{report}");
    }
}
