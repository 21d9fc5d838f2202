//! Our own benchmarks: which programs there are, and what they need.

use std::fs;
use std::path::PathBuf;

use anyhow::Result;

use super::options::Row;
use crate::workshop::{Workshop, in_checkout, jdk_tool, output_of};

/// The programs in one folder of `bench/java`.
pub struct Suite {
    /// The name of the folder, and of the section.
    pub name: &'static str,
    /// How many times each row is repeated in one JVM, unless the user says otherwise.
    pub iterations: u32,
    libraries: &'static [&'static str],
    rows: Rows,
}

enum Rows {
    /// Each is a main class.
    Classes(&'static [&'static str]),
    /// This main class prints their names, and takes one as its first argument.
    ListedBy(&'static str),
}

pub const SPEED: Suite = Suite {
    name: "speed",
    iterations: 60,
    libraries: &["/usr/share/java/gson.jar", "/usr/share/java/xz.jar"],
    rows: Rows::Classes(&["Containers", "Strings", "Streams", "Json", "Xz", "Allocation"]),
};

pub const EVERYDAY: Suite =
    Suite { name: "everyday", iterations: 100, libraries: &[], rows: Rows::ListedBy("Everyday") };

pub const PROGRAMS: Suite = Suite {
    name: "programs",
    iterations: 100,
    libraries: &[
        "/usr/share/java/jackson-core.jar",
        "/usr/share/java/jackson-databind.jar",
        "/usr/share/java/jackson-annotations.jar",
        "/usr/share/java/h2.jar",
        "/usr/share/maven-repo/org/apache/lucene/lucene-core/8.x/lucene-core-8.x.jar",
    ],
    rows: Rows::Classes(&["Jackson", "H2", "Lucene", "Javac"]),
};

impl Suite {
    /// Compiles the programs, and returns their class path.
    pub fn compile(&self, workshop: &Workshop) -> Result<Vec<PathBuf>> {
        let classes = workshop.fresh_folder(self.name)?;
        let class_path: Vec<PathBuf> = [classes].into_iter().chain(self.libraries.iter().map(PathBuf::from)).collect();
        let mut javac = jdk_tool("javac");
        javac.args(["--release", "17", "-encoding", "UTF-8", "-cp"]).arg(std::env::join_paths(&class_path)?);
        javac.arg("-d").arg(&class_path[0]).arg(in_checkout("bench/java/Iterations.java"));
        for source in fs::read_dir(in_checkout("bench/java").join(self.name))? {
            javac.arg(source?.path());
        }
        output_of(&mut javac).map(|_| class_path)
    }

    pub fn rows(&self, class_path: &[PathBuf], iterations: u32) -> Result<Vec<Row>> {
        let row = |words: &[&str]| Row(words.iter().map(ToString::to_string).chain([iterations.to_string()]).collect());
        Ok(match self.rows {
            Rows::Classes(classes) => classes.iter().map(|class| row(&[class])).collect(),
            Rows::ListedBy(main) => {
                let names = output_of(jdk_tool("java").arg("-cp").arg(&class_path[0]).arg(main))?;
                names.lines().map(|name| row(&[main, name])).collect()
            }
        })
    }
}
