//! Has QEMU map an image into the machine's RAM, where `-kernel` would read all of it and copy it twice.
//!
//! QEMU can build RAM out of several *backends*, one for each NUMA node, and a backend can be a private mapping of a
//! file. So the image becomes the second of three, near the top of RAM, and the host reads only the pages that the
//! guest touches. QEMU still wants a kernel to start, and gets one that only jumps to the image.

use std::ffi::OsString;
use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::process::Command;

use crate::machine::as_value;
use crate::process::hand_down;

/// Where the RAM of `virt` starts.
const RAM_START: u64 = 1 << 30;
const BLOCK: u64 = 2 << 20;
/// A smaller image is copied as quickly as it is mapped.
const WORTH_MAPPING: u64 = 8 << 20;
/// The kernel keeps its report of a fault in the RAM that follows the image.
const ROOM_AFTER: u64 = 64 << 10;
/// QEMU puts the device tree halfway up RAM, but no higher than this.
const HIGHEST_TREE: u64 = 128 << 20;

/// Where in `memory` bytes of RAM an image of `length` goes, if it is worth mapping and leaves the device tree its
/// place.
fn offset_for(length: u64, memory: u64) -> Option<u64> {
    let offset = memory.checked_sub(length + ROOM_AFTER)? / BLOCK * BLOCK;
    (length >= WORTH_MAPPING && offset >= HIGHEST_TREE.min(memory / 2) + 2 * BLOCK).then_some(offset)
}

/// Adds the arguments that boot `image` on a `virt` with `memory` bytes. If it cannot be mapped, nothing is added.
pub fn boot(qemu: &mut Command, image: &Path, memory: u64) -> Option<()> {
    // QEMU opens the file for writing, although a private mapping never writes to it.
    let length = File::options().read(true).write(true).open(image).ok()?.metadata().ok()?.len();
    let offset = offset_for(length, memory).filter(|_| length.is_multiple_of(rustix::param::page_size() as u64))?;

    // `ldr x4, 8; br x4`, and then the address. x0 keeps that of the device tree.
    let jump = [0x5800_0044 | 0xd61f_0080 << 32, RAM_START + offset].map(u64::to_le_bytes).concat();
    let descriptors = Some(Path::new("/proc/self/fd")).filter(|folder| folder.is_dir())?;
    let mut kernel = File::from(rustix::fs::memfd_create("jump", rustix::fs::MemfdFlags::CLOEXEC).ok()?);
    kernel.write_all(&jump).ok()?;
    let kernel = descriptors.join(hand_down(qemu, kernel).to_string());

    let mut file = OsString::from(format!("memory-backend-file,id=image,share=off,size={length},mem-path="));
    file.push(as_value(image));
    let ram = |id: &str, size: u64| OsString::from(format!("memory-backend-ram,id={id},size={size}"));
    for (id, backend) in [("low", ram("low", offset)), ("image", file), ("high", ram("high", memory - offset - length))]
    {
        qemu.arg("-object").arg(backend).args(["-numa", &format!("node,memdev={id}")]);
    }
    qemu.arg("-kernel").arg(kernel);
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_image_is_mapped_only_above_the_device_tree() {
        let place = |length: u64, memory: u64| offset_for(length << 20, memory << 20).map(|offset| offset >> 20);
        assert_eq!(place(36, 1024), Some(986));
        assert_eq!(place(37, 1023), Some(984));
        assert_eq!(place(36, 96), Some(58));
        for (length, memory) in [(3, 1024), (36, 64), (900, 1024), (36, 32)] {
            assert_eq!(place(length, memory), None, "{length} in {memory}");
        }
    }
}
