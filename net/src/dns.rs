//! The messages that ask a name server for a host's addresses (RFC 1035). Any bytes at all may come in answer.

use alloc::vec::Vec;
use core::net::IpAddr;

use burin_platform::network::NameError;

const HEADER: usize = 12;
const LONGEST_LABEL: usize = 63;
const LONGEST_NAME: usize = 255;
/// The types of record for an IPv4 and an IPv6 address, and the class that all of the Internet's records have.
const A: u16 = 1;
const AAAA: u16 = 28;
const INTERNET: u16 = 1;
/// Bits of the header's second word.
const IS_ANSWER: u16 = 1 << 15;
const WANTS_RECURSION: u16 = 1 << 8;
const CODE: u16 = 0xf;
const NO_SUCH_NAME: u16 = 3;
/// A length with these bits points to a name earlier in the message.
const POINTER: u8 = 0xc0;

/// One question, as it is sent.
pub struct Query(Vec<u8>);

fn word(rest: &mut &[u8]) -> Option<u16> {
    rest.split_off(..2).map(|bytes| u16::from_be_bytes([bytes[0], bytes[1]]))
}

fn skip_name(rest: &mut &[u8]) -> Option<()> {
    loop {
        match *rest.split_off_first()? {
            0 => return Some(()),
            POINTER.. => return rest.split_off_first().map(drop),
            length => rest.split_off(..usize::from(length))?,
        };
    }
}

impl Query {
    /// The question for the addresses of one family. `id` must be hard to guess. Nothing if no host can have the name.
    pub fn new(id: u16, name: &str, is_ipv6: bool) -> Option<Self> {
        let mut message = [id, WANTS_RECURSION, 1, 0, 0, 0].map(u16::to_be_bytes).concat();
        for label in name.strip_suffix('.').unwrap_or(name).split('.') {
            (1..=LONGEST_LABEL).contains(&label.len()).then(|| message.push(label.len() as u8))?;
            message.extend(label.bytes());
        }
        message.push(0);
        (message.len() - HEADER <= LONGEST_NAME).then_some(())?;
        message.extend([if is_ipv6 { AAAA } else { A }, INTERNET].map(u16::to_be_bytes).concat());
        Some(Self(message))
    }

    /// What to send.
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// What `message` says, if it is an answer to this question. The list is empty if the host has only addresses of
    /// the other family.
    pub fn read_answer(&self, message: &[u8]) -> Option<Result<Vec<IpAddr>, NameError>> {
        let (mut header, mut rest) = message.split_at_checked(HEADER)?;
        let [id, flags, questions, answers] = [(); 4].map(|()| word(&mut header).expect("a header has six words"));
        let question = rest.split_off(..self.0.len() - HEADER)?;
        let is_ours =
            id.to_be_bytes() == self.0[..2] && questions == 1 && question.eq_ignore_ascii_case(&self.0[HEADER..]);
        match flags & CODE {
            _ if !is_ours || flags & IS_ANSWER == 0 => return None,
            0 => {}
            NO_SUCH_NAME => return Some(Err(NameError::Unknown)),
            _ => return Some(Err(NameError::NoAnswer)),
        }
        // The server has followed any aliases, so every address here is the host's. A long list may be cut short.
        let records = (0..answers).map_while(|_| {
            skip_name(&mut rest)?;
            let [kind, class, _, _, length] = [(); 5].map(|()| word(&mut rest));
            Some((kind?, class?, rest.split_off(..usize::from(length?))?))
        });
        let addresses = records.filter_map(|record| match record {
            (A, INTERNET, data) => <[u8; 4]>::try_from(data).ok().map(IpAddr::from),
            (AAAA, INTERNET, data) => <[u8; 16]>::try_from(data).ok().map(IpAddr::from),
            _ => None,
        });
        Some(Ok(addresses.collect()))
    }
}
