//! Looks up names, by asking each name server in turn.

use alloc::vec::Vec;
use core::net::{IpAddr, SocketAddr};

use burin_platform::network::{Kind, NameError, NetError, NetResult};

use super::{Board, MILLISECOND, Service};
use crate::dns::Query;

const PORT: u16 = 53;
/// How long a server is given in each round.
const ROUNDS: [u64; 3] = [1000 * MILLISECOND, 2000 * MILLISECOND, 5000 * MILLISECOND];
/// The longest answer over UDP.
const LONGEST_ANSWER: usize = 512;

type Answer = Result<Vec<IpAddr>, NameError>;

impl<B: Board> Service<B> {
    pub(super) fn look_up(&self, name: &str) -> Answer {
        self.need_card().map_err(|_| NameError::NoAnswer)?;
        let (servers, interfaces) = self.with(|stack| (stack.name_servers(), stack.interfaces()));
        let is_routable = |ip: IpAddr| matches!(ip, IpAddr::V6(ip) if !ip.is_loopback() && !ip.is_unicast_link_local());
        let has_ipv6 = interfaces.iter().flat_map(|it| &it.addresses).any(|&(address, _)| is_routable(address));
        let ask = |is_ipv6| {
            let mut tries = ROUNDS.iter().flat_map(|patience| servers.iter().map(move |server| (server, patience)));
            let outcome = tries.find_map(|(&server, &patience)| {
                let Some(query) = Query::new(self.with(|stack| stack.random()) as u16, name, is_ipv6) else {
                    return Some(Err(NameError::Unknown));
                };
                let read = |message: &[u8]| query.read_answer(message);
                let answer = self.ask_server(SocketAddr::new(server.into(), PORT), query.bytes(), patience, read);
                answer.ok().filter(|answer| *answer != Err(NameError::NoAnswer))
            });
            outcome.unwrap_or(Err(NameError::NoAnswer))
        };
        let mut addresses = ask(false)?;
        addresses.extend(has_ipv6.then(|| ask(true).ok()).flatten().unwrap_or_default());
        if addresses.is_empty() { Err(NameError::Unknown) } else { Ok(addresses) }
    }

    /// Sends a datagram, and waits for one that `read` takes for the answer.
    pub(super) fn ask_server<T>(
        &self,
        server: SocketAddr,
        question: &[u8],
        patience: u64,
        read: impl Fn(&[u8]) -> Option<T>,
    ) -> NetResult<T> {
        // Each question has a socket, and so a random port, of its own, which makes an answer hard to forge.
        let socket = self.with(|stack| stack.open(Kind::Datagram))?;
        let sent =
            self.with(|stack| stack.connect(socket, Some(server)).and_then(|()| stack.send(socket, question, None)));
        let mut message = [0; LONGEST_ANSWER];
        let answer = sent.and_then(|_| {
            self.retry(socket, Some(B::nanos() + patience), Err(NetError::TimedOut), |stack| {
                loop {
                    let (length, _) = stack.receive(socket, &mut message)?;
                    if let Some(answer) = read(&message[..length]) {
                        return Ok(answer);
                    }
                }
            })
        });
        self.with(|stack| stack.close(socket));
        answer
    }
}
