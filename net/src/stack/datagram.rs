//! UDP sockets, and the multicast groups that they join.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use burin_platform::network::{Kind, Membership, NetError, NetResult, Setting, Socket};

use super::socket::Body;
use super::{RETRY, Stack};
use crate::packet::Ends;

/// The most that a datagram can hold, over IPv4 and over IPv6.
const LONGEST_V4: usize = 65_507;
const LONGEST_V6: usize = 65_527;
/// What a datagram counts for in a queue besides its bytes, so that empty ones cannot pile up for ever.
const OVERHEAD: usize = 128;
/// How many routers a datagram for one machine may pass.
const HOPS: u8 = 64;
/// The loopback's index among the interfaces.
const LOOPBACK: i32 = 1;
const MOST_RULES: usize = 64;

#[derive(Default)]
pub(super) struct Datagrams {
    /// Set if it is connected.
    pub ends: Option<Ends>,
    queue: VecDeque<(SocketAddr, Vec<u8>)>,
    queued_bytes: usize,
    rules: Vec<Membership>,
}

impl Datagrams {
    pub fn next_length(&self) -> Option<usize> {
        self.queue.front().map(|(_, bytes)| bytes.len())
    }

    /// What does not fit in `buffer` is lost.
    pub fn receive(&mut self, buffer: &mut [u8]) -> NetResult<(usize, Option<SocketAddr>)> {
        let (sender, bytes) = self.queue.pop_front().ok_or(NetError::WouldBlock)?;
        self.queued_bytes -= bytes.len() + OVERHEAD;
        let count = bytes.len().min(buffer.len());
        buffer[..count].copy_from_slice(&bytes[..count]);
        Ok((count, Some(sender)))
    }

    fn takes(&self, Ends { local, remote }: Ends) -> bool {
        let (group, sender) = (local.ip(), remote.ip());
        let holds = |rule| self.rules.contains(&rule);
        let is_member = holds(Membership::Sender(group, sender))
            || holds(Membership::Group(group)) && !holds(Membership::Blocked(group, sender));
        self.ends.is_none_or(|own| own.remote == remote) && (is_member || !group.is_multicast())
    }
}

fn group_of(rule: Membership) -> IpAddr {
    let (Membership::Group(group) | Membership::Sender(group, _) | Membership::Blocked(group, _)) = rule;
    group
}

impl Stack {
    fn datagrams(&mut self, socket: Socket) -> NetResult<&mut Datagrams> {
        match &mut self.entry(socket)?.body {
            Body::Datagrams(datagrams) => Ok(datagrams),
            _ => Err(NetError::Invalid),
        }
    }

    /// The ends of what `socket` sends to `remote`. It binds the socket if need be.
    fn route(&mut self, socket: Socket, remote: SocketAddr) -> NetResult<Ends> {
        let (own, settings) = (self.ensure_bound(socket)?, self.entry(socket)?.settings);
        if self.card.as_ref().is_some_and(|it| it.is_broadcast(remote.ip())) && !settings.is_on(Setting::Broadcast) {
            return Err(NetError::PermissionDenied);
        }
        let stays_here = settings.get(Setting::MulticastInterface) == LOOPBACK || own.ip().is_loopback();
        let source = match remote.ip() {
            IpAddr::V4(group) if group.is_multicast() && stays_here => Ipv4Addr::LOCALHOST.into(),
            IpAddr::V6(group) if group.is_multicast() && stays_here => Ipv6Addr::LOCALHOST.into(),
            // A socket on the loopback hears from the host of `burin run`, so it must be able to answer.
            target if target == burin_abi::network::HOST && self.has_host() => {
                self.source_for(Ipv4Addr::UNSPECIFIED.into(), target)?
            }
            target => self.source_for(own.ip(), target)?,
        };
        Ok(Ends { local: SocketAddr::new(source, own.port()), remote })
    }

    pub(super) fn connect_datagrams(&mut self, socket: Socket, peer: Option<SocketAddr>) -> NetResult<()> {
        let ends = peer.map(|peer| self.route(socket, peer)).transpose()?;
        self.datagrams(socket).map(|datagrams| datagrams.ends = ends)
    }

    pub(super) fn send_datagram(&mut self, socket: Socket, bytes: &[u8], target: Option<SocketAddr>) -> NetResult<()> {
        let peer = self.datagrams(socket)?.ends.map(|ends| ends.remote);
        let ends = self.route(socket, target.or(peer).ok_or(NetError::NotConnected)?)?;
        let (settings, target) = (self.entry(socket)?.settings, ends.remote.ip());
        if ends.remote.port() == 0 {
            return Err(NetError::Invalid);
        } else if bytes.len() > if target.is_ipv4() { LONGEST_V4 } else { LONGEST_V6 } {
            return Err(NetError::MessageTooLong);
        }
        let arriving = Ends { local: ends.remote, remote: ends.local };
        if self.is_own(target) {
            if !self.deliver_datagram(arriving, false, bytes) && peer == Some(ends.remote) {
                self.entry(socket)?.error = Some(NetError::ConnectionRefused);
                self.notify(socket);
            }
            return Ok(());
        }
        let hops = if target.is_multicast() { settings.get(Setting::MulticastHops) as u8 } else { HOPS };
        let is_broadcast = self.card.as_ref().is_some_and(|card| card.is_broadcast(target));
        if let Some(card) = self.card.as_mut().filter(|_| hops > 0 && !ends.local.ip().is_loopback())
            && card.send_datagram(ends, hops, bytes, self.now)?
        {
            self.next_housekeeping = self.next_housekeeping.min(self.now + RETRY);
        }
        let is_heard_here = settings.is_on(Setting::MulticastLoop) || ends.local.ip().is_loopback();
        if is_broadcast || target.is_multicast() && is_heard_here {
            self.deliver_datagram(arriving, true, bytes);
        }
        Ok(())
    }

    /// Queues a datagram for its socket, or for all of them if it `is_shared`. Returns whether there is any.
    pub(super) fn deliver_datagram(&mut self, ends: Ends, is_shared: bool, bytes: &[u8]) -> bool {
        let mut takers = self.takers(Kind::Datagram, ends);
        takers.retain(|&socket| self.datagrams(socket).is_ok_and(|datagrams| datagrams.takes(ends)));
        for &socket in takers.iter().rev().take(if is_shared { usize::MAX } else { 1 }) {
            // A datagram that finds no room is lost, as it might have been on the way.
            _ = self.enqueue(socket, ends.remote, bytes);
        }
        !takers.is_empty()
    }

    fn enqueue(&mut self, socket: Socket, sender: SocketAddr, bytes: &[u8]) -> NetResult<()> {
        // As on Linux, the option names half of the room, since the queue's own needs are counted too.
        let room = 2 * self.entry(socket)?.settings.get(Setting::ReceiveBuffer) as usize;
        if self.datagrams(socket)?.queued_bytes >= room {
            return Err(NetError::NoBufferSpace);
        }
        let mut copy = self.buffer(bytes.len())?;
        copy.copy_from_slice(bytes);
        let datagrams = self.datagrams(socket)?;
        datagrams.queued_bytes += bytes.len() + OVERHEAD;
        datagrams.queue.push_back((sender, copy));
        self.notify(socket);
        Ok(())
    }

    /// See [`Network::set_membership`](burin_platform::Network::set_membership).
    pub fn set_membership(&mut self, socket: Socket, rule: Membership, holds: bool) -> NetResult<()> {
        let (rules, group) = (&mut self.datagrams(socket)?.rules, group_of(rule));
        match (rules.contains(&rule), holds) {
            _ if !group.is_multicast() => return Err(NetError::Invalid),
            (true, true) => return Err(NetError::AddressInUse),
            (false, false) => return Err(NetError::AddressNotAvailable),
            (false, true) if rules.len() == MOST_RULES => return Err(NetError::NoBufferSpace),
            (false, true) => {
                if let Some(card) = &mut self.card {
                    card.interface.join_multicast_group(group).map_err(|_| NetError::NoBufferSpace)?;
                }
                self.datagrams(socket)?.rules.push(rule);
            }
            (true, false) => {
                // To leave a group is also to forget who was blocked in it.
                let is_leaving = rule == Membership::Group(group);
                rules.retain(|&other| other != rule && !(is_leaving && group_of(other) == group));
                self.leave_if_unwanted(group);
            }
        }
        self.next_housekeeping = self.now;
        Ok(())
    }

    pub(super) fn leave_groups(&mut self, closed: Datagrams) {
        closed.rules.into_iter().for_each(|rule| self.leave_if_unwanted(group_of(rule)));
    }

    fn leave_if_unwanted(&mut self, group: IpAddr) {
        let is_wanted = self.sockets.iter().any(|(_, entry)| match &entry.body {
            Body::Datagrams(datagrams) => datagrams.rules.iter().any(|&rule| group_of(rule) == group),
            _ => false,
        });
        if let Some(card) = self.card.as_mut().filter(|_| !is_wanted) {
            _ = card.interface.leave_multicast_group(group);
        }
    }
}
