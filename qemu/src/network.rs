//! The machine's network card, and the ports of the board that appear on the host.
//!
//! QEMU's own network, which it calls `user`, is a router in software. The board sees it as 10.0.2.2, and gets
//! 10.0.2.15 from it by DHCP. A port of the host's leads to the board only by a rule, which burin adds through QEMU's
//! control socket when the board [asks for one](burin_abi::network).

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::Ipv4Addr;
use std::os::unix::net::UnixStream;
use std::process::Command;

use burin_abi::network::{AGENT, CARD, DONE, Request};

use crate::lengthen_backlog;
use crate::process::hand_down;

/// What the card is plugged into.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Wire {
    /// QEMU's own network, through which the board reaches what the host reaches.
    User,
    /// The same, but the board reaches nothing. It can still be reached.
    Isolated,
    /// A tap device of the host's, by name.
    Tap(String),
}

/// A port of the host's that leads to one of the board's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Forward {
    /// The host's address that takes the traffic.
    pub address: Ipv4Addr,
    /// The port there.
    pub host: u16,
    /// The port on the board.
    pub guest: u16,
    /// Whether it is UDP's, or TCP's.
    pub is_udp: bool,
}

impl Forward {
    /// The host's end, as QEMU writes it.
    fn outside(&self) -> String {
        format!("{}:{}:{}", if self.is_udp { "udp" } else { "tcp" }, self.address, self.host)
    }

    fn rule(&self) -> String {
        format!("{}-:{}", self.outside(), self.guest)
    }
}

/// A network card for `virt`.
#[derive(Clone, Debug)]
pub struct Card {
    /// What it is plugged into.
    pub wire: Wire,
    /// The ports that are forwarded from the start. Any other that the board listens on appears on the host's loopback.
    pub forwards: Vec<Forward>,
    /// Is told of each of those others that is taken on the host.
    pub on_taken: fn(Forward),
}

fn device(address: [u8; 6]) -> String {
    format!("virtio-net-device,netdev=net,mac={}", address.map(|byte| format!("{byte:02x}")).join(":"))
}

/// The Ethernet address of a card on a tap. Machines on one switch need different ones, and a DHCP server wants each
/// to stay the same. So it is a hash (FNV-1a) of the host's name and the tap's, marked as locally chosen.
fn address_on(tap: &str) -> [u8; 6] {
    let host = std::fs::read("/proc/sys/kernel/hostname").unwrap_or_default();
    let mix = |hash: u64, byte: &u8| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3);
    let [.., a, b, c, d, e] = host.iter().chain(tap.as_bytes()).fold(0xcbf2_9ce4_8422_2325, mix).to_be_bytes();
    [0x02, a, b, c, d, e]
}

impl Card {
    /// Adds the card to QEMU's command line. Returns what will serve the board's requests, if it can make any.
    pub(crate) fn attach(&self, qemu: &mut Command) -> io::Result<Option<Agent>> {
        if let Wire::Tap(name) = &self.wire {
            let wire = format!("tap,id=net,script=no,downscript=no,ifname={}", name.replace(',', ",,"));
            qemu.args(["-netdev", &wire, "-device", &device(address_on(name))]);
            return Ok(None);
        }
        let ((board, board_end), (control, control_end)) = (UnixStream::pair()?, UnixStream::pair()?);
        for (id, end) in [("ports", board_end), ("control", control_end)] {
            let number = hand_down(qemu, end);
            qemu.args(["-chardev", &format!("socket,id={id},fd={number}")]);
        }
        let restrict = if self.wire == Wire::Isolated { "on" } else { "off" };
        let mut wire = format!("user,id=net,restrict={restrict},guestfwd=tcp:{AGENT}-chardev:ports");
        wire.extend(self.forwards.iter().map(|forward| format!(",hostfwd={}", forward.rule())));
        qemu.args(["-mon", "chardev=control,mode=control", "-netdev", &wire]);
        qemu.args(["-device", &device(CARD)]);
        Ok(Some(Agent { card: self.clone(), board, control }))
    }

    /// It ends with an error, when QEMU does.
    fn serve(&self, qemu: u32, mut board: UnixStream, control: &UnixStream) -> io::Result<()> {
        let mut control = Control { answers: BufReader::new(control), commands: control, is_greeted: false };
        loop {
            let mut bytes = [0; 4];
            board.read_exact(&mut bytes)?;
            let Request { is_open, is_udp, port } = Request::decode(bytes);
            let forward = Forward { address: Ipv4Addr::LOCALHOST, host: port, guest: port, is_udp };
            let is_taken = match is_open {
                _ if self.forwards.iter().any(|other| (other.guest, other.is_udp) == (port, is_udp)) => false,
                true => !control.run(&format!("hostfwd_add net {}", forward.rule()))?,
                // The board may not undo a rule of the user's.
                false if self.forwards.iter().any(|other| other.outside() == forward.outside()) => false,
                false => control.run(&format!("hostfwd_remove net {}", forward.outside())).map(|_| false)?,
            };
            if is_taken {
                (self.on_taken)(forward);
            } else if is_open && !is_udp {
                let published = self.forwards.iter().filter(|other| other.guest == port).map(|other| other.host);
                published.chain([port]).for_each(|host| lengthen_backlog(qemu, host));
            }
            board.write_all(&[if is_taken { !DONE } else { DONE }])?;
        }
    }
}

/// This side of the two sockets by which the board asks for ports and QEMU is told of them.
pub(crate) struct Agent {
    card: Card,
    board: UnixStream,
    control: UnixStream,
}

impl Agent {
    /// Has a thread serve the board's requests until the process `qemu` ends.
    pub fn start(self, qemu: u32) {
        std::thread::spawn(move || self.card.serve(qemu, self.board, &self.control));
    }
}

/// QEMU's machine protocol, which has one JSON object on each line.
struct Control<'a> {
    answers: BufReader<&'a UnixStream>,
    commands: &'a UnixStream,
    is_greeted: bool,
}

impl Control<'_> {
    /// Runs a command of QEMU's monitor, which has nothing in it that JSON would quote. Returns whether that was
    /// silent.
    fn run(&mut self, line: &str) -> io::Result<bool> {
        if !std::mem::replace(&mut self.is_greeted, true) {
            self.ask(r#"{"execute": "qmp_capabilities"}"#)?;
        }
        let answer =
            self.ask(&format!(r#"{{"execute": "human-monitor-command", "arguments": {{"command-line": "{line}"}}}}"#))?;
        Ok(answer.starts_with(r#"{"return": """#))
    }

    fn ask(&mut self, command: &str) -> io::Result<String> {
        self.commands.write_all(format!("{command}\n").as_bytes())?;
        // The other lines are the greeting and events.
        let is_answer = |line: &String| line.starts_with(r#"{"return""#) || line.starts_with(r#"{"error""#);
        let mut lines = self.answers.by_ref().lines();
        lines.find(|line| line.as_ref().ok().is_none_or(is_answer)).unwrap_or(Err(io::ErrorKind::UnexpectedEof.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::address_on;

    #[test]
    fn each_tap_has_a_lasting_address_of_its_own() {
        let addresses = std::collections::BTreeSet::from_iter((0..1000).map(|it| address_on(&format!("tap{it}"))));
        assert_eq!(addresses.len(), 1000);
        assert!(addresses.contains(&address_on("tap7")));
    }
}
