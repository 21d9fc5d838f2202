//! Starts the JDK's `javac` quickly.
//!
//! On a small program, a third of its time goes to loading its own classes. HotSpot can map those from an archive, so
//! the cache keeps one for each JDK. A JVM that cannot write or use such an archive runs without.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, io};

use crate::{Cache, CacheKey, Jdk};

/// `javac` runs too briefly for the optimising compiler or a parallel collector to pay.
const JVM_OPTIONS: [&str; 4] =
    ["-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC", "-J-XX:-UsePerfData", "-J-Dfile.encoding=UTF-8"];

/// The archive has the classes that `javac` loads to compile this, which uses much of the language.
const SAMPLE: (&str, &str) = ("Orders.java", include_str!("../../examples/Orders.java"));

impl Jdk {
    /// Its `javac`, with options for the JVM only. The first call for a `cache` takes a second or two.
    pub fn javac(&self, cache: Option<&Cache>) -> Command {
        let mut javac = Command::new(self.tool("javac"));
        javac.args(JVM_OPTIONS);
        if let Some(archive) = cache.and_then(|cache| self.class_archive(&cache.for_javac())) {
            // The JVM checks that the archive is its own, and need not say so if it is not.
            javac.arg("-J-Xlog:disable").arg(option("-J-XX:SharedArchiveFile=", &archive));
        }
        javac
    }

    fn class_archive(&self, cache: &Cache) -> Option<PathBuf> {
        // The JVM would read this path as a list.
        if cache.folder().as_os_str().as_encoded_bytes().contains(&b':') {
            return None;
        }
        let key = CacheKey::of_installation(self).ok()?;
        let entry = cache.get_or_build(key, || (), || self.record_classes()).ok()?;
        (entry.store_error.is_none() && !entry.bytes().is_empty()).then(|| cache.file(key))
    }

    /// The archive's bytes, which are none if this JVM writes no archive.
    fn record_classes(&self) -> io::Result<Vec<u8>> {
        let scratch = tempfile::tempdir()?;
        let (source, archive) = (scratch.path().join(SAMPLE.0), scratch.path().join("javac.jsa"));
        fs::write(&source, SAMPLE.1)?;
        let mut javac = self.javac(None);
        javac.arg(option("-J-XX:ArchiveClassesAtExit=", &archive));
        javac.args(["-g", "-encoding", "UTF-8", "-proc:none", "-cp"]).arg(scratch.path()).arg(source);
        match javac.stdin(Stdio::null()).output()?.status.code() {
            Some(0) => Ok(fs::read(archive).unwrap_or_default()),
            Some(_) => Ok(Vec::new()),
            None => Err(io::ErrorKind::Interrupted.into()),
        }
    }
}

fn option(name: &str, path: &Path) -> OsString {
    OsString::from_iter([name.as_ref(), path.as_os_str()])
}
