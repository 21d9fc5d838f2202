//! What the end-to-end suites share: the real `burin` binary, the host JVM as the oracle, and scratch folders.
//!
//! Every process runs under a time limit, and everything here panics on trouble, which fails the test.

#![forbid(unsafe_code)]

mod dialogue;
mod header;
mod native;
pub mod power_cuts;
mod process;
mod profile;
mod scratch;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use burin_boot_image::{Cache, Jdk};

pub use dialogue::Dialogue;
pub use header::Header;
pub use native::Target;
pub use process::{Finished, Run};
pub use profile::Profile;
pub use scratch::Scratch;

/// The checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("this package is in a workspace")
}

/// Cargo's target folder. The running test is in its `PROFILE/deps`.
pub fn target() -> PathBuf {
    std::env::current_exe().unwrap().ancestors().nth(3).unwrap().into()
}

/// The one argument of a `command` that searches for a long time, which is a count that its usage calls `name`.
pub fn count_argument(command: &str, name: &str, default: u64) -> u64 {
    let Ok(count @ 1..) = std::env::args().nth(1).map_or(Ok(default), |word| word.parse::<u32>().map(u64::from)) else {
        eprintln!("usage: {command} [{name}], where {name} is a number above zero");
        std::process::exit(2);
    };
    count
}

static JDK: LazyLock<Jdk> = LazyLock::new(|| Jdk::find().unwrap_or_else(|error| panic!("{error}")));

/// The `burin` command as it is released, with the shared [`cache`].
pub fn burin() -> Command {
    Profile::Release.burin()
}

/// The cache that all tests share.
pub fn cache() -> PathBuf {
    target().join("test-cache")
}

/// The JDK of a feature release: the one that burin finds, or `$JAVA_HOME_21` and the like, or else Debian's.
pub fn jdk(release: u32) -> Jdk {
    if release == JDK.release() {
        return JDK.clone();
    }
    let fetch = || burin_debian::jdk::home(&cache(), release, |news| eprintln!("{news}"));
    let home = std::env::var_os(format!("JAVA_HOME_{release}")).map_or_else(fetch, |home| Ok(home.into()));
    Jdk::at(&home.unwrap_or_else(|error| panic!("{error}; set JAVA_HOME_{release}"))).unwrap()
}

/// A tool of the JDK that burin finds. See [`tool_of`].
pub fn jdk_tool(name: &str) -> Command {
    tool_of(&JDK, name)
}

/// The `java` or `javac` of `jdk`, or another of its tools, set to start fast and to speak UTF-8.
pub fn tool_of(jdk: &Jdk, name: &str) -> Command {
    let mut command = if name == "javac" {
        jdk.javac(Some(&Cache::at(cache())))
    } else {
        let prefix = if name == "java" { "" } else { "-J" };
        let options = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Dfile.encoding=UTF-8"];
        let mut tool = Command::new(jdk.tool(name));
        tool.args(options.map(|option| format!("{prefix}{option}")));
        tool
    };
    command.env("LC_ALL", "C.UTF-8");
    command
}
