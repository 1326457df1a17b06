//! `lrc encode` and `lrc decode`, against the emitted Verilog.

use crate::support::{Folder, LRC, lines, start};
use lrc_hdl::Core;
use lrc_hdl::model::protocol::Protocol;
use lrc_hdl::model::uart::Listener;
use lrc_sim::{Bench, Input, Seen, replay, traffic};
use std::io::{BufRead, BufReader, Read, Write};
use std::time::Duration;

fn frames(text: &str) -> Vec<Vec<u8>> {
    text.lines()
        .map(|line| line.split(' ').map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect())
        .collect()
}

/// The core receives `heard`, and sends `payloads`. Gives the payloads that came out, and the characters on `txd`.
fn exchange(core: &Core, heard: &[Vec<u8>], payloads: &[Vec<u8>]) -> (Vec<Vec<u8>>, Vec<u8>) {
    let line = core.kind().line().unwrap();
    let on_line = |frame: &Vec<u8>| {
        let levels = frame.iter().flat_map(|character| line.format.levels((*character).into()));
        Input::serial(line, 1.0, [true].into_iter().chain(levels).chain([true; 40])).collect::<Vec<_>>()
    };
    let inputs = on_line(&vec![])
        .into_iter()
        .chain(heard.iter().flat_map(on_line))
        .chain(payloads.iter().flat_map(|payload| Input::frame(payload, 1)));
    let (mut listener, mut received, mut open, mut sent) = (Listener::new(line), vec![], vec![], vec![]);
    let run = Bench::new(core).record().watch(inputs, |seen| match seen {
        Seen::Beat(beat) => {
            open.extend(beat.bytes());
            received.extend(beat.last.then(|| std::mem::take(&mut open)));
        }
        Seen::Clock(pins) => sent.extend(listener.clock(pins.is_high("txd")).map(|heard| heard.data as u8)),
        _ => {}
    });
    replay::module(&run.unwrap().trace, &core.verilog().unwrap()).unwrap();
    (received, sent)
}

fn understand_each_other(core: &str, link: &str, payloads: &[Vec<u8>]) {
    let (here, core) = (Folder::new(), format!("{core} --clock-hz 800 --baud 100").parse().unwrap());
    let encoded = frames(&here.piping(lines(payloads).as_bytes(), &format!("encode {link}")).ok());
    let (received, sent) = exchange(&core, &encoded, payloads);
    assert_eq!((&received[..], &sent), (payloads, &encoded.concat()), "{link}");
    assert_eq!(
        here.piping(lines(&encoded).as_bytes(), &format!("decode {link}")).ok(),
        lines(payloads),
        "{link}"
    );
    // A one-byte check cannot show where the silences were.
    if link != "--protocol lin-enhanced" {
        assert_eq!(here.piping(&sent, &format!("decode {link} --raw")).ok(), lines(payloads), "{link}");
    }
}

fn speak(protocol: &Protocol) {
    let payloads = (0..).map(|seed| traffic::payload(protocol, seed)).filter(|payload| payload.len() < 40);
    let link = format!("--protocol {}", protocol.name());
    understand_each_other(
        &format!("transceiver {link} --format 8N1"),
        &link,
        &payloads.take(3).collect::<Vec<_>>(),
    );
}

#[test]
fn they_speak_to_the_link_and_to_a_transceiver() {
    for code in ["parity2d", "orc"] {
        let payloads = [vec![0xfe, 0x7d, 0xff], b"more than one group".to_vec()];
        understand_each_other(&format!("fec-link --code {code}"), &format!("--fec {code}"), &payloads);
    }
    speak(&"modbus-rtu".parse().unwrap());
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn they_speak_every_protocol() {
    Protocol::all().iter().for_each(speak);
}

/// This frame has no character near a flag or an escape, where a flip would cost the frame.
#[test]
fn any_one_flip_with_its_parity_error_is_repaired_and_no_two_give_a_wrong_payload() {
    let here = Folder::new();
    for code in ["parity2d", "orc"] {
        let clean = frames(&here.lrc(&format!("encode --fec {code} --hex '48 29 21 33'")).ok()).concat();
        let flipped = |bits: &[usize]| {
            let mut line = clean.clone();
            bits.iter().for_each(|bit| line[bit / 8] ^= 1 << (bit % 8));
            line
        };
        let once: Vec<Vec<u8>> = (0..8 * clean.len()).map(|bit| flipped(&[bit])).collect();
        let mark = |(byte, sent): (&u8, &u8)| match (byte != sent, *byte) {
            (true, _) => vec![0xff, 0x00, *byte],
            (_, 0xff) => vec![0xff; 2],
            _ => vec![*byte],
        };
        let marked: Vec<u8> = once.iter().flat_map(|line| line.iter().zip(&clean).flat_map(mark)).collect();
        let decoded = here.piping(&marked, &format!("decode --fec {code} --raw --marked")).ok();
        assert_eq!(decoded, "48 29 21 33\n".repeat(once.len()), "{code}");
        let twice: Vec<Vec<u8>> = (8..60)
            .flat_map(|one| (one + 1..60).map(move |other| [one, other]))
            .map(|bits| flipped(&bits))
            .collect();
        let decoded = here.piping(lines(&twice).as_bytes(), &format!("decode --fec {code}"));
        assert!(decoded.status == 1 && decoded.out.lines().all(|line| line == "48 29 21 33"), "{code}");
    }
}

#[test]
fn a_port_that_marks_its_errors_is_understood() {
    let here = Folder::new();
    here.piping(b"\x02\xff\xff\x03\xfc", "decode --protocol iso1155 --raw --marked").says(0, "02 ff 03");
    here.piping(b"\x02\xff\x00A\x03B", "decode --protocol iso1155 --raw --marked").says(1, "character error");
    // A break is a damaged 00, and a CRC still holds with a 00 after it.
    let decoded = here.piping(
        b"\x01\x03\x00\x00\x00\x01\x84\x0a\xff\x00\x00",
        "decode --protocol modbus-rtu --raw --marked",
    );
    assert_eq!(decoded.out, "");
    decoded.says(1, "character error");
}

/// Sends `first`, and then `frame` again and again with too short a pause for any time-out, until a payload comes out.
/// Gives that, and how many frames it took.
fn first_payload(name: &str, first: &[u8], frame: &[u8]) -> (String, usize) {
    let arguments = ["decode", "--protocol", name, "--raw", "--timeout", "1000000ms"];
    let here = Folder::new();
    let mut decode = start(here.command(LRC).args(arguments));
    let (mut port, mut lines) =
        (decode.stdin.take().unwrap(), BufReader::new(decode.stdout.take().unwrap()).lines());
    let reading = std::thread::spawn(move || lines.next());
    port.write_all(first).unwrap();
    let mut sent = 0;
    while !reading.is_finished() && sent < 400 && port.write_all(frame).is_ok() {
        std::thread::sleep(Duration::from_millis(20));
        sent += 1;
    }
    drop(port);
    decode.wait().unwrap();
    (reading.join().unwrap().unwrap().unwrap(), sent)
}

/// So few frames fill neither the look-ahead for silences nor the damaged length.
#[test]
fn a_busy_line_holds_no_frame_back() {
    let request = [1, 3, 0, 0, 0, 1, 0x84, 0x0a];
    let heartbeat = [0x55, 0xaa, 0, 0, 0, 0, 0xff];
    let cases: [(&str, &[u8], &[u8], &str); 3] = [
        ("modbus-rtu", &[], &request, "01 03 00 00 00 01"),
        ("modbus-rtu", &[9, 9, 9], &request, "01 03 00 00 00 01"),
        ("tuya-mcu", &[0x55, 0xaa, 0, 0, 0x80, 0, 0xff], &heartbeat, "00 00 00 00"),
    ];
    for (name, first, frame, payload) in cases {
        let (line, sent) = first_payload(name, first, frame);
        assert!(line == payload && sent < 400, "{name}: {line} after {sent} frames");
    }
}

#[test]
fn what_is_held_comes_out_when_the_input_fails() {
    let here = Folder::new();
    let arguments = ["decode", "--protocol", "tuya-mcu"];
    let mut decode = start(here.command(LRC).args(arguments));
    let mut port = decode.stdin.take().unwrap();
    // The last start keeps the good frame from being the latest, so nothing but the failure can free it.
    port.write_all(b"RX: 55 aa 00 00 80 00 ff 55 aa 00 00 00 00 ff 55 aa\n").unwrap();
    let mut notes = BufReader::new(decode.stderr.take().unwrap()).lines();
    assert!(notes.next().unwrap().unwrap().contains("read as a log"));
    port.write_all(b"01 0g\n").unwrap();
    let output = decode.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(2), &b"00 00 00 00\n"[..]));
}

#[test]
fn raw_bytes_in_place_of_hex_are_refused_with_the_remedy() {
    let here = Folder::new();
    for bytes in [
        &b"\x01\x03\x00\x00\x00\x01\x84\x0a"[..],
        b"\x02some text, which is most of it\x03\x07",
        b"\xff\n01 02\x00\x80\x81\x82",
    ] {
        here.write("raw", bytes);
        here.lrc("encode --protocol modbus-rtu raw").says(2, "od -An");
        here.lrc("decode --protocol modbus-rtu raw").says(2, "add --raw");
    }
}

/// Each answer must come while the pipe is still open, or this test would never end.
#[test]
fn each_frame_is_flushed_as_it_comes() {
    let here = Folder::new();
    for name in ["modbus-rtu", "modbus-ascii"] {
        let protocol: Protocol = name.parse().unwrap();
        let [mut encode, mut decode] = ["encode", "decode"]
            .map(|command| start(here.command(LRC).args([command, "--protocol", name, "--raw"])));
        let mut decoded = BufReader::new(decode.stdout.take().unwrap()).lines();
        for payload in [[1, 3], [7, 9]] {
            let mut frame = protocol.frame(&payload).unwrap();
            encode.stdin.as_mut().unwrap().write_all(lines(&[payload]).as_bytes()).unwrap();
            encode.stdout.as_mut().unwrap().read_exact(&mut frame).unwrap();
            decode.stdin.as_mut().unwrap().write_all(&frame).unwrap();
            assert_eq!(frames(&decoded.next().unwrap().unwrap()), [payload]);
        }
        assert!(encode.wait().unwrap().success() && decode.wait().unwrap().success());
    }
}

#[test]
fn what_cannot_be_sent_or_was_not_received_is_reported() {
    let here = Folder::new();
    here.lrc("encode --protocol iso1155 --hex '02 41 03\n41'")
        .says(2, "payload 2: iso1155 cannot carry this payload");
    here.lrc("encode --hex 01").says(2, "--fec");
    here.lrc("decode --fec hamming --hex 01").says(2, "parity2d or orc");
    let decoded = here.lrc("decode --protocol iso1155 --hex '02 41 03 43 02 41 03 42'");
    assert_eq!(decoded.out, "02 41 03\n");
    decoded.says(1, "frame 0 is bad: carried 43, expected 42");
    here.lrc("decode --protocol iso1155 --hex 41").says(1, "no frame");
}
