//! `receiver` and `transmitter`, by what their users are promised.

use crate::descriptions::{self, on_line};
use crate::support::{BUSY, core, frames, seeded, through, through_verilog};
use lrc_hdl::model::protocol::Protocol;
use lrc_sim::{Beat, Input, Stress, traffic};
use proptest::prelude::*;

fn line(characters: &[u8]) -> Vec<Input> {
    Input::frame(characters, 1)
}

fn both_ends(protocol: &Protocol) -> [lrc_hdl::Core; 2] {
    ["transmitter", "receiver"].map(|name| core(&format!("{name} --protocol {}", protocol.name())))
}

#[test]
fn a_check_that_looks_like_a_control_character_is_just_a_check() {
    let every_check = |frame: fn(u8) -> Vec<u8>| (0..=255).map(frame).collect::<Vec<_>>();
    let cases = [
        (
            "iso1155",
            every_check(|n| {
                vec![
                    2,
                    0x40 | (n >> 4),
                    0x40,
                    0x80 | n,
                    if n < 0x80 { 0x80 } else { 0x20 },
                    0x20 | (n >> 4),
                    3,
                ]
            }),
        ),
        ("bisync", (0x40..0x80).map(|n| vec![2, n, 0x43, 3]).collect()),
        ("modbus-ascii", every_check(|n| vec![1, n])),
        ("iso7816-t1", every_check(|n| vec![0, n, 0])),
    ];
    for (name, payloads) in cases {
        let [transmitter, receiver] = both_ends(&name.parse().unwrap());
        let sent = through_verilog(&transmitter, frames(&payloads, 1)).frames.concat();
        let received = through_verilog(&receiver, line(&sent));
        assert_eq!((received.statuses, received.frames), (vec!["good"; payloads.len()], payloads), "{name}");
    }
}

#[test]
fn the_length_limits_are_the_protocols_own() {
    let cases: [(&str, Vec<u8>, &str); 9] = [
        ("modbus-ascii", vec![7], "bad"),
        ("modbus-ascii", vec![7; 2], "good"),
        ("modbus-ascii", vec![7; 254], "good"),
        ("modbus-ascii", vec![7; 255], "bad"),
        ("iso7816-t1", [vec![0, 0, 254], vec![7; 254]].concat(), "good"),
        ("iso7816-t1", [vec![0, 0, 255], vec![7; 255]].concat(), "bad"),
        ("iso7816-atr", [vec![0x3b], vec![0x80; 900], vec![0]].concat(), "bad"),
        ("iec62056-21", [vec![2], vec![b'x'; 3000], vec![3]].concat(), "good"),
        ("nmea0183", b"$".to_vec(), "good"),
    ];
    for (name, payload, verdict) in cases {
        let [transmitter, receiver] = both_ends(&name.parse().unwrap());
        let sent = through_verilog(&transmitter, line(&payload));
        assert_eq!(sent.statuses, [verdict], "{name}");
        assert_eq!(
            through_verilog(&receiver, line(&sent.frames.concat())).statuses == ["good"],
            verdict == "good",
            "{name}"
        );
    }
    for (pairs, verdict) in [(255, "good"), (256, "bad")] {
        let frame = format!(":{}\r\n", "00".repeat(pairs));
        assert_eq!(
            through_verilog(&core("receiver --protocol modbus-ascii"), line(frame.as_bytes())).statuses,
            [verdict]
        );
    }
}

/// After ITB a bisync receiver is still inside a message, so these cases leave that closer out.
fn payload(protocol: &Protocol, seed: u64) -> Vec<u8> {
    let mut payloads = (0..).map(|more| traffic::payload(protocol, seed.wrapping_add(more)));
    payloads.find(|payload| protocol.name() != "bisync" || payload.last() != Some(&0x1f)).unwrap()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    #[ignore = "slow; `make test-full` runs it"]
    fn a_spoilt_frame_is_bad_once_and_the_next_comes_whole(which in 0..Protocol::all().len(), seeds: [u64; 2], place: prop::sample::Index, times_out: bool) {
        let protocol = &Protocol::all()[which];
        let [first, second] = seeds.map(|seed| payload(protocol, seed));
        let mut spoilt = protocol.frame(&first)?;
        // A preamble is no part of the frame that follows it, and nor is a flag that may also fill an idle line.
        let is_filling = |byte: &&u8| Some(**byte) == protocol.preamble() || (protocol.openers() == [**byte] && protocol.closers() == [**byte]);
        let preamble: Vec<u8> = spoilt.drain(..spoilt.iter().take_while(is_filling).count()).collect();
        let mut inputs = on_line(protocol, &spoilt);
        if times_out {
            // Until its sync is whole, a frame has not begun.
            let start = protocol.lead_in().len() + 1;
            inputs.truncate(start + place.index(spoilt.len() - start));
            inputs.push(Input::Pulse("timeout"));
        } else {
            let at = place.index(spoilt.len());
            inputs[at] = Input::Beat(Beat::word(spoilt[at].into(), false).with_user(true));
        }
        let output = through(&descriptions::both_ends(protocol, seeds[0])[1], BUSY, [line(&preamble), inputs, on_line(protocol, &protocol.frame(&second)?)].concat());
        prop_assert_eq!(output.statuses, ["bad", "good"]);
        prop_assert_eq!(output.frames.last(), Some(&second));
    }

    #[test]
    #[ignore = "slow; `make test-full` runs it"]
    fn a_frame_comes_whole_after_any_noise_and_a_timeout(which in 0..Protocol::all().len(), noise: Vec<u8>, seed: u64) {
        let protocol = &Protocol::all()[which];
        let payload = payload(protocol, seed);
        let inputs = [line(&noise), vec![Input::Pulse("timeout")], on_line(protocol, &protocol.frame(&payload)?)].concat();
        let output = through(&descriptions::both_ends(protocol, seed)[1], Stress::NONE, inputs);
        prop_assert_eq!((output.statuses.last(), output.frames.last()), (Some(&"good"), Some(&payload)));
    }

    /// No timeout comes between the payloads, so a bad one could only hide in the next.
    #[test]
    fn a_receiver_passes_exactly_what_the_transmitter_calls_good(which in 0..Protocol::all().len(), seed: u64) {
        let protocol = &Protocol::all()[which];
        let [transmitter, receiver] = descriptions::both_ends(protocol, seed);
        let (mut inputs, mut payloads, mut payload) = (vec![], vec![], vec![]);
        for input in traffic::mixed(&transmitter, seed) {
            inputs.push(input);
            let Input::Beat(beat) = input else { continue };
            payload.push(beat.data.byte(0));
            payloads.extend(beat.last.then(|| std::mem::take(&mut payload)));
            if payloads.len() == 6 {
                break;
            }
        }
        let sent = through(&transmitter, BUSY, inputs);
        let received = through(&receiver, Stress::NONE, sent.frames.iter().flat_map(|frame| on_line(protocol, frame)).collect());
        let count = |statuses: &[&str]| statuses.iter().filter(|status| **status == "good").count();
        prop_assert_eq!(count(&received.statuses), count(&sent.statuses));
        for (payload, _) in payloads.iter().zip(&sent.statuses).filter(|(_, status)| **status == "good") {
            prop_assert!(received.frames.contains(payload));
        }
    }
}
