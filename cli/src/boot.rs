//! Boots an image in QEMU on burin's own three streams, and turns the outcome into an exit status.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use burin_abi::container;
use burin_qemu::{Error, Machine, Outcome};

use crate::args::MachineOptions;
use crate::failure::{Failure, Result, TIMEOUT, bad_input};
use crate::image::Image;

/// As many as a Raspberry Pi 4 has.
const MOST_DEFAULT_CPUS: usize = 4;
/// What a shell reports for a process that SIGPIPE ended.
const BROKEN_PIPE: u8 = 128 + 13;

/// Whether `path` is meant to be a built image, however damaged or old.
pub fn is_image(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = |file: File| file.take(container::HEADER_SIZE as u64).read_to_end(&mut start);
    path.is_file() && File::open(path).and_then(read).is_ok() && container::is_image(&start)
}

/// Boots an image that has no file yet.
pub fn bytes(options: &MachineOptions, image: Image, words: &[String], profile: &mut Vec<u8>) -> Result<u8> {
    let folder = std::env::temp_dir();
    let written = tempfile::NamedTempFile::with_prefix("burin").and_then(|mut file| {
        image.parts().iter().try_for_each(|part| file.write_all(part))?;
        Ok(file)
    });
    let (open, named) = written.map_err(Failure::cannot("write in", &folder))?.into_parts();
    drop(image);
    // Where QEMU can reach the file through our descriptor, its name goes at once, and no signal leaves it behind.
    let descriptor = PathBuf::from(format!("/proc/{}/fd/{}", std::process::id(), open.as_raw_fd()));
    if is_image(&descriptor) {
        drop(named);
        file(options, &descriptor, words, profile)
    } else {
        file(options, &named, words, profile)
    }
}

/// Boots the image at `path` with `words` as its boot arguments. `profile` gets the profile, if they ask for one.
pub fn file(options: &MachineOptions, path: &Path, words: &[String], profile: &mut Vec<u8>) -> Result<u8> {
    let MachineOptions { memory, cpus, timeout, ref qemu } = *options;
    let host_cpus =
        || std::thread::available_parallelism().map_or(1, |count| count.get().min(MOST_DEFAULT_CPUS) as u32);
    let cpus = cpus.unwrap_or_else(host_cpus);
    let machine = Machine { memory, cpus, timeout, qemu: qemu.clone(), ..Machine::default() };
    match machine.run_with_profile(path, words, io::stdin(), (io::stdout(), io::stderr()), profile) {
        Ok(Outcome::Exited(status)) => Ok(status),
        Ok(Outcome::TimedOut) => {
            let message = format!("timed out after {} s", timeout.unwrap_or_default().as_secs_f64());
            Err(Failure { status: TIMEOUT, message })
        }
        Ok(Outcome::QemuDied { status, message }) => {
            Err(Failure::fault(format!("QEMU ended before the program did ({status})\n{message}").trim_end()))
        }
        Err(Error::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Ok(BROKEN_PIPE),
        Err(error) => Err(bad_input!("{error}")),
    }
}
