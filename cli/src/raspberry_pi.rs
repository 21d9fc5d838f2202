//! Finds what a Raspberry Pi 4 needs besides an image: its firmware, its device tree, and an emulator.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use burin_boot_image::Cache;
use burin_debian::raspberry_pi::{self as debian, DEVICE_TREE};
use burin_hardware::board::chosen;
use burin_qemu::Machine;

use crate::args::FirmwareOption;
use crate::failure::{Failure, Result, bad_input, say};

fn cache() -> Result<PathBuf> {
    Ok(Cache::for_user()
        .ok_or_else(|| bad_input!("there is no home folder for a cache: set BURIN_CACHE"))?
        .folder()
        .into())
}

/// Where the firmware's files are. This may try to fetch them.
pub fn folder(option: &FirmwareOption) -> Result<PathBuf> {
    match &option.folder {
        Some(folder) => Ok(folder.clone()),
        None => debian::firmware(&cache()?, say).map_err(|error| {
            let wanted = format!("{} and {DEVICE_TREE}", debian::FIRMWARE.join(", "));
            bad_input!("cannot fetch the Pi's firmware: {error}\nName a folder that holds {wanted} with --firmware.")
        }),
    }
}

/// The firmware's file `name`.
pub fn read(folder: &Path, name: &str) -> Result<Vec<u8>> {
    let path = folder.join(name);
    let bytes = fs::read(&path).map_err(Failure::cannot("read", &path))?;
    match name {
        _ if name.ends_with(".dtb") => chosen::with_properties(&bytes, &[])
            .map(|_| bytes)
            .map_err(|error| bad_input!("{}: {error}", path.display())),
        _ if bytes.is_empty() => Err(bad_input!("{} is empty", path.display())),
        _ => Ok(bytes),
    }
}

/// Seconds since 1970.
pub fn epoch() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs()
}

/// The device tree for QEMU, whose Pi has neither a clock nor a random number generator. The host stands in for both.
pub fn emulated_tree(option: &FirmwareOption) -> Result<Vec<u8>> {
    let mut seed = [0; 32];
    getrandom::fill(&mut seed).map_err(Failure::fault)?;
    let properties = [(chosen::RNG_SEED, &seed[..]), (chosen::EPOCH, &epoch().to_be_bytes())];
    chosen::with_properties(&read(&folder(option)?, DEVICE_TREE)?, &properties).map_err(Failure::fault)
}

/// A QEMU that has `raspi4b`: `named`, or the usual one, or else one from Debian's backports.
pub fn qemu(named: Option<&PathBuf>) -> Result<PathBuf> {
    let usual = Machine { qemu: named.cloned(), ..Machine::default() };
    let too_old = format!("{} has no raspi4b, which came with QEMU 9.0", usual.qemu_path().display());
    if usual.can_be_raspberry_pi().map_err(|error| bad_input!("{error}"))? {
        Ok(usual.qemu_path())
    } else if named.is_some() {
        Err(bad_input!("{too_old}"))
    } else {
        let advice = "Name a later one with --qemu or BURIN_QEMU.";
        debian::qemu(&cache()?, say)
            .map_err(|error| bad_input!("{too_old}, and none can be fetched: {error}\n{advice}"))
    }
}
