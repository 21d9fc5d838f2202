//! A virtio device that answers requests: a disk, a shared folder or the console's bulk port.
//!
//! Any number of threads may have requests in flight, and each sleeps until its own has been answered. One of them at a
//! time, the *listener*, waits for the device's interrupt, and then wakes the others to look.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicU32, Ordering};

use burin_platform::{Devices, OutOfMemory};
use virtio_drivers::queue::VirtQueue;
use virtio_drivers::transport::{SomeTransport, Transport};

use crate::clock::{self, SECOND};
use crate::devices;
use crate::drivers::virtio::{self, Found};
use crate::memory::{PAGE, unpacking};
use crate::threads::{self, Mutex};

/// The most pieces that the requests in one queue can have together. Every kind of device allows this many.
pub const QUEUE: usize = 128;

type Queue = VirtQueue<virtio::Memory, QUEUE>;

struct State {
    // This is dropped first, which stops the device.
    transport: SomeTransport<'static>,
    queues: Vec<(u16, Box<Queue>)>,
    has_listener: bool,
}

impl State {
    fn queue(&mut self, number: u16) -> &mut Queue {
        &mut self.queues.iter_mut().find(|queue| queue.0 == number).expect("the driver has set that queue up").1
    }
}

pub struct Device {
    state: Mutex<State>,
    /// Is held while a request waits for room. Small ones could otherwise overtake a large one for ever.
    turn: Mutex<()>,
    interrupt: u32,
    /// Changes whenever a thread that waits should look again.
    progress: AtomicU32,
}

/// Where to cut a buffer that starts at `address`, so that its first piece lies within one page.
fn first_piece(address: *const u8, length: usize) -> usize {
    length.min(PAGE - address.addr() % PAGE)
}

/// Buffers, as pieces that a device can be given.
pub fn pieces<'a>(buffers: impl IntoIterator<Item = &'a [u8]>) -> impl Iterator<Item = &'a [u8]> {
    buffers.into_iter().flat_map(|mut rest| {
        core::iter::from_fn(move || {
            rest.split_off(..first_piece(rest.as_ptr(), rest.len())).filter(|it| !it.is_empty())
        })
    })
}

/// The same, for buffers that the device fills.
pub fn pieces_mut<'a>(buffers: impl IntoIterator<Item = &'a mut [u8]>) -> impl Iterator<Item = &'a mut [u8]> {
    buffers.into_iter().flat_map(|mut rest| {
        core::iter::from_fn(move || {
            rest.split_off_mut(..first_piece(rest.as_ptr(), rest.len())).filter(|it| !it.is_empty())
        })
    })
}

impl Device {
    /// Starts a device whose features have been [agreed on](virtio::negotiate), with these queues.
    pub fn start((mut transport, interrupt): Found, queues: &[u16]) -> Result<Self, OutOfMemory> {
        let make = |&number| {
            Ok((number, Box::new(Queue::new(&mut transport, number, false, false).map_err(|_| OutOfMemory)?)))
        };
        let queues = queues.iter().map(make).collect::<Result<_, OutOfMemory>>()?;
        transport.finish_init();
        let state = Mutex::new(State { transport, queues, has_listener: false });
        Ok(Self { state, turn: Mutex::new(()), interrupt, progress: 0.into() })
    }

    /// Makes a request, and waits for the answer. Returns how much of `outputs` that has filled.
    pub fn call<'i>(&self, queue: u16, inputs: &[&'i [u8]], outputs: &mut [&mut [u8]]) -> usize {
        let steady = |&input: &&'i [u8]| match unpacking::may_vanish(input.as_ptr().addr()) {
            true => Cow::Owned(input.to_vec()),
            false => Cow::Borrowed(input),
        };
        let inputs = Vec::from_iter(inputs.iter().map(steady));
        let inputs = Vec::from_iter(pieces(inputs.iter().map(|input| &**input)));
        let mut outputs = Vec::from_iter(pieces_mut(outputs.iter_mut().map(|output| &mut **output)));
        // SAFETY: each is within a page, and they are borrowed until the request is over.
        unsafe {
            let token = self.turn.with(|()| self.submit(queue, &inputs, &mut outputs));
            self.complete(queue, token, &inputs, &mut outputs)
        }
    }

    /// Makes a request, as soon as the queue has room for it. Returns what it is known by.
    ///
    /// # Safety
    /// The buffers are [pieces], and nothing touches them until the request is [complete](Self::complete).
    pub unsafe fn submit(&self, queue: u16, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> u16 {
        assert!((1..=QUEUE).contains(&(inputs.len() + outputs.len())), "the driver divides its requests");
        loop {
            let seen = self.progress.load(Ordering::Acquire);
            let token = self.state.with(|state| {
                // SAFETY: the caller's promise.
                let token = unsafe { state.queue(queue).add(inputs, &mut reborrow(outputs)) }.ok()?;
                if state.queue(queue).should_notify() {
                    state.transport.notify(queue);
                }
                Some(token)
            });
            match token {
                Some(token) => return token,
                None => threads::wait(&self.progress, seen, None),
            }
        }
    }

    /// Waits for the answer to a request, and returns how much of `outputs` it has filled.
    ///
    /// # Safety
    /// These are the buffers with which `token` was [submitted](Self::submit).
    pub unsafe fn complete(&self, queue: u16, token: u16, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> usize {
        /// What to do if the answer is not there.
        enum Wait {
            ForInterrupt,
            ForOthers,
        }
        let mut was_listener = false;
        loop {
            let seen = self.progress.load(Ordering::Acquire);
            let outcome = self.state.with(|state| {
                if was_listener {
                    // The device holds its line up until this, so an answer that comes from now on is not missed.
                    state.transport.ack_interrupt();
                    state.has_listener = false;
                }
                let next = state.queue(queue).peek_used();
                if next == Some(token) {
                    // SAFETY: the caller's promise.
                    let filled = unsafe { state.queue(queue).pop_used(token, inputs, &mut reborrow(outputs)) };
                    return Ok(filled.expect("it is the next answer") as usize);
                }
                // Answers are taken in the order in which they came.
                let must_wait = state.has_listener || next.is_some();
                state.has_listener |= !must_wait;
                Err(if must_wait { Wait::ForOthers } else { Wait::ForInterrupt })
            });
            let has_news = was_listener || outcome.is_ok();
            if has_news {
                self.progress.fetch_add(1, Ordering::Release);
                threads::wake(&self.progress, u32::MAX);
            }
            was_listener = matches!(outcome, Err(Wait::ForInterrupt));
            match outcome {
                Ok(filled) => return filled,
                Err(Wait::ForInterrupt) => self.await_interrupt(),
                Err(Wait::ForOthers) => threads::wait(&self.progress, seen, None),
            }
        }
    }

    fn await_interrupt(&self) {
        if devices::get().await_interrupt(self.interrupt, clock::nanos() + SECOND).is_none() {
            // On a PCI bus, the network card may have the same line.
            threads::sleep(SECOND / 5000);
        }
    }
}

/// The crate wants the list of buffers for as long as the buffers themselves.
fn reborrow<'a>(buffers: &'a mut [&mut [u8]]) -> Vec<&'a mut [u8]> {
    buffers.iter_mut().map(|buffer| &mut **buffer).collect()
}
