//! The folders that a hypervisor shares. Each is a virtio device that carries 9P's messages, and goes by a *tag*.

use alloc::boxed::Box;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use burin_abi::bootargs;
use burin_fs::FileSystem;
use burin_fs::cache::Volume;
use burin_fs::share::{Channel, Share};
use burin_platform::storage::{FileError, FileResult};
use virtio_drivers::transport::{DeviceType, Transport};

use crate::devices;
use crate::drivers::virtio::{self, Found};
use crate::requests::Device;
use crate::threads::Kernel;

/// The feature that says that the device has a tag.
const HAS_TAG: u64 = 1;

impl Channel for Device {
    fn exchange(&self, request: &[&[u8]], reply: &mut [&mut [u8]]) -> FileResult<()> {
        self.call(0, request, reply);
        Ok(())
    }
}

fn tag_of((transport, _): &Found) -> Option<Vec<u8>> {
    let length = transport.read_config_space::<u16>(0).ok()?;
    (0..length.into()).map(|index: usize| transport.read_config_space::<u8>(2 + index).ok()).collect()
}

/// A volume for each of `shares`.
pub fn mount(shares: &[bootargs::Share]) -> Vec<Volume> {
    if shares.is_empty() {
        return Vec::new();
    }
    // SAFETY: the volumes are looked for once.
    let mut unused = Vec::from_iter(unsafe { virtio::find(&devices::get().tree, DeviceType::_9P) });
    let mut mount_one = |share: &bootargs::Share| -> Result<Box<dyn FileSystem>, String> {
        let index = unused.iter().position(|found| tag_of(found).as_deref() == Some(share.tag.as_bytes()));
        let mut found = unused.remove(index.ok_or_else(|| format!("no device has the tag {}", share.tag))?);
        virtio::negotiate(&mut found.0, HAS_TAG);
        let device = Device::start(found, &[0]).map_err(|_| FileError::OutOfMemory);
        let mounted = device.and_then(|device| Share::<Kernel>::mount(Box::new(device), share.is_read_only));
        Ok(Box::new(mounted.map_err(|error| error.to_string())?))
    };
    shares.iter().map(|share| Volume { path: share.path.clone(), file_system: mount_one(share) }).collect()
}
