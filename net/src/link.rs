//! What carries packets: a network card, or the loopback's queue. smoltcp sees either as a [`Device`].

use alloc::collections::VecDeque;
use alloc::vec;
use alloc::vec::Vec;

use smoltcp::phy::{self, Checksum, ChecksumCapabilities, Device, DeviceCapabilities, Medium};
use smoltcp::time::Instant;

use crate::packet;

/// The most bytes that an Ethernet frame has, without its checksum.
pub const LONGEST_FRAME: usize = 1514;
/// The longest packet on the loopback. It leaves room for several in a connection's buffer.
pub(crate) const LOOPBACK_MTU: usize = 16 << 10;

/// An Ethernet card. No method waits for the wire.
pub trait Link: Send {
    /// Its Ethernet address.
    fn address(&self) -> [u8; 6];

    /// Takes the next frame that has arrived, and returns its length. Once this has returned nothing, the next frame
    /// raises an interrupt.
    fn receive(&mut self, frame: &mut [u8; LONGEST_FRAME]) -> Option<usize>;

    /// Whether the cable leads anywhere yet. Agreeing on a speed takes a real card some seconds.
    fn is_up(&self) -> bool {
        true
    }

    /// Whether there is room for another frame.
    fn can_send(&mut self) -> bool;

    /// Queues a frame, or drops it if there is no room.
    fn send(&mut self, frame: &[u8]);

    /// Has the card send what is queued.
    fn flush(&mut self) {}
}

/// Where the packets that smoltcp makes go.
pub(crate) enum Wire<'a> {
    Card(&'a mut dyn Link),
    Loopback(&'a mut VecDeque<Vec<u8>>),
    /// Nowhere. What comes in is a bare IP packet that has crossed a real wire.
    Cut,
}

/// A device for the length of one call of smoltcp's.
pub(crate) struct Port<'a> {
    incoming: Option<&'a [u8]>,
    wire: Wire<'a>,
    /// Whether the last try to send has put a TCP or UDP packet on the wire. There was no try if this is `None`.
    pub has_sent: Option<bool>,
}

impl<'a> Port<'a> {
    /// A device that has received `incoming`, if anything.
    pub fn new(wire: Wire<'a>, incoming: Option<&'a [u8]>) -> Self {
        Self { incoming, wire, has_sent: None }
    }
}

impl<'p> Device for Port<'p> {
    type RxToken<'a>
        = Received<'a>
    where
        Self: 'a;
    type TxToken<'a>
        = &'a mut Port<'p>
    where
        Self: 'a;

    fn receive(&mut self, _: Instant) -> Option<(Received<'_>, &mut Self)> {
        Some((Received(self.incoming.take()?), self))
    }

    fn transmit(&mut self, _: Instant) -> Option<&mut Self> {
        self.has_sent = Some(false);
        let has_room = match &mut self.wire {
            Wire::Card(link) => link.can_send(),
            Wire::Loopback(_) | Wire::Cut => true,
        };
        has_room.then_some(self)
    }

    fn capabilities(&self) -> DeviceCapabilities {
        let mut device = DeviceCapabilities::default();
        (device.medium, device.max_transmission_unit) = match self.wire {
            Wire::Card(_) => (Medium::Ethernet, LONGEST_FRAME),
            Wire::Loopback(_) | Wire::Cut => (Medium::Ip, LOOPBACK_MTU),
        };
        match self.wire {
            // See the module `checksum`.
            Wire::Card(_) => device.checksum.tcp = Checksum::None,
            Wire::Loopback(_) => device.checksum = ChecksumCapabilities::ignored(),
            Wire::Cut => {}
        }
        device
    }
}

pub(crate) struct Received<'a>(&'a [u8]);

impl phy::RxToken for Received<'_> {
    fn consume<R, F: FnOnce(&[u8]) -> R>(self, read: F) -> R {
        read(self.0)
    }
}

impl phy::TxToken for &mut Port<'_> {
    fn consume<R, F: FnOnce(&mut [u8]) -> R>(self, length: usize, fill: F) -> R {
        match &mut self.wire {
            Wire::Card(link) if length <= LONGEST_FRAME => {
                let frame = &mut [0; LONGEST_FRAME][..length];
                let result = fill(frame);
                packet::fill_tcp_checksum(frame);
                // In place of a packet for a neighbour whose Ethernet address it lacks, smoltcp sends the question.
                self.has_sent = Some(!packet::is_about_neighbours(frame));
                link.send(frame);
                result
            }
            wire => {
                let mut packet = vec![0; length];
                let result = fill(&mut packet);
                if let Wire::Loopback(queue) = wire {
                    queue.push_back(packet);
                }
                self.has_sent = Some(true);
                result
            }
        }
    }
}
