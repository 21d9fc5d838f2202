//! `--share`: the folders of the host that the machine may reach. It reaches no others.

use std::path::{Path, PathBuf};

use burin_abi::bootargs::{DATA_PATH, Share};

use crate::args::{Board, MachineOptions, ShareOption};
use crate::failure::{Failure, Result, bad_input};

/// `virt` has 32 slots for devices, and a few are taken.
const MOST: usize = 16;
/// The folders that the class library needs.
const RESERVED: [&str; 2] = ["/dev", "/jdk"];

/// Each folder, and how it is to be mounted.
pub fn resolve(options: &MachineOptions) -> Result<Vec<(PathBuf, Share)>> {
    if options.board == Board::Rpi4 && !options.shares.is_empty() {
        return Err(bad_input!("a Pi cannot share a folder: use --board virt, or copy it with `burin disk put`"));
    } else if options.shares.len() > MOST {
        return Err(bad_input!("at most {MOST} folders can be shared: share one that holds several"));
    }
    let disk = options.disk.as_ref().map(|_| DATA_PATH);
    let mut taken = Vec::from_iter(RESERVED.into_iter().chain(disk).map(PathBuf::from));
    let resolve = |(index, ShareOption { host, guest, is_read_only }): (usize, &ShareOption)| {
        let folder = host.canonicalize().map_err(Failure::cannot("share", host))?;
        folder.read_dir().map_err(Failure::cannot("share", host))?;
        let name = host.file_name().or(folder.file_name()).unwrap_or_default();
        let path = PathBuf::from_iter(Path::new("/").join(guest.as_ref().map_or(name, AsRef::as_ref)).components());
        let share = path.to_str().filter(|path| !path.ends_with(":ro"));
        let Some(share) = share.and_then(|path| Share::parse(&format!("share{index}:{path}"))) else {
            return Err(bad_input!("a folder cannot be shared as {}: give it a place such as /work", path.display()));
        };
        if let Some(other) = taken.iter().find(|other| other.starts_with(&path) || path.starts_with(other)) {
            return Err(bad_input!("a folder cannot be shared as {}, since {} is taken", share.path, other.display()));
        }
        taken.push(path);
        Ok((folder, Share { is_read_only: *is_read_only, ..share }))
    };
    options.shares.iter().enumerate().map(resolve).collect()
}
