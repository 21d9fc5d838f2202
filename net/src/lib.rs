//! The network stack: TCP and UDP over IPv4 and IPv6, on the loopback and on one Ethernet card.
//!
//! The protocols themselves are smoltcp's. That crate is made for a handful of sockets: it searches them all for each
//! packet, and has no queue of connections that wait to be accepted. So here each TCP connection has a `SocketSet` of
//! its own. A table leads from a packet's addresses to that set, and a sorted set of deadlines says which connection's
//! timer is next. The work for one packet is then the same however many connections there are.
//!
//! There are two layers:
//!
//! - [`Stack`] is all the state. It never sleeps and reads no clock, so a test can drive two of them over a [`Link`]
//!   that loses frames, and get the same run every time.
//! - [`Service`] puts a lock around it, runs a thread for the card and the timers, and lets callers sleep. It is the
//!   platform's [`Network`](burin_platform::Network).

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod checksum;
pub mod dns;
mod ethernet;
mod link;
mod packet;
mod service;
pub mod sntp;
mod stack;

pub use link::{LONGEST_FRAME, Link};
pub use service::{Board, Service};
pub use stack::{Ping, Stack};
