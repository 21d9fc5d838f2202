//! Finds the installed JDK, whose `java.base` becomes the class library and whose `javac` compiles sources.
//!
//! `JAVA_HOME` is an order: if it names an unfit JDK, that is an error. Without it, the first fit one is taken from
//! the `PATH` and the usual places, so a newer default `javac` does no harm. The build script of the `burin` command
//! includes this file too, so it must not use the rest of the crate.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{env, fmt};

use xxhash_rust::xxh3::Xxh3;

/// The feature release that libcore's patches fit.
pub const JDK_VERSION: u32 = 17;

/// Folders in which package managers and installers put JDKs, one to a subfolder.
const USUAL_PLACES: [&str; 6] = [
    "/usr/lib/jvm",
    "/usr/lib64/jvm",
    "/usr/java",
    "/Library/Java/JavaVirtualMachines",
    "/opt/homebrew/opt/openjdk@17/libexec",
    "/usr/local/opt/openjdk@17/libexec",
];

/// An installed JDK of the right version, with `javac` and `java.base.jmod`.
#[derive(Clone, Debug)]
pub struct Jdk {
    home: PathBuf,
}

/// Why there is no JDK to use.
#[derive(Debug, PartialEq, Eq)]
pub enum JdkError {
    /// No JDK is installed where one was sought.
    NotFound,
    /// This folder is not a JDK.
    NotAJdk(PathBuf),
    /// The JDK in this folder has this other version.
    WrongVersion(PathBuf, String),
    /// The JDK in this folder lacks this file.
    Incomplete(PathBuf, PathBuf),
}

impl fmt::Display for JdkError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotFound => write!(f, "no JDK was found"),
            Self::NotAJdk(home) => write!(f, "there is no JDK in {}", home.display()),
            Self::WrongVersion(home, version) => write!(f, "the JDK in {} is version {version}", home.display()),
            Self::Incomplete(home, file) => write!(f, "the JDK in {} has no {}", home.display(), file.display()),
        }?;
        write!(f, ": install JDK {JDK_VERSION} with its jmods (Debian: openjdk-{JDK_VERSION}-jdk-headless), ")?;
        write!(f, "or point JAVA_HOME at it")
    }
}

impl std::error::Error for JdkError {}

impl Jdk {
    /// The JDK in `JAVA_HOME`, or else the first fit one on the `PATH` or in the usual places.
    pub fn find() -> Result<Self, JdkError> {
        match env::var_os("JAVA_HOME").filter(|home| !home.is_empty()) {
            Some(home) => Self::at(Path::new(&home)),
            None => Self::first_fit(homes_on_path().into_iter().chain(usual_homes())),
        }
    }

    /// The JDK in the folder `home`.
    pub fn at(home: &Path) -> Result<Self, JdkError> {
        let version = release_version(home).ok_or_else(|| JdkError::NotAJdk(home.into()))?;
        if version.split(|c: char| !c.is_ascii_digit()).next() != Some(&JDK_VERSION.to_string()) {
            return Err(JdkError::WrongVersion(home.into(), version));
        }
        let jdk = Self { home: home.into() };
        match [jdk.tool("javac"), jdk.jmod("java.base")].iter().find(|file| !file.is_file()) {
            Some(file) => Err(JdkError::Incomplete(home.into(), file.strip_prefix(home).unwrap_or(file).into())),
            None => Ok(jdk),
        }
    }

    /// If none fits, the error tells what is wrong with the first real JDK.
    fn first_fit(homes: impl Iterator<Item = PathBuf>) -> Result<Self, JdkError> {
        let mut first_unfit = None;
        for home in homes {
            match Self::at(&home) {
                Ok(jdk) => return Ok(jdk),
                Err(JdkError::NotAJdk(_)) => {}
                Err(error) => first_unfit = first_unfit.or(Some(error)),
            }
        }
        Err(first_unfit.unwrap_or(JdkError::NotFound))
    }

    /// The folder that holds `bin`, `lib` and `jmods`.
    pub fn home(&self) -> &Path {
        &self.home
    }

    /// The path of a tool such as `javac`.
    pub fn tool(&self, name: &str) -> PathBuf {
        self.home.join("bin").join(format!("{name}{}", env::consts::EXE_SUFFIX))
    }

    /// The path of a module such as `java.base`.
    pub fn jmod(&self, module: &str) -> PathBuf {
        self.home.join("jmods").join(format!("{module}.jmod"))
    }

    /// A hash of the class library's content, the same wherever the JDK is installed. It takes a few milliseconds.
    pub fn fingerprint(&self) -> io::Result<u128> {
        let mut content = File::open(self.home.join("release"))?.chain(File::open(self.jmod("java.base"))?);
        let mut hasher = Xxh3::new();
        let mut buffer = vec![0; 1 << 16];
        loop {
            match content.read(&mut buffer)? {
                0 => return Ok(hasher.digest128()),
                length => hasher.update(&buffer[..length]),
            }
        }
    }
}

/// The version in the JDK's `release` file, which spares starting a JVM to ask.
fn release_version(home: &Path) -> Option<String> {
    let release = fs::read_to_string(home.join("release")).ok()?;
    let version = release.lines().find_map(|line| line.strip_prefix("JAVA_VERSION="))?;
    Some(version.trim().trim_matches('"').into())
}

fn homes_on_path() -> Vec<PathBuf> {
    let home_of = |folder: PathBuf| Some(folder.join("javac").canonicalize().ok()?.ancestors().nth(2)?.into());
    env::split_paths(&env::var_os("PATH").unwrap_or_default()).filter_map(home_of).collect()
}

fn usual_homes() -> impl Iterator<Item = PathBuf> {
    let sdkman = env::home_dir().map(|home| home.join(".sdkman/candidates/java"));
    USUAL_PLACES.into_iter().map(PathBuf::from).chain(sdkman).flat_map(|place| {
        let mut folders: Vec<_> =
            fs::read_dir(place).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
        folders.sort();
        folders.into_iter().flat_map(|folder| [folder.join("Contents/Home"), folder])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn install(home: PathBuf, version: &str, files: &[&str]) -> PathBuf {
        fs::create_dir_all(home.join("bin")).unwrap();
        fs::create_dir_all(home.join("jmods")).unwrap();
        fs::write(home.join("release"), format!("JAVA_VERSION_DATE=\"2024\"\nJAVA_VERSION=\"{version}\"\n")).unwrap();
        for file in files {
            fs::write(home.join(file), "content").unwrap();
        }
        home
    }

    const WHOLE: [&str; 2] = ["bin/javac", "jmods/java.base.jmod"];

    #[test]
    fn a_fit_jdk_wins_over_earlier_unfit_ones() {
        let root = tempfile::tempdir().unwrap();
        let empty = root.path().join("empty");
        let newer = install(root.path().join("newer"), "170.1", &WHOLE);
        let partial = install(root.path().join("partial"), "17", &["bin/javac"]);
        let fit = install(root.path().join("fit"), "17.0.9", &WHOLE);
        let first = |homes: &[&PathBuf]| Jdk::first_fit(homes.iter().map(PathBuf::from)).map(|jdk| jdk.home);
        assert_eq!(first(&[&empty, &newer, &partial, &fit]), Ok(fit));
        assert_eq!(first(&[&empty, &newer, &partial]), Err(JdkError::WrongVersion(newer, "170.1".into())));
        assert_eq!(first(&[&partial]), Err(JdkError::Incomplete(partial, WHOLE[1].into())));
        assert_eq!(first(&[&empty]), Err(JdkError::NotFound));
    }

    #[test]
    fn the_fingerprint_follows_content_and_not_place() {
        let root = tempfile::tempdir().unwrap();
        let [one, two] = ["one", "two"].map(|name| Jdk::at(&install(root.path().join(name), "17", &WHOLE)).unwrap());
        assert_eq!(one.fingerprint().unwrap(), two.fingerprint().unwrap());
        fs::write(two.jmod("java.base"), "Content").unwrap();
        assert_ne!(one.fingerprint().unwrap(), two.fingerprint().unwrap());
    }
}
