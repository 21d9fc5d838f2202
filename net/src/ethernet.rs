//! The card's interface: its addresses, and the traffic that belongs to no TCP connection.

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::vec;
use alloc::vec::Vec;
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use burin_abi::network::FixedAddress;
use burin_platform::network::{NetError, NetResult};
use smoltcp::iface::{Config, Interface, PollResult, SocketHandle, SocketSet};
use smoltcp::socket::{AnySocket, dhcpv4, raw, udp};
use smoltcp::time::{Duration, Instant};
use smoltcp::wire::{EthernetAddress, Icmpv4Packet, Icmpv4Repr, Icmpv6Packet, Icmpv6Repr};
use smoltcp::wire::{IpCidr, IpEndpoint, IpProtocol, IpRepr, Ipv4Cidr};

use crate::Ping;
use crate::link::{LONGEST_FRAME, Link, Port, Wire};
use crate::packet::Ends;

/// The longest datagram that smoltcp can cut into IPv4 fragments. It cuts none for IPv6.
const LONGEST_DATAGRAM_V4: usize = (16 << 10) - 28;
const LONGEST_DATAGRAM_V6: usize = 1500 - 48;
/// How many datagrams may wait for a neighbour to answer, or for room in the card, and for how long.
const MOST_DELAYED: usize = 64;
const LONGEST_DELAY: Duration = Duration::from_secs(3);
/// Room for the longest IP packet, once its fragments have been put together.
const REASSEMBLED: usize = 66 << 10;
/// The numbers of the options that DHCP is asked for.
const NETMASK: u8 = 1;
const ROUTER: u8 = 3;
const NAME_SERVERS: u8 = 6;
const TIME_SERVERS: u8 = 42;

pub(crate) struct Ethernet {
    pub link: Box<dyn Link>,
    pub interface: Box<Interface>,
    /// The DHCP client, and a raw socket that takes every UDP datagram.
    shared: SocketSet<'static>,
    dhcp: Option<SocketHandle>,
    datagrams: SocketHandle,
    /// Datagrams that could not be sent yet, each in a socket of its own, with the time at which it is dropped.
    delayed: VecDeque<(SocketSet<'static>, Instant)>,
    pub name_servers: Vec<Ipv4Addr>,
    pub time_server: Option<Ipv4Addr>,
}

/// The IPv6 address that a card has on its own link without asking anyone (RFC 4291, appendix A).
fn link_local([a, b, c, d, e, f]: [u8; 6]) -> Ipv6Addr {
    Ipv6Addr::from([0xfe, 0x80, 0, 0, 0, 0, 0, 0, a ^ 2, b, c, 0xff, 0xfe, d, e, f])
}

/// Whether an address can be that of one machine. smoltcp panics if it is given any other as its own.
fn is_unicast(address: &Ipv4Addr) -> bool {
    !(address.is_unspecified() || address.is_multicast() || address.is_broadcast() || address.is_loopback())
}

impl Ethernet {
    pub fn new(mut link: Box<dyn Link>, fixed: Option<FixedAddress>, seed: u64, now: Instant) -> Self {
        let mut config = Config::new(EthernetAddress(link.address()).into());
        (config.random_seed, config.slaac) = (seed, true);
        let mut interface = Box::new(Interface::new(config, &mut Port::new(Wire::Card(&mut *link), None), now));
        interface.update_ip_addrs(|all| all.extend([IpCidr::new(link_local(link.address()).into(), 64)]));
        let mut shared = SocketSet::new(Vec::new());
        let buffer = |bytes| raw::PacketBuffer::new(vec![raw::PacketMetadata::EMPTY; 2], vec![0; bytes]);
        let datagrams = shared.add(raw::Socket::new(None, Some(IpProtocol::Udp), buffer(REASSEMBLED), buffer(0)));
        let dhcp = fixed.is_none().then(|| {
            let mut client = dhcpv4::Socket::new();
            // A switch may drop the first frames of a link that has just come up.
            let mut retries = client.get_retry_config();
            (retries.discover_timeout, retries.initial_request_timeout) =
                (Duration::from_secs(2), Duration::from_secs(1));
            client.set_retry_config(retries);
            client.set_parameter_request_list(&[NETMASK, ROUTER, NAME_SERVERS, TIME_SERVERS]);
            // A machine has one card, and keeps it.
            client.set_receive_packet_buffer(vec![0; LONGEST_FRAME].leak());
            shared.add(client)
        });
        let mut card = Self {
            link,
            interface,
            shared,
            dhcp,
            datagrams,
            delayed: VecDeque::new(),
            name_servers: Vec::new(),
            time_server: None,
        };
        if let Some(FixedAddress { address, bits, gateway, name_server }) = fixed {
            card.configure(Some(Ipv4Cidr::new(address, bits)), gateway, name_server.into_iter().collect());
        }
        card
    }

    fn configure(&mut self, address: Option<Ipv4Cidr>, gateway: Option<Ipv4Addr>, mut name_servers: Vec<Ipv4Addr>) {
        self.interface.update_ip_addrs(|all| {
            all.retain(|own| matches!(own, IpCidr::Ipv6(_)));
            if let Some(address) = address.filter(|it| is_unicast(&it.address())) {
                // Routers can advertise enough prefixes to fill the table.
                all.truncate(all.capacity() - 1);
                all.insert(0, address.into()).expect("there is room");
            }
        });
        self.interface.routes_mut().remove_default_ipv4_route();
        if let Some(gateway) = gateway.filter(is_unicast) {
            self.interface.routes_mut().update(|routes| routes.truncate(routes.capacity() - 1));
            self.interface.routes_mut().add_default_ipv4_route(gateway).expect("there is room");
        }
        name_servers.retain(is_unicast);
        self.name_servers = name_servers;
    }

    pub fn has_address(&self, address: IpAddr) -> bool {
        self.interface.has_ip_addr(address)
    }

    pub fn is_broadcast(&self, address: IpAddr) -> bool {
        let IpAddr::V4(address) = address else { return false };
        let is_for = |own: &IpCidr| matches!(own, IpCidr::Ipv4(network) if network.broadcast() == Some(address));
        address.is_broadcast() || self.interface.ip_addrs().iter().any(is_for)
    }

    /// The address from which packets go to `target`, if there is a way there.
    pub fn source_for(&mut self, target: IpAddr) -> Option<IpAddr> {
        let is_near = self.interface.ip_addrs().iter().any(|own| own.contains_addr(&target.into()));
        let mut has_route = is_near || target.is_multicast() || self.is_broadcast(target);
        self.interface
            .routes_mut()
            .update(|all| has_route |= all.iter().any(|it| it.cidr.contains_addr(&target.into())));
        let source = self.interface.get_source_address(&target.into()).filter(|_| has_route).map(IpAddr::from);
        source.filter(|source| !source.is_loopback())
    }

    /// Takes a frame that is for no TCP connection. smoltcp answers it, if it is a ping or a neighbour's question.
    /// Returns the IP packet, if the frame has completed a UDP datagram.
    pub fn take_in(&mut self, frame: &[u8], now: Instant) -> Option<Vec<u8>> {
        let mut port = Port::new(Wire::Card(&mut *self.link), Some(frame));
        self.interface.poll_ingress_single(now, &mut port, &mut self.shared);
        self.shared.get_mut::<raw::Socket>(self.datagrams).recv().ok().map(Vec::from)
    }

    /// Sends whatever is due, and follows what DHCP has said. Returns whether datagrams are still waiting.
    pub fn keep_house(&mut self, now: Instant) -> bool {
        match self.dhcp.and_then(|handle| self.shared.get_mut::<dhcpv4::Socket>(handle).poll()) {
            Some(dhcpv4::Event::Configured(lease)) => {
                let (address, gateway, name_servers) = (lease.address, lease.router, lease.dns_servers.to_vec());
                let offered = lease.packet.as_ref().and_then(|it| it.options().find(|it| it.kind == TIME_SERVERS));
                self.time_server =
                    offered.and_then(|it| it.data.first_chunk()).map(|&it: &[u8; 4]| it.into()).filter(is_unicast);
                self.configure(Some(address), gateway, name_servers);
            }
            Some(dhcpv4::Event::Deconfigured) => self.configure(None, None, Vec::new()),
            None => {}
        }
        self.interface.poll_maintenance(now);
        while self.interface.poll_egress(now, &mut Port::new(Wire::Card(&mut *self.link), None), &mut self.shared)
            == PollResult::SocketStateChanged
        {}
        let mut delayed = core::mem::take(&mut self.delayed);
        delayed.retain_mut(|(set, expiry)| now < *expiry && !self.try_to_send(set, now));
        self.delayed = delayed;
        !self.delayed.is_empty() || !self.send_fragments(now)
    }

    /// Sends the rest of the last packet that was cut up. Returns false if the card has had no room for it all.
    fn send_fragments(&mut self, now: Instant) -> bool {
        let mut none = SocketSet::new(Vec::new());
        loop {
            let mut port = Port::new(Wire::Card(&mut *self.link), None);
            self.interface.poll_egress(now, &mut port, &mut none);
            match port.has_sent {
                Some(true) => {}
                Some(false) => return self.link.can_send(),
                None => return true,
            }
        }
    }

    fn try_to_send(&mut self, set: &mut SocketSet<'static>, now: Instant) -> bool {
        // smoltcp has one buffer for cutting packets up.
        let is_sent = self.send_fragments(now) && {
            let mut port = Port::new(Wire::Card(&mut *self.link), None);
            self.interface.poll_egress(now, &mut port, set) == PollResult::SocketStateChanged
        };
        self.send_fragments(now);
        is_sent
    }

    /// Sends a datagram, now or soon. Returns whether it has to wait.
    pub fn send_datagram(&mut self, ends: Ends, hops: u8, bytes: &[u8], now: Instant) -> NetResult<bool> {
        if bytes.len() > if ends.remote.is_ipv4() { LONGEST_DATAGRAM_V4 } else { LONGEST_DATAGRAM_V6 } {
            return Err(NetError::MessageTooLong);
        }
        let buffer = |bytes| udp::PacketBuffer::new(vec![udp::PacketMetadata::EMPTY], vec![0; bytes]);
        let mut socket = udp::Socket::new(buffer(0), buffer(bytes.len().max(1)));
        socket.set_hop_limit(Some(hops));
        socket.bind(endpoint(ends.local)).map_err(|_| NetError::Invalid)?;
        socket.send_slice(bytes, endpoint(ends.remote)).map_err(|_| NetError::Invalid)?;
        self.send_once(socket, now);
        Ok(!self.delayed.is_empty() || !self.link.can_send())
    }

    pub fn send_ping(&mut self, source: IpAddr, Ping { target, id }: Ping, now: Instant) {
        const LENGTH: usize = 8;
        let protocol = if target.is_ipv4() { IpProtocol::Icmp } else { IpProtocol::Icmpv6 };
        let (header, sums) = (IpRepr::new(source.into(), target.into(), protocol, LENGTH, 64), Default::default());
        let buffer = |bytes| raw::PacketBuffer::new(vec![raw::PacketMetadata::EMPTY], vec![0; bytes]);
        let mut socket = raw::Socket::new(None, None, buffer(0), buffer(header.buffer_len()));
        let packet = socket.send(header.buffer_len()).expect("the buffer was made for this");
        header.emit(&mut *packet, &sums);
        let (message, ident, seq_no, data) = (&mut packet[header.header_len()..], id, 0, &[]);
        if let (IpAddr::V6(source), IpAddr::V6(target)) = (source, target) {
            let request = Icmpv6Repr::EchoRequest { ident, seq_no, data };
            request.emit(&source, &target, &mut Icmpv6Packet::new_unchecked(message), &sums);
        } else {
            Icmpv4Repr::EchoRequest { ident, seq_no, data }.emit(&mut Icmpv4Packet::new_unchecked(message), &sums);
        }
        self.send_once(socket, now);
    }

    /// Sends the one packet that `socket` holds, now or soon.
    fn send_once(&mut self, socket: impl AnySocket<'static>, now: Instant) {
        let mut set = SocketSet::new(Vec::new());
        set.add(socket);
        if !self.try_to_send(&mut set, now) {
            if self.delayed.len() == MOST_DELAYED {
                self.delayed.pop_front();
            }
            self.delayed.push_back((set, now + LONGEST_DELAY));
        }
    }
}

pub(crate) fn endpoint(address: SocketAddr) -> IpEndpoint {
    IpEndpoint::new(address.ip().into(), address.port())
}
