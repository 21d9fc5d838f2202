//! Compiles sources with the JDK's `javac`, in a temporary folder.
//!
//! The other inputs' classes reach `javac` as one jar that burin writes. So it sees exactly the classes that the
//! image will hold, however they were laid out, and no path has to survive being put in a class path.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use burin_boot_image::{Cache, Jdk};
use walkdir::WalkDir;
use zip::CompressionMethod;

use crate::failure::{Failure, Result, bad_input, say};
use crate::inputs::Class;
use crate::source::Source;
use crate::{libcore, output};

const OPTIONS: [&str; 6] = ["-g", "-encoding", "UTF-8", "-proc:none", "-implicit:none", "-nowarn"];

/// What precedes the name in the complaint about a public class in a file of another name.
const MISNAMED: &str = " is public, should be declared in a file named ";

/// The line before the stack trace that `javac` prints, in place of a file and a line, when its recursion goes too
/// deep.
const OVERFLOW: &str = "java.lang.StackOverflowError";

/// The classes that `sources` compile to, against `library`.
pub fn compile(jdk: &Jdk, sources: &[Source], library: &[Class]) -> Result<Vec<Class>> {
    let scratch = tempfile::tempdir().map_err(Failure::cannot("write in", &std::env::temp_dir()))?;
    let javac = Javac { jdk, scratch: scratch.path() };
    // The runtime looks in the class library first, so a program's copy of one of its classes does not count.
    let own: Vec<_> = libcore::api_classes().collect();
    let is_own = |path: &str| own.iter().any(|own| own.0 == path);
    let given = library.iter().map(|class| (class.name.replace('.', "/") + ".class", &class.file.bytes[..]));
    let entries = own.iter().map(|&(path, bytes)| (path.into(), bytes)).chain(given.filter(|(path, _)| !is_own(path)));
    javac.write("library.jar", &output::zip(entries, CompressionMethod::Stored)?)?;

    for source in sources.iter().filter(|source| source.is_guessed) {
        say(&format!("{} is not UTF-8, so it is read as Windows-1252", source.path.display()));
    }
    let mut complaint = javac.compile(sources, None)?;
    // `java File.java` lets the public class have any name. `javac` does not, so it gets a copy under that name.
    if let ([_], Some(name)) = (sources, complaint.as_deref().and_then(wanted_file_name)) {
        complaint = javac.compile(sources, Some(name))?;
    }
    match complaint {
        Some(text) if text.lines().any(|line| line == OVERFLOW) => {
            let names: Vec<_> = sources.iter().map(|source| source.path.to_string_lossy()).collect();
            Err(bad_input!("{} is nested too deeply for javac", names.join(" or ")))
        }
        Some(text) => Err(bad_input!("javac cannot compile the program:\n{}", text.trim_end())),
        None => javac.classes(),
    }
}

fn wanted_file_name(complaint: &str) -> Option<&str> {
    let name = complaint.split_once(MISNAMED)?.1.lines().next()?;
    // The complaint quotes source lines too, and those can say anything.
    name.strip_suffix(".java")?.chars().all(|c| c.is_alphanumeric() || "_$".contains(c)).then_some(name)
}

struct Javac<'a> {
    jdk: &'a Jdk,
    scratch: &'a Path,
}

impl Javac<'_> {
    fn write(&self, name: &str, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.scratch.join(name);
        fs::write(&path, bytes).map_err(Failure::cannot("write", &path))?;
        Ok(path)
    }

    /// As [`run`](Self::run). `javac` gets a copy in UTF-8 of a source that it could not read, or that needs another
    /// `name`.
    fn compile(&self, sources: &[Source], name: Option<&str>) -> Result<Option<String>> {
        let path_for = |(index, source): (usize, &Source)| {
            if source.is_plain && name.is_none() {
                return Ok(source.path.clone());
            }
            let (folder, own) = (self.scratch.join(index.to_string()), source.path.with_extension("java"));
            let copy = folder.join(name.map(AsRef::as_ref).or(own.file_name()).unwrap_or_default());
            fs::create_dir_all(&folder)
                .and_then(|()| fs::write(&copy, &source.text))
                .map_err(Failure::cannot("write", &copy))?;
            Ok(copy)
        };
        let paths = sources.iter().enumerate().map(path_for).collect::<Result<Vec<_>>>()?;
        let rename = |text: String, (copy, source): (&PathBuf, &Source)| {
            text.replace(&*copy.to_string_lossy(), &source.path.to_string_lossy())
        };
        Ok(self.run(&paths)?.map(|complaint| paths.iter().zip(sources).fold(complaint, rename)))
    }

    /// Returns what `javac` said if it failed.
    fn run(&self, sources: &[PathBuf]) -> Result<Option<String>> {
        let list = sources.iter().map(|source| quote(source)).collect::<Result<String>>()?;
        let mut list_argument = std::ffi::OsString::from("@");
        list_argument.push(self.write("sources", list.as_bytes())?);
        let classes = self.scratch.join("classes");
        fs::create_dir_all(&classes).map_err(Failure::cannot("write", &classes))?;

        let mut command = self.jdk.javac(Cache::for_user().as_ref());
        command.args(OPTIONS).arg("-cp").arg(self.scratch.join("library.jar"));
        command.arg("-d").arg(classes).arg(list_argument).stdin(Stdio::null());
        // The locale decides how the JVM reads file names, and the language of `MISNAMED`.
        command.env("LC_ALL", "C.UTF-8").arg("-J-Duser.language=en");
        let output = command.output().map_err(Failure::cannot("run", &self.jdk.tool("javac")))?;
        Ok((!output.status.success()).then(|| match [output.stdout, output.stderr].concat() {
            text if text.is_empty() => output.status.to_string(),
            text => String::from_utf8_lossy(&text).into(),
        }))
    }

    fn classes(&self) -> Result<Vec<Class>> {
        let mut classes = Vec::new();
        for entry in WalkDir::new(self.scratch.join("classes")).sort_by_file_name() {
            let entry = entry?;
            if entry.file_type().is_file() {
                let mut class = Class::read(entry.path())?;
                class.file.origin.clone_from(&class.name);
                classes.push(class);
            }
        }
        Ok(classes)
    }
}

/// A line of an argument file that `javac` reads as this path and nothing else.
fn quote(path: &Path) -> Result<String> {
    let text = path.to_str().ok_or_else(|| bad_input!("javac cannot open {}: it is not UTF-8", path.display()))?;
    let prefix = if text.starts_with(['-', '@']) { "./" } else { "" };
    let escaped = text.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n").replace('\r', r"\r");
    Ok(format!("\"{prefix}{escaped}\"\n"))
}
