//! Sockets that take connections.
//!
//! A caller's first segment, its SYN, makes a *half-open* connection, which becomes *established* when the caller
//! answers the reply. A flood of SYNs from forged addresses never answers. So only so many connections may be half
//! open, and the oldest makes way for a new one: an honest caller answers within one round trip, long before its turn
//! comes.

use alloc::collections::VecDeque;
use core::net::SocketAddr;

use burin_platform::network::{Kind, NetError, NetResult, Socket};
use smoltcp::socket::tcp::State;

use super::connection::{ConnectionId, Owner, Path};
use super::socket::Body;
use super::{Stack, bare_interface};
use crate::link::{Port, Wire};

const MOST_HALF_OPEN: usize = 128;
/// The longest queue of established connections. It is Linux's.
const LONGEST_BACKLOG: u32 = 4096;

#[derive(Default)]
pub(super) struct Listener {
    backlog: usize,
    half_open: VecDeque<ConnectionId>,
    pub established: VecDeque<ConnectionId>,
}

impl Listener {
    pub fn connections(self) -> impl Iterator<Item = ConnectionId> {
        self.half_open.into_iter().chain(self.established)
    }
}

impl Stack {
    fn listener(&mut self, socket: Socket) -> NetResult<&mut Listener> {
        match &mut self.entry(socket)?.body {
            Body::Listener(listener) => Ok(listener),
            _ => Err(NetError::Invalid),
        }
    }

    /// See [`Network::listen`](burin_platform::Network::listen).
    pub fn listen(&mut self, socket: Socket, backlog: u32) -> NetResult<()> {
        if matches!(self.entry(socket)?.body, Body::Idle) {
            let address = self.ensure_bound(socket)?;
            self.check_port(socket, address)?;
            self.entry(socket)?.body = Body::Listener(Listener::default());
        }
        self.listener(socket).map(|listener| listener.backlog = backlog.min(LONGEST_BACKLOG) as usize)
    }

    /// See [`Network::accept`](burin_platform::Network::accept).
    pub fn accept(&mut self, socket: Socket) -> NetResult<(Socket, SocketAddr)> {
        let &id = self.listener(socket)?.established.front().ok_or(NetError::WouldBlock)?;
        self.check_limit(1)?;
        self.listener(socket)?.established.pop_front();
        let settings = self.entry(socket)?.settings;
        let accepted = self.add(Body::Connected(id), settings);
        self.connections[id].owner = Owner::Program(accepted);
        Ok((accepted, self.connections[id].path.ends.remote))
    }

    /// Takes a SYN, in the IP packet `packet`. Returns false if nothing listens for it.
    pub(super) fn answer(&mut self, path: Path, packet: &[u8]) -> bool {
        let mut takers = self.takers(Kind::Stream, path.ends).into_iter().rev();
        let Some(socket) = takers.find(|&socket| self.listener(socket).is_ok()) else { return false };
        // A SYN that is dropped will be sent again, when there may be room.
        _ = self.try_to_answer(socket, path, packet);
        true
    }

    fn try_to_answer(&mut self, socket: Socket, path: Path, packet: &[u8]) -> NetResult<()> {
        let listener = self.listener(socket)?;
        if listener.established.len() > listener.backlog {
            return Err(NetError::NoBufferSpace);
        }
        let settings = self.entry(socket)?.settings;
        let mut connection = self.new_connection(path, Owner::Listener(socket), &settings)?;
        connection.tcp_mut().listen(path.ends.local.port()).map_err(|_| NetError::Invalid)?;
        if path.is_looped {
            let mut port = Port::new(Wire::Loopback(&mut self.looped), Some(packet));
            self.loopback.poll_ingress_single(self.now, &mut port, &mut connection.set);
        } else {
            // As for a call that the board makes, this interface is there to draw a secret sequence number.
            let mut once = bare_interface(Wire::Cut, self.random(), self.now);
            once.poll_ingress_single(self.now, &mut Port::new(Wire::Cut, Some(packet)), &mut connection.set);
        }
        if connection.tcp().state() != State::SynReceived {
            return Err(NetError::Invalid);
        }
        let id = self.enter(connection);
        let half_open = &mut self.listener(socket)?.half_open;
        half_open.push_back(id);
        if let Some(oldest) = (half_open.len() > MOST_HALF_OPEN).then(|| half_open.pop_front()).flatten() {
            self.remove(oldest);
        }
        self.drive(id);
        Ok(())
    }

    pub(super) fn establish(&mut self, socket: Socket, id: ConnectionId) {
        let listener = self.listener(socket).expect("an owner is open");
        listener.half_open.retain(|&other| other != id);
        listener.established.push_back(id);
        self.notify(socket);
    }

    pub(super) fn leave_queue(&mut self, socket: Socket, id: ConnectionId) {
        let listener = self.listener(socket).expect("an owner is open");
        listener.half_open.retain(|&other| other != id);
        listener.established.retain(|&other| other != id);
    }
}
