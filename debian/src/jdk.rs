//! JDK 21 and 25 for the tests, from Debian 13, in a form that runs on an older system too.
//!
//! Only the runtime's package is fetched: its `lib/modules` has the compiler, and the rest of the JDK is several times
//! as large. So these are also JDKs without jmods.

use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::{Archive, Sources, once};

const RELEASES: [u32; 2] = [21, 25];
/// What the JVM is linked against.
const LIBRARIES: [&str; 4] = ["libc6", "libgcc-s1", "libstdc++6", "zlib1g"];

/// Starts the real launcher through the newer C library's ELF loader, from whose path it finds its home.
const JAVA: &str = r#"#!/bin/sh
home=${0%/bin/java}
exec "$home/lib/loader" --library-path "$home/lib/system" "$home/bin/launcher" "$@"
"#;
/// Moves each `-J` option in front of the compiler's class.
const JAVAC: &str = r#"#!/bin/bash
jvm=() own=()
for word; do
    [[ $word == -J* ]] && jvm+=("${word#-J}") || own+=("$word")
done
exec "${0%c}" "${jvm[@]}" -m jdk.compiler/com.sun.tools.javac.Main "${own[@]}"
"#;

/// The home of the JDK with this feature `release`, which is fetched into `cache` once. `announce` is told first.
pub fn home(cache: &Path, release: u32, announce: impl FnOnce(&str)) -> io::Result<PathBuf> {
    let root = once(cache, "jdks", |lists, root| {
        announce("fetching JDK 21 and 25 from Debian's packages, about 100 MB (first time only)");
        let archive = Archive::open(lists, Sources::Release("trixie"), None)?;
        let runtimes = RELEASES.map(|release| format!("openjdk-{release}-jre-headless"));
        runtimes.iter().map(String::as_str).chain(LIBRARIES).try_for_each(|package| archive.unpack(package, root))?;
        RELEASES.into_iter().try_for_each(|release| make_runnable(root, &home_in(root, release)?))
    })?;
    home_in(&root, release)
}

fn home_in(root: &Path, release: u32) -> io::Result<PathBuf> {
    child(&root.join("usr/lib/jvm"), |name| name.starts_with(&format!("java-{release}-openjdk-")))
}

fn child(folder: &Path, is_it: impl Fn(&str) -> bool) -> io::Result<PathBuf> {
    let found = fs::read_dir(folder)?.flatten().find(|entry| is_it(&entry.file_name().to_string_lossy()));
    found.map(|entry| entry.path()).ok_or_else(|| io::Error::other(format!("{} lacks a file", folder.display())))
}

fn make_runnable(root: &Path, home: &Path) -> io::Result<()> {
    copy_linked_files(root, home)?;
    let system = child(&root.join("usr/lib"), |name| name.contains("-linux-"))?;
    fs::copy(child(&system, |name| name.starts_with("ld-linux"))?, home.join("lib/loader"))?;
    symlink(Path::new("../../..").join(system.file_name().unwrap_or_default()), home.join("lib/system"))?;
    fs::rename(home.join("bin/java"), home.join("bin/launcher"))?;
    [("bin/java", JAVA), ("bin/javac", JAVAC)].into_iter().try_for_each(|(name, script)| {
        fs::write(home.join(name), script)?;
        fs::set_permissions(home.join(name), fs::Permissions::from_mode(0o755))
    })
}

/// Debian keeps a JDK's settings in `/etc`. Each link to one becomes the file that the package has for it.
fn copy_linked_files(root: &Path, folder: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        match fs::read_link(&path).map(|target| target.strip_prefix("/").map(|inner| root.join(inner))) {
            Ok(Ok(file)) if file.is_file() => fs::remove_file(&path).and_then(|()| fs::copy(file, &path)).map(drop)?,
            Err(_) if path.is_dir() => copy_linked_files(root, &path)?,
            _ => {}
        }
    }
    Ok(())
}
