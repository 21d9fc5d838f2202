//! How a board tells `burin run` which ports it listens on, so that those appear on the host.
//!
//! A board whose network card has the address [`CARD`] connects to [`AGENT`], which QEMU passes on to burin. It sends a
//! [`Request`] whenever it starts or stops listening, and reads one byte in answer: [`DONE`], or anything else if the
//! port is taken on the host. This is a stable contract, since a later burin may boot the image.

use core::net::{Ipv4Addr, SocketAddrV4};

/// The Ethernet address that `burin run` gives the card. After the byte that marks it as locally chosen, it is "burin".
pub const CARD: [u8; 6] = *b"\x02burin";
/// Where the board reaches burin.
pub const AGENT: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(10, 0, 2, 100), 9);
/// Where connections from the host's own loopback seem to come from.
pub const HOST: Ipv4Addr = Ipv4Addr::new(10, 0, 2, 2);
/// The answer to a request that has been carried out.
pub const DONE: u8 = b'Y';

/// A change in what the board listens on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// Whether it starts to listen, or stops.
    pub is_open: bool,
    /// Whether the port is UDP's, or TCP's.
    pub is_udp: bool,
    /// The port.
    pub port: u16,
}

impl Request {
    /// Its bytes on the connection.
    pub fn encode(self) -> [u8; 4] {
        let [high, low] = self.port.to_be_bytes();
        [self.is_open.into(), self.is_udp.into(), high, low]
    }

    /// The request that has these bytes.
    pub fn decode([is_open, is_udp, high, low]: [u8; 4]) -> Self {
        Self { is_open: is_open != 0, is_udp: is_udp != 0, port: u16::from_be_bytes([high, low]) }
    }
}

/// The addresses that take the place of DHCP's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FixedAddress {
    /// The board's own.
    pub address: Ipv4Addr,
    /// How many of its leading bits are those of the local network.
    pub bits: u8,
    /// The router to everywhere else.
    pub gateway: Option<Ipv4Addr>,
    /// The server that looks up names.
    pub name_server: Option<Ipv4Addr>,
}

impl core::str::FromStr for FixedAddress {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str = "expected ADDRESS/BITS[,GATEWAY[,DNS]], such as 192.168.1.9/24,192.168.1.1,192.168.1.1";
        let one_host = |text: &str| match text.parse::<Ipv4Addr>().map_err(|_| FORM)? {
            it if it.is_unspecified() || it.is_multicast() || it.is_broadcast() || it.is_loopback() => {
                Err("each address must be that of one machine on the network")
            }
            address => Ok(address),
        };
        let mut parts = text.split(',');
        let (address, bits) = parts.next().and_then(|own| own.split_once('/')).ok_or(FORM)?;
        let bits = bits.parse().ok().filter(|bits| (1..=32).contains(bits)).ok_or(FORM)?;
        let mut optional = || parts.next().filter(|part| !part.is_empty()).map(one_host).transpose();
        let fixed = Self { address: one_host(address)?, bits, gateway: optional()?, name_server: optional()? };
        if parts.next().is_some() { Err(FORM) } else { Ok(fixed) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_request_keeps_its_bytes() {
        let request = Request { is_open: true, is_udp: false, port: 8080 };
        assert_eq!(request.encode(), [1, 0, 0x1f, 0x90]);
        assert_eq!(Request::decode(request.encode()), request);
    }

    #[test]
    fn a_fixed_address_may_lack_a_gateway_or_a_name_server() {
        let fixed: FixedAddress = "10.1.2.3/8,,10.0.0.53".parse().unwrap();
        assert_eq!((fixed.address.octets(), fixed.bits, fixed.gateway), ([10, 1, 2, 3], 8, None));
        assert_eq!(fixed.name_server, Some(Ipv4Addr::new(10, 0, 0, 53)));
        for bad in ["", "10.1.2.3", "10.1.2.3/33", "224.0.0.1/8", "10.1.2.3/8,0.0.0.0", "10.1.2.3/8,,,", "::1/8"] {
            assert!(bad.parse::<FixedAddress>().is_err(), "{bad}");
        }
    }
}
