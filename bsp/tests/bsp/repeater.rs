//! The board design at its pins. The bench holds `txd` and the LEDs to the model on every clock.

use lrc_bsp::{Board, Job, Repeater};
use lrc_hdl::model::Parity;
use lrc_hdl::model::parity2d::Code;
use lrc_hdl::model::protocol::{End, Endpoint, Protocol};
use lrc_hdl::model::uart::{Line, Listener};
use lrc_sim::tool::{Scratch, VERILATOR};
use lrc_sim::{Input, Run, Seen, replay, traffic};

const BAUD: u32 = 100;
const CHARACTER: u64 = 160;

fn repeater(board: &str, job: Job) -> Repeater {
    let mut board: Board = board.parse().unwrap();
    board.clock_hz = 16 * BAUD;
    Repeater::new(&board, job, BAUD).unwrap()
}

/// What comes back on `txd`.
fn reply(design: &Repeater, format: &str, inputs: &[Vec<Input>]) -> (Vec<u32>, Run) {
    let (mut listener, mut reply) =
        (Listener::new(Line::new(16 * BAUD, BAUD, format.parse().unwrap()).unwrap()), vec![]);
    let run =
        design.bench().unwrap().record().watch([vec![Input::Pause(20)], inputs.concat()].concat(), |seen| {
            if let Seen::Clock(pins) = seen {
                reply.extend(listener.clock(pins.is_high("txd")).map(|character| character.data));
            }
        });
    (reply, run.unwrap())
}

/// A block as a UART with one more data bit carries it.
pub fn block(bits: usize, data: &[u8]) -> Vec<u32> {
    let rows = Code::new(bits, Parity::Even)
        .unwrap()
        .encode(&data.iter().map(|byte| u32::from(*byte)).collect::<Vec<_>>());
    rows.into_iter().map(|row| row.data | (u32::from(row.parity) << bits)).collect()
}

#[test]
fn back_to_back_blocks_come_back_repaired_with_the_host_three_percent_off() {
    for (bits, format, speed) in [(7, "8N1", 0.97), (7, "8N1", 1.03), (8, "9N1", 1.0)] {
        let (design, clean) = (repeater("alchitry-cu", Job::blocks(bits, 3).unwrap()), block(bits, b"abc"));
        let flipped = |place: usize| {
            clean.iter().enumerate().map(move |(row, character)| {
                character ^ (u32::from(row == place / (bits + 1)) << (place % (bits + 1)))
            })
        };
        let sent: Vec<u32> = (0..4 * (bits + 1)).flat_map(flipped).collect();
        assert_eq!(reply(&design, format, &[design.send(&sent, speed)]).0, clean.repeat(4 * (bits + 1)));
    }
}

#[test]
fn a_bad_or_cut_off_block_goes_back_bad_and_the_next_is_whole() {
    for board in Board::all() {
        let (design, clean) = (repeater(board.name, Job::blocks(7, 3).unwrap()), block(7, b"abc"));
        let spoilt = |mut block: Vec<u32>| {
            *block.last_mut().unwrap() ^= 0xff;
            block
        };
        let (twice_hit, quiet) =
            ([&[clean[0] ^ 0b11], &clean[1..]].concat(), vec![Input::Pause(22 * CHARACTER)]);
        let inputs =
            [design.send(&twice_hit, 1.0), design.send(&clean[..2], 1.0), quiet, design.send(&clean, 1.0)];
        let (reply, run) = reply(&design, "8N1", &inputs);
        assert_eq!(reply, [spoilt(block(7, b"bbc")), spoilt(block(7, b"ab")), clean].concat());
        replay::module(&run.trace, &design.verilog().unwrap()).unwrap();
    }
}

/// The bench fails on any character that is lost.
#[test]
fn a_fast_host_can_build_the_backlog_that_the_manual_promises() {
    let design = repeater("alchitry-cu", Job::blocks(7, 16).unwrap());
    let sent = block(7, b"Sixteen letters.").repeat(16_000 / 17);
    let inputs = [vec![Input::Pause(20)], design.send(&sent, 1.03)].concat();
    let run = design.bench().unwrap().run(inputs).unwrap();
    assert!(run.clocks >= sent.len() as u64 * CHARACTER);
}

#[test]
fn the_button_forgets_a_half_block() {
    let (design, clean) = (repeater("alchitry-cu", Job::blocks(7, 3).unwrap()), block(7, b"abc"));
    let press = vec![
        Input::Level { port: "rst_n", high: false, clocks: 3 },
        Input::Level { port: "rst_n", high: true, clocks: 20 },
    ];
    assert_eq!(
        reply(&design, "8N1", &[design.send(&clean[..2], 1.0), press, design.send(&clean, 1.0)]).0,
        clean
    );
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn every_protocol_is_echoed_back_to_back_and_recovers_after_a_timeout() {
    for protocol in Protocol::all() {
        let design =
            repeater("icebreaker", Job::frames(protocol.clone(), Some("8N1".parse().unwrap())).unwrap());
        let frames: Vec<Vec<u8>> =
            (0..12).map(|seed| protocol.frame(&traffic::payload(&protocol, seed)).unwrap()).collect();
        let frames: Vec<Vec<u8>> = frames
            .into_iter()
            .filter(|frame| protocol.name() != "bisync" || frame[frame.len() - 2] != 0x1f)
            .collect();
        let sent: Vec<u32> = frames.concat().into_iter().map(u32::from).collect();
        let line = Line::new(16 * BAUD, BAUD, "8N1".parse().unwrap()).unwrap();
        let gap = Endpoint::new(protocol.clone(), line).gap().length(line);
        let mut inputs = vec![design.send(&sent[..1], 1.0), vec![Input::Pause(22 * CHARACTER)]];
        for frame in &frames {
            inputs.push(design.send(&frame.iter().copied().map(u32::from).collect::<Vec<_>>(), 1.0));
            inputs.extend((protocol.end() == End::Silence).then(|| vec![Input::Pause(gap)]));
        }
        let (reply, run) = reply(&design, "8N1", &inputs);
        assert!(reply.ends_with(&sent), "{}", protocol.name());
        if protocol.name().starts_with("modbus") {
            replay::module(&run.trace, &design.verilog().unwrap()).unwrap();
        }
    }
}

#[test]
fn the_design_passes_verilators_lint_on_every_board() {
    for board in Board::all() {
        for job in
            [Job::blocks(7, 16), Job::blocks(8, 300), Job::frames("iec62056-21".parse().unwrap(), None)]
        {
            let scratch = Scratch::new().unwrap();
            scratch
                .write(
                    "lrc_repeater.v",
                    Repeater::new(&board, job.unwrap(), 115_200).unwrap().verilog().unwrap().text(),
                )
                .unwrap();
            scratch.run(VERILATOR, &["--lint-only", "-Wall", "lrc_repeater.v"]).unwrap();
        }
    }
}

#[test]
fn a_stream_that_is_joined_in_mid_frame_is_echoed_from_the_next_frame_on() {
    let job = Job::frames("sds011".parse().unwrap(), None).unwrap();
    let frame = [0xaa, 0xc0, 1, 0, 0xaa, 0xc0, 2, 3, 0x70, 0xab];
    let echoed = |job: Job, pause: u64| {
        let design = repeater("icestick", job);
        let inputs =
            [design.send(&frame[3..], 1.0), vec![Input::Pause(pause)], design.send(&frame.repeat(4), 1.0)];
        reply(&design, "8N1", &inputs).0
    };
    assert_eq!(echoed(job.clone(), 1), frame.repeat(4));
    assert_eq!(echoed(job.clone().rescan(false), 1), [0; 0]);
    assert_eq!(echoed(job.rescan(false), 6 * CHARACTER), frame.repeat(4));
}
