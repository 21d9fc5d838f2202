//! A virtio network card. It has two queues of buffers: one that the device fills, and one that it sends from.

use alloc::vec::Vec;
use core::ptr::NonNull;

use burin_net::LONGEST_FRAME;
use virtio_drivers::Error;
use virtio_drivers::queue::VirtQueue;
use virtio_drivers::transport::Transport;

use super::virtio::{Memory, VERSION_1, negotiate};
use crate::memory::dma;

/// How many buffers a queue has. QEMU's have this many entries.
const BUFFERS: usize = 256;
/// Room for a header and a frame.
const BUFFER_BYTES: usize = 1536;
const RECEIVE: u16 = 0;
const TRANSMIT: u16 = 1;
/// The feature of a device that has an Ethernet address.
const HAS_ADDRESS: u64 = 1 << 5;

/// A queue with its buffers.
struct Ring {
    queue: VirtQueue<Memory, BUFFERS>,
    memory: NonNull<u8>,
    /// By the queue's token, the number and the length of each buffer that the device has.
    lent: [(u16, u16); BUFFERS],
    /// Whether the device has yet to be told of some.
    has_news: bool,
}

// SAFETY: nothing else on this side of the queue knows of `memory`.
unsafe impl Send for Ring {}

impl Ring {
    fn new(transport: &mut impl Transport, index: u16) -> Result<Self, Error> {
        // With neither indirect descriptors nor event indexes, the crate needs no heap and loses no notification.
        let queue = VirtQueue::new(transport, index, false, false)?;
        let memory = dma::allocate(BUFFERS * BUFFER_BYTES).map_err(|_| Error::DmaError)?;
        Ok(Self { queue, memory, lent: [(0, 0); _], has_news: false })
    }

    /// The first `length` bytes of a buffer.
    ///
    /// # Safety
    /// Nothing else refers to them, and the result is not used while the device may write to them.
    unsafe fn buffer<'a>(&self, number: u16, length: usize) -> &'a mut [u8] {
        assert!(usize::from(number) < BUFFERS && length <= BUFFER_BYTES);
        // SAFETY: that is within `memory`, and the rest is the caller's promise.
        unsafe { NonNull::slice_from_raw_parts(self.memory.add(usize::from(number) * BUFFER_BYTES), length).as_mut() }
    }

    /// Lends the device a buffer, to fill or to send.
    ///
    /// # Safety
    /// The device does not have it, and nothing refers to it.
    unsafe fn lend(&mut self, number: u16, length: usize, is_for_device_to_fill: bool) {
        // SAFETY: the caller's promise. The buffer is next touched once `take_back` has returned it.
        let token = unsafe {
            let buffer = self.buffer(number, length);
            if is_for_device_to_fill { self.queue.add(&[], &mut [buffer]) } else { self.queue.add(&[buffer], &mut []) }
        };
        self.lent[usize::from(token.expect("the queue has an entry for each buffer"))] = (number, length as u16);
        self.has_news = true;
    }

    /// The next buffer that the device is done with, and how much it has written there.
    fn take_back(&mut self, was_for_device_to_fill: bool) -> Option<(u16, usize)> {
        let token = self.queue.peek_used()?;
        let &(number, length) = self.lent.get(usize::from(token))?;
        // SAFETY: this is the buffer that was lent under that token, and the device has returned it.
        let written = unsafe {
            let buffer = self.buffer(number, length.into());
            match was_for_device_to_fill {
                true => self.queue.pop_used(token, &[], &mut [buffer]),
                false => self.queue.pop_used(token, &[buffer], &mut []),
            }
        };
        Some((number, written.ok()? as usize))
    }
}

impl Drop for Ring {
    fn drop(&mut self) {
        // SAFETY: it came from `dma::allocate`. A ring is dropped only before its device starts, or after that is
        // reset.
        unsafe { dma::free(self.memory, BUFFERS * BUFFER_BYTES) };
    }
}

pub struct VirtioNet<T> {
    /// Dropping it resets the device, so it comes before the rings.
    transport: T,
    receiving: Ring,
    sending: Ring,
    /// The buffers for sending that the device does not have.
    idle: Vec<u16>,
    /// The length of the header before each frame. It is all zeros when nothing is left for the device to compute.
    header: usize,
    pub address: [u8; 6],
}

impl<T: Transport> VirtioNet<T> {
    pub fn new(mut transport: T) -> Result<Self, Error> {
        let features = negotiate(&mut transport, HAS_ADDRESS);
        let mut address = [0; 6];
        for (offset, byte) in address.iter_mut().enumerate() {
            *byte = transport.read_config_space(offset)?;
        }
        if features & HAS_ADDRESS == 0 || address[0] & 1 != 0 {
            return Err(Error::Unsupported);
        }
        let mut receiving = Ring::new(&mut transport, RECEIVE)?;
        let mut sending = Ring::new(&mut transport, TRANSMIT)?;
        sending.queue.set_dev_notify(false);
        // SAFETY: the ring is new.
        (0..BUFFERS as u16).for_each(|number| unsafe { receiving.lend(number, BUFFER_BYTES, true) });
        transport.finish_init();
        let header = if features & VERSION_1 == 0 { 10 } else { 12 };
        Ok(Self { transport, receiving, sending, idle: (0..BUFFERS as u16).collect(), header, address })
    }

    /// Takes the next frame, and returns its length.
    pub fn receive(&mut self, frame: &mut [u8; LONGEST_FRAME]) -> Option<usize> {
        let (number, written) = self.receiving.take_back(true)?;
        let length = written.saturating_sub(self.header).min(LONGEST_FRAME);
        // SAFETY: the device has just returned the buffer, and it is read before it is lent again.
        unsafe {
            frame[..length].copy_from_slice(&self.receiving.buffer(number, self.header + length)[self.header..]);
            self.receiving.lend(number, BUFFER_BYTES, true);
        }
        Some(length)
    }

    /// Lowers the interrupt line, which the next frame raises again.
    pub fn acknowledge(&mut self) {
        self.transport.ack_interrupt();
    }

    pub fn can_send(&mut self) -> bool {
        if self.idle.is_empty() {
            self.idle.extend(core::iter::from_fn(|| self.sending.take_back(false)).map(|(number, _)| number));
        }
        !self.idle.is_empty()
    }

    /// Queues a frame, unless there is no room.
    pub fn send(&mut self, frame: &[u8]) {
        let Some(number) = self.can_send().then(|| self.idle.pop()).flatten() else { return };
        // SAFETY: the buffer was idle, and it is written before it is lent.
        unsafe {
            self.sending.buffer(number, self.header + frame.len())[self.header..].copy_from_slice(frame);
            self.sending.lend(number, self.header + frame.len(), false);
        }
    }

    /// Tells the device of the buffers that it has been lent, unless it is looking anyway.
    pub fn flush(&mut self) {
        for (index, ring) in [(RECEIVE, &mut self.receiving), (TRANSMIT, &mut self.sending)] {
            if core::mem::take(&mut ring.has_news) {
                // The device says that it has stopped looking, and then looks once more. This is the other half.
                core::sync::atomic::fence(core::sync::atomic::Ordering::SeqCst);
                if ring.queue.should_notify() {
                    self.transport.notify(index);
                }
            }
        }
    }
}
