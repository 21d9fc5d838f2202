//! Fetches Debian's packages with the host's apt, and unpacks them into a folder.
//!
//! apt gets lists and a state of its own, so this needs no root and installs nothing. It checks Debian's signatures as
//! it always does, and uses the mirror that the system uses.

#![forbid(unsafe_code)]

pub mod jdk;
pub mod raspberry_pi;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, io};

const KEYRING: &str = "/usr/share/keyrings/debian-archive-keyring.gpg";

/// Where packages come from.
#[derive(Clone, Copy)]
pub enum Sources {
    /// The system's own list.
    System,
    /// The system's release, with the firmware that is not free.
    WithFirmware,
    /// Its backports.
    Backports,
    /// Another release, such as `trixie`.
    Release(&'static str),
}

/// Lists of packages for one architecture.
pub struct Archive {
    folder: PathBuf,
    options: Vec<OsString>,
}

impl Archive {
    /// Fetches the lists into the empty `folder`, an absolute path. Without an `architecture`, they are for the host's.
    pub fn open(folder: &Path, sources: Sources, architecture: Option<&str>) -> io::Result<Self> {
        fs::create_dir_all(folder.join("lists/partial"))?;
        fs::write(folder.join("status"), "")?;
        let mut places = vec![("State", ""), ("State::status", "status"), ("Cache", "")];
        let own = |rest: &str| own_release().map(|(mirror, release)| format!("{mirror} {release}{rest}"));
        let source = match sources {
            Sources::System => None,
            Sources::WithFirmware => Some(own(" main non-free-firmware")?),
            Sources::Backports => Some(own("-backports main")?),
            Sources::Release(name) => Some(format!("{} {name} main", own_release()?.0)),
        };
        if let Some(source) = source {
            fs::write(folder.join("sources.list"), format!("deb [signed-by={KEYRING}] {source}\n"))?;
            places.extend([("Etc::sourcelist", "sources.list"), ("Etc::sourceparts", "none")]);
        }
        let place =
            |(name, path)| OsString::from_iter([OsString::from(format!("-oDir::{name}=")), folder.join(path).into()]);
        let mut options: Vec<OsString> = places.into_iter().map(place).collect();
        for name in ["Architecture", "Architectures"] {
            options.extend(architecture.map(|architecture| format!("-oAPT::{name}={architecture}").into()));
        }
        let archive = Self { folder: folder.into(), options };
        archive.apt("apt-get", &["update", "-oAcquire::Languages=none"]).map(|_| archive)
    }

    fn apt(&self, tool: &str, words: &[&str]) -> io::Result<String> {
        output_of(Command::new(tool).current_dir(&self.folder).arg("-qq").args(&self.options).args(words))
    }

    /// The first package that `package` depends on.
    pub fn dependency(&self, package: &str) -> io::Result<String> {
        let listing = self.apt("apt-cache", &["depends", package])?;
        let first = listing.split_whitespace().skip_while(|&word| word != "Depends:").nth(1);
        first.map(Into::into).ok_or_else(|| io::Error::other(format!("{package} depends on nothing")))
    }

    /// Downloads `package`, and returns its file.
    fn download(&self, package: &str) -> io::Result<PathBuf> {
        self.apt("apt-get", &["download", package])?;
        let is_it = |path: &PathBuf| {
            path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(&format!("{package}_")))
        };
        let mut files = fs::read_dir(&self.folder)?.filter_map(|entry| Some(entry.ok()?.path()));
        files.find(is_it).ok_or_else(|| io::Error::other(format!("apt-get left no file for {package}")))
    }

    /// Unpacks all of `package` under `root`.
    pub fn unpack(&self, package: &str, root: &Path) -> io::Result<()> {
        output_of(Command::new("dpkg-deb").arg("--extract").arg(self.download(package)?).arg(root)).map(drop)
    }

    /// Puts the files of `package` that have these names in `folder`, from wherever they are in it.
    pub fn pick(&self, package: &str, names: &[&str], folder: &Path) -> io::Result<()> {
        let mut dpkg = Command::new("dpkg-deb");
        let mut dpkg = dpkg.arg("--fsys-tarfile").arg(self.download(package)?).stdout(Stdio::piped()).spawn()?;
        let mut tar = Command::new("tar");
        tar.current_dir(folder).args(["--extract", "--no-same-owner", "--transform=s,.*/,,", "--wildcards"]);
        tar.args(names.iter().map(|name| format!("*/{name}"))).stdin(dpkg.stdout.take().expect("it is piped"));
        let picked = output_of(&mut tar);
        // With the pipe's last reader gone, dpkg-deb cannot be left waiting to write.
        drop(tar);
        dpkg.wait().and(picked).map(drop)
    }
}

/// The folder `name` of `cache`, which appears whole or not at all. `fill` gets a scratch folder, and the one to fill.
fn once(cache: &Path, name: &str, fill: impl FnOnce(&Path, &Path) -> io::Result<()>) -> io::Result<PathBuf> {
    let cache = std::path::absolute(cache)?.join("debian");
    let (folder, work) = (cache.join(name), cache.join(format!("{name}.unfinished")));
    if !folder.exists() {
        fs::create_dir_all(&cache)?;
        let lock = fs::File::create(cache.join(format!("{name}.lock")))?;
        lock.lock()?;
        if !folder.exists() {
            if work.exists() {
                fs::remove_dir_all(&work)?;
            }
            fs::create_dir_all(work.join(name))?;
            fill(&work.join("apt"), &work.join(name))?;
            fs::rename(work.join(name), &folder)?;
            fs::remove_dir_all(&work)?;
        }
    }
    Ok(folder)
}

/// The system's mirror and the name of its release.
fn own_release() -> io::Result<(String, String)> {
    let facts = fs::read_to_string("/etc/os-release").unwrap_or_default();
    let fact = |name: &str| facts.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix('='));
    let release = fact("VERSION_CODENAME").filter(|_| fact("ID") == Some("debian"));
    let release = release.ok_or_else(|| io::Error::other("this system is not Debian"))?;
    let format = "--format=$(REPO_URI) $(RELEASE)";
    let sources = output_of(Command::new("apt-get").args(["indextargets", "--no-release-info", format]))?;
    // Other vendors name their suites after Debian's too, but have none for its updates.
    let has = |mirror: &str, suffix: &str| sources.lines().any(|line| line == format!("{mirror} {release}{suffix}"));
    let mirrors = sources.lines().filter_map(|line| line.split(' ').next()).filter(|mirror| has(mirror, ""));
    let mirror = mirrors.min_by_key(|mirror| !has(mirror, "-updates"));
    mirror
        .map(|mirror| (mirror.into(), release.into()))
        .ok_or_else(|| io::Error::other(format!("apt has no mirror of {release}")))
}

/// The stdout of `command`, which must succeed.
fn output_of(command: &mut Command) -> io::Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.env("LC_ALL", "C").output();
    let output = output.map_err(|error| io::Error::new(error.kind(), format!("cannot run {program}: {error}")))?;
    if !output.status.success() {
        return Err(io::Error::other(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into())
}
