//! The console's [bulk port](crate::console::bulk): the port numbered 1 of a virtio serial device.
//!
//! Port 0 would need no setting up, but QEMU drops its output whenever the host is slow to read.

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use core::ops::Range;
use core::ptr::NonNull;

use virtio_drivers::transport::DeviceType;

use crate::console::bulk::Port;
use crate::devices;
use crate::drivers::virtio;
use crate::memory::{PAGE, dma};
use crate::requests::{Device, QUEUE};
use crate::threads::Mutex;

const MANY_PORTS: u64 = 1 << 1;
// The queues.
const CONTROL: u16 = 3;
const RECEIVE: u16 = 4;
const SEND: u16 = 5;
// The messages of the control queue.
const DEVICE_READY: u16 = 0;
const PORT_READY: u16 = 3;
const PORT_OPEN: u16 = 6;
/// QEMU puts at most a page in each buffer, so it has many to fill.
const BUFFERS: usize = 16;

/// A page that the device fills.
struct Buffer(NonNull<u8>);

// SAFETY: only whoever has it, or else the device, touches the page.
unsafe impl Send for Buffer {}

impl Buffer {
    fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: it is a page of its own, which is never freed.
        unsafe { NonNull::slice_from_raw_parts(self.0, PAGE).as_mut() }
    }
}

#[derive(Default)]
struct Inbox {
    /// The buffers that the device has, in the order in which it fills them.
    lent: VecDeque<(u16, Buffer)>,
    /// One that it has filled, and the part that has yet to be taken.
    filled: Option<(Buffer, Range<usize>)>,
}

struct Driver {
    device: Device,
    inbox: Mutex<Inbox>,
}

pub fn start() -> Option<&'static dyn Port> {
    // SAFETY: the console starts its port once.
    let mut found = unsafe { virtio::find(&devices::get().tree, DeviceType::Console) }.next()?;
    (virtio::negotiate(&mut found.0, MANY_PORTS) & MANY_PORTS != 0).then_some(())?;
    let device = Device::start(found, &[CONTROL, RECEIVE, SEND]).ok()?;
    for event in [DEVICE_READY, PORT_READY, PORT_OPEN] {
        device.call(CONTROL, &[&1u32.to_le_bytes(), &event.to_le_bytes(), &1u16.to_le_bytes()], &mut []);
    }
    Some(Box::leak(Box::new(Driver { device, inbox: Mutex::new(Inbox::default()) })))
}

impl Driver {
    fn lend(&self, inbox: &mut Inbox, mut buffer: Buffer) {
        // SAFETY: it is a page, and is touched again only once `receive` has completed this request.
        let token = unsafe { self.device.submit(RECEIVE, &[], &mut [buffer.bytes()]) };
        inbox.lent.push_back((token, buffer));
    }
}

impl Port for Driver {
    fn send(&self, mut header: &[u8], bytes: &[u8]) {
        for part in bytes.chunks(QUEUE / 2 * PAGE) {
            self.device.call(SEND, &[core::mem::take(&mut header), part], &mut []);
        }
    }

    fn listen(&self) -> bool {
        let Ok(pages) = dma::allocate(BUFFERS * PAGE) else { return false };
        // SAFETY: that many pages start there.
        self.inbox
            .with(|inbox| (0..BUFFERS).for_each(|index| self.lend(inbox, Buffer(unsafe { pages.add(index * PAGE) }))));
        true
    }

    fn receive(&self, take: &mut dyn FnMut(&[u8]) -> usize) {
        self.inbox.with(|inbox| {
            let (mut buffer, mut left) = inbox.filled.take().unwrap_or_else(|| {
                let (token, mut buffer) = inbox.lent.pop_front().expect("the port listens");
                // SAFETY: the token is of this buffer.
                let count = unsafe { self.device.complete(RECEIVE, token, &[], &mut [buffer.bytes()]) };
                (buffer, 0..count.min(PAGE))
            });
            left.start += take(&buffer.bytes()[left.clone()]);
            if left.is_empty() { self.lend(inbox, buffer) } else { inbox.filled = Some((buffer, left)) }
        });
    }
}
