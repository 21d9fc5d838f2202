//! All the state of the network. Each file here gives [`Stack`] the methods for one job.

mod connection;
mod datagram;
mod drive;
mod ingress;
mod listener;
mod patience;
mod ping;
mod pipe;
mod ports;
mod selector;
mod socket;

use alloc::boxed::Box;
use alloc::collections::{BTreeSet, VecDeque};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use core::sync::atomic::AtomicU32;

use burin_abi::network::{self, FixedAddress};
use burin_platform::network::{self as api, Kind, NetError, NetResult, Socket};
use chacha20::ChaCha20Rng;
use chacha20::rand_core::{Rng, SeedableRng};
use foldhash::fast::FixedState;
use hashbrown::HashMap;
use slab::Slab;
use smoltcp::iface::{Config, Interface};
use smoltcp::time::{Duration, Instant};
use smoltcp::wire::{HardwareAddress, IpCidr};

use crate::ethernet::Ethernet;
use crate::link::{LOOPBACK_MTU, Link, Port, Wire};
use connection::{Connection, ConnectionId, Path};
pub use ping::Ping;
use socket::Entry;

/// How often the card's interface is looked after when nothing else is due. Leases and routers' notices run on this.
const HOUSEKEEPING: Duration = Duration::from_secs(1);
/// How soon a packet is tried again that the card had no room for.
const RETRY: Duration = Duration::from_millis(1);

/// Sockets, connections and interfaces. Its methods are those of [`Network`](burin_platform::Network), which says what
/// they do, but none of them sleeps. Times are nanoseconds.
pub struct Stack {
    now: Instant,
    random: ChaCha20Rng,
    /// Whether the budget for RAM has this many bytes to spare.
    has_room: fn(usize) -> bool,

    sockets: Slab<Entry>,
    /// The sockets that are bound to each port.
    ports: HashMap<(Kind, u16), Vec<Socket>, FixedState>,
    /// The words that threads sleep on, and that have changed since [`take_rung`](Self::take_rung).
    rung: Vec<Arc<AtomicU32>>,

    connections: Slab<Connection>,
    by_path: HashMap<Path, ConnectionId, FixedState>,
    timers: BTreeSet<(Instant, ConnectionId)>,
    /// The connections that may be waiting to hear a neighbour's Ethernet address.
    stalled: BTreeSet<ConnectionId>,
    /// The connections that are over but for TIME-WAIT, oldest first.
    lingering: VecDeque<ConnectionId>,
    /// The connection that has yet to answer the last frames of this [`poll`](Self::poll), and how many those are.
    burst: Option<(ConnectionId, usize)>,

    loopback: Box<Interface>,
    /// The packets that are on their way from the machine to itself.
    looped: VecDeque<Vec<u8>>,
    card: Option<Ethernet>,
    next_housekeeping: Instant,
    unanswered: Vec<Ping>,
}

/// An interface for bare IP packets, which takes every address for its own.
fn bare_interface(wire: Wire<'_>, seed: u64, now: Instant) -> Interface {
    let mut config = Config::new(HardwareAddress::Ip);
    config.random_seed = seed;
    let mut interface = Interface::new(config, &mut Port::new(wire, None), now);
    interface.set_any_ip(true);
    interface
}

impl Stack {
    /// A stack that has only the loopback. Sequence numbers, ports and hashes all derive from `seed`.
    pub fn new(seed: [u8; 32], has_room: fn(usize) -> bool) -> Self {
        let (mut random, mut looped) = (ChaCha20Rng::from_seed(seed), VecDeque::new());
        Self {
            now: Instant::ZERO,
            has_room,
            sockets: Slab::new(),
            ports: HashMap::with_hasher(FixedState::with_seed(random.next_u64())),
            rung: Vec::new(),
            connections: Slab::new(),
            by_path: HashMap::with_hasher(FixedState::with_seed(random.next_u64())),
            timers: BTreeSet::new(),
            stalled: BTreeSet::new(),
            lingering: VecDeque::new(),
            burst: None,
            loopback: Box::new(bare_interface(Wire::Loopback(&mut looped), random.next_u64(), Instant::ZERO)),
            looped,
            card: None,
            next_housekeeping: Instant::ZERO,
            unanswered: Vec::new(),
            random,
        }
    }

    /// Gives it a network card, which gets its IPv4 address by DHCP unless that is `fixed`.
    pub fn attach(&mut self, link: Box<dyn Link>, fixed: Option<FixedAddress>) {
        self.card = Some(Ethernet::new(link, fixed, self.random.next_u64(), self.now));
        self.next_housekeeping = self.now;
    }

    /// Tells it the time, for the calls that follow.
    pub fn set_time(&mut self, nanos: u64) {
        self.now = self.now.max(Instant::from_micros((nanos / 1000) as i64));
    }

    /// Takes in some of the frames that have arrived, and does what is due. Returns whether there may be more frames.
    pub fn poll(&mut self) -> bool {
        let has_more = self.receive_frames();
        self.end_burst();
        while let Some(&(deadline, id)) = self.timers.first()
            && deadline <= self.now
        {
            self.drive(id);
        }
        if self.next_housekeeping <= self.now
            && let Some(card) = &mut self.card
        {
            self.next_housekeeping = self.now + if card.keep_house(self.now) { RETRY * 10 } else { HOUSEKEEPING };
        }
        has_more
    }

    /// Puts on the wire, or through the loopback, what the calls since the last flush have had to send.
    pub fn flush(&mut self) {
        while let Some(packet) = self.looped.pop_front() {
            self.receive_looped(&packet);
        }
        if let Some(card) = &mut self.card {
            card.link.flush();
        }
    }

    /// When [`poll`](Self::poll) must next be called, if no frame comes first.
    pub fn deadline(&self) -> Option<u64> {
        let timer = self.timers.first().map(|timer| timer.0);
        let next = timer.into_iter().chain(self.card.as_ref().map(|_| self.next_housekeeping)).min();
        next.map(|instant| instant.total_micros() as u64 * 1000)
    }

    /// The words that sleeping threads must be woken from.
    pub fn take_rung(&mut self) -> Vec<Arc<AtomicU32>> {
        core::mem::take(&mut self.rung)
    }

    /// How many TCP connections take up memory, whether or not a socket has them.
    pub fn connection_count(&self) -> usize {
        self.connections.len()
    }

    /// Whether it has been given a card.
    pub fn has_card(&self) -> bool {
        self.card.is_some()
    }

    /// Whether there is a card that has yet to find its link, or that DHCP has yet to give an address.
    pub fn awaits_address(&self) -> bool {
        self.card.as_ref().is_some_and(|card| !card.link.is_up() || card.interface.ipv4_addr().is_none())
    }

    /// The servers that look up names.
    pub fn name_servers(&self) -> Vec<Ipv4Addr> {
        self.card.iter().flat_map(|card| card.name_servers.clone()).collect()
    }

    /// The server that DHCP has named for the time of day.
    pub fn time_server(&self) -> Option<Ipv4Addr> {
        self.card.as_ref()?.time_server
    }

    /// Whether the card is that of `burin run`.
    pub fn has_host(&self) -> bool {
        self.card.as_ref().is_some_and(|card| card.link.address() == network::CARD)
    }

    /// A number that nobody outside can predict.
    pub fn random(&mut self) -> u64 {
        self.random.next_u64()
    }

    /// See [`Network::interfaces`](burin_platform::Network::interfaces).
    pub fn interfaces(&self) -> Vec<api::Interface> {
        let addresses = [(Ipv6Addr::LOCALHOST.into(), 128), (Ipv4Addr::LOCALHOST.into(), 8)].into();
        let loopback = api::Interface { name: "lo", hardware_address: None, mtu: LOOPBACK_MTU as u32, addresses };
        let card = self.card.iter().map(|card| {
            let with_bits = |own: &IpCidr| (own.address().into(), own.prefix_len());
            let addresses = card.interface.ip_addrs().iter().rev().map(with_bits).collect();
            api::Interface { name: "eth0", hardware_address: Some(card.link.address()), mtu: 1500, addresses }
        });
        [loopback].into_iter().chain(card).collect()
    }

    fn is_own(&self, address: IpAddr) -> bool {
        address.is_loopback() || self.card.as_ref().is_some_and(|card| card.has_address(address))
    }

    /// The address that a socket which is bound to `bound` sends from, to reach `target`.
    fn source_for(&mut self, bound: IpAddr, target: IpAddr) -> NetResult<IpAddr> {
        let usual = match target {
            IpAddr::V4(target) if target.is_loopback() => Some(Ipv4Addr::LOCALHOST.into()),
            _ if self.is_own(target) => Some(target),
            _ => self.card.as_mut().and_then(|card| card.source_for(target)),
        };
        match usual.ok_or(NetError::NetworkUnreachable)? {
            usual if bound.is_unspecified() || !self.is_own(bound) => Ok(usual),
            _ if bound.is_ipv4() != target.is_ipv4() => Err(NetError::NetworkUnreachable),
            _ if bound.is_loopback() && !self.is_own(target) => Err(NetError::Invalid),
            _ => Ok(bound),
        }
    }

    /// A buffer of zeros, if the budget has room for it.
    fn buffer(&self, bytes: usize) -> NetResult<Vec<u8>> {
        let mut buffer = Vec::new();
        if !(self.has_room)(bytes) || buffer.try_reserve_exact(bytes).is_err() {
            return Err(NetError::OutOfMemory);
        }
        buffer.resize(bytes, 0);
        Ok(buffer)
    }
}
