//! Which socket has which port.

use alloc::vec::Vec;
use core::net::{IpAddr, SocketAddr};
use core::ops::Range;

use burin_abi::network::HOST;
use burin_platform::network::{Kind, NetError, NetResult, Setting, Socket};

use super::Stack;
use super::socket::Body;
use crate::packet::Ends;

/// The ports that are given to sockets which ask for none. These are Linux's.
const EPHEMERAL: Range<u16> = 32768..61000;

/// Whether a socket that is bound to `bound` takes packets for `address`. The IPv6 wildcard stands for IPv4 too.
fn covers(bound: IpAddr, address: IpAddr) -> bool {
    bound == address || bound.is_unspecified() && (bound.is_ipv6() || address.is_ipv4())
}

impl Stack {
    /// See [`Network::bind`](burin_platform::Network::bind).
    pub fn bind(&mut self, socket: Socket, address: SocketAddr) -> NetResult<()> {
        let (entry, ip) = (self.entry(socket)?, address.ip().to_canonical());
        if entry.bound.is_some() || !matches!(entry.body, Body::Idle | Body::Datagrams(_)) {
            return Err(NetError::Invalid);
        }
        let kind = entry.kind();
        let is_shared = ip.is_multicast() || self.card.as_ref().is_some_and(|card| card.is_broadcast(ip));
        if !(ip.is_unspecified() || self.is_own(ip) || is_shared && kind == Kind::Datagram) {
            return Err(NetError::AddressNotAvailable);
        }
        let port = match address.port() {
            0 => self.free_port(kind, |_, _| true)?,
            port => port,
        };
        self.check_port(socket, SocketAddr::new(ip, port))?;
        self.entry(socket)?.is_port_chosen = address.port() != 0;
        self.claim(socket, SocketAddr::new(ip, port))
    }

    /// Whether a socket was bound to a port by its number.
    pub fn has_chosen_port(&mut self, socket: Socket) -> NetResult<bool> {
        self.entry(socket).map(|entry| entry.is_port_chosen)
    }

    /// A port that no socket has and that `suits`. It is drawn at random, so that nobody outside can guess it.
    pub(super) fn free_port(&mut self, kind: Kind, suits: impl Fn(&Self, u16) -> bool) -> NetResult<u16> {
        let first = EPHEMERAL.start + (self.random() % EPHEMERAL.len() as u64) as u16;
        let mut ports = (first..EPHEMERAL.end).chain(EPHEMERAL.start..first);
        ports.find(|&port| !self.ports.contains_key(&(kind, port)) && suits(self, port)).ok_or(NetError::AddressInUse)
    }

    /// Fails unless `socket` may have `address` beside the other sockets on that port.
    pub(super) fn check_port(&mut self, socket: Socket, address: SocketAddr) -> NetResult<()> {
        let (kind, own) = self.entry(socket).map(|entry| (entry.kind(), entry.settings))?;
        for other in self.bound_to(kind, address.port()).into_iter().filter(|&other| other != socket) {
            let other = self.entry(other)?;
            let both = |setting| own.is_on(setting) && other.settings.is_on(setting);
            let may_share =
                both(Setting::ReusePort) || both(Setting::ReuseAddress) && !matches!(other.body, Body::Listener(_));
            let theirs = other.own_address().ip();
            if !may_share && (covers(theirs, address.ip()) || covers(address.ip(), theirs)) {
                return Err(NetError::AddressInUse);
            }
        }
        Ok(())
    }

    pub(super) fn claim(&mut self, socket: Socket, address: SocketAddr) -> NetResult<()> {
        let entry = self.entry(socket)?;
        entry.bound = Some(address);
        let key = (entry.kind(), address.port());
        self.ports.entry(key).or_default().push(socket);
        Ok(())
    }

    /// Takes its port from a socket.
    pub fn unbind(&mut self, socket: Socket) {
        let Ok(entry) = self.entry(socket) else { return };
        let Some(key) = entry.bound.take().map(|address| (entry.kind(), address.port())) else { return };
        self.ports.entry(key).and_replace_entry_with(|_, mut sockets| {
            sockets.retain(|&other| other != socket);
            Some(sockets).filter(|sockets| !sockets.is_empty())
        });
    }

    /// Binds a socket to any free port, unless it is bound. Returns its address.
    pub(super) fn ensure_bound(&mut self, socket: Socket) -> NetResult<SocketAddr> {
        let entry = self.entry(socket)?;
        if let (None, wildcard) = (entry.bound, entry.own_address()) {
            self.bind(socket, wildcard)?;
        }
        Ok(self.entry(socket)?.own_address())
    }

    fn bound_to(&self, kind: Kind, port: u16) -> Vec<Socket> {
        self.ports.get(&(kind, port)).cloned().unwrap_or_default()
    }

    /// The sockets whose address lets them take a packet. The best comes last: one with the very address, or else the
    /// latest.
    pub(super) fn takers(&mut self, kind: Kind, ends: Ends) -> Vec<Socket> {
        // Under `burin run`, the host's loopback counts as the board's own, as it would under `java`.
        let is_from_host = ends.remote.ip() == HOST && self.has_host();
        let mut found = self.bound_to(kind, ends.local.port());
        let mut address_of = |socket| self.entry(socket).ok().map(|entry| entry.own_address().ip());
        found.retain(|&it| {
            address_of(it).is_some_and(|ip| covers(ip, ends.local.ip()) || is_from_host && ip.is_loopback())
        });
        found.sort_by_key(|&socket| address_of(socket) == Some(ends.local.ip()));
        found
    }
}
