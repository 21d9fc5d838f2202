//! Sets the clock of a board that has none, once its card has an address.

use alloc::boxed::Box;
use core::net::{IpAddr, SocketAddr};
use core::sync::atomic::AtomicU32;

use burin_platform::network::NetResult;

use super::{Board, MILLISECOND, Service};
use crate::sntp;

const PORT: u16 = 123;
/// The servers that are asked if DHCP has named none.
const POOL: &str = "pool.ntp.org";
const PATIENCE: u64 = 1000 * MILLISECOND;
/// How long it is until the next try, after a failure and after a success.
const SOON: u64 = 60_000 * MILLISECOND;
const LATER: u64 = 360 * SOON;

impl<B: Board> Service<B> {
    /// Asks once before it returns, since the caller may be about to check a certificate's dates. A thread does the
    /// rest.
    pub(super) fn start_clock(&self) {
        let mut is_set = self.set_clock();
        _ = B::spawn(Box::new(move || {
            loop {
                let next = B::nanos() + if is_set { LATER } else { SOON };
                while B::nanos() < next {
                    B::wait(&AtomicU32::new(0), 0, Some(next));
                }
                is_set = B::service().set_clock();
            }
        }));
    }

    fn set_clock(&self) -> bool {
        let named = self.with(|stack| stack.time_server());
        let servers = named.map_or_else(|| self.look_up(POOL).unwrap_or_default(), |server| [server.into()].into());
        servers.iter().cycle().take(3).find_map(|&server| self.ask_time(server).ok()).map(B::set_wall_clock).is_some()
    }

    fn ask_time(&self, server: IpAddr) -> NetResult<u64> {
        let (secret, start) = (self.with(|stack| stack.random()), B::nanos());
        let read = |message: &[u8]| sntp::read_answer(message, secret);
        let sent = self.ask_server(SocketAddr::new(server, PORT), &sntp::request(secret), PATIENCE, read)?;
        Ok(sent + (B::nanos() - start) / 2)
    }
}
