use burin_net::Stack;
use burin_platform::network::{Kind, NetError, Setting, ready};

use crate::lan::{CLIENT, Dice, Lan, SECOND, SERVER, address};

const WEB: &str = "10.0.0.2:80";

#[test]
fn both_directions_arrive_whole_over_a_wire_that_loses_doubles_and_reorders() {
    for (seed, target) in [(1, WEB), (2, WEB), (3, "[fe80::ff:fe00:2]:80")] {
        let mut lan = Lan::new(seed);
        lan.wire.lock().unwrap().faults = [5, 5, 10];
        let listener = lan.listen(1);
        let sockets = lan.connect(listener, target);
        let sent = [1, 2].map(|seed| Dice(seed).bytes(1 << 20));
        let (mut done, mut received, mut ended) = ([0; 2], [Vec::<u8>::new(), Vec::new()], [false; 2]);
        let exchange = |sides: &mut [Stack; 2]| {
            for (side, stack) in sides.iter_mut().enumerate() {
                done[side] += stack.send(sockets[side], &sent[side][done[side]..], None).unwrap_or(0);
                stack.shut_down(sockets[side], false, done[side] == sent[side].len())?;
                let mut buffer = [0; 5000];
                while let (false, Ok((count, _))) = (ended[side], stack.receive(sockets[side], &mut buffer)) {
                    received[1 - side].extend(&buffer[..count]);
                    ended[side] = count == 0;
                }
            }
            if ended == [true; 2] { Ok(()) } else { Err(NetError::WouldBlock) }
        };
        lan.until(exchange).unwrap();
        assert!(received == sent, "seed {seed}");
    }
}

#[test]
fn a_damaged_segment_is_dropped_and_sent_again() {
    let mut lan = Lan::new(1);
    let listener = lan.listen(1);
    let sockets = lan.connect(listener, WEB);
    lan.sides[CLIENT].send(sockets[CLIENT], b"whole", None).unwrap();
    let mut wire = lan.wire.lock().unwrap();
    let last = wire.queues[SERVER].back_mut().unwrap().last_mut().unwrap();
    assert_eq!(std::mem::replace(last, b'f'), b'e');
    drop(wire);
    let mut buffer = [0; 5];
    lan.until(|sides| sides[SERVER].receive(sockets[SERVER], &mut buffer)).unwrap();
    assert_eq!(&buffer, b"whole");
}

#[test]
fn a_call_is_refused_or_times_out_or_has_no_route() {
    let mut lan = Lan::new(1);
    for (target, error) in [("10.0.0.2:81", NetError::ConnectionRefused), ("10.0.0.3:80", NetError::TimedOut)] {
        let socket = lan.call(target);
        assert_eq!(lan.read(CLIENT, socket), Err(error));
    }
    let socket = lan.sides[CLIENT].open(Kind::Stream).unwrap();
    assert_eq!(lan.sides[CLIENT].connect(socket, Some(address("192.0.2.1:80"))), Err(NetError::NetworkUnreachable));
}

#[test]
fn closing_sends_what_is_queued_unless_something_was_left_unread() {
    let mut lan = Lan::new(1);
    let listener = lan.listen(1);
    let [client, server] = lan.connect(listener, WEB);
    lan.sides[SERVER].send(server, b"bye", None).unwrap();
    lan.sides[SERVER].close(server);
    assert_eq!([lan.read(CLIENT, client), lan.read(CLIENT, client)], [Ok(b"bye".into()), Ok(Vec::new())]);

    let [client, server] = lan.connect(listener, WEB);
    lan.sides[CLIENT].send(client, b"unread", None).unwrap();
    lan.run_for(SECOND);
    lan.sides[SERVER].close(server);
    assert_eq!(lan.read(CLIENT, client), Err(NetError::ConnectionReset));
    assert_eq!(lan.sides[CLIENT].send(client, b"more", None), Err(NetError::BrokenPipe));
}

#[test]
fn an_answer_can_be_read_long_after_both_sides_have_finished() {
    let mut lan = Lan::new(1);
    let listener = lan.listen(1);
    let [client, server] = lan.connect(listener, WEB);
    lan.sides[CLIENT].shut_down(client, false, true).unwrap();
    assert_eq!(lan.read(SERVER, server), Ok(Vec::new()));
    lan.sides[SERVER].send(server, b"answer", None).unwrap();
    lan.sides[SERVER].close(server);
    lan.run_for(100 * SECOND);
    assert_eq!([lan.read(CLIENT, client), lan.read(CLIENT, client)], [Ok(b"answer".into()), Ok(Vec::new())]);
}

#[test]
fn an_idle_connection_lasts_and_one_that_keeps_alive_notices_a_dead_peer() {
    let mut lan = Lan::new(1);
    let listener = lan.listen(1);
    let [client, server] = lan.connect(listener, WEB);
    lan.run_for(5000 * SECOND);
    lan.sides[CLIENT].send(client, b"still here", None).unwrap();
    assert_eq!(lan.read(SERVER, server), Ok(b"still here".into()));
    lan.sides[SERVER].setting(server, Setting::KeepAlive, Some(1)).unwrap();
    lan.run_for(5000 * SECOND);
    assert_eq!(lan.sides[SERVER].readiness(server, ready::READ), Ok(0));
    lan.wire.lock().unwrap().faults = [100, 0, 0];
    assert_eq!(lan.read(SERVER, server), Err(NetError::TimedOut));
}

#[test]
fn callers_beyond_the_backlog_wait_their_turn() {
    let mut lan = Lan::new(1);
    let listener = lan.listen(2);
    let mut connected = 0;
    for _ in 0..6 {
        let socket = lan.call(WEB);
        lan.run_for(2 * SECOND);
        connected += usize::from(lan.sides[CLIENT].readiness(socket, ready::WRITE) == Ok(ready::WRITE));
    }
    assert_eq!(connected, 3);
    for _ in 0..6 {
        lan.until(|sides| sides[SERVER].accept(listener)).unwrap();
    }
}

#[test]
fn a_port_is_shared_only_if_both_sockets_ask() {
    let mut stack = Stack::new([0; 32], |_| true);
    let mut bind = |text, setting| {
        let socket = stack.open(Kind::Stream).unwrap();
        stack.setting(socket, setting, Some(1)).unwrap();
        stack.bind(socket, address(text)).and_then(|()| stack.listen(socket, 1))
    };
    assert_eq!(bind("127.0.0.1:80", Setting::ReuseAddress), Ok(()));
    assert_eq!(bind("[::]:80", Setting::ReuseAddress), Err(NetError::AddressInUse));
    assert_eq!(bind("[::1]:80", Setting::ReuseAddress), Ok(()));
    assert_eq!([bind("[::]:81", Setting::ReusePort), bind("[::]:81", Setting::ReusePort)], [Ok(()); 2]);
    assert_eq!(bind("10.0.0.1:82", Setting::ReusePort), Err(NetError::AddressNotAvailable));
}

#[test]
fn a_selector_reports_a_socket_for_as_long_as_it_is_ready() {
    let mut lan = Lan::new(1);
    let (listener, selector) = (lan.listen(1), lan.sides[SERVER].open(Kind::Selector).unwrap());
    let pairs: Vec<_> = (0..300).map(|_| lan.connect(listener, WEB)).collect();
    pairs.iter().for_each(|pair| lan.sides[SERVER].watch(selector, pair[SERVER], ready::READ).unwrap());
    let ([client, server], mut found) = (pairs[299], [[0; 2]; 4]);
    lan.sides[CLIENT].send(client, b"x", None).unwrap();
    for _ in 0..2 {
        assert_eq!(lan.until(|sides| sides[SERVER].select(selector, &mut found)), Ok(1));
        assert_eq!(found[0], [server.0, ready::READ]);
    }
    lan.read(SERVER, server).unwrap();
    assert_eq!(lan.sides[SERVER].select(selector, &mut found), Err(NetError::WouldBlock));
    lan.sides[SERVER].interrupt(selector, true).unwrap();
    assert_eq!(lan.sides[SERVER].select(selector, &mut found), Ok(0));
}

#[test]
fn a_connection_that_the_budget_has_no_room_for_is_refused_and_costs_nothing() {
    let mut stack = Stack::new([0; 32], |bytes| bytes < 10_000);
    let socket = stack.open(Kind::Stream).unwrap();
    assert_eq!(stack.connect(socket, Some(address("127.0.0.1:80"))), Err(NetError::OutOfMemory));
    assert_eq!((stack.connection_count(), stack.addresses(socket).unwrap().0.port()), (0, 0));
}

#[test]
fn a_lost_segment_is_sent_again_within_half_a_second() {
    let mut lan = Lan::new(1);
    let listener = lan.listen(1);
    let [client, server] = lan.connect(listener, WEB);
    lan.wire.lock().unwrap().faults = [100, 0, 0];
    lan.sides[CLIENT].set_time(lan.now);
    lan.sides[CLIENT].send(client, b"again", None).unwrap();
    lan.wire.lock().unwrap().faults = [0; 3];
    let start = lan.now;
    assert_eq!(lan.read(SERVER, server), Ok(b"again".into()));
    assert!((SECOND / 10..SECOND / 2).contains(&(lan.now - start)), "{}", lan.now - start);
}
