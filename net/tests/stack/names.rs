use burin_net::dns::Query;
use burin_net::sntp;
use burin_platform::network::NameError;

use crate::lan::Dice;

/// An answer to `query` that leads through an alias to two addresses.
fn answer(query: &Query) -> Vec<u8> {
    let mut message = query.bytes().to_vec();
    (message[2], message[3], message[7]) = (0x81, 0x80, 3);
    message.extend(b"\xc0\x0c\0\x05\0\x01\0\0\0\x3c\0\x04\x01b\xc0\x0e");
    message.extend(b"\x01b\xc0\x0e\0\x01\0\x01\0\0\0\x3c\0\x04\xc0\0\x02\x01");
    message.extend(b"\xc0\x24\0\x01\0\x01\0\0\0\x3c\0\x04\xc0\0\x02\x02");
    message
}

#[test]
fn a_question_has_the_bytes_of_the_standard() {
    let query = Query::new(0x1234, "a.test.", true).unwrap();
    assert_eq!(query.bytes(), b"\x12\x34\x01\0\0\x01\0\0\0\0\0\0\x01a\x04test\0\0\x1c\0\x01");
    for name in ["", "a..test", &"a".repeat(64), &"abc.".repeat(64)] {
        assert!(Query::new(0, name, false).is_none(), "{name}");
    }
}

#[test]
fn only_an_answer_to_the_question_counts() {
    let query = Query::new(7, "a.test", false).unwrap();
    assert_eq!(query.read_answer(&answer(&query)), Some(Ok(vec![[192, 0, 2, 1].into(), [192, 0, 2, 2].into()])));
    for (id, name) in [(8, "a.test"), (7, "b.test")] {
        assert_eq!(query.read_answer(&answer(&Query::new(id, name, false).unwrap())), None);
    }
    assert_eq!(query.read_answer(query.bytes()), None);
    let mut refusal = answer(&query);
    refusal[3] |= 3;
    assert_eq!(query.read_answer(&refusal), Some(Err(NameError::Unknown)));
}

#[test]
fn a_damaged_answer_gives_no_more_addresses_than_it_has_room_for() {
    let (query, mut dice) = (Query::new(7, "a.test", false).unwrap(), Dice(1));
    for _ in 0..200_000 {
        let mut message = answer(&query);
        for _ in 0..=dice.below(3) {
            let at = dice.below(message.len());
            message[at] = dice.below(256) as u8;
        }
        message.truncate(message.len() - dice.below(2) * dice.below(message.len()));
        assert!(query.read_answer(&message).and_then(Result::ok).is_none_or(|addresses| addresses.len() <= 3));
    }
}

#[test]
fn the_time_is_taken_only_from_a_sound_answer_to_the_question() {
    let mut message = sntp::request(77);
    assert_eq!(sntp::read_answer(&message, 77), None);
    message.copy_within(40.., 24);
    (message[0], message[1]) = (0x24, 2);
    message[40..].copy_from_slice(&((2_208_988_800 + 1000) << 32 | 1u64 << 31).to_be_bytes());
    assert_eq!(sntp::read_answer(&message, 77), Some(1_000_500_000_000));
    assert_eq!([sntp::read_answer(&message, 78), sntp::read_answer(&message[..47], 77)], [None; 2]);
    let mut dice = Dice(1);
    for _ in 0..100_000 {
        let mut damaged = message;
        damaged[dice.below(48)] = dice.below(256) as u8;
        let is_refusal = damaged[1] == 0 || damaged[0] >> 6 == 3 || damaged[24..32] != message[24..32];
        assert!(sntp::read_answer(&damaged, 77).is_none() || !is_refusal);
    }
}
