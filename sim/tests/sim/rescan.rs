//! One damaged frame costs only that frame, on a line that never falls silent.

use crate::activity::{self, Goal};
use crate::descriptions::described;
use crate::lines::{FAST, levels, line_of, payload, serial};
use crate::lists::listed;
use crate::mailbox::mailbox;
use crate::support::{Output, both_profiles, core, through, through_verilog};
use fastrand::Rng;
use lrc_hdl::model::protocol::{Endpoint, Finder, Found, Protocol};
use lrc_hdl::{Core, Kind};
use lrc_sim::{Bench, Input, Stress, traffic};
use std::ops::Range;

fn searching() -> Vec<Protocol> {
    Protocol::all().into_iter().filter(Protocol::usually_rescans).collect()
}

fn endpoint(core: &Core) -> &Endpoint {
    let Kind::Transceiver { endpoint, .. } = core.kind() else { panic!("{core} is no transceiver") };
    endpoint
}

fn hears(core: &Core, characters: &[u8]) -> Vec<Input> {
    serial(line_of(core), levels(line_of(core), characters))
}

/// Short frames back to back, with the place and the payload of each.
struct Stream {
    line: Vec<u8>,
    frames: Vec<(Range<usize>, Vec<u8>)>,
}

impl Stream {
    fn of(protocol: &Protocol, count: usize, seed: u64) -> Self {
        let mut stream = Self { line: vec![], frames: vec![] };
        let short = 24.max(protocol.sample(0, &mut || 0).len() + 1);
        let payloads = (1000 * seed..).map(|seed| traffic::payload(protocol, seed));
        // After bisync's ITB the next frame has no start, so it cannot be found without the one before.
        let is_alone = |payload: &Vec<u8>| protocol.name() != "bisync" || !payload.ends_with(&[0x1f]);
        for payload in payloads.filter(|payload| payload.len() < short).filter(is_alone).take(count) {
            let from = stream.line.len();
            stream.line.extend(protocol.frame(&payload).unwrap());
            stream.frames.push((from..stream.line.len(), payload));
        }
        stream
    }

    /// The stream with one fault at `at`, and the frames that this leaves untouched.
    fn damaged(&self, at: usize, kind: usize, random: &mut Rng) -> Self {
        let (cut, inserted) = match kind {
            0 => (at..at + 1, vec![self.line[at] ^ 1 << random.u32(..8)]),
            1 => (at..at + 1, vec![]),
            2 => (at..at, vec![self.line[random.usize(..self.line.len())]]),
            _ => (0..at, vec![]),
        };
        let moved = |at: usize| at + inserted.len() - cut.len();
        let frames = self.frames.iter().filter_map(|(place, payload)| match place {
            _ if place.end <= cut.start => Some((place.clone(), payload.clone())),
            _ if place.start >= cut.end => Some((moved(place.start)..moved(place.end), payload.clone())),
            _ => None,
        });
        Self {
            line: [&self.line[..cut.start], &inserted, &self.line[cut.end..]].concat(),
            frames: frames.collect(),
        }
    }

    /// The good frames that the model finds.
    fn found(&self, endpoint: &Endpoint) -> Vec<(Range<usize>, Vec<u8>)> {
        let (mut finder, mut good) = (Finder::at(endpoint), vec![]);
        let mut report = |found: Found| match found {
            Found::Frame(frame) if frame.outcome.is_ok() => {
                good.push((frame.span.start as usize..frame.span.end as usize, frame.payload.to_vec()))
            }
            _ => {}
        };
        self.line.iter().for_each(|character| finder.push(*character, false, &mut report));
        finder.timeout(&mut report);
        good
    }
}

#[test]
fn it_is_on_just_where_a_start_may_also_be_data() {
    let names: Vec<&str> = searching().iter().map(Protocol::name).collect();
    for name in ["iso1155", "df1", "mbus", "ubx", "sds011", "hart", "ld2410"] {
        assert!(names.contains(&name), "{name}");
    }
    for name in ["iso7816-t1", "ddc-ci", "modbus-rtu", "modbus-ascii", "nmea0183", "ppp"] {
        assert!(!names.contains(&name), "{name}");
    }
    assert!(endpoint(&core("transceiver --protocol ddc-ci --rescan yes")).rescans());
    assert!(!endpoint(&core("transceiver --protocol ubx --rescan no")).rescans());
}

/// Every fault at every place in three frames, in the model.
#[test]
fn every_untouched_frame_comes_out_unless_a_false_one_passes_in_its_place() {
    for protocol in searching() {
        let core = core(&format!("transceiver {FAST} --protocol {} --format 8N1", protocol.name()));
        let (mut random, mut kept, mut displaced) = (Rng::with_seed(1), 0, 0);
        for seed in 0..4 {
            let clean = Stream::of(&protocol, 12, seed);
            for (at, kind) in (0..clean.frames[3].0.start).flat_map(|at| (0..4).map(move |kind| (at, kind))) {
                let stream = clean.damaged(at, kind, &mut random);
                let found = stream.found(endpoint(&core));
                for (place, payload) in &stream.frames {
                    let overlaps =
                        |(other, _): &&(Range<usize>, _)| other.start < place.end && place.start < other.end;
                    match found.iter().find(overlaps) {
                        Some((other, same)) if other.end == place.end && same == payload => kept += 1,
                        Some(_) => displaced += 1,
                        None => panic!("{}: {place:?} of {:02x?} is lost", protocol.name(), stream.line),
                    }
                }
            }
        }
        assert!(
            kept > 1000 && 50 * displaced < kept,
            "{}: {kept} kept, {displaced} displaced",
            protocol.name()
        );
    }
}

/// The bench holds every status and stray to the model too.
#[test]
fn the_circuit_finds_the_same_frames_as_the_model() {
    for (protocol, goal) in searching().into_iter().zip(["area", "speed"].into_iter().cycle()) {
        let name = protocol.name();
        let core = core(&format!(
            "transceiver {FAST} --protocol {name} --format 8N1 --max-bytes 40 --timeout 9s --optimize {goal}"
        ));
        let (mut random, mut line) = (Rng::with_seed(2), vec![]);
        for kind in [3, 0, 1, 2, 0, 1, 2, 0] {
            let clean = Stream::of(&protocol, 3, random.u64(..1000));
            line.extend(clean.damaged(random.usize(..clean.frames[0].0.end), kind, &mut random).line);
        }
        let inputs = [hears(&core, &line), vec![Input::Pause(8000)]].concat();
        let found = Stream { line, frames: vec![] }.found(endpoint(&core));
        let payloads: Vec<Vec<u8>> = found.into_iter().map(|(_, payload)| payload).collect();
        assert!(payloads.len() >= 14, "{name}");
        assert_eq!(through(&core, Stress::NONE, inputs).frames, payloads, "{name}");
    }
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn any_list_or_description_is_searched_as_the_model_does() {
    let mut searched = 0;
    for seed in 0..crate::descriptions::count() {
        let goal = ["area", "speed"][seed as usize % 2];
        let options = [
            ("clock-hz", "3200"),
            ("baud", "100"),
            ("format", "8N1"),
            ("max-bytes", "12"),
            ("timeout", "40bits"),
            ("rescan", "yes"),
            ("optimize", goal),
        ];
        for protocol in [listed(seed), described(seed)] {
            let core = Core::for_protocol("transceiver", &protocol, &options).unwrap();
            if endpoint(&core).rescans() {
                let run = activity::run(Bench::new(&core), &core, seed, Stress::NONE, 100_000, Goal::Heard);
                run.unwrap_or_else(|error| panic!("seed {seed}: {error}\n{}", protocol.to_toml()));
                searched += 1;
            }
        }
    }
    assert!(searched >= 20, "{searched}");
}

#[test]
fn a_stream_with_its_start_in_its_data_can_be_joined_anywhere() {
    let options = "--openers aa --frame-bytes 10 --skip-bytes 1 --terminator ab --check sum-mod-256";
    for core in both_profiles(&format!("transceiver {FAST} {options}")) {
        let sent: Vec<Vec<u8>> = (0..8).map(|number| vec![0xaa, 0xc0, number, 0, 9, 0, 0xaa, 0x31]).collect();
        let line: Vec<u8> =
            sent.iter().flat_map(|each| endpoint(&core).protocol().frame(each).unwrap()).collect();
        let output = through_verilog(&core, hears(&core, &line[3..]));
        assert_eq!(output.frames, sent[1..]);
        assert_eq!(output.statuses, [&["syntax_error"][..], &["good"; 7]].concat());
    }
    let plain = core(&format!("transceiver {FAST} {options} --rescan no"));
    let line = [0xaa, 0xc0, 1, 0, 9, 0, 0xaa, 0x31, 0xe5, 0xab].repeat(8);
    assert!(through(&plain, Stress::NONE, hears(&plain, &line[3..])).frames.is_empty());
}

fn faults(output: &Output) -> Vec<&'static str> {
    output.statuses.iter().copied().filter(|status| *status != "good").collect()
}

/// The frames after it are too few to fill the length that it gives, and no time-out comes.
#[test]
fn a_frame_is_given_up_as_soon_as_it_cannot_be_good() {
    let ubx: &[u8] = &[0x01, 0x07, 0x03, 0x00, 0xb5, 0x62, 0x01];
    let cases: [(&str, &[u8], usize, u8, &str); 5] = [
        ("ubx", ubx, 5, 0x80, "no_room"),
        ("ubx --length-max 100", ubx, 4, 0x80, "syntax_error"),
        ("ubx --format 8E1", ubx, 4, 0x80, "character_error"),
        ("bacnet-mstp", &[0x05, 0x01, 0x02, 0x00, 0x02, 0x55, 0xff], 6, 0x80, "wrong_check"),
        ("sds011", &[0xc0, 1, 2, 3, 4, 0xaa, 0xc0], 1, 0x10, "syntax_error"),
    ];
    for (options, payload, at, flip, status) in cases {
        for core in both_profiles(&format!("transceiver {FAST} --timeout 900s --protocol {options}")) {
            let (line, frame) = (line_of(&core), endpoint(&core).protocol().frame(payload).unwrap());
            let mut levels = levels(line, &frame.repeat(6));
            levels[at * line.format.bit_times() + 1 + flip.ilog2() as usize] ^= true;
            let output = through_verilog(&core, serial(line, levels));
            assert_eq!((faults(&output), output.statuses[0]), (vec![status], status), "{core}");
            assert_eq!(output.frames, [payload; 5], "{core}");
        }
    }
}

#[test]
fn each_bad_frame_in_a_row_has_its_own_status() {
    let core = core(&format!("transceiver {FAST} --protocol mh-z19"));
    let bad = [0xff, 0x86, 0x01, 0xff, 0x02, 0xff, 0x00, 0x00, 0x00];
    assert_eq!(faults(&through(&core, Stress::NONE, hears(&core, &bad.repeat(5)))), ["wrong_check"; 5]);
}

#[test]
fn in_half_duplex_its_own_frame_ends_an_unfinished_one() {
    for rescan in ["yes", "no"] {
        let core = core(&format!(
            "transceiver {FAST} --protocol ubx --half-duplex yes --timeout 900s --rescan {rescan}"
        ));
        let (poll, answer) = ([0x01, 0x07, 0x00, 0x00], [0x01, 0x07, 0x02, 0x00, 0x11, 0x22]);
        let reply = endpoint(&core).protocol().frame(&answer).unwrap();
        let turn =
            |reply: &[u8]| [payload(&poll, false), vec![Input::Pause(1200)], hears(&core, reply)].concat();
        let output = through_verilog(&core, [turn(&reply[..4]), turn(&reply), turn(&reply)].concat());
        assert_eq!(
            (output.statuses, output.frames),
            (vec!["timeout", "good", "good"], vec![answer.to_vec(); 2])
        );
    }
}

#[test]
fn a_reply_keeps_the_gap_after_the_request_in_full_duplex_too() {
    for (name, reply) in [
        ("modbus-rtu", &[1, 3][..]),
        ("mbus", &[0x10, 0x40, 1]),
        ("iec62056-21", b"\x02A\x03"),
        ("iso7816-t1", &[0, 0, 0]),
    ] {
        let core = core(&format!("transceiver {FAST} --protocol {name}"));
        let request = hears(&core, &endpoint(&core).protocol().frame(reply).unwrap());
        let inputs = [vec![Input::Pause(400)], request, payload(reply, false)].concat();
        let run = Bench::new(&core).record().run(inputs).unwrap();
        let heard = run.trace.clocks().enumerate().filter(|(_, pins)| !pins.is_high("rxd")).last().unwrap().0;
        let sent = run.trace.clocks().position(|pins| !pins.is_high("txd")).unwrap();
        assert!((sent - heard) as u64 > endpoint(&core).gap().length(line_of(&core)), "{name}");
    }
}

#[test]
fn smart_cards_default_to_8e2() {
    let card = core("transceiver --protocol iso7816-t1");
    assert_eq!(line_of(&card).format.to_string(), "8E2");
    assert_eq!(card.module_name(), "lrc_transceiver_iso7816_t1_100000000hz_115200bd_8e2_b257");
    assert_eq!(card.to_string().parse(), Ok(card));
    assert_eq!("iso7816-atr".parse::<Protocol>().unwrap().usual_format().to_string(), "8E2");
}

/// The worst case: every character is a start, and every frame fails only at its end.
#[test]
fn it_keeps_up_at_the_stated_rate_and_not_at_half_of_that() {
    let at = |clocks_a_bit: usize| {
        core(&format!(
            "transceiver --clock-hz {clocks_a_bit}00 --baud 100 --openers aa --frame-bytes 50 --check sum --timeout 900s"
        ))
    };
    let (good, needed) = (vec![0xaa; 49], at(8).latency().keeps_up_at.unwrap().div_ceil(10));
    let run = |core: Core| {
        let frame = endpoint(&core).protocol().frame(&good).unwrap();
        Bench::new(&core).run(hears(&core, &[vec![0xaa; 300], frame.repeat(2)].concat()))
    };
    assert_eq!(run(at(needed)).unwrap().pulses("status_good"), 2);
    assert!(matches!(run(at(needed / 2)), Err(lrc_sim::Error::Mismatch(_))));
}

/// Twenty starts in a row are a good frame. No such run is sent, but a character that is lost would join two runs.
#[test]
fn a_frame_that_loses_characters_to_a_full_history_is_not_good() {
    let file = r#"version = 3
        fields = [{ name = "start", is = [0xaa] }, { name = "data", bytes = 18 }, { name = "check", check = "xor", covers = "start to data" }]
        receive = [{ name = "reading", values = [{ name = "level", bytes = 1 }, { bytes = 17 }] }]"#;
    let runs: Vec<u8> =
        (1..=60).flat_map(|nth| [vec![0xaa; 10 + nth % 9], vec![nth as u8]].concat()).collect();
    for goal in ["area", "speed"] {
        let core = mailbox(file, &[("rescan", "yes"), ("optimize", goal)]);
        let readings = |line: &[u8]| {
            Bench::without_model(&core).run(hears(&core, line)).unwrap().pulses("reading_valid")
        };
        assert!(line_of(&core).clocks_per_character() < core.latency().keeps_up_at.unwrap() as u64);
        assert_eq!([readings(&[0xaa; 20]), readings(&runs)], [1, 0], "{goal}");
    }
}

/// A command to switch something on, as Tuya's link frames it.
const COMMAND: [u8; 9] = [0x00, 0x06, 0x00, 0x05, 0x01, 0x01, 0x00, 0x01, 0x01];

/// A frame of `tuya-mcu` with so many bytes of data, in the midst of which lie `inner`.
fn carrying(inner: &[u8], bytes: usize) -> Vec<u8> {
    let mut data = vec![0x11; bytes];
    data[bytes * 3 / 4..][..inner.len()].copy_from_slice(inner);
    let payload = [&[0x00, 0x0b], &(bytes as u16).to_be_bytes()[..], &data].concat();
    "tuya-mcu".parse::<Protocol>().unwrap().frame(&payload).unwrap()
}

#[test]
fn a_frame_in_the_data_of_an_overlong_or_damaged_one_does_not_come_out() {
    for core in both_profiles(&format!("transceiver {FAST} --protocol tuya-mcu")) {
        let command = endpoint(&core).protocol().frame(&COMMAND).unwrap();
        let mut damaged = carrying(&command, 60);
        damaged[10] ^= 4;
        for (outer, status) in [(carrying(&command, 1100), "no_room"), (damaged, "wrong_check")] {
            let line = [outer, command.repeat(2)].concat();
            let output = through_verilog(&core, [hears(&core, &line), vec![Input::Pause(2000)]].concat());
            assert_eq!(output.statuses, [status, "good", "good"]);
            assert_eq!(output.frames, [COMMAND; 2]);
        }
    }
}

/// A flip in the sync or the length hides where the outer frame is. The longest outlasts a lap of the history.
#[test]
fn no_flipped_bit_and_no_length_lets_an_inner_frame_out() {
    let core = core("transceiver --protocol tuya-mcu");
    let command = endpoint(&core).protocol().frame(&COMMAND).unwrap();
    let outer = carrying(&[&command[..], &[0x11], &command].concat(), 120);
    let flipped = (0..8 * outer.len()).map(|bit| {
        let mut line = outer.clone();
        line[bit / 8] ^= 1 << (bit % 8);
        line
    });
    for line in flipped.chain([carrying(&command, 9000)]) {
        let found =
            Stream { line: [line, command.repeat(2)].concat(), frames: vec![] }.found(endpoint(&core));
        let payloads: Vec<Vec<u8>> = found.into_iter().map(|(_, payload)| payload).collect();
        assert_eq!(payloads, [COMMAND; 2]);
    }
}

#[test]
fn a_confirmed_frame_does_not_vouch_for_the_next_inside_the_same_bad_one() {
    let core = core(&format!("transceiver {FAST} --protocol tuya-mcu"));
    let mut outer = carrying(&endpoint(&core).protocol().frame(&COMMAND).unwrap().repeat(2), 120);
    outer[10] ^= 4;
    let output = through(&core, Stress::NONE, [hears(&core, &outer), vec![Input::Pause(2000)]].concat());
    assert_eq!(output.statuses, ["wrong_check", "good"]);
}

#[test]
fn a_bad_frame_that_the_line_confirms_has_its_own_status() {
    let core = core(&format!("transceiver {FAST} --protocol tuya-mcu"));
    let mut wrong = endpoint(&core).protocol().frame(&COMMAND).unwrap();
    wrong[7] ^= 2;
    for (at, flip, status) in [(4, 0x80, "no_room"), (5, 0x40, "wrong_check"), (4, 0x01, "timeout")] {
        let mut line = wrong.repeat(10);
        line[at] ^= flip;
        let output = through_verilog(&core, [hears(&core, &line), vec![Input::Pause(9000)]].concat());
        assert_eq!(output.statuses, [&[status][..], &["wrong_check"; 9]].concat());
    }
}
