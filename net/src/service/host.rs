//! Tells `burin run` which ports the program listens on, as [`burin_abi::network`] describes.

use alloc::collections::BTreeMap;

use burin_abi::network::{AGENT, DONE, Request};
use burin_platform::network::{Kind, NetError, NetResult, Socket};

use super::{Board, MILLISECOND, Service};

/// How long the host may take to answer. After that it is never asked again.
const PATIENCE: u64 = 10_000 * MILLISECOND;

#[derive(Default)]
pub(super) struct Host {
    connection: Option<Socket>,
    is_gone: bool,
    /// By the socket's number, what the host has granted.
    published: BTreeMap<u32, Request>,
}

impl<B: Board> Service<B> {
    /// Makes the port of a socket reachable from outside. It fails if the host has that port in use.
    pub(super) fn publish(&self, socket: Socket) -> NetResult<()> {
        self.need_card()?;
        if !self.with(|stack| stack.has_host()) {
            return Ok(());
        }
        let (kind, (address, _)) = self.with(|stack| Ok((stack.kind(socket)?, stack.addresses(socket)?)))?;
        let request = Request { is_open: true, is_udp: kind == Kind::Datagram, port: address.port() };
        let is_chosen = self.with(|stack| stack.has_chosen_port(socket))?;
        self.host.with(|host| {
            if host.published.values().any(|&other| other == request) || self.ask(host, request) {
                host.published.insert(socket.0, request);
            } else if is_chosen {
                return Err(NetError::AddressInUse);
            }
            Ok(())
        })
    }

    /// Undoes [`publish`](Self::publish), if that was done.
    pub(super) fn withdraw(&self, socket: Socket) {
        self.host.with(|host| {
            let last = host.published.remove(&socket.0).filter(|it| host.published.values().all(|other| other != it));
            if let Some(request) = last {
                self.ask(host, Request { is_open: false, ..request });
            }
        });
    }

    /// Returns false only if the host has refused.
    fn ask(&self, host: &mut Host, request: Request) -> bool {
        let answer = if host.is_gone { Err(NetError::NotConnected) } else { self.exchange(host, request) };
        host.is_gone = answer.is_err_and(|error| error != NetError::OutOfMemory);
        answer.ok().is_none_or(|answer| answer == DONE)
    }

    fn exchange(&self, host: &mut Host, request: Request) -> NetResult<u8> {
        let socket = match host.connection {
            Some(socket) => socket,
            None => *host.connection.insert(self.with(|stack| {
                let socket = stack.open(Kind::Stream)?;
                match stack.connect(socket, Some(AGENT.into())) {
                    Ok(()) | Err(NetError::WouldBlock) => Ok(socket),
                    Err(error) => {
                        stack.close(socket);
                        Err(error)
                    }
                }
            })?),
        };
        let (deadline, mut answer) = (Some(B::nanos() + PATIENCE), [0]);
        self.retry(socket, deadline, Err(NetError::TimedOut), |stack| stack.send(socket, &request.encode(), None))?;
        let (count, _) = self.retry(socket, deadline, Err(NetError::TimedOut), |it| it.receive(socket, &mut answer))?;
        if count == 0 { Err(NetError::NotConnected) } else { Ok(answer[0]) }
    }
}
