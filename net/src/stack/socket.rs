//! The table of sockets, and the calls that every kind of socket has.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use core::sync::atomic::AtomicU32;

use burin_platform::network::{Kind, NetError, NetResult, Setting, Socket, ready};

use super::Stack;
use super::connection::ConnectionId;
use super::datagram::Datagrams;
use super::listener::Listener;
use super::pipe::PipeEnd;
use super::selector::{Selector, Watch};

/// Sockets have the even numbers from this one on. The odd ones are for files, which libcore keeps.
const FIRST_NUMBER: u32 = 4;
/// The most sockets that may be open.
const MOST_SOCKETS: usize = 1 << 16;
/// The bounds of a buffer's size, and the size that a socket reports until one is set.
const BUFFER_SIZES: core::ops::RangeInclusive<i32> = 2 << 10..=4 << 20;
pub(super) const USUAL_BUFFER: usize = 64 << 10;

const WILDCARD: SocketAddr = SocketAddr::new(IpAddr::V6(Ipv6Addr::UNSPECIFIED), 0);

pub(super) enum Body {
    /// A TCP socket that neither listens nor connects yet.
    Idle,
    Listener(Listener),
    Connected(ConnectionId),
    Datagrams(Datagrams),
    Pipe(PipeEnd),
    Selector(Selector),
    /// Only its number is left.
    Cancelled,
}

/// The options that have been set.
#[derive(Clone, Copy, Default)]
pub(super) struct Settings([Option<i32>; Setting::ALL.len()]);

impl Settings {
    pub fn chosen(&self, setting: Setting) -> Option<i32> {
        self.0[setting as usize]
    }

    pub fn get(&self, setting: Setting) -> i32 {
        self.chosen(setting).unwrap_or(match setting {
            Setting::Linger => -1,
            Setting::SendBuffer | Setting::ReceiveBuffer => USUAL_BUFFER as i32,
            Setting::MulticastHops | Setting::MulticastLoop => 1,
            _ => 0,
        })
    }

    pub fn is_on(&self, setting: Setting) -> bool {
        self.get(setting) != 0
    }
}

pub(super) struct Entry {
    pub body: Body,
    pub settings: Settings,
    /// The address that it has in the table of ports.
    pub bound: Option<SocketAddr>,
    /// Whether the program named that port, and did not take whichever was free.
    pub is_port_chosen: bool,
    /// What the next call will report.
    pub error: Option<NetError>,
    /// The word that threads sleep on until it changes, if any do.
    pub bell: Option<Arc<AtomicU32>>,
    /// The selectors that wait for it.
    pub watches: Vec<Watch>,
}

impl Entry {
    pub fn kind(&self) -> Kind {
        if matches!(self.body, Body::Datagrams(_)) { Kind::Datagram } else { Kind::Stream }
    }

    pub fn own_address(&self) -> SocketAddr {
        self.bound.unwrap_or(WILDCARD)
    }

    pub fn take_error(&mut self) -> NetResult<()> {
        self.error.take().map_or(Ok(()), Err)
    }
}

/// Its place in the table. An odd number lands far beyond the end.
fn index_of(socket: Socket) -> usize {
    socket.0.wrapping_sub(FIRST_NUMBER).rotate_right(1) as usize
}

/// An address as the stack keeps it. As on Linux, to send to the wildcard is to send to the machine itself.
pub(super) fn as_target(address: SocketAddr) -> SocketAddr {
    let ip = match address.ip().to_canonical() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => Ipv4Addr::LOCALHOST.into(),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => Ipv6Addr::LOCALHOST.into(),
        ip => ip,
    };
    SocketAddr::new(ip, address.port())
}

#[allow(missing_docs, reason = "`Network` describes these")]
impl Stack {
    pub(super) fn entry(&mut self, socket: Socket) -> NetResult<&mut Entry> {
        self.sockets.get_mut(index_of(socket)).ok_or(NetError::BadDescriptor)
    }

    /// Fails unless `count` more sockets may be opened.
    pub(super) fn check_limit(&self, count: usize) -> NetResult<()> {
        let is_full = self.sockets.len() + count > self.sockets.capacity();
        if self.sockets.len() + count > MOST_SOCKETS {
            Err(NetError::TooManyOpen)
        } else if is_full && !(self.has_room)(2 * (self.sockets.capacity() + count) * size_of::<Entry>()) {
            Err(NetError::OutOfMemory)
        } else {
            Ok(())
        }
    }

    pub(super) fn add(&mut self, body: Body, settings: Settings) -> Socket {
        let entry =
            Entry { body, settings, bound: None, is_port_chosen: false, error: None, bell: None, watches: Vec::new() };
        Socket(2 * self.sockets.insert(entry) as u32 + FIRST_NUMBER)
    }

    pub fn open(&mut self, kind: Kind) -> NetResult<Socket> {
        self.check_limit(1)?;
        let body = match kind {
            Kind::Stream => Body::Idle,
            Kind::Datagram => Body::Datagrams(Datagrams::default()),
            Kind::Selector => Body::Selector(Selector::default()),
        };
        Ok(self.add(body, Settings::default()))
    }

    /// Whether it is a UDP socket or another.
    pub fn kind(&mut self, socket: Socket) -> NetResult<Kind> {
        self.entry(socket).map(|entry| entry.kind())
    }

    pub fn cancel(&mut self, socket: Socket) {
        self.unbind(socket);
        let Ok(entry) = self.entry(socket) else { return };
        let is_abrupt = entry.settings.get(Setting::Linger) == 0;
        match core::mem::replace(&mut entry.body, Body::Cancelled) {
            Body::Listener(listener) => listener.connections().for_each(|id| self.abandon(id, true)),
            Body::Connected(id) => self.abandon(id, is_abrupt),
            Body::Datagrams(datagrams) => self.leave_groups(datagrams),
            Body::Pipe(end) => self.close_pipe(&end),
            Body::Selector(selector) => self.close_selector(socket, selector),
            Body::Idle | Body::Cancelled => {}
        }
        self.notify(socket);
    }

    pub fn close(&mut self, socket: Socket) {
        self.cancel(socket);
        self.leave_selectors(socket);
        self.sockets.try_remove(index_of(socket));
    }

    pub fn connect(&mut self, socket: Socket, peer: Option<SocketAddr>) -> NetResult<()> {
        match (&self.entry(socket)?.body, peer.map(as_target)) {
            (Body::Idle, Some(peer)) => self.connect_stream(socket, peer),
            (Body::Datagrams(_), peer) => self.connect_datagrams(socket, peer),
            (Body::Connected(_), _) => Err(NetError::AlreadyConnected),
            (Body::Cancelled, _) => Err(NetError::BadDescriptor),
            _ => Err(NetError::Invalid),
        }
    }

    pub fn take_error(&mut self, socket: Socket) -> NetResult<()> {
        self.entry(socket)?.take_error()
    }

    pub fn shut_down(&mut self, socket: Socket, reading: bool, writing: bool) -> NetResult<()> {
        let Body::Connected(id) = self.entry(socket)?.body else { return Err(NetError::NotConnected) };
        self.shut_down_stream(id, reading, writing);
        Ok(())
    }

    pub fn receive(&mut self, socket: Socket, buffer: &mut [u8]) -> NetResult<(usize, Option<SocketAddr>)> {
        let entry = self.entry(socket)?;
        match &mut entry.body {
            &mut Body::Connected(id) => Ok((self.receive_stream(socket, id, buffer)?, None)),
            Body::Datagrams(datagrams) => entry.error.take().map_or_else(|| datagrams.receive(buffer), Err),
            Body::Pipe(_) => Ok((self.read_pipe(socket, buffer)?, None)),
            // As on Linux, where the JDK closes a socket by putting one that is shut down in its place.
            Body::Cancelled => Ok((0, None)),
            _ => Err(NetError::NotConnected),
        }
    }

    pub fn send(&mut self, socket: Socket, bytes: &[u8], target: Option<SocketAddr>) -> NetResult<usize> {
        let entry = self.entry(socket)?;
        entry.take_error()?;
        match entry.body {
            Body::Connected(id) => self.send_stream(id, bytes),
            Body::Datagrams(_) => self.send_datagram(socket, bytes, target.map(as_target)).map(|()| bytes.len()),
            Body::Pipe(ref end) => {
                let reader = end.other;
                self.write_pipe(reader, bytes)
            }
            _ => Err(NetError::BrokenPipe),
        }
    }

    pub fn available(&mut self, socket: Socket) -> NetResult<usize> {
        Ok(match &self.entry(socket)?.body {
            &Body::Connected(id) => self.connections[id].tcp().recv_queue(),
            Body::Datagrams(datagrams) => datagrams.next_length().unwrap_or(0),
            Body::Pipe(end) => end.bytes.len(),
            _ => 0,
        })
    }

    pub fn addresses(&mut self, socket: Socket) -> NetResult<(SocketAddr, Option<SocketAddr>)> {
        let entry = self.entry(socket)?;
        let ends = match &entry.body {
            &Body::Connected(id) => self.connections[id].path.ends,
            Body::Datagrams(Datagrams { ends: Some(ends), .. }) => *ends,
            _ => return Ok((entry.own_address(), None)),
        };
        Ok((ends.local, Some(ends.remote)))
    }

    pub fn setting(&mut self, socket: Socket, setting: Setting, value: Option<i32>) -> NetResult<i32> {
        let entry = self.entry(socket)?;
        if let Some(value) = value {
            entry.settings.0[setting as usize] = Some(match setting {
                Setting::SendBuffer | Setting::ReceiveBuffer => value.clamp(*BUFFER_SIZES.start(), *BUFFER_SIZES.end()),
                Setting::MulticastHops if !(0..=255).contains(&value) => return Err(NetError::Invalid),
                _ => value,
            });
        }
        let settings = entry.settings;
        if let (&Body::Connected(id), Some(_)) = (&entry.body, value) {
            self.connections[id].apply(&settings);
            self.drive(id);
        }
        Ok(settings.get(setting))
    }

    /// Which of the [`ready`] bits of `interest` are set, with those that are reported unasked.
    pub fn readiness(&mut self, socket: Socket, interest: u32) -> NetResult<u32> {
        let entry = self.entry(socket)?;
        let error = bit(entry.error.is_some(), ready::ERROR);
        let bits = match &entry.body {
            Body::Idle => ready::WRITE | ready::HANG_UP,
            Body::Listener(listener) => bit(!listener.established.is_empty(), ready::READ),
            &Body::Connected(id) => self.connections[id].readiness(),
            Body::Datagrams(datagrams) => ready::WRITE | bit(datagrams.next_length().is_some(), ready::READ),
            Body::Pipe(_) => self.pipe_readiness(socket),
            Body::Selector(_) => 0,
            Body::Cancelled => ready::READ | ready::WRITE | ready::HANG_UP,
        };
        Ok((bits | error) & (interest | ready::ERROR | ready::HANG_UP))
    }
}

/// `bits` if `condition` holds, and otherwise none.
pub(super) fn bit(condition: bool, bits: u32) -> u32 {
    if condition { bits } else { 0 }
}
