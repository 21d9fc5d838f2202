//! TCP's checksum, for the segments that cross the card.
//!
//! smoltcp adds two bytes at a time, which is slow under an emulator. A sum in ones' complement may be taken in words
//! of any width and either byte order (RFC 1071), so this adds eight at a time.

use core::net::IpAddr;

use smoltcp::wire::IpProtocol;

fn sum(bytes: &[u8]) -> u128 {
    let (words, rest) = bytes.as_chunks::<8>();
    let mut last = [0; 8];
    last[..rest.len()].copy_from_slice(rest);
    let widen = |word: &[u8; 8]| u128::from(u64::from_le_bytes(*word));
    words.iter().map(widen).sum::<u128>() + widen(&last)
}

/// The two bytes that belong in the checksum field of `segment`, if that holds zeros. They are zeros if it is right.
pub(crate) fn of_segment(source: IpAddr, target: IpAddr, segment: &[u8]) -> [u8; 2] {
    let of_address = |address| match address {
        IpAddr::V4(address) => sum(&address.octets()),
        IpAddr::V6(address) => sum(&address.octets()),
    };
    let [high, low] = (segment.len() as u16).to_be_bytes();
    let mut total =
        of_address(source) + of_address(target) + sum(&[0, IpProtocol::Tcp.into(), high, low]) + sum(segment);
    for bits in [64, 32, 16, 16, 16] {
        total = (total >> bits) + (total & ((1 << bits) - 1));
    }
    (!(total as u16)).to_le_bytes()
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;
    use core::net::IpAddr;

    use smoltcp::wire::TcpPacket;

    #[test]
    fn it_is_the_same_as_smoltcps_for_every_length() {
        for ends in [["10.0.2.2", "255.254.0.15"], ["fec0::2", "ffff:ffff::ffff"]] {
            let [source, target] = ends.map(|text| text.parse::<IpAddr>().unwrap());
            for (length, step) in (20..=1480usize).flat_map(|length| [(length, 0), (length, 37)]) {
                let mut segment = Vec::from_iter((0..length).map(|index| !(index * step) as u8));
                segment[16..18].fill(0);
                let own = super::of_segment(source, target, &segment);
                TcpPacket::new_unchecked(&mut segment).fill_checksum(&source.into(), &target.into());
                assert_eq!(own, segment[16..18], "{length}");
                assert_eq!(super::of_segment(source, target, &segment), [0; 2]);
                segment[length - 1] ^= 1;
                assert_ne!(super::of_segment(source, target, &segment), [0; 2]);
            }
        }
    }
}
