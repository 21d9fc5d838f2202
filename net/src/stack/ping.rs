//! Asks another machine whether it is there, with ICMP's echo. smoltcp answers those who ask this one.

use core::net::{IpAddr, Ipv4Addr};

use burin_platform::network::{NetError, NetResult};

use super::{RETRY, Stack};

/// A question that is waiting for its answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Ping {
    pub(crate) target: IpAddr,
    /// What the answer repeats.
    pub(crate) id: u16,
}

impl Stack {
    /// Sends an echo request. The caller must [`forget`](Self::forget) it in the end.
    pub fn ping(&mut self, target: IpAddr) -> NetResult<Ping> {
        let ping = Ping { target, id: self.random() as u16 };
        if !self.is_own(target) {
            let source = self.source_for(Ipv4Addr::UNSPECIFIED.into(), target)?;
            self.card.as_mut().ok_or(NetError::NetworkUnreachable)?.send_ping(source, ping, self.now);
            self.next_housekeeping = self.next_housekeeping.min(self.now + RETRY);
            self.unanswered.push(ping);
        }
        Ok(ping)
    }

    /// Whether the answer has come.
    pub fn is_answered(&self, ping: Ping) -> bool {
        !self.unanswered.contains(&ping)
    }

    /// Stops waiting for it.
    pub fn forget(&mut self, ping: Ping) {
        self.unanswered.retain(|&other| other != ping);
    }
}
