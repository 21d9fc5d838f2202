//! Builds what the `burin` binary embeds: the flat kernels, libcore's classes, and the hashes that key its caches.
//!
//! It runs again after any change to their sources. Cargo then rebuilds only what it must of the kernel, and `javac`
//! runs only if libcore itself has changed.

#![forbid(unsafe_code)]

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use walkdir::WalkDir;
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

#[expect(dead_code, reason = "only the search is used here")]
#[path = "../boot-image/src/jdk.rs"]
mod jdk;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const LIBCORE: &str = "libcore/src";
/// What lets libcore, which is compiled as a part of `java.base`, name the types of the other modules that it patches.
const JAVAC_OPTIONS: &str = "libcore/javac-options";
/// What decides a boot image's bytes, besides the JDK and libcore.
const BUILDER: [&str; 8] = ["abi", "boot-image", "compiler", "dex", "dexer", "platform", "runtime", "Cargo.lock"];
/// The part of that which only reads a boot image.
const SHRINKER: &str = "boot-image/src/shrink";
/// The part of that which has no say in what DEX the library becomes.
const AFTER_DEXING: [&str; 2] = ["compiler", "runtime"];
/// What else goes into the kernel.
const KERNEL: [&str; 11] = [
    "arch-aarch64",
    "fs/src",
    "hardware/src",
    "kernel",
    "loader/src",
    "net/src",
    "sync/src",
    "linker.ld",
    "Cargo.toml",
    ".cargo",
    "tools/bare-cargo",
];
/// The kernel with the compiler and JNI, the one without, and the serial loader.
const KERNELS: [&str; 3] = ["burin-kernel", "burin-kernel-small", "burin-kernel-loader"];
/// Where libcore has classes for programs to use that the JDK lacks.
const PUBLIC_PACKAGES: [&str; 2] = ["burin/board", "dalvik"];

fn main() -> ExitCode {
    build().map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn build() -> Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    let root = env::current_dir()?.parent().ok_or("this package is in a workspace")?.to_owned();
    env::set_current_dir(&root)?;

    // Clippy makes no binary, and keeps this script and its output apart from those of a real build.
    let (kernels, classes) = if cfg!(clippy) {
        println!("cargo::rerun-if-changed=build.rs");
        Default::default()
    } else {
        for path in BUILDER.iter().chain(&KERNEL).chain(&[LIBCORE, JAVAC_OPTIONS]) {
            println!("cargo::rerun-if-changed=../{path}");
        }
        (build_kernels(&root)?, build_libcore(&out)?)
    };
    for (name, kernel) in
        KERNELS.iter().chain(&["burin-kernel.elf"]).zip(kernels.into_iter().chain(std::iter::repeat(Vec::new())))
    {
        fs::write(out.join(name), kernel)?;
    }

    let mut sources = files_under(&BUILDER)?;
    sources.retain(|file| !file.starts_with(SHRINKER));
    let mut hash = hash_builder(&sources)?;
    for class in &classes {
        hash.update(&fs::read(class)?);
    }
    fs::write(out.join("libcore.rs"), table(&classes, &out.join("classes"))?)?;
    let public = files_under(&PUBLIC_PACKAGES.map(|package| root.join(LIBCORE).join(package)))?;
    fs::write(out.join("api.rs"), table(&public, &root.join(LIBCORE))?)?;
    println!("cargo::rustc-env=BURIN_SOURCE_HASH={:032x}", hash.digest128());
    sources.retain(|file| !AFTER_DEXING.iter().any(|folder| file.starts_with(folder)));
    println!("cargo::rustc-env=BURIN_DEXER_HASH={:032x}", hash_builder(&sources)?.digest128());
    Ok(())
}

/// The profile counts too: a builder that has debug assertions does the work itself, so that they run.
fn hash_builder(sources: &[PathBuf]) -> Result<Xxh3> {
    let mut hash = hash_files(sources)?;
    hash.update(&[is_release().into()]);
    Ok(hash)
}

fn is_release() -> bool {
    env::var_os("PROFILE").is_some_and(|profile| profile == "release")
}

/// A Rust expression: the path of each file below `base`, with its bytes.
fn table(files: &[PathBuf], base: &Path) -> Result<String> {
    let mut table = String::from("&[\n");
    for file in files {
        writeln!(table, "    ({:?}, include_bytes!({file:?})),", file.strip_prefix(base)?)?;
    }
    Ok(table + "]\n")
}

/// Each of them flat, and then the first as the ELF file that gdb reads.
fn build_kernels(root: &Path) -> Result<Vec<Vec<u8>>> {
    let target = env::var_os("BURIN_BARE_TARGET_DIR").map_or_else(|| root.join("target/bare"), PathBuf::from);
    // The kernels follow the profile of the binary. Cargo calls the folder of its `dev` profile `debug`.
    let (profile, folder) = if is_release() { ("release", "release") } else { ("dev", "debug") };
    let mut cargo = Command::new(root.join("tools/bare-cargo"));
    cargo.args(["build", "--profile", profile, "-p", "burin-kernel"]);
    cargo.args(KERNELS.iter().flat_map(|name| ["--bin", name]));
    run(cargo.env("BURIN_BARE_TARGET_DIR", &target))?;
    let elf = |name: &str| fs::read(target.join("aarch64-unknown-none").join(folder).join(name));
    let flat = KERNELS.into_iter().map(|name| Ok(burin_qemu::flatten(&elf(name)?)?));
    flat.chain([elf(KERNELS[0]).map_err(Into::into)]).collect()
}

/// Returns the class files.
fn build_libcore(out: &Path) -> Result<Vec<PathBuf>> {
    let (classes, stamp) = (out.join("classes"), out.join("libcore.stamp"));
    let mut sources = files_under(&[LIBCORE])?;
    sources.retain(|file| file.extension().is_some_and(|extension| extension == "java"));
    let version = hash_files(&sources)?.digest128().to_le_bytes();
    if fs::read(&stamp).ok().is_none_or(|built| built != version) {
        fs::write(&stamp, "")?;
        if classes.exists() {
            fs::remove_dir_all(&classes)?;
        }
        let mut javac = Command::new(jdk::Jdk::find()?.tool("javac"));
        javac.args(["-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC", "-g", "-encoding", "UTF-8", "-proc:none"]);
        // Whichever JDK compiles it, libcore serves them all, and the oldest javac must be able to read its API.
        let oldest = jdk::JDK_VERSION.to_string();
        javac.args(["-source", &oldest, "-target", &oldest, "-nowarn", "-XDignore.symbol.file"]);
        javac.arg(format!("@{JAVAC_OPTIONS}"));
        run(javac.args(["--patch-module", &format!("java.base={LIBCORE}"), "-d"]).arg(&classes).args(sources))?;
        fs::write(&stamp, version)?;
    }
    files_under(&[classes])
}

/// Cargo reads this script's stdout as orders, so the command's goes to stderr.
fn run(command: &mut Command) -> Result<()> {
    let status = command.stdout(std::io::stderr()).status();
    let program = command.get_program().display();
    match status.map_err(|error| format!("cannot run {program}: {error}"))? {
        status if status.success() => Ok(()),
        status => Err(format!("{program} failed ({status})").into()),
    }
}

fn files_under(roots: &[impl AsRef<Path>]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in roots.iter().flat_map(|root| WalkDir::new(root).sort_by_file_name()) {
        let entry = entry?;
        if entry.file_type().is_file() {
            files.push(entry.into_path());
        }
    }
    Ok(files)
}

fn hash_files(files: &[PathBuf]) -> Result<Xxh3> {
    let mut hash = Xxh3::new();
    for file in files {
        hash.update(file.as_os_str().as_encoded_bytes());
        hash.update(&xxh3_128(&fs::read(file)?).to_le_bytes());
    }
    Ok(hash)
}
