use super::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn read(mut paste: Paste, text: &str) -> Result<(Vec<u8>, String), String> {
    paste.push(text).and_then(|()| paste.end())?;
    let bytes = paste.pieces.queue.into_iter().flat_map(|piece| match piece {
        Piece::Bytes(bytes) => bytes,
        Piece::Repeat(bytes, times) => bytes.repeat(times as usize),
        Piece::Break | Piece::Wrap => vec![],
    });
    Ok((bytes.collect(), paste.notes.join("\n")))
}

fn parse(text: &str) -> Result<Vec<u8>, String> {
    read(Paste::default(), text).map(|(bytes, _)| bytes)
}

#[test]
fn takes_every_usual_spelling_and_says_nothing() {
    let spellings = [
        "01 a0 ff", "01A0FF", "01:a0:ff", "01-A0-FF", "01,a0,\r\nff", "01\ra0\u{a0}ff", "0x01a0ff",
        "{0x1, 0XA0, 0xff};", "0x010xa00xff", "\"\\x01\\xa0\\xff\"", "01h A0h FFH", "1h, 0A0h, 0FFh",
        "[01a0 ff]", "01a0 ff", "01 a0  ff", "01: a0: ff",
    ];
    for text in spellings {
        assert_eq!(read(Paste::default(), text), Ok((vec![0x01, 0xa0, 0xff], String::new())), "{text}");
    }
    assert_eq!(parse("0000 0000 0006 01 03"), Ok(vec![0, 0, 0, 0, 0, 6, 1, 3]));
    assert_eq!(parse("01:03:02"), Ok(vec![1, 3, 2]));
}

#[test]
fn takes_each_form_and_names_it() {
    let forms = [
        ("00000000: 6265 6420 10                             bed .", "dump"),
        ("00000000  62 65 64 20 10                                    |bed .|\n00000005\n", "dump"),
        ("000000 62 65 64 20 10  >bed .<\n000005", "dump"),
        ("0000000 62 65 64 20 10\n0000005", "dump"),
        ("0000   62 65 64 20 10   bed..", "dump"),
        ("0000  62 65 64\n0003  20 10", "dump"),
        ("0100  62 65 64 20 10", "dump"),
        ("0000   62 65 64   bed\n\n0000   20 10    .", "dump"),
        ("0x0000:  6265 6420 10    bed..", "dump"),
        ("62 65 64 20 10    bed .", "text column"),
        ("[16:54:13] 62 65 64\n[16:54:14]\n20 10", "dropped the labels"),
        ("2026-03-04 16:50:01 62 65 64 20 10", "dropped the labels"),
        ("2026-03-04T16:50:01.120+01:00 [RX] 62 65 64 20 10", "dropped the labels"),
        ("04.03.26 16:50:01,120 RX (5): 62 65 64 20 10", "dropped the labels"),
        ("[2026-03-04 16:50:01.120] <- 62:65:64:20:10", "dropped the labels"),
        ("16:50:01.120 -> 6265642010", "dropped the labels"),
        ("[   12.345678] 62 65 64 20 10", "dropped the labels"),
        ("16:50:01 62 65 64 20 10", "dropped the labels"),
        ("Rx: 62 65 64\n    20 10", "dropped the labels"),
        ("62.65.64\n20.10", "dotted"),
        ("b'be\\x64' b\" \\20\"", "Python"),
        ("bytearray(b'bed \\x10')", "Python"),
        ("<Buffer 62 65 64>\n<Buffer 20 10>", "dropped the labels"),
        ("uart-1: 62\nuart-1: 65\n80-160 uart-1: 64\nuart-1: 20\nuart-1: 10", "dropped the labels"),
        (
            "Time [s],Value,Parity Error,Framing Error\n0.1,0x62,,\n0.2,0x65,,\n0.3,0x64,,\n0.4,0x20,,\n0.5,0x10,,\n",
            "CSV",
        ),
        (
            "name;type;start_time;\"data\"\n\"A;B\";\"data\";0,1;0x62\n\"A;B\";data;1;0x65\n\"A;B\";data;2;0x64\n\"A;B\";data;3;0x20\n\"A;B\";data;4;0x10",
            "CSV",
        ),
    ];
    for (text, form) in forms {
        let (bytes, notes) = read(Paste::default(), text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert!(bytes == b"bed \x10" && notes.contains(form), "{text}: {bytes:02x?} {notes}");
    }
    for text in ["[98, 101,100, 32,\n16]", " 98 101 100  32  16", "98 // b\n101 100 32 16"] {
        assert_eq!(read(Paste::new(true, None, None, false), text).unwrap().0, b"bed \x10", "{text}");
    }
}

/// `{}` stands for each way to write the bytes.
#[test]
fn any_label_goes_with_any_notation() {
    let notations = [
        "55 AA 03 07 15", "55.AA.03.07.15", "55:aa:03:07:15", "55-AA-03-07-15", "55AA030715",
        "[55][AA][03][07][15]", "55,aa,03,07,15", "0x55, 0xAA, 0x03, 0x07, 0x15", "55 AA 3 7 15",
        "<55><AA><03><07><15>", "$55, $AA, $03, $07, $15", r"b'U\xaa\x03\x07\x15'", r#""U\xAA\x03\a\025""#,
    ];
    let labels = [
        "{} (15)",
        "[61] {}",
        "Tx:000001-{}",
        "7: {}",
        "12:00:00.123 -> {}",
        "[12:00:00][D][uart_debug:114]: <<< {}",
        "uint8_t frame0[5] = {{}}; // sent 1",
        "I (1234) meter: {}",
        "2026-03-04 16:50:01,120 - app - DEBUG - got {}",
        "[1709571001] {}",
        "len=5 {}",
        "#12 {}",
        "5 bytes: {}",
        "{}, 5 bytes",
        "{} OK",
        "COM3 12.5 {}",
        "Mar  4 16:50:01 host kernel: [ 12.345678] data {}",
        "frame: {} crc=ok",
        "12345 | {}",
    ];
    for (label, notation) in labels.into_iter().flat_map(|label| notations.map(|notation| (label, notation)))
    {
        let line = label.replace("{}", notation);
        let (bytes, notes) = read(Paste::default(), &format!("starting up\n{line}\nread 15 bytes\n{line}\n"))
            .unwrap_or_else(|error| panic!("{line}: {error}"));
        assert_eq!(bytes, [0x55, 0xaa, 0x03, 0x07, 0x15].repeat(2), "{line}");
        assert!(
            notes.matches("dropped the labels").count() == 1 && !notes.contains("warning"),
            "{line}: {notes}"
        );
    }
}

fn bytes(hex: &str) -> Vec<u8> {
    hex.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

fn matching(pattern: &str, text: &str) -> Result<Vec<u8>, String> {
    read(Paste::new(false, None, Some(pattern.parse()?), false), text).map(|(bytes, _)| bytes)
}

#[test]
fn bytes_that_wear_the_same_are_one_run() {
    let dresses = [
        "<01><0A><FF>",
        "$01, $0A, $FF",
        "&H01 &H0A &HFF",
        "16#01, 16#0A, 16#FF",
        "8'h01, 8'h0A, 8'hFF",
        "01|0a|ff",
        "01_0a_ff",
        "%01%0A%FF",
        "x01 x0A xFF",
        "{0x01u, 0x0Au, 0xFFu}",
        "(byte)0x01, (byte)0x0A, (byte)0xFF",
        "put(0x01); put(0x0A); put(0xFF);",
        "[01]\n<0A><FF>",
        "<01><0A>\n<FF>",
        "«01» «0A» «FF»",
    ];
    for text in dresses {
        assert_eq!(parse(text), Ok(bytes("01 0a ff")), "{text}");
    }
}

#[test]
fn a_line_with_one_reading_left_is_taken() {
    let logs = [
        ("D (10) uart: 0x3ffb8248   33 f9  |3.|", "33 f9"),
        ("101179-101597 uart-1: 01\n101756-102174 uart-1: 03", "01 03"),
        ("101179-101597 spi-1: 01\n101756-102174 spi-1: 13", "01 13"),
        ("01 02 04\n08 // check", "01 02 04 08"),
        ("15 # byte 1 of a frame\n01 02", "15 01 02"),
        ("1700000001,55AA36F7", "55 aa 36 f7"),
        ("\x1b[0;32mI (10) uart: 55 AA\x1b[0m", "55 aa"),
        ("> 2026/03/04 10:00:00.123456  length=2 from=0 to=1\n 55 aa", "55 aa"),
        ("Jan 05 16:50:01 host: 55 AA", "55 aa"),
        ("01 03 00 84 0A (CRC 0x0A84 OK)", "01 03 00 84 0a"),
        ("0001 0000 0006 01 03 00 01", "00 01 00 00 00 06 01 03 00 01"),
        // The first line of each of these would be in doubt by itself.
        ("123456 55 AA\n123999 07 15", "55 aa 07 15"),
        ("10 | 55 AA\n11 | 07 15", "55 aa 07 15"),
        ("9998 55 AA 03\n10002 07 15 0A", "55 aa 03 07 15 0a"),
        ("01 03 00 01 8412\n01 03 00 02 C40B", "01 03 00 01 84 12 01 03 00 02 c4 0b"),
        ("got 15\ngot 55 AA", "15 55 aa"),
        ("(1.5) can0 123#55AA\n(1.6) can0 123#2603\n(1.7) can0 123#26", "55 aa 26 03 26"),
        ("tty: [15]\ntty: [55][AA]\ntty: [15]", "15 55 aa 15"),
        ("&H55, &HAA\n&H15", "55 aa 15"),
        ("55 AA RSSI -61\n15 RSSI -70", "55 aa 15"),
        ("COM3: 55 AA\nHumidity: 45", "55 aa"),
        ("Got: 55\nGot: 0A\nGot: 12", "55 0a 12"),
        ("rst:0x1 (POWERON_RESET),boot:0x13\nretry 2 of 10\n15 frames\nit will be sent\nRX: 55 AA", "55 aa"),
    ];
    for (text, hex) in logs {
        assert_eq!(parse(text), Ok(bytes(hex)), "{text}");
    }
}

/// Each pattern that is offered must give its reading of the whole file.
#[test]
fn a_line_with_several_readings_is_refused_with_a_match_for_each() {
    let logs: [(&str, &[&str]); 22] = [
        (
            "0xff 0x80 0x10 checksum = 0x64\n0xff 0x81 checksum = 0x07",
            &["ff 80 10 ff 81", "ff 80 10 64 ff 81 07"],
        ),
        ("1234 55 AA 03", &["55 aa 03", "12 34 55 aa 03"]),
        ("123456,55AA36F7", &["55 aa 36 f7", "12 34 56 55 aa 36 f7"]),
        ("0A 0B 0C\n55 AA 03 07   15", &["0a 0b 0c 55 aa 03 07", "0a 0b 0c 55 aa 03 07 15"]),
        ("ID: 24 0A C4", &["0a c4", "24 0a c4"]),
        ("{0x55, 0xAA, 0x01, 0}", &["55 aa 01", "55 aa 01 00"]),
        ("Received 12\n01 02 0A", &["12 01 02 0a", "01 02 0a"]),
        ("got 55 AA\ngot 3", &["55 aa 03"]),
        ("1700000001,55AA\n1700000002,", &["55 aa 17 00 00 00 02", "55 aa"]),
        ("01,02,03 04", &["01 02 03", "01 02 03 04"]),
        ("16:54 01 02", &["01 02", "16 54 01 02"]),
        ("55 AA ZZ 07", &["55 aa", "55 aa 07"]),
        ("55 AA 03 | 04 05", &["55 aa 03", "55 aa 03 04 05", "04 05"]),
        ("[02] 41 42 [03]", &["41 42", "02 41 42", "41 42 03", "02 41 42 03"]),
        ("12,55 AA\n10,07 15", &["55 aa 07 15", "12 55 aa 10 07 15"]),
        ("01 02 04\nit's 0A\n05 06", &["01 02 04 0a 05 06", "01 02 04 05 06"]),
        ("01 02 04\n15 end", &["01 02 04 15", "01 02 04"]),
        ("MAC: 24:0A:C4\nRX 55 AA\nRX 01", &["24 0a c4 55 aa 01", "24 0a c4 01", "55 aa 01"]),
        ("got 15\nRX 01 02\ngot 55 AA", &["15 01 02 55 aa"]),
        ("[24:0A:C4] 55 AA 03 07", &["55 aa 03 07", "24 0a c4 55 aa 03 07", "24 0a c4"]),
        ("ID: 04A1B2C3\nID: 12345678", &["04 a1 b2 c3 12 34 56 78"]),
        ("got 04A1 ok\ngot 1234 bad", &["04 a1 12 34", "04 a1"]),
    ];
    for (text, readings) in logs {
        let refusal = parse(text).unwrap_err();
        let patterns =
            refusal.lines().filter_map(|line| line.trim().strip_prefix("--match '")?.strip_suffix('\''));
        let picked: Vec<_> = patterns.map(|pattern| matching(pattern, text).unwrap()).collect();
        assert_eq!(picked, readings.iter().map(|hex| bytes(hex)).collect::<Vec<_>>(), "{text}: {refusal}");
    }
}

#[test]
fn a_line_in_doubt_waits_for_only_so_many_more_and_a_typed_one_for_none() {
    let mut paste = Paste::default();
    assert_eq!(paste.push(&format!("1234 55 AA 03\n{}", "01 02\n".repeat(MOST_HELD_LINES - 2))), Ok(()));
    assert!(paste.push("01 02\n").unwrap_err().starts_with("line 1, column 1"));
    assert!(Paste::new(false, None, None, true).push("1234 55 AA 03\n").is_err());
}

#[test]
fn a_match_reads_what_its_groups_capture_and_nothing_else() {
    let cases = [
        ("^a=(..) b=(.*)", "x\na=01 b=02 03\n04 05", "01 02 03"),
        ("<(..)>", "7 <01> and <02>", "01 02"),
        ("(([0-9]{2} ?)+)!", "01 02!", "01 02"),
        (": (.*)", "got: $01", "01"),
        (r#"sent "(.*)" 7"#, r#"sent "A\x02" 7"#, "41 02"),
        ("(b'.*')", "01 02 b'A'", "41"),
    ];
    for (pattern, text, hex) in cases {
        assert_eq!(matching(pattern, text), Ok(bytes(hex)), "{pattern}");
    }
    let refusals = [
        ("RX", "RX 01", "no group"),
        ("(.. ?)+", "01 02", "only its last turn"),
        ("(", "01", "unclosed"),
        ("RX (.*)", "TX 01", "captures nothing"),
        ("RX (.*)", "RX 01 ok", "line 1, column 7: 'o' is not a hex digit"),
    ];
    for (pattern, text, cause) in refusals {
        assert!(matching(pattern, text).is_err_and(|error| error.contains(cause)), "{pattern}");
    }
}

#[test]
fn a_first_word_that_counts_lines_is_no_address() {
    for log in [
        "000000 55 AA 03\n000001 07 15",
        "0041: 55 AA 03\n0042: 07 15",
        r#"{"id":12,"rx":"55AA03"}
{"id":13,"rx":"0715"}"#,
    ] {
        assert_eq!(parse(log), Ok(vec![0x55, 0xaa, 0x03, 0x07, 0x15]), "{log}");
    }
}

#[test]
fn a_line_of_any_length_streams() {
    for (label, byte, close) in [("", "a5 ", ""), ("RX: ", "a5", ""), ("got b'", r"\xa5", "'")] {
        assert!(
            parse(&format!("{label}{}{close}", byte.repeat(50_000))) == Ok(vec![0xa5; 50_000]),
            "{label}"
        );
    }
}

#[test]
fn a_star_stands_for_the_lines_up_to_the_next_address() {
    let line = "07 ".repeat(16);
    assert_eq!(
        parse(&format!("00000000  {line}\n*\n00000040  08\n00000041")),
        Ok([vec![7; 64], vec![8]].concat())
    );
    assert_eq!(parse(&format!("0000000 {line}\n0000020 {line}\n*\n0000100")), Ok(vec![7; 64]));
    for (end, cause) in [("", "ends with a *"), ("00000041", "does not follow"), ("40000010", "over 1 GB")] {
        assert!(parse(&format!("00000000  {line}\n*\n{end}")).unwrap_err().contains(cause), "{end}");
    }
    assert!(parse(&format!("0000000 {line}\n*\n0000100")).unwrap_err().contains("octal or hex"));
}

#[test]
fn refuses_what_it_could_misread_and_says_where() {
    let cases = [
        ("01 2 03", "line 1, column 4: this has an odd"),
        ("01\r\n02\r\n 345", "line 3, column 2: this has an odd"),
        ("0x123", "line 1, column 1: this has an odd"),
        ("1FFh", "line 1, column 1: this has an odd"),
        ("01 0x 02", "line 1, column 4: no digits"),
        ("01 0g", "line 1, column 5: 'g' is not"),
        ("10x20", "line 1, column 1: this has an odd"),
        ("[2, 84]", "add --decimal"),
        ("[16:54:13] 01 0g", "line 1, column 16"),
        ("0000  01 02\n0010  03 04", "line 2, column 1: the address 0010 does not follow"),
        ("1234 01 02\n1236 03 04", "like an address"),
        ("0000  61 63   ab", "does not agree"),
        ("00000000: 6162 6364  abce", "does not agree"),
        ("00000000: 0102 0304", "unknown byte order"),
        ("0000000 6261 6463", "unknown byte order"),
        ("000000 6261 6463  >abcd<", "unknown byte order"),
        ("00000000: 64636261 04030201  abcd....", "unknown byte order"),
        ("0000000 141 142", "not pairs of hex digits"),
        ("0000000  48  49  50  51", "not pairs of hex digits"),
        ("0000  01 02\n    0000  03", "both directions"),
        ("55 AA 4", "this has an odd"),
        ("got 55AA0300\ngot 55AA030", "this has an odd"),
        ("hello", "is not hex"),
        ("RX: 01\nTX: 02", "--direction"),
        ("RX [3]: 01 02", "says 3 bytes"),
        ("<Buffer 01 02 ... 36 more bytes>", "cut short"),
        ("b'ab", "not closed"),
        ("uart-1: Start bit", "-A uart=rx-data"),
        ("name,type,data\nA,data,5", "export in hexadecimal"),
        ("0102.0304", "a dot may"),
    ];
    for (text, message) in cases {
        assert!(parse(text).is_err_and(|error| error.contains(message)), "{text}: {:?}", parse(text));
    }
}

#[test]
fn an_ambiguous_paste_is_read_as_plain_hex_with_a_warning() {
    for (text, first, warning) in [
        ("[48,49,48,51]", 0x48, "--decimal"),
        ("[16:54:13]", 0x16, "time"),
        ("55 AA\nHumidity: 45", 0x55, "if 45 is data"),
        ("55AA\nrsp 8302", 0x55, "if 8302 is data"),
        ("0x0102, 0x0304", 1, "high byte first"),
    ] {
        let (bytes, notes) = read(Paste::default(), text).unwrap();
        assert!(
            bytes[0] == first && notes.starts_with("warning") && notes.contains(warning),
            "{text}: {notes}"
        );
    }
}

#[test]
fn a_direction_can_be_chosen() {
    let log = "10:00:00.1 TX: 0a\n  0b\n10:00:00.2 RX: 0c";
    for (direction, bytes) in [("tx", &[10, 11][..]), ("RX", &[12]), ("both", &[10, 11, 12])] {
        assert_eq!(read(Paste::new(false, Some(direction), None, false), log).unwrap().0, bytes);
    }
    assert!(
        read(Paste::new(false, Some("up"), None, false), log).unwrap_err().contains("the first is \"tx\"")
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(2000) })]

    #[test]
    fn any_text_is_read_or_refused(text in "(0000 |RX|b'|<Buffer|uart-1: |  |crc |\\$0a|<11>|12:30|é0A|[0-9a-fxXh\\\\ :,.|*\\[\\]\r\n]|.){0,60}") {
        let mut paste = Paste::default();
        let _ = paste.push(&text).and_then(|()| paste.end());
        prop_assert!(paste.head.len() < LONGEST_HEAD);
        let _ = matching("(..).(.*)", &text);
    }

    #[test]
    fn bytes_survive_any_spelling_of_each_line(lines: Vec<(Vec<u8>, u8)>) {
        let spell = |byte: &u8, style: u8| match style % 4 {
            0 => format!("{byte:02x} "),
            1 => format!("{byte:#X},"),
            2 => format!("\\x{byte:02x}"),
            _ => format!("{byte:03X}h;"),
        };
        let line = |(bytes, style): &(Vec<u8>, u8)| bytes.iter().map(|byte| spell(byte, *style)).collect::<String>() + "\n";
        prop_assert_eq!(parse(&lines.iter().map(line).collect::<String>()), Ok(lines.iter().flat_map(|(bytes, _)| bytes.clone()).collect()));
    }

    /// Many of these texts look like hex, or hold the characters that frame a text column.
    #[test]
    fn bytes_survive_each_dump(bytes in prop::collection::vec(prop::sample::select(&b"0 3af|<>.-;\x00\xff"[..]), 1..40)) {
        for (address, group, pad, left, right) in [("{:08x}: ", 2, 41, "", ""), ("{:08x}  ", 1, 50, "|", "|"), ("{:04x}   ", 1, 50, "", "")] {
            let line = |(row, bytes): (usize, &[u8])| {
                let hex: String = bytes.chunks(group).map(|group| crate::output::hex(group).replace(' ', "") + " ").collect();
                let text: String = bytes.iter().map(|byte| if (32..127).contains(byte) { char::from(*byte) } else { '.' }).collect();
                let address = address.replace("{:08x}", &format!("{:08x}", 16 * row)).replace("{:04x}", &format!("{:04x}", 16 * row));
                format!("{address}{hex:pad$}{left}{text}{right}\n")
            };
            let dump: String = bytes.chunks(16).enumerate().map(line).collect();
            prop_assert_eq!(parse(&dump), Ok(bytes.clone()), "{}", dump);
        }
    }
}
