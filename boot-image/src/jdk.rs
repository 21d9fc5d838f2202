//! Finds the installed JDK, whose `java.base` becomes the class library and whose `javac` compiles sources.
//!
//! `JAVA_HOME` is an order: if it names an unfit JDK, that is an error. Without it, the `PATH` and the usual places
//! are searched. The build script of the `burin` command includes this file too, so it must not use the rest of the
//! crate.

use std::path::{Path, PathBuf};
use std::{env, fmt, fs};

/// The feature releases that libcore's patches fit.
pub const JDK_RELEASES: [u32; 3] = [JDK_VERSION, 21, 25];
/// The oldest of them. A search prefers it, so that a later JDK beside it does not change what a build makes.
pub const JDK_VERSION: u32 = 17;

/// Folders in which package managers and installers put JDKs, one to a subfolder.
const USUAL_PLACES: [&str; 4] = ["/usr/lib/jvm", "/usr/lib64/jvm", "/usr/java", "/Library/Java/JavaVirtualMachines"];
/// Where Homebrew has a folder for each of its formulas.
const HOMEBREW: [&str; 2] = ["/opt/homebrew/opt", "/usr/local/opt"];

/// An installed JDK of a release that fits, with `javac` and `lib/modules`.
#[derive(Clone, Debug)]
pub struct Jdk {
    home: PathBuf,
    release: u32,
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
        write!(f, ": install JDK 17, 21 or 25, or point JAVA_HOME at one")
    }
}

impl std::error::Error for JdkError {}

impl Jdk {
    /// The JDK in `JAVA_HOME`, or else one on the `PATH` or in the usual places: a [`JDK_VERSION`], or the first fit.
    pub fn find() -> Result<Self, JdkError> {
        match env::var_os("JAVA_HOME").filter(|home| !home.is_empty()) {
            Some(home) => Self::at(Path::new(&home)),
            None => Self::first_fit(homes_on_path().into_iter().chain(usual_homes())),
        }
    }

    /// The JDK in the folder `home`.
    pub fn at(home: &Path) -> Result<Self, JdkError> {
        let version = release_version(home).ok_or_else(|| JdkError::NotAJdk(home.into()))?;
        let release = version.split(|c: char| !c.is_ascii_digit()).next().and_then(|first| first.parse().ok());
        let release = release.filter(|release| JDK_RELEASES.contains(release));
        let jdk = Self { home: home.into(), release: release.ok_or(JdkError::WrongVersion(home.into(), version))? };
        match [jdk.tool("javac"), jdk.modules_file()].iter().find(|file| !file.is_file()) {
            Some(file) => Err(JdkError::Incomplete(home.into(), file.strip_prefix(home).unwrap_or(file).into())),
            None => Ok(jdk),
        }
    }

    /// If none fits, the error tells what is wrong with the first real JDK.
    fn first_fit(homes: impl Iterator<Item = PathBuf>) -> Result<Self, JdkError> {
        let (mut first_fit, mut first_unfit) = (None, None);
        for home in homes {
            match Self::at(&home) {
                Ok(jdk) if jdk.release == JDK_VERSION => return Ok(jdk),
                Ok(jdk) => first_fit = first_fit.or(Some(jdk)),
                Err(JdkError::NotAJdk(_)) => {}
                Err(error) => first_unfit = first_unfit.or(Some(error)),
            }
        }
        first_fit.ok_or(first_unfit.unwrap_or(JdkError::NotFound))
    }

    /// Its feature release, one of [`JDK_RELEASES`].
    pub fn release(&self) -> u32 {
        self.release
    }

    /// The folder that holds `bin` and `lib`.
    pub fn home(&self) -> &Path {
        &self.home
    }

    /// The path of a tool such as `javac`.
    pub fn tool(&self, name: &str) -> PathBuf {
        self.home.join("bin").join(format!("{name}{}", env::consts::EXE_SUFFIX))
    }

    /// Where the jmod of a module such as `java.base` is, if the JDK has jmods.
    pub fn jmod(&self, module: &str) -> PathBuf {
        self.home.join("jmods").join(format!("{module}.jmod"))
    }

    /// The file that holds its modules.
    pub fn modules_file(&self) -> PathBuf {
        self.home.join("lib/modules")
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
    let formulas = JDK_RELEASES.iter().map(|release| format!("openjdk@{release}")).chain(["openjdk".into()]);
    let brewed = formulas.flat_map(|formula| HOMEBREW.map(|folder| Path::new(folder).join(&formula).join("libexec")));
    USUAL_PLACES.into_iter().map(PathBuf::from).chain(brewed).chain(sdkman).flat_map(|place| {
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
        fs::create_dir_all(home.join("lib")).unwrap();
        fs::write(home.join("release"), format!("JAVA_VERSION_DATE=\"2024\"\nJAVA_VERSION=\"{version}\"\n")).unwrap();
        for file in files {
            fs::write(home.join(file), "content").unwrap();
        }
        home
    }

    const WHOLE: [&str; 2] = ["bin/javac", "lib/modules"];

    #[test]
    fn a_fit_jdk_wins_over_earlier_unfit_ones() {
        let root = tempfile::tempdir().unwrap();
        let empty = root.path().join("empty");
        let newer = install(root.path().join("newer"), "170.1", &WHOLE);
        let partial = install(root.path().join("partial"), "17", &["bin/javac"]);
        let fit = install(root.path().join("fit"), "17.0.9", &WHOLE);
        let first = |homes: &[&PathBuf]| Jdk::first_fit(homes.iter().map(PathBuf::from)).map(|jdk| jdk.home);
        let later = install(root.path().join("later"), "25-ea", &WHOLE);
        assert_eq!(first(&[&empty, &newer, &partial, &later, &fit]), Ok(fit));
        assert_eq!(first(&[&newer, &later, &partial]), Ok(later));
        assert_eq!(first(&[&empty, &newer, &partial]), Err(JdkError::WrongVersion(newer, "170.1".into())));
        assert_eq!(first(&[&partial]), Err(JdkError::Incomplete(partial, WHOLE[1].into())));
        assert_eq!(first(&[&empty]), Err(JdkError::NotFound));
    }
}
