//! `--net` and `--publish`: what the emulated machine's network card is plugged into.

use std::net::Ipv4Addr;

use burin_qemu::network::{Card, Forward, Wire};

use crate::args::{Board, MachineOptions};
use crate::failure::{Result, bad_input, say};

/// The most characters that Linux allows an interface's name.
const LONGEST_NAME: usize = 15;

/// The card that `options` ask for, if any.
pub fn card(options: &MachineOptions) -> Result<Option<Card>> {
    let from_environment = std::env::var("BURIN_NET").ok().filter(|text| !text.is_empty());
    let name = options.net.as_deref().or(from_environment.as_deref()).unwrap_or("user");
    let wire = match (name, name.strip_prefix("tap:")) {
        ("user", _) => Some(Wire::User),
        ("isolated", _) => Some(Wire::Isolated),
        ("none", _) => None,
        (_, Some(tap)) if (1..=LONGEST_NAME).contains(&tap.len()) => Some(Wire::Tap(tap.into())),
        _ => return Err(bad_input!("--net and BURIN_NET take user, isolated, none or tap:NAME, and not {name}")),
    };
    let forwards = options.publish.iter().map(|text| forward(text)).collect::<Result<Vec<_>>>()?;
    if options.board == Board::Rpi4 {
        let is_asked = !forwards.is_empty() || options.net.is_some() && !matches!(wire, None | Some(Wire::Isolated));
        return if is_asked { Err(bad_input!("QEMU's Pi has no network card: use --board virt")) } else { Ok(None) };
    } else if !forwards.is_empty() && !matches!(wire, Some(Wire::User | Wire::Isolated)) {
        return Err(bad_input!("--publish needs --net user or --net isolated"));
    }
    Ok(wire.map(|wire| Card { wire, forwards, on_taken }))
}

fn on_taken(Forward { guest, is_udp, .. }: Forward) {
    let suffix = if is_udp { "/udp" } else { "" };
    say(&format!("port {guest}{suffix} is taken on the host: give it another with --publish PORT:{guest}{suffix}"));
}

fn forward(text: &str) -> Result<Forward> {
    let parse = || {
        let (ports, protocol) = text.split_once('/').unwrap_or((text, "tcp"));
        let mut parts = ports.rsplitn(3, ':');
        let mut port = || parts.next()?.parse().ok().filter(|&port: &u16| port != 0);
        let (guest, host) = (port()?, port()?);
        let address = parts.next().map_or(Some(Ipv4Addr::LOCALHOST), |address| address.parse().ok())?;
        ["tcp", "udp"].contains(&protocol).then_some(Forward { address, host, guest, is_udp: protocol == "udp" })
    };
    parse().ok_or_else(|| bad_input!("--publish takes [ADDRESS:]HOST:GUEST[/udp], such as 8000:80, and not {text}"))
}
