//! Reads as much of a packet as it takes to find its socket. Any bytes at all may come in.

use core::net::{IpAddr, SocketAddr};

use smoltcp::wire::{EthernetFrame, EthernetProtocol, IpProtocol, IpVersion, Ipv4Packet, Ipv6Packet};
use smoltcp::wire::{TcpPacket, UdpPacket};

use crate::{Ping, checksum};

/// Where a TCP segment has its checksum.
const TCP_CHECKSUM: usize = 16;

/// The two ends of a conversation, as the receiver of a packet sees them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ends {
    pub local: SocketAddr,
    pub remote: SocketAddr,
}

/// An IP packet.
pub(crate) struct Packet<'a> {
    source: IpAddr,
    target: IpAddr,
    pub protocol: IpProtocol,
    /// Whether it is only a part of one that was too long for some link.
    pub is_fragment: bool,
    payload: &'a [u8],
}

/// The IP packet in an Ethernet frame, if it has one.
pub(crate) fn in_frame(frame: &[u8]) -> Option<&[u8]> {
    let frame = EthernetFrame::new_checked(frame).ok()?;
    let version = match frame.ethertype() {
        EthernetProtocol::Ipv4 => IpVersion::Ipv4,
        EthernetProtocol::Ipv6 => IpVersion::Ipv6,
        _ => return None,
    };
    Some(frame.payload()).filter(|&bytes| !bytes.is_empty() && IpVersion::of_packet(bytes) == Ok(version))
}

/// Whether a frame may ask or tell which Ethernet address an IP address has. IPv4 uses ARP for that, and IPv6 its ICMP.
pub(crate) fn is_about_neighbours(frame: &[u8]) -> bool {
    in_frame(frame).and_then(Packet::parse).is_none_or(|packet| packet.protocol == IpProtocol::Icmpv6)
}

/// Puts the checksum in a frame that smoltcp has made, if that holds a TCP segment. Such a frame has no padding.
pub(crate) fn fill_tcp_checksum(frame: &mut [u8]) {
    let packet = in_frame(frame).and_then(Packet::parse);
    if let Some(packet) = packet.filter(|it| it.protocol == IpProtocol::Tcp && !it.is_fragment) {
        let (place, checksum) = (frame.len() - packet.payload.len() + TCP_CHECKSUM, packet.tcp_checksum());
        frame[place..place + 2].copy_from_slice(&checksum);
    }
}

impl<'a> Packet<'a> {
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        bytes.first()?;
        Some(match IpVersion::of_packet(bytes).ok()? {
            IpVersion::Ipv4 => {
                let packet = Ipv4Packet::new_checked(bytes).ok()?;
                Self {
                    source: packet.src_addr().into(),
                    target: packet.dst_addr().into(),
                    protocol: packet.next_header(),
                    is_fragment: packet.more_frags() || packet.frag_offset() != 0,
                    payload: packet.payload(),
                }
            }
            IpVersion::Ipv6 => {
                let packet = Ipv6Packet::new_checked(bytes).ok()?;
                Self {
                    source: packet.src_addr().into(),
                    target: packet.dst_addr().into(),
                    protocol: packet.next_header(),
                    is_fragment: false,
                    payload: packet.payload(),
                }
            }
        })
    }

    /// Whether its addresses are such as another machine can have. Only DHCP is sent from no address.
    pub fn is_from_outside(&self) -> bool {
        let is_inner = |address: IpAddr| address.to_canonical() != address || address.is_loopback();
        !is_inner(self.source) && !is_inner(self.target) && !self.source.is_multicast() && !self.target.is_unspecified()
    }

    fn ends(&self, source_port: u16, target_port: u16) -> Ends {
        Ends { local: SocketAddr::new(self.target, target_port), remote: SocketAddr::new(self.source, source_port) }
    }

    /// The ends of a TCP segment, and whether it asks for a new connection. Its checksum is not looked at.
    pub fn segment(&self) -> Option<(Ends, bool)> {
        let segment = TcpPacket::new_checked(self.payload).ok().filter(|_| !self.is_fragment)?;
        Some((self.ends(segment.src_port(), segment.dst_port()), segment.syn() && !segment.ack() && !segment.rst()))
    }

    /// What [`checksum::of_segment`] gives for a TCP segment.
    pub fn tcp_checksum(&self) -> [u8; 2] {
        checksum::of_segment(self.source, self.target, self.payload)
    }

    /// The question that this answers, if it is ICMP's reply to an echo request.
    pub fn echo(&self) -> Option<Ping> {
        match (self.protocol, self.payload) {
            (IpProtocol::Icmp, &[0, _, _, _, high, low, ..]) | (IpProtocol::Icmpv6, &[129, _, _, _, high, low, ..]) => {
                Some(Ping { target: self.source, id: u16::from_be_bytes([high, low]) }).filter(|_| !self.is_fragment)
            }
            _ => None,
        }
    }

    /// The ends and the content of a UDP datagram, if its checksum is right.
    pub fn datagram(&self) -> Option<(Ends, &'a [u8])> {
        let datagram = UdpPacket::new_checked(self.payload).ok()?;
        let is_whole = datagram.verify_checksum(&self.source.into(), &self.target.into());
        is_whole.then(|| (self.ends(datagram.src_port(), datagram.dst_port()), datagram.payload()))
    }
}
