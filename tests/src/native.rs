//! Compiles C into JNI libraries.

use std::process::Command;

use crate::JDK;

/// What a library is for.
#[derive(Clone, Copy)]
pub enum Target {
    /// The host's JVM.
    Host,
    /// burin. The source sees `BURIN` defined.
    Board,
}

impl Target {
    /// The C compiler, set to make a shared library against the JDK's `jni.h`.
    pub fn compiler(self) -> Command {
        let (program, define) = match self {
            Self::Host => ("cc", None),
            Self::Board => ("aarch64-linux-gnu-gcc", Some("-DBURIN")),
        };
        let mut command = Command::new(program);
        command.args(["-O2", "-shared", "-fPIC", "-Wall", "-Werror"]).args(define);
        for folder in ["include", "include/linux"] {
            command.arg("-I").arg(JDK.home().join(folder));
        }
        command
    }
}
