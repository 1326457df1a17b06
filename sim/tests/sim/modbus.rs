//! What the Modbus server does that its reference cannot tell, and its limits.

use crate::support::core;
use lrc_hdl::Core;
use lrc_hdl::model::uart::Listener;
use lrc_hdl::verilog::compiled;
use lrc_sim::{Bench, Input, Reference, Stress, Trace, replay, traffic};

fn server(options: &str) -> Core {
    core(&format!("modbus-server --clock-hz 800 --baud 100 {options}"))
}

fn frame(core: &Core, payload: &[u8]) -> Vec<u8> {
    core.kind().protocol().unwrap().frame(payload).unwrap()
}

fn heard(core: &Core, payload: &[u8]) -> Vec<Input> {
    let line = core.kind().line().unwrap();
    let levels = frame(core, payload).into_iter().flat_map(|character| line.format.levels(character.into()));
    [Input::Pause(4)].into_iter().chain(Input::serial(line, 1.0, levels)).collect()
}

fn characters(core: &Core, trace: &Trace) -> Vec<u8> {
    let mut client = Listener::new(core.kind().line().unwrap());
    trace
        .clocks()
        .filter_map(|pins| client.clock(pins.is_high("txd")))
        .map(|character| character.data as u8)
        .collect()
}

/// What the emitted Verilog sends.
fn sent(core: &Core, bench: Bench, inputs: Vec<Input>) -> Vec<u8> {
    let trace = bench.record().run(inputs).unwrap().trace;
    replay::module(&trace, &core.verilog().unwrap()).unwrap();
    characters(core, &trace)
}

fn unchecked(core: &Core) -> Bench {
    struct Anything;
    impl Reference for Anything {
        fn reset(&mut self) {}
    }
    Bench::of_boxed(compiled(&*core.circuit()).unwrap(), Box::new(Anything))
}

#[test]
fn long_runs_match_the_model() {
    for options in [
        "--holding 130 --inputs 3",
        "--bus wishbone --protocol modbus-ascii --timeout 40bits",
        "--bus wishbone --half-duplex yes",
    ] {
        let core = server(options);
        let run = Bench::new(&core)
            .stress(Stress { reset: 1e-5, ..Stress::NONE })
            .run(traffic::mixed(&core, 1).take(60_000));
        assert!(run.unwrap_or_else(|error| panic!("{core}: {error}")).clocks > 500_000);
    }
}

#[test]
fn the_most_registers_are_written_and_read_back() {
    let (core, values): (_, Vec<u8>) = (server("--holding 125"), (1..=246).collect());
    let write = [&[1, 16, 0, 2, 0, 123, 246], &values[..]].concat();
    let inputs =
        [heard(&core, &write), vec![Input::Pause(2500)], heard(&core, &[1, 3, 0, 0, 0, 125])].concat();
    let replies =
        [frame(&core, &write[..6]), frame(&core, &[&[1, 3, 250, 0, 0, 0, 0], &values[..]].concat())];
    // Icarus takes minutes over so many registers, so this runs only in our own simulator.
    assert_eq!(characters(&core, &Bench::new(&core).record().run(inputs).unwrap().trace), replies.concat());
}

#[test]
fn an_input_that_changes_on_every_clock_is_not_torn() {
    let core = server("--inputs 1");
    let flicker =
        (0..2000u64).flat_map(|clock| [Input::Set("input_0", clock % 251 * 0x101), Input::Pause(1)]);
    let reply =
        sent(&core, unchecked(&core), heard(&core, &[1, 4, 0, 0, 0, 1]).into_iter().chain(flicker).collect());
    assert!(reply.len() == 7 && reply[3] == reply[4] && reply[3] != 0, "{reply:?}");
}

#[test]
fn a_request_that_begins_during_a_reply_is_ignored_whole() {
    let (core, read) = (server("--protocol modbus-ascii --holding 2"), [1, 3, 0, 0, 0, 2]);
    let overlapping = [heard(&core, &read), heard(&core, &[1, 16, 0, 0, 0, 2, 4, 1, 6, 0, 0])].concat();
    let inputs = [overlapping, heard(&core, &read), vec![Input::Pause(2000)]].concat();
    assert_eq!(sent(&core, unchecked(&core), inputs), frame(&core, &[1, 3, 4, 0, 0, 0, 0]).repeat(2));
}

#[test]
fn a_bus_has_exactly_1024_clocks_to_answer() {
    let core = server("--bus wishbone");
    let inputs = [vec![Input::Set("wb_ack_i", 0)], heard(&core, &[1, 3, 0, 0, 0, 1])].concat();
    let trace = Bench::new(&core).record().run(inputs.clone()).unwrap().trace;
    assert_eq!(trace.clocks().filter(|pins| pins.is_high("wb_stb_o")).count(), 1024);
    assert_eq!(sent(&core, Bench::new(&core), inputs), frame(&core, &[1, 0x83, 4]));
}
