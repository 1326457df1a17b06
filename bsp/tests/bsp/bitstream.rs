//! From the pin tables to bitstreams, and back to the pins.

use crate::repeater::block;
use lrc_bsp::{Board, Job, Repeater, build};
use lrc_hdl::model::protocol::Protocol;
use lrc_hdl::model::uart::Listener;
use lrc_sim::replay::Replay;
use lrc_sim::tool::{ICEBOX_VLOG, ICEUNPACK, Scratch, ice40_cell_models};
use lrc_sim::{Input, Seen};
use std::path::Path;

/// `make docs` writes them.
#[test]
fn the_pcfs_in_constraints_are_current() {
    for board in Board::all() {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../constraints/{}.pcf", board.name));
        if std::env::var_os("LRC_UPDATE").is_some() {
            std::fs::write(&path, &board.pcf).unwrap();
        }
        assert_eq!(std::fs::read_to_string(path).unwrap(), board.pcf, "run `make docs`");
    }
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn every_board_meets_timing() {
    for board in Board::all() {
        let job = Job::blocks(7, 16).unwrap();
        let out = tempfile::tempdir().unwrap();
        let built =
            build(&board, &Repeater::new(&board, job, 115_200).unwrap(), out.path(), |_, _| {}).unwrap();
        assert!(
            built.megahertz * 1e6 >= f64::from(board.clock_hz) && built.bitstream.is_file(),
            "{}",
            board.name
        );
        let is_small = built.cells.logic_cells <= 380 && built.cells.block_rams <= 2;
        assert!(is_small || lrc_bsp::tool_versions().unwrap() != crate::budgets::JUDGED, "{built:?}");
    }
}

/// `LRC_EVERY_REPEATER` asks for all the named protocols.
#[test]
#[ignore = "slow; `make test-full` runs it"]
fn the_slowest_repeaters_build_for_the_cu_at_the_first_try() {
    let slowest = ["dfplayer", "electric-ui", "jbd-bms", "lin-enhanced", "bacnet-mstp"];
    let is_wanted = |name| slowest.contains(&name) || std::env::var_os("LRC_EVERY_REPEATER").is_some();
    let (board, mut misses): (Board, _) = ("alchitry-cu".parse().unwrap(), vec![]);
    for protocol in Protocol::all().into_iter().filter(|protocol| is_wanted(protocol.name())) {
        let (name, out) = (protocol.name(), tempfile::tempdir().unwrap());
        let design = Repeater::new(&board, Job::frames(protocol, None).unwrap(), 115_200).unwrap();
        let built = build(&board, &design, out.path(), |_, news| {
            misses.extend(news.contains("placing again").then(|| format!("{name}: {news}")));
        });
        println!("{name}: {:.1} MHz", built.unwrap_or_else(|error| panic!("{name}: {error}")).megahertz);
    }
    assert!(misses.is_empty() || lrc_bsp::tool_versions().unwrap() != crate::budgets::JUDGED, "{misses:#?}");
}

/// The unpacked bitstream must do what the Rust did at every pin, on every clock.
#[test]
fn the_bitstream_repairs_a_flipped_bit_at_its_pins() {
    let (board, scratch): (Board, _) = ("alchitry-cu".parse().unwrap(), Scratch::new().unwrap());
    let design = Repeater::new(&board, Job::blocks(7, 16).unwrap(), 2_000_000).unwrap();
    build(&board, &design, &scratch.path("."), |_, _| {}).unwrap();
    scratch.run(ICEUNPACK, &["lrc_repeater.bin", "unpacked.asc"]).unwrap();
    // icebox_vlog reads only the plainest PCF.
    scratch
        .write("plain.pcf", board.pcf.split("# The connectors").next().unwrap().replace("-pullup yes ", ""))
        .unwrap();
    let chip = scratch
        .run(ICEBOX_VLOG, &["-s", "-c", "-d", &board.package, "-p", "plain.pcf", "unpacked.asc"])
        .unwrap();

    let clean = block(7, b"Sixteen letters.");
    let mut damaged = clean.clone();
    damaged[9] ^= 0x10;
    let line = lrc_hdl::model::uart::Line::new(board.clock_hz, 2_000_000, "8N1".parse().unwrap()).unwrap();
    let (mut listener, mut reply) = (Listener::new(line), vec![]);
    let run = design.bench().unwrap().record().watch(
        [vec![Input::Pause(20)], design.send(&damaged, 1.0)].concat(),
        |seen| {
            if let Seen::Clock(pins) = seen {
                reply.extend(listener.clock(pins.is_high("txd")).map(|character| character.data));
            }
        },
    );
    assert_eq!(reply, clean);
    let at_pins = Replay {
        top: "chip",
        clock: "clk",
        only_when_valid: false,
        flags: &["-g2012", "-DNO_ICE40_DEFAULT_ASSIGNMENTS"],
    };
    at_pins.run(&run.unwrap().trace, &(chip + &ice40_cell_models().unwrap())).unwrap();
}
