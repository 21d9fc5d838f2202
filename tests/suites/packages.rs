//! How `./x` installs packages, against a fake `apt-get` on a machine where one of them conflicts.

#![forbid(unsafe_code)]

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use burin_tests::{Finished, Run, Scratch, root};

/// `emulator` needs `library` and `common`, and `common` conflicts with the installed `utilities`. `unknown` is in no
/// list. The folder `installed` has a file for each installed package.
const APT_GET: &str = r#"#!/bin/bash
verb=$1 names=() is_real=true may_remove=true
shift
while [ $# -gt 0 ]; do
    case $1 in
        --simulate) is_real=false ;;
        --no-remove) may_remove=false ;;
        -o) shift ;;
        -*) ;;
        unknown) echo "E: Unable to locate package $1" >&2; exit 100 ;;
        emulator) [ "$verb" = install ] && names+=(library common); names+=("$1") ;;
        *) names+=("$1") ;;
    esac
    shift
done
if [ "$verb" = download ]; then
    for name in "${names[@]}"; do cp "$MACHINE/archive/$name.deb" .; done
elif [ "$verb" = install ]; then
    if [[ " ${names[*]} " == *" common "* && -e $MACHINE/installed/utilities ]]; then
        $may_remove || { echo "E: Packages need to be removed but remove is disabled." >&2; exit 100; }
        if $is_real; then rm "$MACHINE/installed/utilities"; else echo "Remv utilities [10]"; fi
    fi
    for name in "${names[@]}"; do
        if $is_real; then touch "$MACHINE/installed/$name"; else echo "Inst $name (7 Debian [all])"; fi
    done
fi
"#;

/// A machine that has the packages `installed`. The program in `emulator` is a copy of `echo`.
fn machine(installed: &[&str]) -> Scratch {
    let scratch = Scratch::with(&[]);
    for folder in ["installed", "archive", "emulator/usr/bin"] {
        fs::create_dir_all(scratch.path(folder)).unwrap();
    }
    installed.iter().for_each(|name| scratch.write(&format!("installed/{name}"), ""));
    let programs = [("bin/apt-get", APT_GET), ("bin/sudo", "#!/bin/sh\nexec \"$@\"\n")];
    for (name, text) in programs.into_iter().chain([("common/usr/bin/fake-script", "#!/bin/sh\n")]) {
        scratch.write(name, text);
        fs::set_permissions(scratch.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    fs::copy("/bin/echo", scratch.path("emulator/usr/bin/fake-emulator")).unwrap();
    for name in ["emulator", "common"] {
        let control = format!("Package: {name}\nVersion: 7\nArchitecture: all\nMaintainer: none\nDescription: none\n");
        scratch.write(&format!("{name}/DEBIAN/control"), control);
        scratch.tool("dpkg-deb", &format!("--nocheck --build {name} archive/{name}.deb"));
    }
    scratch
}

fn install(machine: &Scratch, packages: &str) -> Finished {
    let script = format!(r#"set -euo pipefail; . "$0"; prefix=$MACHINE/local; install_packages {packages}"#);
    let path = format!("{}:{}", machine.path("bin").display(), std::env::var("PATH").unwrap());
    let mut bash = Command::new("bash");
    bash.args(["-c", &script]).arg(root().join("tools/requirements.sh"));
    bash.env("PATH", path).env("MACHINE", machine.path("")).finish().exits(0)
}

fn names_in(machine: &Scratch, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(machine.path(folder)).unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn without_a_conflict_apt_installs_everything() {
    let machine = machine(&[]);
    install(&machine, "editor emulator");
    assert_eq!(names_in(&machine, "installed"), ["common", "editor", "emulator", "library"]);
    assert!(!machine.path("local").exists());
}

#[test]
fn a_package_that_conflicts_is_unpacked_and_none_is_removed() {
    let machine = machine(&["utilities"]);
    install(&machine, "editor emulator viewer").says("cannot install emulator without removing");
    assert_eq!(names_in(&machine, "installed"), ["editor", "library", "utilities", "viewer"]);
    assert_eq!(names_in(&machine, "local/bin"), ["fake-emulator"]);
    Command::new(machine.path("local/bin/fake-emulator")).args(["a  b", "c"]).finish().exits(0).prints("a  b c\n");
}

#[test]
fn a_launcher_replaces_no_file() {
    let machine = machine(&["utilities"]);
    machine.write("local/bin/fake-emulator", "the owner's");
    install(&machine, "emulator").says("unpacking");
    assert_eq!(machine.read("local/bin/fake-emulator"), b"the owner's");
}

#[test]
fn a_package_that_apt_lacks_is_named_and_the_others_are_installed() {
    let machine = machine(&[]);
    install(&machine, "editor unknown viewer").says("cannot install unknown");
    assert_eq!(names_in(&machine, "installed"), ["editor", "viewer"]);
}
