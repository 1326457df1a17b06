//! The model against values that others published, and against the `crc` crate.

use bitvec::prelude::*;
use lrc_hdl::model::parity2d::{Code, Verdict};
use lrc_hdl::model::protocol::{Cause, Deframer, Event, Fault, Protocol};
use lrc_hdl::model::uart::Line;
use lrc_hdl::model::{Check, Parity, bip, bit_string, orc};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn bits(text: &str) -> BitVec {
    text.chars().map(|digit| digit == '1').collect()
}

#[test]
fn checks_give_their_published_values() {
    let cases: [(&str, &[u8], u64); 11] = [
        ("xor", &[0b11100111, 0b11011101, 0b00111001, 0b10101001], 0b10101010),
        ("xor", b"123456789", 0x31),
        ("xor-odd", b"123456789", 0xce),
        ("sum", b"123456789", 0x23),
        ("sum-mod-256", b"123456789", 0xdd),
        ("sum-mod-128", b"123456789", 0x5d),
        ("internet", &[0x00, 0x01, 0xf2, 0x03, 0xf4, 0xf5, 0xf6, 0xf7], 0x220d),
        ("fletcher16", b"abcde", 0xc8f0),
        ("fletcher32", b"abcde", 0xf04fc729),
        ("adler32", b"123456789", 0x091e01de),
        ("adler32", b"Wikipedia", 0x11e60398),
    ];
    for (name, frame, value) in cases {
        assert_eq!(name.parse::<Check>().unwrap().of(frame), value, "{name}");
    }
}

#[test]
fn the_classroom_examples_come_out() {
    assert_eq!(bit_string::crc(&bits("100100"), &bits("1101"), |_, _| {}), Ok(bits("001")));
    assert_eq!(bit_string::ones_complement(&bits("1010100100111001"), 8, |_, _| {}), Ok(bits("00011101")));
    assert_eq!(bit_string::xor(&bits("1010111"), 3), Ok(bits("010")));
    assert!(bit_string::crc(&bits("1"), &bits("011"), |_, _| {}).is_err());
    assert!(bit_string::xor(&bits("1"), 0).is_err());
}

#[test]
fn a_bad_custom_crc_is_refused_with_the_reason() {
    let cases = [
        ("crc:poly=0x7", "width"),
        ("crc:width=65,poly=0x7", "width"),
        ("crc:width=8,poly=0x107", "fit in 8 bits"),
        ("crc:width=16,poly=1021", "0x"),
        ("crc:width=8,poly=0x6", "odd"),
        ("crc:width=8,poly=0x7,refin=1", "true or false"),
        ("crc:width=8,polly=0x7", "Did you mean poly?"),
    ];
    for (name, reason) in cases {
        assert!(name.parse::<Check>().unwrap_err().to_string().contains(reason), "{name}");
    }
}

#[test]
fn three_corners_of_a_rectangle_are_miscorrected_and_four_pass() {
    let code = Code::new(8, Parity::Even).unwrap();
    let mut block = code.encode(&[1, 2, 3]);
    [(0, 1), (0, 4), (2, 1)].into_iter().for_each(|(row, bit)| block[row].flip(bit, 8));
    assert_eq!(code.correct(&mut block), Verdict::Corrected { row: 2, bit: 4 });
    assert_eq!(code.correct(&mut block), Verdict::Good);
    assert_ne!(block, code.encode(&[1, 2, 3]));
}

#[test]
fn the_orc_repairs_every_error_in_one_track_and_any_named_pair() {
    let sent = orc::encode(*b"Patel&H");
    for (track, pattern) in (0..9).flat_map(|track| (1..=255).map(move |pattern| (track, pattern))) {
        let mut group = sent;
        orc::damage(&mut group, track, pattern);
        for other in 0..track {
            let (mut both, tracks) = (group, (1 << track) | (1 << other));
            orc::damage(&mut both, other, pattern.rotate_left(3) | 1);
            assert_eq!((orc::correct(&mut both, tracks), both), (orc::Verdict::Corrected { tracks }, sent));
        }
        assert_eq!(
            (orc::correct(&mut group, 0), group),
            (orc::Verdict::Corrected { tracks: 1 << track }, sent)
        );
    }
    assert_eq!(orc::correct(&mut sent.clone(), 0b111), orc::Verdict::Bad);
    assert_eq!(orc::correct(&mut sent[..7].to_vec(), 0), orc::Verdict::Bad);
}

#[test]
fn bip_is_compared_with_the_right_frame() {
    let mut monitor = bip::Monitor::new(2);
    let errors =
        [(0x0f, 0xaa), (0xff, 0xaa), (0, 0x0e), (0, 0x00)].map(|(bip, carried)| monitor.frame(bip, carried));
    assert_eq!(errors, [None, None, Some(1), Some(8)]);
}

#[test]
fn a_baud_rate_that_the_clock_cannot_make_is_refused() {
    let line = |clock_hz, baud| Line::new(clock_hz, baud, "8E1".parse().unwrap());
    assert_eq!(line(100_000_000, 300).unwrap().clocks_per_bit, 333_333);
    assert!(line(100_000_000, 12_000_000).unwrap_err().to_string().contains("12500000 Bd"));
    assert!(line(12_000_000, 3_000_000).unwrap_err().to_string().contains("at most 1500000 Bd"));
    assert!(line(12_000_000, 0).is_err());
}

fn endings(protocol: &str, line: &[u8]) -> Vec<Result<(), Fault>> {
    let mut deframer = Deframer::new(protocol.parse().unwrap());
    let events =
        line.iter().flat_map(|character| deframer.push(*character, false).to_vec()).collect::<Vec<_>>();
    events
        .into_iter()
        .filter_map(|event| if let Event::End(outcome) = event { Some(outcome) } else { None })
        .collect()
}

/// Each frame is worked out by hand from its protocol's rule.
#[test]
fn each_protocol_covers_the_right_bytes() {
    let cases: [(&str, &[u8], &[u8]); 12] = [
        ("iso1155", b"\x01A\x02B\x17", b"\x01A\x02B\x17\x16"),
        ("iec62056-21", b"\x02\x01\x04", b"\x02\x01\x04\x05"),
        ("bisync", b"\x02A\x1f", b"\x02A\x1f\x5e"),
        ("modbus-ascii", &[0x01, 0xff], b":01FF00\r\n"),
        ("nmea0183", b"!AB", b"!AB*03\r\n"),
        ("iso7816-t1", &[0x12, 0x40, 1, 0x0f], &[0x12, 0x40, 1, 0x0f, 0x5c]),
        ("iso7816-atr", &[0x3b, 0x81, 0x01, 0x55], &[0x3b, 0x81, 0x01, 0x55, 0xd5]),
        ("iso7816-atr", &[0x3f, 0x91, 0x11, 0x00, 0x55], &[0x3f, 0x91, 0x11, 0x00, 0x55]),
        ("access-bus", &[0x6f, 0x50, 0x81, 0x01], &[0x6f, 0x50, 0x81, 0x01, 0xbf]),
        ("ddc-ci", &[0x6f, 0x6e, 0x80], &[0x6f, 0x6e, 0x80, 0xbe]),
        ("ddc-ci", &[0x6e, 0x51, 0x80], &[0x6e, 0x51, 0x80, 0xbf]),
        ("rfc914", &[0x12, 0x0d, 0xff], &[0xff, 0x12, 0x0d, 0xff, 0x1f]),
    ];
    for (name, payload, line) in cases {
        assert_eq!(name.parse::<Protocol>().unwrap().frame(payload).unwrap(), line, "{name}");
        assert_eq!(endings(name, line), [Ok(())], "{name}");
    }
}

#[test]
fn bisync_drops_syn_and_chains_after_itb() {
    assert_eq!(endings("bisync", b"\x16\x02A\x16\x1f\x5e\x16B\x03\x41"), [Ok(()), Ok(())]);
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
    let cases: [(&str, &[u8], Cause); 4] = [
        ("iso1155", b"\x02AD\x03\x04", Cause::OpenerCovered),
        ("iso1155", b"\x02AD\x03\x05", Cause::CloserLeftOut),
        ("iso1155", b"\x02AD\x03\x88", Cause::OtherCheck { used: Check::SumMod256, proper: Check::Xor }),
        ("modbus-ascii", b":01033C\r\n", Cause::HexTextSummed),
    ];
    for (name, line, cause) in cases {
        assert!(
            matches!(&endings(name, line)[..], [Err(Fault::WrongCheck { causes, .. })] if *causes == [cause]),
            "{cause}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_crc_agrees_with_the_crc_crate(width in 8u8..=64, numbers: [u64; 3], refin: bool, refout: bool, frame: Vec<u8>) {
        let [poly, init, xorout] = numbers.map(|number| number >> (64 - width));
        let poly = poly | 1;
        let oracle = Box::leak(Box::new(crc::Algorithm { width, poly, init, refin, refout, xorout, check: 0, residue: 0 }));
        let ours: Check = format!("crc:width={width},poly={poly:#x},init={init:#x},refin={refin},refout={refout},xorout={xorout:#x}").parse()?;
        prop_assert_eq!(ours.of(&frame), crc::Crc::<u64>::new(oracle).checksum(&frame));
        prop_assert_eq!(ours.to_string().parse(), Ok(ours));
    }

    #[test]
    fn a_check_does_not_depend_on_how_its_frame_is_cut(frame: Vec<u8>, piece in 1usize..8, which in 0usize..10) {
        let check = Check::all().nth(which).unwrap();
        let mut digest = check.digest();
        digest.update(b"an earlier frame!");
        digest.finish();
        frame.chunks(piece).for_each(|bytes| digest.update(bytes));
        prop_assert_eq!(digest.finish(), check.of(&frame));
    }

    #[test]
    fn the_byte_checks_agree_with_the_bit_string_ones(frame: Vec<u8>) {
        let message: BitVec = frame.view_bits::<Msb0>().iter().by_vals().collect();
        let number = |bits: BitVec| bits.iter().fold(0, |value, bit| 2 * value + u64::from(*bit));
        prop_assert_eq!(number(bit_string::crc(&message, &bits("100000001"), |_, _| {})?), Check::Xor.of(&frame));
        prop_assert_eq!(number(bit_string::ones_complement(&message, 16, |_, _| {})?), Check::Internet.of(&frame));
        prop_assert_eq!("crc:width=8,poly=0x1".parse::<Check>()?.of(&frame), Check::Xor.of(&frame));
    }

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
