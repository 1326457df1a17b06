use super::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn read(mut paste: Paste, text: &str) -> Result<(Vec<u8>, String), String> {
    paste.push(text).and_then(|()| paste.end())?;
    let bytes = paste.pieces.queue.into_iter().flat_map(|piece| match piece {
        Piece::Bytes(bytes) => bytes,
        Piece::Repeat(bytes, times) => bytes.repeat(times as usize),
        Piece::Damaged(byte) => vec![byte],
        Piece::Break | Piece::Wrap => vec![],
    });
    Ok((bytes.collect(), paste.notes.join("\n")))
}

fn parse(text: &str) -> Result<Vec<u8>, String> {
    read(Paste::default(), text).map(|(bytes, _)| bytes)
}

fn bytes(hex: &str) -> Vec<u8> {
    hex.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

fn matching(pattern: &str, text: &str) -> Result<Vec<u8>, String> {
    read(Paste::new(false, None, Some(pattern.parse()?)), text).map(|(bytes, _)| bytes)
}

#[test]
fn takes_every_usual_spelling_and_says_nothing() {
    let spellings = [
        "01 a0 ff", "01A0FF", "01:a0:ff", "01-A0-FF", "01.a0.ff", "01,a0,\r\nff", "01\ra0\u{a0}ff",
        "0x01a0ff", "{0x1, 0XA0, 0xff};", "0x010xa00xff", "\"\\x01\\xa0\\xff\"", "01h A0h FFH",
        "1h, 0A0h, 0FFh", "01h:A0h:FFh", "[01a0 ff]", "01a0 ff", "01 a0  ff", "[01][a0][ff]", "<01><A0><FF>",
        "<01> <A0> <FF>", "$01, $A0, $FF", "['01', 'a0', 'ff']", "(01) (a0) (ff)", "\n01 a0\n\nff\n",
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
        ("0000  62 65 64\n0003  20 10", "dump"),
        ("0000   62 65 64   bed\n\n0000   20 10    .", "dump"),
        ("0x0000:  6265 6420 10    bed..", "dump"),
        ("62 65 64 20 10    bed .", "text column"),
        ("[16:54:13] 62 65 64\n[16:54:14]\n[16:54:15] 20 10", "times"),
        ("2026-03-04 16:50:01 62 65 64 20 10", "times"),
        ("[   12.345678] 62 65 64 20 10", "times"),
        ("16:50:01 62 65 64 20 10", "times"),
        ("2026-03-04T16:50:01.120+01:00 [RX] 62 65 64 20 10", "RX and TX"),
        ("[16:54:13] TX 62.65.64.20.10 (5)", "RX and TX"),
        ("[2026-03-04 16:50:01.120] <- 62:65:64:20:10", "label"),
        ("Frame 9: 62 65 64\nFrame 10: 20 10", "label"),
        ("9: 62 65 64\n10: 20 10", "label"),
        ("Data:62 65 64 20 10", "label"),
        ("> 62 65 64 20 10", "label"),
        ("\x1b[0;32mI (10) uart: 62 65 64 20 10\x1b[0m", "label"),
        ("Mar 14 16:50:01 host kernel: 0x62 0x65 0x64 0x20 0x10", "label"),
        ("[12:00:00][D][uart_debug:114]: <<< 62:65:64:20:10", "label"),
        (r#"[12:00:00][D][uart_debug:158]: <<< "bed \x10""#, "ESPHome"),
        (r#"12:00:00.123 MQT: tele/a/RESULT = {"SerialReceived":"6265642010"}"#, "Tasmota"),
        ("Tx:000010-62 65 64\nTx:000011-20 10", "Modbus Poll"),
        ("62.65.64 (3)\n20.10 (2)", "count"),
        ("b'be\\x64' b\" \\20\"", "Python"),
        ("bytearray(b'bed \\x10')", "Python"),
        ("got: b'bed'\nread 3 bytes\ngot: b' \\x10'", "Python"),
        ("<Buffer 62 65 64>\n<Buffer 20 10>", "Node"),
        (
            "uint8_t a[3] = {0x62, 0x65, 0x64}; // 07\nuint8_t b[] = {\n  0x20, // old: 55\n  0x10,\n};",
            "in C",
        ),
        ("uart-1: 62\nuart-1: 65\n80-160 uart-1: 64\nuart-1: 20\nuart-1: 10", "sigrok"),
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
    assert_eq!(parse("12:00:00.123 -> 55 AA 3 0 \n12:00:01.123 -> 7"), Ok(bytes("55 aa 03 00 07")));
    for text in ["[98, 101,100, 32,\n16]", " 98 101 100  32  16", "char a[] = {98, 101, 100, 32, 16};"] {
        assert_eq!(read(Paste::new(true, None, None), text).unwrap().0, b"bed \x10", "{text}");
    }
}

#[test]
fn a_line_that_does_not_fit_is_shown_with_the_way_to_match() {
    let logs = [
        ("Frame 10 55 AA\nFrame 11 55 AA", 1),
        ("x[] = {0x01, 0x02, 10, 0x04};", 1),
        ("x[] = {10, 01};", 1),
        ("{0x55, 0xAA, 10}", 1),
        ("01-02-03 04-05-06", 1),
        ("01:02:03 04:05:06", 1),
        ("55 AA 01\n// old: 55 AA\n55 AA 02", 2),
        ("// old: 55 AA", 1),
        ("55 AA 01\nMAC: 24 0A C4 11 22 33", 2),
        ("RX: 55 AA\nMAC: 24 0A C4 11 22 33", 2),
        ("MAC: 24 0A C4 11 22 33\n55 AA 01", 2),
        ("55 AA\n0x55 0xAA", 2),
        ("55 AA\n55:AA", 2),
        ("55 AA\n> 55 AA", 2),
        ("55 AA\n<- 55 AA", 2),
        ("0xff 0x80 0x10 checksum = 0x64", 1),
        ("01 03 00 crc: 64", 1),
        ("55AA0300 crc: 64", 1),
        ("AA: BB CC", 1),
        ("ab-12: 34", 1),
        ("01: a0: ff -> 07", 1),
        ("1234 55 AA 03", 1),
        ("55 AA 1700000001", 1),
        ("123456,55AA36F7", 1),
        ("12,55AA36F7", 1),
        ("16:54 01 02", 1),
        ("[02] 41 42", 1),
        ("01 02\n61 62  ab", 2),
        ("55 AA ...", 1),
        ("b'ab' OK", 1),
        ("12:00:00.123 -> 55 0A 3", 1),
        ("[16:54:13] 55 AA\n20 10", 2),
    ];
    for (text, line) in logs {
        let refusal = parse(text).expect_err(text);
        let shown = format!("\n  {}\n", text.lines().nth(line - 1).unwrap());
        assert!(
            refusal.starts_with(&format!("line {line},"))
                && refusal.contains(&shown)
                && refusal.contains("--match '"),
            "{text}: {refusal}"
        );
    }
}

#[test]
fn numbers_that_could_be_decimal_are_held_back_until_one_shows_that_they_are_not() {
    for text in ["[48,49]", "48, 49\n50", "12:00:00.123 -> 2 84 69", "RX: [48, 49]"] {
        assert!(parse(text).unwrap_err().contains("add --decimal"), "{text}");
    }
    let mut paste = Paste::default();
    paste.push("48,49\n").unwrap();
    assert_eq!(paste.pop(), None);
    paste.push("4a\n").unwrap();
    assert_eq!(paste.pop(), Some(Piece::Bytes(vec![0x48, 0x49])));
    assert!(Paste::default().push(&"48,49\n".repeat(LONGEST_DOUBT)).is_err());
    assert_eq!(matching(r"(\w\w)", "[48,49]"), Ok(vec![0x48, 0x49]));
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
        (": (.*)", "RX: 01\nTX: 02", "01 02"),
        ("(.*)", "01-02-03 04-05-06", "01 02 03 04 05 06"),
        (r"Frame \d+ (.*)", "Frame 10 55 A\nFrame 11 7", "55 0a 07"),
    ];
    for (pattern, text, hex) in cases {
        assert_eq!(matching(pattern, text), Ok(bytes(hex)), "{pattern}");
    }
    let refusals = [
        ("RX", "RX 01", "no group"),
        ("(.. ?)+", "01 02", "only its last turn"),
        ("(", "01", "unclosed"),
        (r"\{(.*)\}", "{0x01, 10}", "another prefix"),
        ("RX (.*)", "TX 01", "captures nothing"),
        ("RX (.*)", "RX 01 ok", "line 1, column 7: 'o' is not a hex digit"),
    ];
    for (pattern, text, cause) in refusals {
        assert!(matching(pattern, text).is_err_and(|error| error.contains(cause)), "{pattern}");
    }
}

#[test]
fn a_match_says_how_many_lines_it_passed_over() {
    let paste = Paste::new(false, None, Some("RX (.*)".parse().unwrap()));
    assert_eq!(
        read(paste, "boot\nRX 0a\n\nTX 0b\n"),
        Ok((vec![10], "note: --match passed over 2 lines".into()))
    );
}

#[test]
fn a_line_of_any_length_streams() {
    for (label, byte, close) in [("", "a5 ", ""), ("RX: ", "a5", ""), ("got: b'", r"\xa5", "'")] {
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
        ("1234 01 02\n1236 03 04", "counter"),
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
        ("got: 55AA0300\ngot: 55AA030", "this has an odd"),
        ("hello", "not a hex digit"),
        ("RX: 01\nTX: 02", "--direction"),
        ("RX: 01 02 (3)", "says 3 bytes"),
        ("<Buffer 01 02 ... 36 more bytes>", "cut short"),
        ("b'ab", "not closed"),
        ("uart-1: 01\nuart-2: 02", "--direction"),
        ("name,type,data\nA,data,0x05\nA,data,5", "line 3: \"5\" is not a byte"),
    ];
    for (text, message) in cases {
        assert!(parse(text).is_err_and(|error| error.contains(message)), "{text}: {:?}", parse(text));
    }
}

#[test]
fn plain_hex_that_could_mean_something_else_draws_a_warning() {
    for (text, first, warning) in
        [("48 49 48 51", 0x48, "--decimal"), ("0x0102, 0x0304", 1, "high byte first")]
    {
        let (bytes, notes) = read(Paste::default(), text).unwrap();
        assert!(
            bytes[0] == first && notes.starts_with("warning") && notes.contains(warning),
            "{text}: {notes}"
        );
    }
}

#[test]
fn a_direction_can_be_chosen() {
    let log = "10:00:00.1 TX: 0a 0b\n10:00:00.2 RX: 0c";
    for (direction, bytes) in [("tx", &[10, 11][..]), ("RX", &[12]), ("both", &[10, 11, 12])] {
        assert_eq!(read(Paste::new(false, Some(direction), None), log).unwrap().0, bytes);
    }
    assert!(read(Paste::new(false, Some("up"), None), log).unwrap_err().contains("the first is \"tx\""));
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
    fn bytes_survive_any_spelling(lines: Vec<Vec<u8>>, style in 0..4) {
        let spell = |byte: &u8| match style {
            0 => format!("{byte:02x} "),
            1 => format!("{byte:#X},"),
            2 => format!("\\x{byte:02x}"),
            _ => format!("{byte:03X}h;"),
        };
        let line = |bytes: &Vec<u8>| bytes.iter().map(spell).collect::<String>() + "\n";
        prop_assert_eq!(parse(&lines.iter().map(line).collect::<String>()), Ok(lines.concat()));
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
