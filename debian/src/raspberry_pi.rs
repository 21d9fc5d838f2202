//! What booting a Raspberry Pi 4 takes and burin cannot ship: its firmware, its device tree, and a QEMU that has the
//! board. Each is fetched once into a cache. `announce` is told first.

use std::io;
use std::path::{Path, PathBuf};

use crate::{Archive, Sources, once};

/// The device tree's file.
pub const DEVICE_TREE: &str = "bcm2711-rpi-4-b.dtb";
/// The trees of the Pi 400, and of the Compute Module 4 on its I/O board, by the names that the firmware looks for.
pub const OTHER_TREES: [&str; 2] = ["bcm2711-rpi-400.dtb", "bcm2711-rpi-cm4.dtb"];
/// Linux's own name for the second.
const MODULE_TREE: &str = "bcm2711-rpi-cm4-io.dtb";
/// The firmware's files, which must be of one release.
pub const FIRMWARE: [&str; 2] = ["start4.elf", "fixup4.dat"];

/// The folder that holds [`FIRMWARE`], [`DEVICE_TREE`] and [`OTHER_TREES`]. If nothing can be fetched, it is one from
/// an earlier release of burin, which lacks the last.
pub fn firmware(cache: &Path, announce: impl FnOnce(&str)) -> io::Result<PathBuf> {
    let fetched = once(cache, "rpi4-boot-files", |lists, folder| {
        announce("fetching the Pi's firmware and device tree from Debian's packages, about 80 MB (first time only)");
        let archive = Archive::open(lists, Sources::WithFirmware, Some("arm64"))?;
        archive.pick("raspi-firmware", &FIRMWARE, folder)?;
        archive.pick(&archive.dependency("linux-image-arm64")?, &[DEVICE_TREE, OTHER_TREES[0], MODULE_TREE], folder)?;
        std::fs::rename(folder.join(MODULE_TREE), folder.join(OTHER_TREES[1]))
    });
    fetched.or_else(|error| Some(cache.join("debian/rpi4-firmware")).filter(|older| older.is_dir()).ok_or(error))
}

/// A `qemu-system-aarch64` from Debian's backports, for a system whose own is older than 9.0. It uses that one's
/// libraries.
pub fn qemu(cache: &Path, announce: impl FnOnce(&str)) -> io::Result<PathBuf> {
    let root = once(cache, "rpi4-qemu", |lists, folder| {
        announce("fetching a QEMU that has raspi4b from Debian's backports (first time only)");
        Archive::open(lists, Sources::Backports, None)?.unpack("qemu-system-arm", folder)
    })?;
    Ok(root.join("usr/bin/qemu-system-aarch64"))
}
