//! Lets QEMU start up, which takes some milliseconds, and keeps it from running the guest until it is told to.
//!
//! QEMU reads the file of a `-fw_cfg` option to its end once it has built the machine, and before it starts any core.
//! That file is a pipe here, so QEMU waits until the other end is closed. This is cheaper than `-S` and a monitor.

use std::io::{PipeReader, PipeWriter};
use std::path::Path;
use std::process::Command;

use crate::process::hand_down;

const DESCRIPTORS: &str = "/proc/self/fd";

/// Both ends of the pipe.
pub struct Gate(PipeReader, PipeWriter);

impl Gate {
    /// A gate, if this host lets a pipe be opened by name.
    pub fn new() -> Option<Self> {
        let (reader, writer) = Path::new(DESCRIPTORS).is_dir().then(std::io::pipe)?.ok()?;
        Some(Self(reader, writer))
    }

    /// Has `qemu` wait until the result is dropped.
    pub fn attach(self, qemu: &mut Command) -> PipeWriter {
        let number = hand_down(qemu, self.0);
        qemu.args(["-fw_cfg", &format!("name=opt/burin/gate,file={DESCRIPTORS}/{number}")]);
        self.1
    }
}
