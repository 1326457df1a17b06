use bitvec::prelude::*;
use lrc_hdl::model::{Check, Crc, bit_string};
use proptest::prelude::*;
use std::collections::HashSet;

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
fn every_catalogue_crc_gives_its_published_check_and_keeps_its_name() {
    assert_eq!(Crc::catalogue().count(), 97);
    let names: HashSet<String> = Crc::catalogue().map(|(crc, _)| crc.to_string()).collect();
    assert_eq!(names.len(), 97, "two entries print under one name");
    for (crc, published) in Crc::catalogue() {
        assert_eq!(Check::Crc(crc).of(b"123456789"), published, "{crc}");
        assert_eq!(crc.to_string().to_uppercase().parse(), Ok(Check::Crc(crc)));
    }
}

#[test]
fn a_check_travels_in_whole_bytes_in_its_usual_order() {
    let cases: [(&str, usize, &[u8]); 6] = [
        ("xor", 8, &[0x31]),
        ("adler32", 32, &[0x09, 0x1e, 0x01, 0xde]),
        ("crc-12/dect", 12, &[0x0f, 0x5b]),
        ("crc-16/xmodem", 16, &[0x31, 0xc3]),
        ("crc-16/modbus", 16, &[0x37, 0x4b]),
        ("crc-32/iso-hdlc", 32, &[0x26, 0x39, 0xf4, 0xcb]),
    ];
    for (name, width, wire) in cases {
        let check: Check = name.parse().unwrap();
        assert_eq!((check.width(), check.bytes()), (width, wire.len()), "{name}");
        assert_eq!(check.to_wire(check.of(b"123456789"), check.usual_order()), wire, "{name}");
    }
}

#[test]
fn a_near_miss_suggests_the_check_that_was_meant() {
    for (given, meant) in [("crc-16/modbsu", "crc-16/modbus"), ("adler", "adler32")] {
        let refusal = given.parse::<Check>().unwrap_err().to_string();
        assert!(refusal.contains(&format!("Did you mean {meant}?")), "{refusal}");
    }
}

#[test]
fn the_classroom_examples_come_out() {
    assert_eq!(bit_string::crc(&bits("100100"), &bits("1101"), |_, _| {}), Ok(bits("001")));
    assert_eq!(bit_string::ones_complement(&bits("1010100100111001"), 8, |_, _| {}), Ok(bits("00011101")));
    assert_eq!(bit_string::xor(&bits("1010111"), 3), Ok(bits("010")));
    assert_eq!(bit_string::crc(&bits("1011"), &bits("11"), |_, _| {}), Ok(bits("1")));
    assert!(bit_string::crc(&bits("1"), &bits("1"), |_, _| {}).is_err());
    assert!(bit_string::crc(&bits("1"), &bits("011"), |_, _| {}).is_err());
    assert!(bit_string::xor(&bits("1"), 0).is_err());
}

#[test]
fn a_bad_custom_crc_is_refused_with_the_reason() {
    let cases = [
        ("crc:poly=0x7", "width"),
        ("crc:width=65,poly=0x7", "width"),
        ("crc:width=8,poly=0x107", "fit in 8 bits"),
        ("crc:width=8,poly=0x107,init=0x100", "fit in 8 bits"),
        ("crc:width=8,poly=0x7,init=0x100,xorout=0x100", "fit in 8 bits"),
        ("crc:width=8,poly=0x7,xorout=0x100", "fit in 8 bits"),
        ("crc:width=16,poly=1021", "0x before it"),
        ("crc:width=16,poly=7,init=10", "init must be hex"),
        ("crc:width=8,poly=0x6", "odd"),
        ("crc:width=8,poly=0x7,refin=1", "true or false"),
        ("crc:width=8,polly=0x7", "Did you mean poly?"),
    ];
    for (name, reason) in cases {
        assert!(name.parse::<Check>().unwrap_err().to_string().contains(reason), "{name}");
    }
}

proptest! {
    #![proptest_config(crate::seeded())]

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
}
