//! `frame-filter`, `transceiver` and `fec-link`, by what was sent.

use crate::support::{BUSY, LINE_CORES, both_profiles, core, frames, through, through_verilog};
use fastrand::Rng;
use lrc_hdl::Core;
use lrc_hdl::model::fec::{Code, Decoder, Received};
use lrc_hdl::model::protocol::Protocol;
use lrc_hdl::model::uart::{Line, Listener};
use lrc_sim::{Beat, Bench, Input, Seen, Stress, traffic};

/// Eight clocks a bit.
pub const FAST: &str = "--clock-hz 800 --baud 100";

pub fn line_of(core: &Core) -> Line {
    core.kind().line().unwrap()
}

pub fn levels(line: Line, characters: &[u8]) -> Vec<bool> {
    characters.iter().flat_map(|character| line.format.levels((*character).into())).collect()
}

pub fn serial(line: Line, levels: Vec<bool>) -> Vec<Input> {
    Input::serial(line, 1.0, [vec![true], levels, vec![true]].concat()).collect()
}

pub fn payload(bytes: &[u8], is_unframed: bool) -> Vec<Input> {
    let beat = |(at, byte): (usize, &u8)| Beat::word((*byte).into(), at + 1 == bytes.len());
    bytes
        .iter()
        .enumerate()
        .map(beat)
        .map(|beat| Input::Beat(beat.with_side("unframed", is_unframed.into())))
        .collect()
}

/// The level of `txd` in each bit time, from the first start bit on.
fn sent_levels(core: &Core, inputs: Vec<Input>) -> Vec<bool> {
    let mut levels = vec![];
    let watch = |seen: Seen| {
        levels.extend(if let Seen::Clock(pins) = seen { Some(pins.is_high("txd")) } else { None })
    };
    Bench::new(core).watch(inputs, watch).unwrap();
    levels.into_iter().skip_while(|high| *high).step_by(line_of(core).clocks_per_bit as usize).collect()
}

/// The catalogue's runs are too short to hold many frames at a hundred clocks a character.
#[test]
#[ignore = "slow; `make test-full` runs it"]
fn every_line_core_matches_its_model_at_length() {
    let named = Protocol::all().into_iter().filter(|protocol| protocol.name() != "ubx");
    let named = named
        .map(|protocol| core(&format!("transceiver {FAST} --protocol {} --max-bytes 16", protocol.name())));
    let padded = core(&format!("transceiver {FAST} --protocol ubx --length-mask 0x3f"));
    let listed = LINE_CORES.iter().flat_map(|text| both_profiles(&format!("{text} --baud 100")));
    for (core, inputs) in
        listed.map(|core| (core, 12_000)).chain(named.chain([padded]).map(|core| (core, 4000)))
    {
        let stress = Stress { idle: 0.5, stall: 0.99, reset: 0.00003 };
        // A mailbox and a server have no streams, so their statuses and the frames that they send are counted.
        let (mut events, mut was_sending) = (0, false);
        let inputs = traffic::mixed(&core, 7).take(inputs);
        let run = Bench::new(&core).seed(7).stress(stress).watch(inputs, |seen| match seen {
            Seen::Pulse(..) => events += 1,
            Seen::Clock(pins) => {
                events += u64::from(was_sending && !pins.is_high("de"));
                was_sending = pins.is_high("de");
            }
            _ => {}
        });
        let run = run.unwrap_or_else(|error| panic!("{core}: {error}"));
        let has_streams = core.circuit().ports().iter().any(|port| port.name.contains("_axis_"));
        let is_busy = if has_streams { run.beats_in + run.beats_out > 30 } else { events > 10 };
        assert!(is_busy, "{core}: {events} events");
    }
}

#[test]
fn the_filter_drops_marked_and_overlong_frames_whole_and_keeps_the_rest_in_order() {
    let good = [vec![1], (0..=255).collect(), vec![2, 3]];
    let mut marked = Input::frame(&[9, 9, 9], 1);
    marked[0] = Input::Beat(Beat::word(9, false).with_user(true));
    let inputs = [
        frames(&good[..1], 1),
        marked,
        frames(&good[1..2], 1),
        frames(&[vec![7; 257]], 1),
        frames(&good[2..], 1),
    ];
    for core in both_profiles("frame-filter") {
        for output in [through_verilog(&core, inputs.concat()), through(&core, BUSY, inputs.concat())] {
            assert_eq!(output.frames, good);
            assert_eq!(output.statuses, ["good", "bad", "good", "overflow", "good"]);
        }
    }
}

#[test]
fn the_transceiver_tells_why_each_frame_was_bad() {
    for core in
        both_profiles(&format!("transceiver {FAST} --protocol modbus-ascii --format 7E1 --max-bytes 4"))
    {
        let (line, good) = (line_of(&core), b":0103FC\r\n");
        let mut parity_error = levels(line, good);
        parity_error[28] ^= true;
        let cases = [
            (levels(line, good), "good"),
            (levels(line, b":0103FD\r\n"), "wrong_check"),
            (parity_error, "character_error"),
            (levels(line, b":01G"), "syntax_error"),
            ([levels(line, b":0103"), vec![true; 101]].concat(), "timeout"),
            (levels(line, b":0100000000FF\r\n"), "no_room"),
            ([levels(line, b":0103"), vec![true; 98], levels(line, b"FC\r\n")].concat(), "good"),
        ];
        let output = through_verilog(
            &core,
            cases.iter().flat_map(|(levels, _)| serial(line, levels.clone())).collect(),
        );
        assert_eq!(output.statuses, cases.map(|(_, status)| status));
        assert_eq!(output.frames, [[1, 3], [1, 3]]);
    }
}

#[test]
fn a_frame_that_finds_no_room_is_lost_whole_and_the_others_are_kept() {
    let core = core(&format!("transceiver {FAST} --protocol modbus-ascii --max-bytes 8"));
    let (line, protocol) = (line_of(&core), core.kind().protocol().unwrap());
    let sent: Vec<Vec<u8>> = (0..40).map(|number| vec![number; 5]).collect();
    let inputs =
        sent.iter().flat_map(|payload| serial(line, levels(line, &protocol.frame(payload).unwrap())));
    let output = through(&core, Stress { stall: 0.998, ..Stress::NONE }, inputs.collect());
    let kept = sent.iter().zip(&output.statuses).filter(|(_, status)| **status == "good");
    assert_eq!(output.frames, kept.map(|(payload, _)| payload.clone()).collect::<Vec<_>>());
    assert!(output.statuses.len() == 40 && output.statuses.contains(&"no_room") && output.frames.len() > 10);
}

#[test]
fn modbus_rtu_frames_leave_whole_and_apart_however_the_source_pauses() {
    let core = core(&format!("transceiver {FAST} --protocol modbus-rtu"));
    let (line, request) = (line_of(&core), [0x01, 0x03, 0x00, 0x00, 0x00, 0x01]);
    let mut inputs = payload(&request, false);
    inputs.insert(3, Input::Pause(2000));
    let sent = sent_levels(&core, [inputs, payload(&request, false)].concat());
    let frame = levels(line, &[&request[..], &[0x84, 0x0a]].concat());
    let rest = sent.strip_prefix(&frame[..]).unwrap();
    let gap = rest.iter().take_while(|high| **high).count();
    assert!((39..44).contains(&gap) && rest[gap..].starts_with(&frame), "{gap}");
}

/// A sender that starts as the gap runs out is either waited for or, in the last bit time or two, missed.
#[test]
#[ignore = "slow; `make test-full` runs it"]
fn half_duplex_misses_another_sender_only_as_the_gap_runs_out() {
    let core = core(&format!("transceiver {FAST} --protocol modbus-ascii --half-duplex yes --gap 30bits"));
    let character = serial(line_of(&core), levels(line_of(&core), b"x"));
    let missed = |quiet: &u64| {
        let inputs = [&character[..], &payload(&[0x01], false), &[Input::Pause(*quiet)], &character].concat();
        Bench::new(&core).run(inputs).unwrap().pulses("stray_valid") == 1
    };
    let first_missed = (150..260).filter(missed).min().unwrap();
    assert!((30 * 8 - 40..30 * 8).contains(&first_missed), "{first_missed}");
}

/// The time-out comes on each clock around the end of the core's own frame, which acts as a time-out too.
#[test]
fn a_frame_that_is_cut_off_as_it_times_out_has_one_status() {
    let options = "--protocol modbus-ascii --format 8N1 --half-duplex yes --gap 0bits --timeout 100bits";
    for core in both_profiles(&format!("transceiver {FAST} {options}")) {
        let begun = serial(line_of(&core), levels(line_of(&core), b":01"));
        for (early, late) in (0..8).flat_map(|early| (0..16).map(move |late| (early, 8 * late))) {
            let inputs = [
                vec![Input::Pause(1 + early)],
                begun.clone(),
                vec![Input::Pause(1 + late)],
                payload(&[1, 7], false),
                vec![Input::Pause(1000)],
            ];
            assert_eq!(
                through(&core, Stress::NONE, inputs.concat()).statuses,
                ["timeout"],
                "{core}: {early}, {late}"
            );
        }
    }
}

#[test]
fn half_duplex_waits_for_a_quiet_line_and_does_not_hear_itself() {
    let core = core(&format!("transceiver {FAST} --protocol modbus-ascii --half-duplex yes"));
    let (line, request) = (line_of(&core), b":0103FC\r\n");
    let heard = serial(line, levels(line, request));
    // The reply is offered while the request is still arriving. An opener in the echo would start a frame.
    let inputs = [&heard[..15], &payload(&[0x01], false), &heard[15..]].concat();
    let run = Bench::new(&core).record().run(inputs.clone()).unwrap();
    let last_heard =
        run.trace.clocks().enumerate().filter(|(_, pins)| !pins.is_high("rxd")).last().unwrap().0;
    let first_driven = run.trace.clocks().position(|pins| pins.is_high("de")).unwrap();
    assert!(first_driven >= last_heard + 20 * 8, "{last_heard} {first_driven}");

    // The same run again, with the line echoing what was sent.
    let echo = run.trace.clocks().skip(first_driven).map(|pins| Input::Level {
        port: "rxd",
        high: pins.is_high("txd"),
        clocks: 1,
    });
    let reply_starts = inputs
        .iter()
        .map(|input| if let Input::Level { clocks, .. } = input { *clocks } else { 2 })
        .sum::<u64>();
    let inputs =
        [inputs, vec![Input::Pause(first_driven as u64 - reply_starts + 2)], echo.collect()].concat();
    let echoed = Bench::new(&core).record().run(inputs).unwrap();
    assert!(echoed.trace.clocks().filter(|pins| pins.is_high("de") && !pins.is_high("rxd")).count() > 100);
    assert_eq!(
        (echoed.beats_out, echoed.pulses("status_good"), echoed.pulses("status_syntax_error")),
        (2, 1, 0)
    );
    assert_eq!(echoed.pulses("stray_valid"), 0);
}

/// The reader's side of IEC 62056-21: sign on at 300 Bd, then take the readout at 9600.
#[test]
#[ignore = "slow; `make test-full` runs it"]
fn a_meter_is_read_out_in_mode_c() {
    const CLOCK_HZ: u32 = 8 * 9600;
    let core = core(&format!(
        "transceiver --protocol iec62056-21 --clock-hz {CLOCK_HZ} --baud 300 --baud-port yes --half-duplex yes"
    ));
    let (slow, fast) = (line_of(&core), Line::new(CLOCK_HZ, 9600, "7E1".parse().unwrap()).unwrap());
    let (request, identification, option) = (b"/?!\r\n", b"/LRC5METER\r\n", b"\x06050\r\n");
    let readout = b"\x021.8.0(001234.5*kWh)\r\n2.8.0(000067.8*kWh)\r\n!\r\n\x03";
    let mut noisy = levels(slow, identification);
    noisy[51] ^= true;
    // The meter pauses for a second inside its readout, which is far more bit times at 9600 Bd than at 300.
    let frame = levels(fast, &core.kind().protocol().unwrap().frame(readout).unwrap());
    let frame = [&frame[..100], &[true; 9600], &frame[100..]].concat();
    let sent_and_answered = Input::Pause(slow.clocks_per_character() * 2 + u64::from(CLOCK_HZ) / 5);
    let inputs = [
        payload(request, true),
        vec![sent_and_answered],
        serial(slow, noisy),
        payload(option, true),
        vec![sent_and_answered, Input::Set("clocks_per_bit", 8), Input::Pause(100)],
        serial(fast, frame),
    ];

    let (mut meter, mut meter_heard, mut strays, mut payload) = (Listener::new(slow), vec![], vec![], vec![]);
    let run = Bench::new(&core).record().watch(inputs.concat(), |seen| match seen {
        Seen::Clock(pins) => {
            meter_heard.extend(meter.clock(pins.is_high("txd")).map(|heard| heard.data as u8))
        }
        Seen::Pulse("stray_valid", pins) => {
            strays.push((pins.value("stray_data").byte(0), pins.is_high("stray_error")))
        }
        Seen::Beat(beat) => payload.extend(beat.bytes()),
        _ => {}
    });
    assert_eq!(meter_heard, [&request[..], option].concat());
    let with_flags = identification.iter().enumerate().map(|(at, byte)| (byte ^ u8::from(at == 5), at == 5));
    assert_eq!(strays, with_flags.collect::<Vec<_>>());
    assert_eq!(payload, readout);
    lrc_sim::replay::module(&run.unwrap().trace, &core.verilog().unwrap()).unwrap();
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn fec_link_and_a_pc_understand_each_other_at_every_length() {
    for code in [Code::Parity2d, Code::Orc] {
        let core = core(&format!("fec-link {FAST} --code {code} --max-bytes 23"));
        let (line, awkward) = (line_of(&core), [0xfe, 0x7d, 0xff, 0x00, 0x9e, 0x1d]);
        let sent: Vec<Vec<u8>> = (1..=23)
            .map(|length| awkward.iter().cycle().skip(length).take(length).copied().collect())
            .collect();

        let (mut listener, mut pc) = (Listener::new(line), Decoder::new(code, 23));
        let clocks = sent_levels(&core, frames(&sent, 1)).into_iter().flat_map(|high| [high; 8]);
        let heard = clocks.filter_map(|high| listener.clock(high));
        let received: Vec<Received> =
            heard.filter_map(|heard| pc.push(heard.data as u8, heard.parity_error)).collect();
        assert_eq!(received, sent.iter().cloned().map(Received::Good).collect::<Vec<_>>());

        let from_pc: Vec<u8> = sent.iter().flat_map(|payload| code.encode(payload)).collect();
        assert_eq!(through_verilog(&core, serial(line, levels(line, &from_pc))).frames, sent);
    }
}

#[test]
fn fec_link_finds_its_place_after_a_lost_extra_or_misframed_character() {
    for code in [Code::Parity2d, Code::Orc] {
        let core = core(&format!("fec-link {FAST} --code {code}"));
        let (line, mut random) = (line_of(&core), Rng::with_seed(1));
        let (mut wire, mut followers) = (vec![], vec![]);
        for (place, damage) in (0..11).flat_map(|place| (0..4).map(move |damage| (11 * place, damage))) {
            let mut victim = levels(line, &code.encode(b"victims"));
            match damage {
                0 => drop(victim.drain(place..place + 11)),
                1 => drop(victim.splice(place..place, line.format.levels(random.u32(..256)))),
                2 => victim[place] = true,
                _ => victim[place + 10] = false,
            }
            followers.push(vec![place as u8, damage, random.u8(..)]);
            wire.extend([victim, levels(line, &code.encode(&followers[followers.len() - 1]))].concat());
        }
        let mut frames = through(&core, Stress::NONE, serial(line, wire)).frames;
        frames.retain(|frame| frame != b"victims");
        assert_eq!(frames, followers, "{code}");
    }
}

/// One core's `txd` goes through the noise to another's `rxd`: with frames back to back, and far apart.
#[test]
#[ignore = "slow; `make test-full` runs it"]
fn with_one_bit_time_in_200_inverted_most_frames_arrive_and_none_is_wrong() {
    for (code, idle_bits) in [(Code::Parity2d, 0), (Code::Parity2d, 230), (Code::Orc, 0)] {
        let (core, mut random) = (core(&format!("fec-link {FAST} --code {code}")), Rng::with_seed(1));
        let sent: Vec<Vec<u8>> = (0..1000).map(|_| (0..7).map(|_| random.u8(..)).collect()).collect();
        let inputs = sent
            .iter()
            .flat_map(|frame| [Input::frame(frame, 1), vec![Input::Pause(8 * idle_bits)]].concat());
        let noisy =
            sent_levels(&core, inputs.collect()).into_iter().map(|high| high != (random.u32(..200) == 0));
        let arrived = through(&core, Stress::NONE, serial(line_of(&core), noisy.collect())).frames;
        let mut in_order = sent.iter();
        assert!(
            arrived.iter().all(|frame| in_order.any(|each| each == frame)),
            "{code}: a wrong frame arrived"
        );
        println!("{code}, {idle_bits}: {}", arrived.len());
        assert!(arrived.len() >= 700, "{code}: {} arrived", arrived.len());
    }
}

#[test]
fn a_reset_just_before_a_status_leaves_nothing_behind() {
    for name in ["fec-link", "fec-link --optimize speed", "transceiver", "transceiver --protocol sds011"] {
        let core = core(&format!("{name} --clock-hz 800 --baud 100"));
        let inputs = traffic::resets_before_statuses(&core).unwrap().unwrap();
        let run = Bench::new(&core).run(inputs).unwrap_or_else(|error| panic!("{core}: {error}"));
        assert!(run.pulses("status_good") > 0, "{core}");
    }
}
