use lrc_hdl::model::protocol::{Cause, Deframer, Event, Fault, Protocol};
use proptest::prelude::*;

fn events(protocol: &Protocol, line: &[u8]) -> Vec<Event> {
    let mut deframer = Deframer::new(protocol.clone());
    line.iter().flat_map(|character| deframer.push(*character, false).to_vec()).collect()
}

pub fn endings(protocol: &str, line: &[u8]) -> Vec<Result<(), Fault>> {
    let ending = |event| if let Event::End(outcome) = event { Some(outcome) } else { None };
    events(&protocol.parse().unwrap(), line).into_iter().filter_map(ending).collect()
}

/// The events as text: `[` starts a frame, `]` ends a good one, and a stray character is in `()`.
fn story(events: &[Event]) -> String {
    let tell = |event: &Event| match event {
        Event::Start => "[".to_owned(),
        Event::Payload(byte) => char::from(*byte).to_string(),
        Event::End(Ok(())) => "]".to_owned(),
        Event::End(Err(fault)) => format!("|{fault}]"),
        Event::Stray(byte) => format!("({})", char::from(*byte)),
        _ => unreachable!(),
    };
    events.iter().map(tell).collect()
}

#[test]
fn each_character_is_payload_framing_or_a_stray() {
    let cases: [(&str, &[u8], &str); 12] = [
        ("bisync", b"\x02\x1f\x1f\x16", "[\x02\x1f]"),
        ("modbus-ascii", b":4142G", "[A|malformed: a character is not a hex digit]"),
        ("iso1155", b"x\x02A\r\x03\x4fy", "(x)[\x02A\r\x03](y)"),
        ("iso1155", b"\x02A\x03\x00", "[\x02A\x03|carried 00, expected 42]"),
        ("bisync", b"\x16\x02A\x16\x1f\x5e\x16\x16B\x03\x41", "(\x16)[\x02A\x1f][B\x03]"),
        ("nmea0183", b"$AB*03\r\n", "[$AB]"),
        ("nmea0183", b"$AB\r\n", "[$AB|malformed: the line ends without a check](\n)"),
        ("modbus-ascii", b":41427D\r\n", "[AB]"),
        ("modbus-ascii", b":41427D\n", "[AB|malformed: LF comes without CR]"),
        ("modbus-ascii", b":41427D0\r\n", "[AB|malformed: the count of hex digits is odd]"),
        ("modbus-ascii", b":41BF\r\n", "[A|malformed: there are too few hex digits]"),
        ("rfc914", b"x\xffA\x08B\xf4", "(x)[A\x08B]"),
    ];
    for (name, line, expected) in cases {
        assert_eq!(story(&events(&name.parse().unwrap(), line)), expected, "{name}");
    }
}

#[test]
fn a_damaged_character_spoils_only_its_own_frame_and_a_timeout_ends_one() {
    let mut deframer = Deframer::new("iso1155".parse().unwrap());
    let mut told = String::new();
    for (at, character) in b"x\x02\x03\x03\x02A\x03\x42\x02".iter().enumerate() {
        told += &story(deframer.push(*character, at == 0 || at == 5));
    }
    told += &story(deframer.timeout());
    assert_eq!(told, "(x)[\x02\x03][\x02A\x03|character error][\x02|unfinished]");
}

#[test]
fn a_malformed_frame_is_bad_once_and_the_next_is_good() {
    let overlong = format!(":{}\r\n", "00".repeat(256));
    for bad in [":01GF00\r\n", ":01FF0\r\n", ":01FF00\r\r", ":01FF00\n", ":0000\r\n", ":01F", &overlong] {
        let outcomes = endings("modbus-ascii", format!("{bad}:01ff00\r\n").as_bytes());
        assert!(matches!(outcomes[..], [Err(_), Ok(())]), "{bad}: {outcomes:?}");
    }
    assert_eq!(endings("modbus-ascii", format!(":{}\r\n", "00".repeat(255)).as_bytes()), [Ok(())]);
    for bad in ["$AB\r\n", "$AB*3\r\n", "$AB*0303\r\n", "$AB"] {
        assert!(
            matches!(endings("nmea0183", format!("{bad}$AB*03\r\n").as_bytes())[..], [Err(_), Ok(())]),
            "{bad}"
        );
    }
    assert_eq!(
        endings("iso7816-t1", &[[0, 0, 0xff].as_slice(), &[0; 255], &[0xff, 0, 0, 0, 0]].concat()),
        [Err(Fault::Overlong), Ok(())]
    );
}

#[test]
fn the_usual_mistakes_are_named() {
    let cases: [(&str, &[u8], &str); 11] = [
        ("iso1155", b"\x02AD\x03\x04", "opener covered"),
        ("iso7816-t1", b"\x12\x40\x00\x40", "opener left out"),
        ("iso1155", b"\x02AD\x03\x05", "closer left out"),
        ("nmea0183", b"$AB*29\r\n", "closer covered"),
        ("iso1155", b"\x02AD\x03\x88", "sum instead of XOR (sum-mod-256)"),
        ("iso1155", b"\x02\x21\x21\x03\x45", "sum instead of XOR (sum-mod-128)"),
        ("iso1155", b"\x02AD\x03\xf9", "xor-odd instead of xor"),
        ("modbus-ascii", b":010302\r\n", "XOR instead of sum (xor)"),
        ("modbus-ascii", b":01033C\r\n", "hex text summed"),
        ("modbus-ascii", b":010355\r\n", ""),
        ("iso7816-atr", b"\x3b\x80\x01\x01", ""),
    ];
    for (name, line, expected) in cases {
        let [Err(Fault::WrongCheck { causes, .. })] = &endings(name, line)[..] else { panic!("{expected}") };
        assert_eq!(causes.iter().map(Cause::to_string).collect::<Vec<_>>().join(", "), expected);
    }
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn every_frame_in_arbitrary_bytes_ends_exactly_once(line in prop::collection::vec(prop_oneof![any::<u8>(), 0u8..5, Just(b':'), Just(b'0')], 0..2000)) {
        for protocol in Protocol::all() {
            let mut deframer = Deframer::new(protocol);
            let mut events: Vec<Event> = line.iter().flat_map(|character| deframer.push(*character, false).to_vec()).collect();
            events.extend_from_slice(deframer.timeout());
            let mut is_in_frame = false;
            for event in &events {
                prop_assert_eq!(is_in_frame, matches!(event, Event::Payload(_) | Event::End(_)));
                is_in_frame = matches!(event, Event::Start | Event::Payload(_));
            }
            prop_assert!(!is_in_frame && events.len() <= 3 * line.len());
        }
    }
}
