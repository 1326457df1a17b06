//! Pastes and saved logs, and the advice that they draw.

use crate::support::Folder;
use lrc_hdl::model::protocol::Protocol;

/// Outside data stays outside the project, so this runs only where `LRC_PASTES` names its folder.
#[test]
#[ignore = "needs a folder of pastes of its capture.bin; name it in LRC_PASTES"]
fn published_pastes_all_give_their_capture() {
    let (here, folder) =
        (Folder::new(), std::path::PathBuf::from(std::env::var("LRC_PASTES").expect("set LRC_PASTES")));
    let expected =
        here.piping(&std::fs::read(folder.join("capture.bin")).unwrap(), "calc --check crc-32").ok();
    let pastes = std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let pastes: Vec<_> =
        pastes.filter(|path| path.extension().is_some_and(|kind| kind == "txt" || kind == "csv")).collect();
    assert!(!pastes.is_empty());
    for path in pastes {
        let flag = if path.ends_with("decimal.txt") { "--decimal" } else { "" };
        let ran = here.piping(&std::fs::read(&path).unwrap(), &format!("calc --check crc-32 --hex - {flag}"));
        assert!(ran.out == expected && !ran.err.contains("warning"), "{path:?}: {ran:?}");
    }
}

#[test]
#[ignore = "needs a folder of logs of its frames.txt; name it in LRC_LOGS"]
fn published_logs_all_give_their_frames() {
    let (here, folder) =
        (Folder::new(), std::path::PathBuf::from(std::env::var("LRC_LOGS").expect("set LRC_LOGS")));
    let read =
        |path: &std::path::Path| here.piping(&std::fs::read(path).unwrap(), "identify --hex - --json").ok();
    let (expected, mut logs) = (read(&folder.join("frames.txt")), 0);
    for path in std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|kind| kind == "txt") {
            assert_eq!(read(&path), expected, "{path:?}");
            logs += 1;
        }
    }
    assert!(logs > 1 && expected.contains("tuya-mcu"));
}

#[test]
fn a_long_star_streams_and_a_dumps_line_ends_are_not_silences() {
    let here = Folder::new();
    here.write("zeros", format!("00000000 {}\n*\n01000000  07\n01000001\n", " 00".repeat(16)));
    assert_eq!(here.lrc("calc --check xor --hex-file zeros --json").json()["bytes"], (1 << 24) + 1);
    here.write("rtu", "0000  01 03 00 00 00\n0005  01 84 0a\n");
    here.lrc("check --protocol modbus-rtu --hex-file rtu").says(0, "1 good");
}

#[test]
fn an_ambiguous_input_keeps_its_result_and_draws_a_warning() {
    let here = Folder::new();
    here.write("hex.txt", "01 02 0a\n");
    let cases = [
        ("--hex '48 49 48 51'", "18", "--decimal"),
        ("hex.txt", "58", "--hex-file"),
        ("--text \"b'a'\"", "03", "--hex"),
    ];
    for (input, value, other_reading) in cases {
        let ran = here.lrc(&format!("calc --check xor {input}"));
        assert!(
            ran.out.trim() == value && ran.err.starts_with("warning") && ran.err.contains(other_reading),
            "{ran:?}"
        );
    }
    assert_eq!(here.lrc("calc --check xor --hex [48,49,48,51] --decimal").ok(), "02\n");
    here.lrc("calc --text 1 --decimal").says(2, "--hex");
}

#[test]
fn a_saved_log_gets_the_same_verdicts_however_it_was_saved() {
    let here = Folder::new();
    let payloads: [(&str, &[u8]); 6] = [
        ("nmea0183", b"$GPHDT,274.07,T"),
        ("modbus-ascii", b"\x01\x03\x12"),
        ("intel-hex", b"\x01\x00\x00\x00\x12"),
        ("omron-hostlink", b"@00RD0012"),
        ("astm-e1381", b"\x021H|12\r\x03"),
        ("dsmr-p1", b"/ABC5\r\n\r\n1-0:1.8.1(12)\r\n!"),
    ];
    for (name, payload) in payloads {
        let good = String::from_utf8(name.parse::<Protocol>().unwrap().frame(payload).unwrap()).unwrap();
        let wire = [&good[..], &good.replace("12", "13").replace("274", "275"), &good].concat();
        let with = |line_end: &str| wire.replace("\r\n", "\n").replace('\r', "\n").replace('\n', line_end);
        let utf16: Vec<u8> =
            format!("\u{feff}{}", with("\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect();
        let logs = [
            with("\r\n"),
            with("\n"),
            with("\r"),
            with("\r\r\n"),
            with(" \t\n"),
            wire.trim_end().into(),
            format!("\u{feff}{wire}"),
        ];
        for log in logs.map(String::into_bytes).into_iter().chain([utf16]) {
            let report = here.piping(&log, &format!("check --protocol {name} --json")).json();
            let verdicts: Vec<_> =
                report["frames"].as_array().unwrap().iter().map(|frame| frame["good"].clone()).collect();
            assert_eq!(verdicts, [true, false, true], "{name}: {:?}", String::from_utf8_lossy(&log));
        }
        let exact = here.piping(wire.as_bytes(), &format!("check --protocol {name} --json")).json();
        assert_eq!(exact["overlooked"], serde_json::json!([]), "{name}");
    }
    here.lrc(r"check --protocol modbus-ascii --text ':0103FC \n:0103FC'")
        .says(0, "overlooked: 1 other line end, 1 line with trailing spaces, no last line end");
    here.lrc("check --protocol modbus-ascii --text :0103FC").says(0, "overlooked: no last line end");
    here.lrc("check --protocol modbus-ascii --text :0103FC --strict").says(1, "unfinished");
    here.lrc(r"sim receiver --protocol nmea0183 --text '$A*41\n'").says(0, "1 good");
    // Spaces that were on the wire are covered by the check.
    here.piping(
        &"astm-e1381".parse::<Protocol>().unwrap().frame(b"\x021H|  \r\x03").unwrap(),
        "check --protocol astm-e1381",
    )
    .says(0, "1 good");
}

#[test]
fn a_damaged_tag_block_is_reported() {
    let here = Folder::new();
    here.piping(b"\\s:A*08\\$A*41\r\n", "check --protocol nmea0183").says(0, "1 frame: 1 good");
    here.piping(b"\\s:B*08\\$A*41\r\n", "check --protocol nmea0183")
        .says(1, "offset 0, 8 bytes: bad: TAG block: carried 08, expected 0b");
    here.piping(b"\\s:A$A*41\r\n", "check --protocol nmea0183").says(1, "TAG block: unfinished");
}

#[test]
fn parity_is_offered_as_a_cause_only_where_it_can_be_one() {
    let here = Folder::new();
    for arguments in ["iso7816-atr --hex 3b800101", "iso1155 --hex 02c1440306"] {
        let ran = here.lrc(&format!("check --protocol {arguments}"));
        assert!(ran.status == 1 && !ran.out.contains("parity"), "{ran:?}");
    }
    // A meter that pushes its readings with no check, and one whose check is a dialect's.
    for capture in [&b"/LRC5METER\r\n1.8.0(0012.5)\r\n!\r\n"[..], b"\x021.8.0(0012.5)\x03\x00"] {
        let raw: Vec<u8> = capture.iter().map(|byte| byte | ((byte.count_ones() as u8 % 2) << 7)).collect();
        here.piping(&raw, "check --protocol iec62056-21").says(1, "--strip-parity");
    }
}

#[test]
fn a_check_is_found_by_its_alias_and_an_ambiguous_name_is_explained() {
    let here = Folder::new();
    for (alias, value) in [
        ("CRC-32", "cbf43926"),
        ("crc32c", "e3069283"),
        ("crc-16/ccitt-false", "29b1"),
        ("X-25", "906e"),
        ("CRC16_MODBUS", "4b37"),
    ] {
        assert_eq!(here.lrc(&format!("calc --check {alias} --text 123456789")).ok().trim(), value);
    }
    let meanings = [
        ("lrc", "or sum"),
        ("BCC", "xor"),
        ("crc16", "crc-16/arc"),
        ("modbus", "crc-16/modbus"),
        ("crc-16/ccitt", "crc-16/kermit"),
        ("crc-16/ccitt", "crc-16/ibm-3740"),
    ];
    for (name, meaning) in meanings {
        here.lrc(&format!("calc --check {name} --hex 01")).says(2, meaning);
    }
    here.lrc("calc --hex 01").says(0, "sum-mod-256");
}

#[test]
fn check_stops_when_nothing_reads_its_output() {
    let here = Folder::new();
    let endless =
        "while printf ':0103FC\\r\\n'; do :; done 2>/dev/null | lrc check --protocol modbus-ascii | head -1";
    crate::support::run(here.command("sh").args(["-c", endless]), b"").says(0, "offset 0, 9 bytes: good");
}

#[test]
fn a_line_end_is_overlooked_only_where_the_protocol_has_one() {
    let here = Folder::new();
    here.lrc(r"check --protocol astm-e1381 --text '<STX>1H|a\rL|1\r<ETX>76\r\n'")
        .says(1, "carried 76, expected 6c");
    here.lrc(r"check --protocol astm-e1381 --text '<STX>1H|a\rL|1\r<ETX>6C\r'").says(0, "1 good");
    here.lrc(r"check --protocol omron-hostlink --text '@0\n0 4D*\r'").says(1, "1 bad");
}

#[test]
fn an_nmea_log_may_hold_comments_more_fields_and_binary_frames() {
    let here = Folder::new();
    let binary = "ubx".parse::<Protocol>().unwrap().frame(b"\x01\x07\x07\x00$\x01!\n\x80$*").unwrap();
    let log = |sentence: &[u8]| {
        [b"# costs $5!\n$A*41,s12,1241544035\r\n", &binary[..], sentence, b"$A*41\n"].concat()
    };
    let report = here.piping(&log(b"$A*41\r\n"), "check --protocol nmea0183");
    assert!(
        report.out.contains("offset 12, 22 bytes: good") && report.out.contains("1 comment line"),
        "{report:?}"
    );
    report.says(0, "3 frames: 3 good");
    here.piping(&log(b"$GPGLL,1\x80*41\r\n"), "check --protocol nmea0183").says(1, "2 good, 1 bad");
    here.piping(&log(b"$GPGLL,1"), "check --protocol nmea0183").says(1, "2 good, 1 bad");
    here.piping(&log(b""), "check --protocol nmea0183 --strict").says(1, "1 good");
}

#[test]
fn what_real_devices_send_against_the_rules_is_named() {
    let here = Folder::new();
    let dsmr: Protocol = "dsmr-p1".parse().unwrap();
    let frames =
        (0..).map(|n| String::from_utf8(dsmr.frame(format!("/A{n}\r\n!").as_bytes()).unwrap()).unwrap());
    let telegram = frames.into_iter().find(|frame| frame.contains("!0") && !frame.contains("!00")).unwrap();
    let cases = [
        ("dsmr-p1", telegram.replace("!0", "!").into_bytes(), "leading zeros"),
        ("dsmr-p1", format!("{}\0\r\n", telegram.trim_end()).into_bytes(), "a NUL"),
        ("dsmr-p1", b"/A\r\n!\r\n".into(), "no CRC"),
        ("df1", b"\x10\x01\x20\x10\x02\x08\x09\x10\x03\xcf".into(), "half-duplex master"),
        ("omron-hostlink", b"@0040\r1203*\r".into(), "in parts"),
    ];
    for (protocol, capture, cause) in cases {
        here.piping(&capture, &format!("check --protocol {protocol}")).says(1, cause);
    }
    here.lrc("check --protocol mbus --hex '68 01 01 68 07 07 16'").says(0, "M-Bus does not");
}

#[test]
fn an_input_with_no_bytes_draws_a_warning() {
    let here = Folder::new();
    here.lrc("calc --check xor --hex ''").says(0, "warning: --hex holds no bytes");
    here.lrc("calc --check xor").says(0, "warning: standard input holds no bytes");
    here.lrc("calc --check xor --hex 'no such thing'").says(2, "not hex at all");
}

#[test]
fn every_command_that_reads_a_log_takes_a_match() {
    let here = Folder::new();
    here.write("log", "sent 0x01 0x03 0x00 0x00 0x00 0x01 crc = 0x84 0x0a\n");
    let rtu = "--protocol modbus-rtu";
    let commands = [
        ("calc --check xor --hex-file".to_owned(), "8d"),
        (format!("check {rtu} --hex-file"), "1 good"),
        (format!("sim receiver {rtu} --hex-file"), "1 good"),
        ("identify --hex-file".to_owned(), "modbus-rtu"),
        (format!("decode {rtu}"), "01 03 00 00 00 01"),
        (format!("encode {rtu}"), "84 0a 00 00"),
    ];
    for (command, result) in commands {
        here.lrc(&format!("{command} log")).says(2, "--match '");
        here.lrc(&format!("{command} log --match 'sent (.*) crc = (.*)'")).says(0, result);
    }
    here.lrc("calc --check xor log --match '(.*)'").says(2, "--hex-file");
}
