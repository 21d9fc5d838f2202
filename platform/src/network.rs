//! Sockets, much as POSIX has them.
//!
//! No call but [`wait`](Network::wait) and [`select`](Network::select) waits for a peer. One that would have to fails
//! with [`WouldBlock`](NetError::WouldBlock), and the caller waits and tries again. Every socket speaks both IPv4 and
//! IPv6. The discriminants of the enums here are known to libcore's `burin.net.Sockets`.

use alloc::vec::Vec;
use burin_abi::network::FixedAddress;
use core::net::{IpAddr, SocketAddr};

/// The number of an open socket, of one end of a pipe, or of a selector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Socket(pub u32);

/// What to open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// A TCP socket.
    Stream,
    /// A UDP socket.
    Datagram,
    /// A set of sockets to wait for at once, like Linux's epoll.
    Selector,
}

/// Why a call failed. The discriminants are Linux's numbers for the same errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "these are POSIX's errors")]
pub enum NetError {
    BadDescriptor = 9,
    WouldBlock = 11,
    OutOfMemory = 12,
    PermissionDenied = 13,
    Invalid = 22,
    TooManyOpen = 24,
    BrokenPipe = 32,
    MessageTooLong = 90,
    AddressInUse = 98,
    AddressNotAvailable = 99,
    NetworkUnreachable = 101,
    ConnectionReset = 104,
    NoBufferSpace = 105,
    AlreadyConnected = 106,
    NotConnected = 107,
    TimedOut = 110,
    ConnectionRefused = 111,
}

/// What calls on a socket would not block, as the bits of POSIX's `poll`.
pub mod ready {
    /// There is something to receive or to accept, or the stream has ended.
    pub const READ: u32 = 1;
    /// There is room to send.
    pub const WRITE: u32 = 4;
    /// An error is waiting to be reported. This and the next are reported unasked.
    pub const ERROR: u32 = 8;
    /// There is no connection in either direction.
    pub const HANG_UP: u32 = 16;
}

/// A socket's options. Each has a number as its value, which for a switch is 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "these are POSIX's options")]
pub enum Setting {
    ReuseAddress,
    ReusePort,
    KeepAlive,
    /// Seconds, or -1 for none.
    Linger,
    Broadcast,
    SendBuffer,
    ReceiveBuffer,
    UrgentInline,
    NoDelay,
    TrafficClass,
    MulticastHops,
    MulticastLoop,
    /// The index of an interface, or 0.
    MulticastInterface,
}

impl Setting {
    /// Each of them, in the order of their discriminants.
    pub const ALL: [Self; 13] = [
        Self::ReuseAddress,
        Self::ReusePort,
        Self::KeepAlive,
        Self::Linger,
        Self::Broadcast,
        Self::SendBuffer,
        Self::ReceiveBuffer,
        Self::UrgentInline,
        Self::NoDelay,
        Self::TrafficClass,
        Self::MulticastHops,
        Self::MulticastLoop,
        Self::MulticastInterface,
    ];
}

/// One rule of which multicast datagrams a socket takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Membership {
    /// Those for this group.
    Group(IpAddr),
    /// Those for a group, which is first, from one sender.
    Sender(IpAddr, IpAddr),
    /// None for a group, which is first, from one sender.
    Blocked(IpAddr, IpAddr),
}

/// A network interface.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interface {
    /// As Linux would name it.
    pub name: &'static str,
    /// Its Ethernet address. The loopback has none.
    pub hardware_address: Option<[u8; 6]>,
    /// The longest packet that it carries.
    pub mtu: u32,
    /// Its addresses, each with the number of bits that are its network's.
    pub addresses: Vec<(IpAddr, u8)>,
}

/// Why a name has no address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameError {
    /// A name server has said so, or no such name is possible.
    Unknown,
    /// No name server has answered.
    NoAnswer,
}

/// The result of a call on a socket.
pub type NetResult<T> = Result<T, NetError>;

/// A network stack. Any method may sleep for a while, above all the first that needs the network card.
pub trait Network: Sync {
    /// Has the card use this address, and not DHCP's. It must come before the card is first needed.
    fn fix_address(&self, address: FixedAddress);

    /// Makes a socket or a selector.
    fn open(&self, kind: Kind) -> NetResult<Socket>;

    /// Makes a pipe. The end to read from is first.
    fn open_pipe(&self) -> NetResult<[Socket; 2]>;

    /// Closes a socket, but keeps its number from being used again. Whoever waits for it wakes up.
    fn cancel(&self, socket: Socket);

    /// Closes a socket, and frees its number. What it has been given to send is still sent.
    fn close(&self, socket: Socket);

    /// Gives it a local address. Port 0 stands for any that is free.
    fn bind(&self, socket: Socket, address: SocketAddr) -> NetResult<()>;

    /// Has it take connections, of which `backlog` may wait to be accepted.
    fn listen(&self, socket: Socket, backlog: u32) -> NetResult<()>;

    /// The next of those connections, and where it comes from.
    fn accept(&self, socket: Socket) -> NetResult<(Socket, SocketAddr)>;

    /// Starts to connect it. If that would block, it is ready to write once it is over, and [`take_error`] tells how
    /// it went. A UDP socket only notes the peer, and `None` makes it forget that.
    ///
    /// [`take_error`]: Self::take_error
    fn connect(&self, socket: Socket, peer: Option<SocketAddr>) -> NetResult<()>;

    /// Fails with the error that is waiting to be reported, if there is one.
    fn take_error(&self, socket: Socket) -> NetResult<()>;

    /// Ends one direction of a connection, or both.
    fn shut_down(&self, socket: Socket, reading: bool, writing: bool) -> NetResult<()>;

    /// Takes bytes or one datagram, and says how much was stored, and who sent a datagram. A stream gives 0 at its end.
    fn receive(&self, socket: Socket, buffer: &mut [u8]) -> NetResult<(usize, Option<SocketAddr>)>;

    /// Sends as many bytes as there is room for, or one datagram, to `target` or else to the peer.
    fn send(&self, socket: Socket, bytes: &[u8], target: Option<SocketAddr>) -> NetResult<usize>;

    /// How many bytes the next [`receive`](Self::receive) could give.
    fn available(&self, socket: Socket) -> NetResult<usize>;

    /// Its own address, which is the wildcard and port 0 until it has one, and its peer's.
    fn addresses(&self, socket: Socket) -> NetResult<(SocketAddr, Option<SocketAddr>)>;

    /// The value of an option, after it has been changed to `value` if that is given.
    fn setting(&self, socket: Socket, setting: Setting, value: Option<i32>) -> NetResult<i32>;

    /// Adds a rule to those of a UDP socket, or takes it away.
    fn set_membership(&self, socket: Socket, rule: Membership, holds: bool) -> NetResult<()>;

    /// Waits until some of the [`ready`] bits of `interest` are set, and returns those. Returns 0 at the deadline.
    fn wait(&self, socket: Socket, interest: u32, deadline: Option<u64>) -> NetResult<u32>;

    /// Sets which [`ready`] bits of `socket` a selector waits for. With none, the socket leaves its set.
    fn watch(&self, selector: Socket, socket: Socket, interest: u32) -> NetResult<()>;

    /// Waits until sockets of the set are ready, or until the deadline or an [`interrupt`](Self::interrupt). Stores
    /// each with its bits, and says how many there are.
    fn select(&self, selector: Socket, found: &mut [[u32; 2]], deadline: Option<u64>) -> NetResult<usize>;

    /// Whether a selector's [`select`](Self::select) returns at once, from now on.
    fn interrupt(&self, selector: Socket, is_interrupted: bool) -> NetResult<()>;

    /// The loopback, and then the card if there is one. An interface's index is its place here, counted from 1.
    fn interfaces(&self) -> Vec<Interface>;

    /// Sends one echo request, and returns whether the answer comes before the deadline.
    fn ping(&self, target: IpAddr, deadline: u64) -> NetResult<bool>;

    /// Gives the peers a moment to take what has been sent, and closes every connection. No other call returns after
    /// it.
    fn finish(&self);

    /// Asks the name servers for the addresses of a host.
    fn resolve(&self, name: &str) -> Result<Vec<IpAddr>, NameError>;
}
