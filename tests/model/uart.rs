use lrc_hdl::model::Parity;
use lrc_hdl::model::uart::{Format, Line, Listener};

fn levels(text: &str) -> Vec<bool> {
    text.chars().filter(|level| *level != ' ').map(|level| level == '1').collect()
}

#[test]
fn a_character_is_a_start_bit_its_data_from_bit_0_its_parity_and_its_stop_bits() {
    let cases = [
        ("8N1", None, "0 11000010 1", 9),
        ("7E1", Some(Parity::Even), "0 1100001 1 1", 9),
        ("7O2", Some(Parity::Odd), "0 1100001 0 11", 9),
        ("9E2", Some(Parity::Even), "0 110000100 1 11", 11),
    ];
    for (name, parity, line, first_stop_bit) in cases {
        let format: Format = name.to_lowercase().parse().unwrap();
        assert_eq!((format.to_string(), format.parity), (name.to_owned(), parity));
        assert_eq!(format.levels(b'C'.into()), levels(line), "{name}");
        assert_eq!((format.bit_times(), format.first_stop_bit()), (levels(line).len(), first_stop_bit));
    }
}

#[test]
fn a_baud_rate_that_the_clock_cannot_make_is_refused() {
    let line = |clock_hz, baud| Line::new(clock_hz, baud, "8E1".parse().unwrap());
    assert_eq!(line(100_000_000, 300).unwrap().clocks_per_bit, 333_333);
    assert!(line(100_000_000, 12_000_000).unwrap_err().to_string().contains("12500000 Bd"));
    assert!(line(12_000_000, 3_000_000).unwrap_err().to_string().contains("at most 1500000 Bd"));
    assert!(line(100_000_000, 12_000_000).unwrap_err().to_string().contains("4.0% off"));
    assert!(line(12_000_000, 0).unwrap_err().to_string().contains("above 0"));
    assert!(line(0, 300).unwrap_err().to_string().contains("above 0"));
    assert!(line(1 << 30, 1).is_ok() && line((1 << 30) + 1, 1).is_err());
}

/// Eleven bits from a sender that is 3% off use 0.33 of the half bit that there is to spare, and a
/// clock of doubt uses an eighth. That leaves 0.41% for the divider.
#[test]
fn the_divider_may_be_only_as_far_off_as_the_last_bit_allows() {
    let is_allowed = |clock_hz| Line::new(clock_hz, 1000, "8E1".parse().unwrap()).is_ok();
    assert_eq!([7960, 7970, 8000, 8030, 8040].map(is_allowed), [false, true, true, true, false]);
}

/// What a receiver with 32 clocks a bit made of these clocks: when, the data, and its two errors.
fn hear(listener: &mut Listener, clocks: &[bool]) -> Vec<(usize, u32, bool, bool)> {
    let heard = clocks.iter().enumerate().filter_map(|(clock, pin)| Some((clock, listener.clock(*pin)?)));
    heard
        .map(|(clock, character)| (clock, character.data, character.parity_error, character.framing_error))
        .collect()
}

fn line() -> Line {
    Line::new(3200, 100, "7E1".parse().unwrap()).unwrap()
}

fn bits(text: &str) -> Vec<bool> {
    levels(text).into_iter().flat_map(|level| [level; 32]).collect()
}

#[test]
fn a_character_comes_in_the_middle_of_its_stop_bit_with_its_errors() {
    assert_eq!((line().clocks_per_character(), line().shortest_pulse()), (320, 5));
    // The glitch filter is four clocks late.
    let middle = 9 * 32 + 15 + 4;
    let cases = [
        ("0 1100001 1 1", (middle, 0x43, false, false)),
        ("0 0100000 1 1", (middle, 0x02, false, false)),
        ("0 1100001 0 1", (middle, 0x43, true, false)),
        ("0 1100001 1 0 0000 0000 0000", (middle, 0x43, false, true)),
    ];
    for (text, expected) in cases {
        assert_eq!(hear(&mut Listener::new(line()), &bits(text)), [expected], "{text}");
    }
}

#[test]
fn a_glitch_starts_nothing_and_a_short_pulse_only_a_false_start() {
    // A pulse of just under an eighth of a bit can be seen on four clocks.
    for (clocks, starts) in [(4, false), (5, true), (15, true)] {
        let mut listener = Listener::new(line());
        hear(&mut listener, &vec![false; clocks]);
        assert_eq!(listener.is_receiving(), starts, "{clocks}");
        assert_eq!(hear(&mut listener, &bits("1")), []);
        assert!(!listener.is_receiving());
    }
}

#[test]
fn quiet_is_counted_in_whole_bits_from_the_last_low_level() {
    let mut listener = Listener::new(line());
    let quiet_after = |text| {
        hear(&mut listener, &bits(text));
        listener.quiet_bits()
    };
    assert_eq!(["111", "0", "1111111 1 1", "11", "0 0000000 0 0 000"].map(quiet_after), [3, 0, 0, 2, 0]);
}
