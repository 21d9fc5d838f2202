use std::collections::BTreeSet;

use burin_platform::network::{Kind, Setting};
use smoltcp::wire::{Icmpv6Packet, IpProtocol, Ipv4Packet, Ipv6Packet, TcpPacket, UdpPacket};

use crate::lan::{CLIENT, Dice, Lan, SECOND, SERVER, address};

const WEB: &str = "10.0.0.2:80";
const ETHERNET_HEADER: usize = 14;

/// Makes the checksums of a frame right, as far as it has any, so that it is looked into.
fn mend(frame: &mut [u8]) -> Option<()> {
    let packet = frame.get_mut(ETHERNET_HEADER..)?;
    let (source, target, protocol, start) = if packet.first()? >> 4 == 4 {
        let mut ip = Ipv4Packet::new_checked(&mut *packet).ok()?;
        ip.fill_checksum();
        (ip.src_addr().into(), ip.dst_addr().into(), ip.next_header(), ip.header_len().into())
    } else {
        let mut ip = Ipv6Packet::new_checked(&mut *packet).ok()?;
        let (source, target) = (ip.src_addr(), ip.dst_addr());
        if ip.next_header() == IpProtocol::Icmpv6 {
            Icmpv6Packet::new_checked(ip.payload_mut()).ok()?.fill_checksum(&source, &target);
        }
        (source.into(), target.into(), ip.next_header(), ip.header_len())
    };
    match protocol {
        IpProtocol::Tcp => TcpPacket::new_checked(&mut packet[start..]).ok()?.fill_checksum(&source, &target),
        IpProtocol::Udp => UdpPacket::new_checked(&mut packet[start..]).ok()?.fill_checksum(&source, &target),
        _ => {}
    }
    Some(())
}

fn segment(frame: &[u8]) -> Option<TcpPacket<&[u8]>> {
    let is_tcp = frame[12..14] == [8, 0] && frame[ETHERNET_HEADER + 9] == 6;
    is_tcp.then(|| TcpPacket::new_unchecked(&frame[ETHERNET_HEADER + 20..]))
}

#[test]
fn a_flood_of_syns_takes_bounded_memory_and_an_honest_caller_gets_through() {
    let mut lan = Lan::new(1);
    let listener = lan.listen(50);
    lan.connect(listener, WEB);
    let log = lan.wire.lock().unwrap().log.clone();
    let syn = log.into_iter().find(|frame| segment(frame).is_some_and(|it| it.syn())).unwrap();
    let mut dice = Dice(1);
    for round in 0..200 {
        if round == 100 {
            lan.call(WEB);
        }
        for _ in 0..20 {
            let mut forged = syn.clone();
            forged[ETHERNET_HEADER + 15] = 3 + dice.below(250) as u8;
            forged[ETHERNET_HEADER + 20..][..2].copy_from_slice(&dice.bytes(2));
            mend(&mut forged);
            lan.inject(forged);
        }
        lan.step();
        assert!(lan.sides[SERVER].connection_count() <= 130);
    }
    assert_eq!(lan.sides[SERVER].accept(listener).unwrap().1.ip(), address("10.0.0.1:0").ip());
    lan.run_for(40 * SECOND);
    assert_eq!(lan.sides[SERVER].connection_count(), 2);
}

#[test]
fn peers_that_stall_or_vanish_leave_nothing_behind() {
    for loss in [0, 100] {
        let mut lan = Lan::new(1);
        let listener = lan.listen(1);
        let pairs: Vec<_> = (0..20).map(|_| lan.connect(listener, WEB)).collect();
        lan.wire.lock().unwrap().faults = [loss, 0, 0];
        for (index, [_, server]) in pairs.into_iter().enumerate() {
            for _ in 0..index % 4 {
                _ = lan.sides[SERVER].send(server, &[0; 60_000], None);
                lan.run_for(SECOND);
            }
            lan.sides[SERVER].close(server);
        }
        lan.run_for(130 * SECOND);
        assert_eq!(lan.sides[SERVER].connection_count(), 0);
    }
}

#[test]
fn ports_and_sequence_numbers_follow_no_order() {
    let mut lan = Lan::new(1);
    let listener = lan.listen(1);
    (0..50).for_each(|_| _ = lan.connect(listener, WEB));
    let log = lan.wire.lock().unwrap().log.clone();
    let segments = || log.iter().filter_map(|frame| segment(frame));
    let ports = segments().filter(|it| it.syn()).map(|it| i32::from(it.src_port()));
    let clients = segments().filter(|it| it.syn()).map(|it| it.seq_number().0);
    let servers = segments().filter(|it| it.ack()).map(|it| it.ack_number().0);
    for numbers in [Vec::from_iter(ports), clients.collect(), servers.collect()] {
        let steps: BTreeSet<_> = numbers.windows(2).map(|pair| pair[1].wrapping_sub(pair[0])).collect();
        assert!(steps.len() > 45 && steps.first() < Some(&0), "{numbers:?}");
    }
}

/// `BURIN_FRAME_SEEDS` says how many conversations to damage.
#[test]
fn damaged_frames_never_stop_the_stack() {
    let seeds = std::env::var("BURIN_FRAME_SEEDS").map_or(200, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let (mut lan, mut dice) = (Lan::new(1), Dice(seed));
        let listener = lan.listen(5);
        let datagrams = [CLIENT, SERVER].map(|side| lan.sides[side].open(Kind::Datagram).unwrap());
        lan.sides[SERVER].bind(datagrams[SERVER], address("[::]:80")).unwrap();
        let mut servers = Vec::new();
        for target in [WEB, "[fe80::ff:fe00:2]:80"] {
            let [client, server] = lan.connect(listener, target);
            lan.sides[CLIENT].send(client, &[1; 3000], None).unwrap();
            lan.sides[SERVER].send(server, &[2; 3000], None).unwrap();
            _ = lan.sides[CLIENT].send(datagrams[CLIENT], &vec![3; dice.below(4000)], Some(address(target)));
            servers.push(server);
        }
        lan.run_for(SECOND);
        let log = lan.wire.lock().unwrap().log.clone();
        for _ in 0..500 {
            let mut frame = log[dice.below(log.len())].clone();
            for _ in 0..=dice.below(4) {
                let at = dice.below(frame.len().min(90));
                frame[at] = [0, 0xff, frame[at] ^ 1 << dice.below(8), dice.below(256) as u8][dice.below(4)];
            }
            frame.truncate(if dice.below(10) == 0 { dice.below(frame.len()) } else { usize::MAX });
            mend(&mut frame);
            lan.inject(frame);
            let server = servers[dice.below(2)];
            _ = lan.sides[SERVER].receive(server, &mut [0; 100]);
            _ = lan.sides[SERVER].send(server, &[4; 100], None);
            lan.step();
        }
        // What it has been told of its neighbours is forgotten within a minute.
        lan.run_for(70 * SECOND);
        while lan.sides[SERVER].accept(listener).is_ok() {}
        let [client, server] = lan.connect(listener, WEB);
        lan.sides[CLIENT].setting(client, Setting::NoDelay, Some(1)).unwrap();
        lan.sides[CLIENT].send(client, b"alive", None).unwrap();
        assert_eq!(lan.read(SERVER, server), Ok(b"alive".into()), "seed {seed}");
    }
}
