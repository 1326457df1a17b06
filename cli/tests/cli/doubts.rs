//! Input that must not give a wrong answer with status 0.

use crate::support::{Folder, lines};
use lrc_hdl::model::protocol::Protocol;

fn framed(protocol: &str, payload: &[u8]) -> Vec<u8> {
    protocol.parse::<Protocol>().unwrap().frame(payload).unwrap()
}

#[test]
fn three_flips_with_no_parity_errors_give_no_wrong_payload() {
    let (here, mut random) = (Folder::new(), fastrand::Rng::with_seed(1));
    let payload = b"sixteen of these";
    let clean = lrc_hdl::model::fec::Code::Parity2d.encode(payload);
    let damaged = |_| {
        let mut line = clean.clone();
        (0..3).for_each(|_| line[random.usize(1..clean.len() - 1)] ^= 1 << random.u8(..8));
        line
    };
    let decoded =
        here.piping(lines(&(0..20_000).map(damaged).collect::<Vec<_>>()).as_bytes(), "decode --fec parity2d");
    assert!(decoded.err.matches("beyond repair").count() > 19_000);
    assert!(decoded.out.lines().all(|line| line == lines(&[payload]).trim()), "{}", decoded.out);
}

#[test]
fn a_flagged_character_or_a_wrong_parity_bit_makes_its_frame_bad() {
    let here = Folder::new();
    let table = |flag: &str| format!("data,error\n0x02,\n0x33,{flag}\n0x30,\n0x03,\n0x00,\n");
    for command in ["check --protocol iec62056-21 --hex -", "decode --protocol iec62056-21"] {
        here.piping(table("").as_bytes(), command).ok();
        here.piping(table("parity").as_bytes(), command).says(1, "character error");
    }
    here.piping(table("parity").as_bytes(), "calc --hex -").says(2, "flagged");

    let text = framed("iec62056-21", b"\x021.8.0(0012.5)\x03").repeat(2);
    for top_bit in [|ones| ones % 2, |ones| 1 - ones % 2, |_| 0, |_| 1u32] {
        let mut line: Vec<u8> =
            text.iter().map(|byte| byte | (top_bit(byte.count_ones()) as u8) << 7).collect();
        here.piping(&line, "check --protocol iec62056-21 --strip-parity").says(0, "2 good");
        line[3] ^= 0x80;
        here.piping(&line, "check --protocol iec62056-21 --strip-parity").says(1, "1 good, 1 bad");
    }
}

#[test]
fn a_frame_whose_start_is_damaged_fails_wherever_it_is_and_a_cut_one_does_not() {
    let here = Folder::new();
    let frames: [(&str, &[u8]); 5] = [
        ("intel-hex", b"\x01\x00\x00\x00\x12"),
        ("nmea0183", b"$GPHDT,274.07,T"),
        ("iec62056-21", b"\x021.8.0(0012.5)\x03"),
        ("tuya-mcu", b"\x00\x07\x00\x02\x01\x02"),
        ("ubx", b"\x01\x07\x02\x00\x80\x81"),
    ];
    for (name, payload) in frames {
        let frame = framed(name, payload);
        for command in [format!("check --protocol {name}"), format!("decode --raw --protocol {name}")] {
            for (nth, flip) in (0..4).flat_map(|nth| [(nth, 0x10), (nth, 0x80)]) {
                let mut line = frame.repeat(4);
                line[nth * frame.len()] ^= flip;
                let ran = here.piping(&line, &command);
                assert_eq!(ran.status, 1, "{command}, {nth}, {flip}: {ran:?}");
            }
            for cut in [1, 4] {
                let line = [&frame[cut..], &frame.repeat(2), &frame[..cut]].concat();
                here.piping(&line, &command).says(0, "outside any frame");
            }
        }
    }
}

#[test]
fn a_protocols_own_strays_are_no_fault() {
    let here = Folder::new();
    let between = |name: &str, payload: &[u8], strays: &[u8]| {
        let frame = framed(name, payload);
        here.piping(&[&frame, strays, &frame].concat(), &format!("check --protocol {name}"))
    };
    between("iso1155", b"\x02A\x03", b"\x06\x15").says(0, "2 bytes outside");
    between("iso1155", b"\x02A\x03", b"\x06--").says(1, "offset 5, 2 bytes: unexpected");
    between("ubx", b"\x01\x07\x00\x00", b"$GPHDT,274.07,T*03\r\n").says(0, "20 bytes outside");
    between("intel-hex", b"\x00\x00\x00\x01", b"\r\n \r\n").says(0, "2 good");
}

#[test]
fn a_short_check_is_not_searched_for() {
    let here = Folder::new();
    let frames: Vec<Vec<u8>> = (0..=255).map(|nth| framed("lin-enhanced", &[0x8e, nth, 7])).collect();
    for command in ["check", "decode --raw", "sim receiver"] {
        for count in [2, 256] {
            here.piping(&frames[..count].concat(), &format!("{command} --protocol lin-enhanced"))
                .says(2, "one frame on each line");
        }
    }
    here.piping(lines(&frames).as_bytes(), "check --protocol lin-enhanced --hex -").says(0, "256 good");
    let with_breaks: Vec<u8> = frames.iter().flat_map(|frame| [&[0x00, 0x55], &frame[..]].concat()).collect();
    here.piping(&with_breaks, "check --protocol lin-enhanced").says(0, "256 good");
}

#[test]
fn a_short_word_is_one_character() {
    let here = Folder::new();
    assert_eq!(here.lrc("calc --check xor --word-bits 7 --text 'RED FOX'").ok(), "0100010\n");
    here.lrc("calc --check xor --word-bits 7 --text é").says(2, "does not fit 7 bits");
    here.lrc("calc --check xor --word-bits 12 --text RED").says(2, "across the characters");
}

#[test]
fn identify_keeps_the_messages_that_were_added_to_its_file() {
    let here = Folder::new();
    let identify = r"identify --text ':0103020136C3\n:010600000001F8' -o mine.toml";
    here.lrc(identify).ok();
    let messages = b"\n[[receive]]\nname = \"reading\"\nvalues = [{ name = \"level\", bytes = 2 }]\n";
    let mine = [&here.read("mine.toml")[..], messages].concat();
    here.write("mine.toml", &mine);
    here.lrc(identify).says(0, "keeps its messages");
    here.lrc(&format!("{identify} --fields")).says(2, "has messages");
    assert_eq!(here.read("mine.toml"), mine);
}

#[test]
fn decode_reads_a_saved_log_as_check_does() {
    let here = Folder::new();
    for (name, payload) in
        [("nmea0183", &b"$GPHDT,274.07,T"[..]), ("dsmr-p1", b"/ABC5\r\n\r\n1-0:1.8.1(12)\r\n!")]
    {
        let wire = String::from_utf8(framed(name, payload).repeat(2)).unwrap();
        let expected = here.piping(wire.as_bytes(), &format!("decode --raw --protocol {name}")).ok();
        assert_eq!(expected.lines().count(), 2);
        for end in ["\r", "\n", "  \r\n"] {
            let log = wire.replace("\r\n", end);
            assert_eq!(
                here.piping(log.as_bytes(), &format!("decode --raw --protocol {name}")).ok(),
                expected
            );
            here.piping(log.as_bytes(), &format!("decode --protocol {name}"))
                .says(2, "not hex at all, add --raw");
        }
    }
}

#[test]
fn a_textbooks_block_shows_its_bad_bit() {
    let sim = |rows: &str| Folder::new().lrc(&format!("sim parity2d-corrector --bits '{rows}'"));
    sim("10110001 00001010 10111011").says(0, "1 good");
    sim("10100001 00001010 10111011").says(0, "corrected row 0, bit 3");
    sim("10110000 00001010 10111011").says(0, "[ ] marks what was repaired");
    sim("1011000 1, 0000101 1, 1011101 1").says(0, "corrected row 1");
    sim("10100001 01001010 10111011").says(1, "row fails");
    sim("10110001 0000101 10111011").says(2, "row 1 has 7 bits");
}

#[test]
fn what_a_protocol_leaves_out_is_not_offered_for_damage() {
    let here = Folder::new();
    assert!(!here.lrc("check --protocol iso1155 --hex '02 41 03 00'").out.contains("leaves out"));
    here.lrc("check --protocol mbus --hex e5").says(1, "leaves out");
}

#[test]
fn a_time_that_is_too_long_is_told_the_limit() {
    let here = Folder::new();
    here.write("slow.toml", "version = 1\nclosers = [0x03]\ntimeout = \"86400s\"\n");
    here.lrc("verilog transceiver --protocol-file slow.toml").says(2, "the limit is 4294s");
}
