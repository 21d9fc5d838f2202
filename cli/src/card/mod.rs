//! `burin sdcard`: the files that a Raspberry Pi 4 boots from, as a disk image or on a mounted card.
//!
//! Everything is written beside its place first. Only then is anything replaced, and what was there is kept.

mod disk;

use std::ffi::OsString;
use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use burin_abi::{bootargs, container};
use burin_debian::raspberry_pi::{DEVICE_TREE, FIRMWARE, OTHER_TREES};
use tempfile::NamedTempFile;

use crate::args::Sdcard;
use crate::failure::{Failure, Result, bad_input, say};
use crate::output::Output;
use crate::{image, raspberry_pi};

const SERIAL_LOADER: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/burin-kernel-loader"));

/// The kernel takes the PL011 from Bluetooth by itself, so no overlay is needed. `arm_boost` allows 1.8 GHz on the
/// boards that can do it.
const CONFIG: &str = "\
# Written by burin sdcard.
arm_64bit=1
arm_boost=1
kernel=kernel8.img
enable_uart=1
disable_overscan=1
";

/// The firmware adds about 500 bytes of its own to the line, and may cut it at 1,024 without a word.
const LONGEST_LINE: usize = 400;

type Files = Vec<(&'static str, Vec<u8>)>;

pub fn write(options: &Sdcard) -> Result<()> {
    let Sdcard { image, output, into, data, .. } = options;
    let place = |path: &Path| match Output::new(path, [image])? {
        place if place.path().exists() && !place.path().is_file() => Err(bad_input!(
            "cannot write {}: it is not a plain file. \
             Write a card image, and copy that with Raspberry Pi Imager or dd.",
            path.display()
        )),
        place => Ok(place),
    };
    let mut drafts = Vec::new();
    let mut draft = |place: Output, fill: &dyn Fn(&mut NamedTempFile) -> io::Result<()>| {
        let filled =
            place.draft().and_then(|mut file| fill(&mut file).and_then(|()| file.as_file().sync_all()).map(|()| file));
        drafts.push((filled.map_err(Failure::cannot("write", place.path()))?, place));
        Ok::<(), Failure>(())
    };
    if let Some(path) = output {
        let (place, files) = (place(path)?, files(options)?);
        draft(place, &|file| disk::write(file.as_file_mut(), &files, *data))?;
    } else if let Some(card) = into.as_ref().filter(|card| card.is_file()) {
        let (files, mut kept) = (files(options)?, Vec::new());
        let updated = disk::update(&crate::disk::open(card, true)?, &files, &mut |names| kept.push(names.to_owned()));
        updated.map_err(Failure::cannot("update", card))?;
        kept.iter().for_each(|names| say(&format!("kept the earlier {names}")));
    } else if let Some(folder) = into {
        if !folder.is_dir() {
            return Err(bad_input!("{} is not a folder: mount the card, and name where", folder.display()));
        }
        for (name, bytes) in files(options)? {
            draft(place(&folder.join(name))?, &|file| file.write_all(&bytes))?;
        }
    }
    drafts
        .into_iter()
        .try_for_each(|(file, place)| install(file, place.path()).map_err(Failure::cannot("write", place.path())))
}

fn files(Sdcard { image, loader, firmware, runtime, console, restart, .. }: &Sdcard) -> Result<Files> {
    let (mut kernel, mut words) = (image::read(image)?, runtime.boot_words());
    if *loader {
        if !words.is_empty() {
            return Err(bad_input!("with --loader, give run-time options to `burin load`"));
        }
        kernel = container::pack(SERIAL_LOADER, &kernel).map_err(Failure::fault)?;
    } else if bootargs::join(&words).len() > LONGEST_LINE {
        kernel = image::with_arguments(image, &std::mem::take(&mut words))?.parts().concat();
    }
    let (folder, mut files) = (raspberry_pi::folder(firmware)?, Vec::new());
    // A Model B does not need the other trees, so they may be missing.
    let others = OTHER_TREES.into_iter().filter(|name| folder.join(name).exists());
    for name in FIRMWARE.into_iter().chain([DEVICE_TREE]).chain(others) {
        files.push((name, raspberry_pi::read(&folder, name)?));
    }
    let (console, restart) = (console.iter(), restart.iter());
    let own = console
        .map(|_| bootargs::EDITING_CONSOLE.into())
        .chain(restart.map(|it| format!("{}={it}", bootargs::RESTART)));
    let line = bootargs::join(own.chain(words)) + "\n";
    files.extend([("config.txt", CONFIG.into()), ("cmdline.txt", line.into()), ("kernel8.img", kernel)]);
    Ok(files)
}

/// Gives `draft` the name `path`. A different file of that name gets the first free one of `NAME.~1~`, `NAME.~2~` and
/// so on.
fn install(draft: NamedTempFile, path: &Path) -> io::Result<()> {
    if path.exists() {
        if are_same(path, draft.path())? {
            return Ok(());
        }
        let numbered =
            |number: u32| PathBuf::from(OsString::from_iter([path.as_os_str(), format!(".~{number}~").as_ref()]));
        let copy = (1..).map(numbered).find(|name| name.symlink_metadata().is_err()).expect("some name is free");
        fs::rename(path, &copy)?;
        say(&format!("kept the earlier {} as {}", path.display(), copy.display()));
    }
    Ok(draft.persist(path).map(drop)?)
}

/// A card image may be far larger than RAM, so the files are compared a part at a time.
fn are_same(first: &Path, second: &Path) -> io::Result<bool> {
    let files = [fs::File::open(first)?, fs::File::open(second)?];
    loop {
        let mut parts = [Vec::new(), Vec::new()];
        files.iter().zip(&mut parts).try_for_each(|(file, part)| file.take(1 << 20).read_to_end(part).map(drop))?;
        if parts[0] != parts[1] || parts[0].is_empty() {
            return Ok(parts[0] == parts[1]);
        }
    }
}
