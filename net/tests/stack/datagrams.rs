use burin_platform::network::{Kind, Membership, NetError, Setting, Socket};

use crate::lan::{CLIENT, Dice, Lan, SECOND, SERVER, address};

fn bound(lan: &mut Lan, side: usize) -> Socket {
    let socket = lan.sides[side].open(Kind::Datagram).unwrap();
    lan.sides[side].setting(socket, Setting::ReuseAddress, Some(1)).unwrap();
    lan.sides[side].bind(socket, address("[::]:5000")).unwrap();
    socket
}

#[test]
fn a_datagram_waits_for_its_neighbour_and_may_be_cut_into_fragments() {
    let mut lan = Lan::new(1);
    let (client, server) = (bound(&mut lan, CLIENT), bound(&mut lan, SERVER));
    for (target, length) in [("10.0.0.2:5000", 9000), ("10.0.0.2:5000", 0), ("[fe80::ff:fe00:2]:5000", 1400)] {
        let bytes = Dice(1).bytes(length);
        assert_eq!(lan.sides[CLIENT].send(client, &bytes, Some(address(target))), Ok(length));
        assert!(lan.read(SERVER, server) == Ok(bytes), "{length} bytes to {target}");
    }
    let too_long = lan.sides[CLIENT].send(client, &[0; 20_000], Some(address("10.0.0.2:5000")));
    assert_eq!(too_long, Err(NetError::MessageTooLong));
}

#[test]
fn a_group_is_heard_by_each_member_that_has_not_blocked_the_sender() {
    let mut lan = Lan::new(1);
    let (client, group) = (bound(&mut lan, CLIENT), address("239.1.2.3:5000"));
    let sockets = [(); 4].map(|()| bound(&mut lan, SERVER));
    let mut set = |index: usize, rule| lan.sides[SERVER].set_membership(sockets[index], rule, true).unwrap();
    (0..3).for_each(|index| set(index, Membership::Group(group.ip())));
    set(2, Membership::Blocked(group.ip(), [10, 0, 0, 1].into()));
    lan.sides[CLIENT].send(client, b"all", Some(group)).unwrap();
    lan.run_for(SECOND);
    assert_eq!(sockets.map(|socket| lan.sides[SERVER].available(socket).unwrap()), [3, 3, 0, 0]);
}

#[test]
fn a_broadcast_needs_its_option() {
    let mut lan = Lan::new(1);
    let (client, server, all) = (bound(&mut lan, CLIENT), bound(&mut lan, SERVER), Some(address("10.0.0.255:5000")));
    assert_eq!(lan.sides[CLIENT].send(client, b"all", all), Err(NetError::PermissionDenied));
    lan.sides[CLIENT].setting(client, Setting::Broadcast, Some(1)).unwrap();
    lan.sides[CLIENT].send(client, b"all", all).unwrap();
    assert_eq!(lan.read(SERVER, server), Ok(b"all".into()));
}

#[test]
fn a_socket_that_is_never_read_keeps_only_so_much() {
    let mut lan = Lan::new(1);
    let socket = bound(&mut lan, SERVER);
    let stack = &mut lan.sides[SERVER];
    (0..10_000).for_each(|_| _ = stack.send(socket, &[], Some(address("127.0.0.1:5000"))).unwrap());
    assert_eq!(std::iter::from_fn(|| stack.receive(socket, &mut []).ok()).count(), 1024);
}

#[test]
fn only_a_machine_that_is_there_answers_a_ping() {
    let mut lan = Lan::new(1);
    for (target, is_there) in [("10.0.0.2", true), ("fe80::ff:fe00:2", true), ("10.0.0.3", false)] {
        let ping = lan.sides[CLIENT].ping(target.parse().unwrap()).unwrap();
        lan.run_for(5 * SECOND);
        assert_eq!(lan.sides[CLIENT].is_answered(ping), is_there, "{target}");
    }
}
