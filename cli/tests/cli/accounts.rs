//! `lrc check` and `lrc decode` put each byte in a good frame, in a bad one, or outside.

use crate::support::{Folder, lines};
use fastrand::Rng;
use lrc_hdl::model::protocol::Protocol;
use lrc_sim::traffic;
use serde_json::Value;

fn named(name: &str) -> Protocol {
    name.parse().unwrap()
}

/// The report on `capture`, whose frames must not overlap, and must add up to it with the bytes outside.
fn checked(options: &str, capture: &[u8]) -> Value {
    let report = Folder::new().piping(capture, &format!("check {options} --json")).json();
    let (mut end, mut in_frames) = (0, 0);
    for frame in report["frames"].as_array().unwrap() {
        let [offset, bytes] = ["offset", "bytes"].map(|key| frame[key].as_u64().unwrap());
        assert!(offset >= end && bytes > 0, "{options}: {frame} after {end}");
        (end, in_frames) = (offset + bytes, in_frames + bytes);
    }
    assert!(end <= capture.len() as u64, "{options}");
    assert_eq!(in_frames + report["stray_bytes"].as_u64().unwrap(), capture.len() as u64, "{options}");
    report
}

fn counts(report: &Value) -> [u64; 3] {
    ["good", "bad", "stray_bytes"].map(|key| report[key].as_u64().unwrap())
}

fn tuya_frame(command: u8, data: &[u8]) -> Vec<u8> {
    named("tuya-mcu").frame(&[&[0, command][..], &(data.len() as u16).to_be_bytes(), data].concat()).unwrap()
}

fn ubx_frames(count: u32) -> Vec<Vec<u8>> {
    let ubx = named("ubx");
    (0..count)
        .map(|nth| ubx.frame(&[&[1, 7, 8, 0][..], format!("{nth:08}").as_bytes()].concat()).unwrap())
        .collect()
}

#[test]
fn every_byte_of_every_protocol_is_accounted_for() {
    let mut random = Rng::with_seed(1);
    for protocol in Protocol::all() {
        let options = format!("--protocol {}", protocol.name());
        let frames = (0..40).filter_map(|seed| protocol.frame(&traffic::payload(&protocol, seed)).ok());
        // A one-byte check cannot show where the silences were.
        let before: &[u8] = if protocol.name() == "lin-enhanced" { &[0x00, 0x55] } else { &[] };
        let mut capture: Vec<u8> = frames.flat_map(|frame| [before, &frame].concat()).collect();
        assert!(counts(&checked(&options, &capture))[0] > 0, "{options}");
        for _ in 0..20 {
            let at = random.usize(..capture.len());
            capture[at] ^= 1 << random.u8(..8);
        }
        checked(&options, &capture);
        checked(&format!("{options} --rescan yes"), &capture);
    }
}

#[test]
fn a_preamble_or_an_opening_flag_is_part_of_its_frame() {
    for name in ["hart", "ppp", "deconz"] {
        let frame =
            (0..).find_map(|seed| named(name).frame(&traffic::payload(&named(name), seed)).ok()).unwrap();
        assert_eq!(counts(&checked(&format!("--protocol {name}"), &frame.repeat(3))), [3, 0, 0], "{name}");
    }
}

#[test]
fn many_damaged_lengths_hide_no_frame() {
    let mut frames = ubx_frames(30_000);
    frames.iter_mut().step_by(20).for_each(|frame| frame[5] ^= 0x80);
    let report = checked("--protocol ubx", &frames.concat());
    assert_eq!(counts(&report), [28_500, 1500, 0]);
    assert!(report["cut_short"].as_str().unwrap().contains("cut short at offset"));
}

#[test]
fn a_damaged_length_that_passes_by_chance_is_told_from_a_frame_that_carries_others() {
    let options = "--protocol tuya-mcu";
    let frames: Vec<u8> = (0..100).flat_map(|nth| tuya_frame(7, &[nth, 1])).collect();
    assert_eq!(counts(&checked(options, &tuya_frame(7, &frames))), [1, 0, 0]);
    // One byte of this frame's own data makes its check equal to the byte at which its length happens to stop.
    let by_chance = (0..=255)
        .map(|own| tuya_frame(7, &[&[own], &frames[..500]].concat()))
        .find(|frame| frame.last() == Some(&frames[500]));
    assert_eq!(counts(&checked(options, &[&by_chance.unwrap()[..], &frames[501..]].concat())), [100, 1, 0]);
}

#[test]
fn the_search_goes_back_over_all_that_a_wide_length_swallowed() {
    let here = Folder::new();
    let fields = r#"{ name = "sync", is = [0xaa, 0x55] }, { name = "length", counts = "data", bytes = 4 },
        { name = "data" }, { name = "check", check = "crc-16/modbus", covers = "length to data" }"#;
    here.write("wide.toml", format!("version = 3\nfields = [{fields}]\n"));
    let mut capture = here
        .piping(b"00 00 00 08 01 02 03 04 05 06 07 08", "encode --protocol-file wide.toml")
        .ok()
        .repeat(40_000);
    capture.replace_range(6..8, "01");
    let ran = here.piping(capture.as_bytes(), "check --protocol-file wide.toml --only-bad --hex -");
    assert_eq!(ran.err, "");
    ran.says(1, "40000 frames: 39999 good, 1 bad; 0 bytes outside");
}

#[test]
fn bad_frames_inside_a_damaged_length_are_counted_and_false_starts_are_not() {
    for (length, swallowed) in [(0x8008u16, 20), (100, 20), (8 + 16 * 3, 20), (0x8008, 1)] {
        let mut frames = ubx_frames(swallowed + 2);
        frames[0][4..6].copy_from_slice(&length.to_le_bytes());
        frames[1..=swallowed as usize].iter_mut().for_each(|frame| frame[15] ^= 1);
        let report = checked("--protocol ubx", &frames.concat());
        assert_eq!(counts(&report), [1, u64::from(swallowed) + 1, 0], "{length}");
    }
    let mut holder = named("ubx").frame(&[1, 7, 10, 0, 0xb5, 0x62, 1, 7, 0, 0, 9, 9, 9, 9]).unwrap();
    holder[2] ^= 1;
    assert_eq!(counts(&checked("--protocol ubx", &[holder, ubx_frames(1).concat()].concat())), [1, 1, 0]);
}

#[test]
fn no_flipped_bit_brings_out_a_command_that_a_frame_carries_as_data() {
    let (here, command, heartbeat) = (Folder::new(), tuya_frame(6, &[1, 1, 0, 1, 1]), tuya_frame(0, &[]));
    let holder = tuya_frame(11, &[&[0x11; 10][..], &command, &[0x22], &command].concat());
    for bit in 0..8 * holder.len() {
        let mut damaged = holder.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let capture = [&heartbeat[..], &damaged, &heartbeat, &heartbeat].concat();
        let decoded = here.piping(&capture, "decode --protocol tuya-mcu --raw");
        assert_eq!((decoded.status, decoded.out), (1, lines(&[[0; 4]; 3])), "{bit}");
    }
}

#[test]
fn the_other_traffic_of_a_line_confirms_the_frames_that_a_damaged_length_swallowed() {
    let mut frames = ubx_frames(5);
    frames[0][5] ^= 0x80;
    let sentence = b"$GPGLL,4916.45,N,12311.12,W,225444,A*31\r\n";
    assert_eq!(counts(&checked("--protocol ubx", &frames.join(&sentence[..])))[..2], [4, 1]);

    let (here, mut frames) = (Folder::new(), vec![tuya_frame(7, &[1, 2, 3]); 5]);
    frames[0][4] ^= 1;
    let glitched = frames.join(&0);
    let ran = here.piping(&glitched, "check --protocol tuya-mcu");
    assert_eq!(ran.out.matches("list them as strays").count(), 3);
    ran.says(1, "1 good, 4 bad");
    here.write("idle.toml", here.lrc("list protocols tuya-mcu").ok().replace("strays = []", "strays = [0]"));
    here.piping(&glitched, "check --protocol-file idle.toml").says(1, "4 good, 1 bad");
}

#[test]
fn a_frame_that_nothing_confirms_is_not_taken_for_part_of_a_cut_one() {
    let frame = tuya_frame(7, &[1, 2, 3]);
    let capture = [&frame[3..], &frame, &[0x80], &frame, &frame].concat();
    Folder::new().piping(&capture, "check --protocol tuya-mcu").says(1, "2 good, 1 bad");
    // A glitch is too short to be the head of a frame, so it puts none in doubt.
    assert_eq!(counts(&checked("--protocol tuya-mcu", &vec![frame; 5].join(&0))), [5, 0, 4]);
}

#[test]
fn one_flipped_bit_makes_no_shorter_frame() {
    let (here, mut random) = (Folder::new(), Rng::with_seed(1));
    let frame = named("modbus-rtu").frame(&(0..253).map(|_| random.u8(..)).collect::<Vec<_>>()).unwrap();
    let flipped = |bit: usize| {
        let mut line = frame.clone();
        line[bit / 8] ^= 1 << (bit % 8);
        line
    };
    let decoded = here.piping(
        lines(&Vec::from_iter((0..8 * frame.len()).map(flipped))).as_bytes(),
        "decode --protocol modbus-rtu",
    );
    assert_eq!((decoded.status, &decoded.out[..], decoded.err.matches("is bad").count()), (1, "", 2040));

    // In a raw capture, only the frames round it show where it is.
    let beside = named("modbus-rtu").frame(&[1, 3, 0, 0, 0, 1]).unwrap().repeat(4);
    let capture = |bit: usize| [&beside[..], &flipped(bit), &beside].concat();
    let decoded = here.piping(
        &(0..8 * frame.len()).step_by(3).flat_map(capture).collect::<Vec<_>>(),
        "decode --protocol modbus-rtu --raw",
    );
    assert!(decoded.out.lines().all(|line| line == "01 03 00 00 00 01"));
    assert_eq!((decoded.out.lines().count(), decoded.err.matches("is bad").count()), (8 * 680, 680));

    // A stray byte beside a frame is no flip.
    here.piping(lines(&[[&[0xff], &frame[..]].concat()]).as_bytes(), "check --protocol modbus-rtu --hex -")
        .says(1, "1 good, 1 bad");
}

#[test]
fn a_lin_capture_may_have_its_breaks() {
    let lin = named("lin-enhanced");
    let payloads: [&[u8]; 3] = [&[0xc1, 2, 3], &[0x42, 0, 0x55, 6], &[3, 1, 2, 3, 4, 5, 6, 7, 8]];
    let mut frames = payloads.map(|payload| [vec![0, 0x55], lin.frame(payload).unwrap()].concat());
    assert_eq!(counts(&checked("--protocol lin-enhanced", &frames.concat().repeat(50))), [150, 0, 300]);
    let decoded = Folder::new().piping(lines(&frames).as_bytes(), "decode --protocol lin-enhanced");
    assert_eq!(decoded.out, lines(&payloads));
    decoded.says(0, "6 bytes outside any frame");
    frames[0][3] ^= 1;
    assert_eq!(counts(&checked("--protocol lin-enhanced", &frames.concat())), [2, 1, 6]);
}

#[test]
fn a_frame_whose_text_holds_an_lf_is_good_as_it_stands() {
    let (here, options) = (
        Folder::new(),
        "--protocol custom --openers 23 --end terminator --check-coding hex --terminator 0d,0a",
    );
    let encoded = |text: &str| here.lrc(&format!("encode {options} --raw --text '{text}'")).ok();
    let (plain, with_lf) = (encoded("#ab"), encoded(r"#a \nb\n"));
    // The second text has a whole frame before its LF.
    let holder = encoded(&(plain.replace("\r\n", r"\n") + "c"));
    let report = checked(options, [&with_lf[..], &holder, &plain].concat().as_bytes());
    assert_eq!((counts(&report), &report["overlooked"]), ([3, 0, 0], &serde_json::json!([])));
    let saved = [plain.clone(), plain.replace('b', "c"), plain].concat().replace('\r', "");
    assert_eq!(counts(&checked(options, saved.as_bytes())), [2, 1, 0]);
}
