//! A machine's disk, and the folders that it shares with the host.

use std::ffi::OsString;
use std::fs::File;
use std::os::fd::AsRawFd;
use std::path::PathBuf;
use std::process::Command;

use burin_abi::bootargs::{DATA, Share};

use crate::machine::as_value;

/// What a machine keeps its files on.
#[derive(Clone, Debug, Default)]
pub struct Storage {
    /// The image for `/data`. A Pi gets it as its SD card, whose size must be a power of two.
    pub disk: Option<PathBuf>,
    /// Each folder of the host's, and how the machine mounts it. Only `virt` can have any.
    pub shares: Vec<(PathBuf, Share)>,
}

impl Storage {
    /// What the kernel is to be told.
    pub(crate) fn boot_words(&self) -> impl Iterator<Item = String> {
        self.disk.iter().map(|_| DATA.into()).chain(self.shares.iter().map(|(_, share)| share.word()))
    }

    pub(crate) fn attach(&self, qemu: &mut Command, is_pi: bool) {
        let with_path = |settings: &str, path| OsString::from_iter([settings.into(), as_value(path)]);
        if let Some(disk) = &self.disk {
            // QEMU would otherwise pause the machine when the host's own disk is full, and tell nobody.
            let device = match is_pi {
                true => "sd-card,drive=data,bus=/generic-sdhci/sd-bus",
                false => "virtio-blk-device,drive=data,werror=report,rerror=report",
            };
            qemu.arg("-blockdev")
                .arg(with_path("driver=file,node-name=data,filename=", disk))
                .args(["-device", device]);
        }
        for (folder, Share { tag, is_read_only, .. }) in &self.shares {
            let read_only = if *is_read_only { "on" } else { "off" };
            // Files belong to the user who runs QEMU, and two of the host's file systems cannot confuse their numbers.
            let settings = format!("local,id={tag},security_model=none,multidevs=remap,readonly={read_only},path=");
            qemu.arg("-fsdev").arg(with_path(&settings, folder));
            qemu.args(["-device", &format!("virtio-9p-device,fsdev={tag},mount_tag={tag}")]);
        }
    }
}

/// Whether some QEMU has this image open. It marks one by locking a few of its bytes.
pub fn is_in_use(image: &File) -> bool {
    // SAFETY: all zeros is a valid request, which then covers the whole file.
    let mut request: libc::flock = unsafe { std::mem::zeroed() };
    request.l_type = libc::F_WRLCK as _;
    // SAFETY: the call only reads and overwrites the request.
    unsafe { libc::fcntl(image.as_raw_fd(), libc::F_GETLK, &mut request) == 0 && request.l_type != libc::F_UNLCK as _ }
}
