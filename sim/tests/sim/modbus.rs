//! What the Modbus server does that its reference cannot tell, and its limits.

use crate::support::{core, lint_with_its_waivers};
use fastrand::Rng;
use lrc_hdl::Core;
use lrc_hdl::model::uart::Listener;
use lrc_sim::prove::{Outcome, properties};
use lrc_sim::tool::Scratch;
use lrc_sim::{Bench, Input, Seen, Stress, Trace, replay, traffic};
use std::cell::Cell;
use std::time::Duration;

fn server(options: &str) -> Core {
    core(&format!("modbus-server --clock-hz 800 --baud 100 {options}"))
}

fn frame(core: &Core, payload: &[u8]) -> Vec<u8> {
    core.kind().protocol().unwrap().frame(payload).unwrap()
}

fn heard(core: &Core, payload: &[u8]) -> Vec<Input> {
    let line = core.kind().line().unwrap();
    let levels = frame(core, payload).into_iter().flat_map(|character| line.format.levels(character.into()));
    Input::serial(line, 1.0, levels).collect()
}

/// So many bit times.
fn rest(bits: u64) -> Vec<Input> {
    vec![Input::Pause(8 * bits)]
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
    let trace = bench.record().run([rest(30), inputs].concat()).unwrap().trace;
    replay::module(&trace, &core.verilog().unwrap()).unwrap();
    characters(core, &trace)
}

#[test]
fn long_runs_match_the_model() {
    for options in [
        "--holding 130 --inputs 3",
        "--protocol-file ../examples/verilog/drive.toml --unit-port yes",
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
        [rest(30), heard(&core, &write), vec![Input::Pause(2500)], heard(&core, &[1, 3, 0, 0, 0, 125])]
            .concat();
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
    let reply = sent(
        &core,
        Bench::new(&core),
        heard(&core, &[1, 4, 0, 0, 0, 1]).into_iter().chain(flicker).collect(),
    );
    assert!(reply.len() == 7 && reply[3] == reply[4] && reply[3] != 0, "{reply:?}");
}

#[test]
fn what_arrives_while_it_drives_is_ignored() {
    let (core, read) = (server("--protocol modbus-ascii --holding 2"), [1, 3, 0, 0, 0, 2]);
    let overlapping = [heard(&core, &read), rest(25), heard(&core, &[1, 6, 0, 0, 1, 6])].concat();
    let inputs = [overlapping, rest(40), heard(&core, &read)].concat();
    assert_eq!(sent(&core, Bench::new(&core), inputs), frame(&core, &[1, 3, 4, 0, 0, 0, 0]).repeat(2));
}

#[test]
fn a_bus_that_echoes_carries_one_reply() {
    for options in ["", "--protocol modbus-ascii"] {
        let core = server(options);
        let line = core.kind().line().unwrap();
        let request =
            frame(&core, &[1, 3, 0, 99, 0, 1]).into_iter().flat_map(|each| line.format.levels(each.into()));
        let mut client = [true; 30].into_iter().chain(request).flat_map(|level| [level; 8]);
        let txd = Cell::new(true);
        let bus =
            |_| Input::Level { port: "rxd", high: client.next().unwrap_or(true) && txd.get(), clocks: 1 };
        let run = Bench::new(&core).record().watch((0..8000).map(bus), |seen| {
            if let Seen::Clock(pins) = seen {
                txd.set(pins.is_high("txd"));
            }
        });
        let trace = run.unwrap().trace;
        replay::module(&trace, &core.verilog().unwrap()).unwrap();
        assert_eq!(characters(&core, &trace), frame(&core, &[1, 0x83, 2]), "{core}");
    }
}

#[test]
fn an_exception_gets_no_reply() {
    let core = server("");
    let inputs =
        [[1, 0x83, 2], [1, 0x80, 1], [1, 0x7f, 1]].map(|each| [heard(&core, &each), rest(150)].concat());
    assert_eq!(sent(&core, Bench::new(&core), inputs.concat()), frame(&core, &[1, 0xff, 1]));
}

#[test]
fn a_reply_that_another_frame_overtakes_is_dropped() {
    for (options, pause) in
        [("--half-duplex yes", 34), ("--optimize speed", 30), ("--protocol modbus-ascii", 2)]
    {
        let core = server(&format!("--inputs 2 {options}"));
        let values = vec![Input::Set("input_0", 0x1111), Input::Set("input_1", 0x2222)];
        let inputs =
            [values, heard(&core, &[1, 4, 0, 0, 0, 1]), rest(pause), heard(&core, &[1, 4, 0, 1, 0, 1])];
        assert_eq!(
            sent(&core, Bench::new(&core), inputs.concat()),
            frame(&core, &[1, 4, 2, 0x22, 0x22]),
            "{core}"
        );
    }
    // Here the whole of the second request goes by while the bus keeps the first waiting.
    let core = server("--bus wishbone");
    let inputs = [
        vec![Input::Set("wb_ack_i", 0)],
        heard(&core, &[1, 3, 0, 0, 0, 1]),
        rest(30),
        heard(&core, &[2, 7]),
        rest(300),
    ];
    assert_eq!(sent(&core, Bench::new(&core), inputs.concat()), []);
}

#[test]
fn after_a_reset_rtu_takes_no_frame_until_it_has_had_a_silence() {
    for core in ["area", "speed"].map(|goal| server(&format!("--optimize {goal}"))) {
        let (write, timeout) = (heard(&core, &[0, 6, 0, 0, 0, 7]), 8 * 28);
        // A reset that cuts a reply off ends the server's own frame, but that is no silence.
        let replying = [rest(30), heard(&core, &[1, 3, 0, 0, 0, 1]), rest(60)].concat();
        let trace = Bench::new(&core).record().run(replying.clone()).unwrap().trace;
        assert!(trace.clocks().nth(8 * (30 + 88 + 60)).unwrap().is_high("de"));
        let resets =
            [vec![Input::Pause(301)], replying].map(|before| [before, vec![Input::Pulse("rst")]].concat());
        for reset in [vec![]].into_iter().chain(resets) {
            let is_obeyed = |pause: u64| {
                let run =
                    Bench::new(&core).record().run([&reset[..], &[Input::Pause(pause)], &write].concat());
                run.unwrap().trace.clocks().any(|pins| pins.is_high("written"))
            };
            let obeyed: Vec<bool> =
                [1].into_iter().chain(timeout - 16..timeout + 16).map(is_obeyed).collect();
            assert!(obeyed.is_sorted() && !obeyed[1] && obeyed[32], "{obeyed:?}");
        }
    }
}

#[test]
fn a_bus_has_256_bit_times_to_answer_whatever_the_clock() {
    let core = server("--bus wishbone");
    let inputs = [vec![Input::Set("wb_ack_i", 0)], rest(30), heard(&core, &[1, 3, 0, 0, 0, 1])].concat();
    assert_eq!(sent(&core, Bench::new(&core), inputs), frame(&core, &[1, 0x83, 4]));
    for clocks_per_bit in [8, 50] {
        let core = core.with(&[("clock-hz", &(100 * clocks_per_bit).to_string())]).unwrap();
        let inputs = [vec![Input::Set("wb_ack_i", 0)], rest(300), heard(&core, &[1, 3, 0, 0, 0, 1])].concat();
        let trace = Bench::new(&core).record().run(inputs).unwrap().trace;
        assert_eq!(
            (trace.clocks().filter(|pins| pins.is_high("wb_stb_o")).count() - 2) / clocks_per_bit,
            255
        );
    }
}

const DRIVE: &str = "--protocol-file ../examples/verilog/drive.toml";

#[test]
fn a_wide_value_is_read_at_one_instant_and_changes_at_one() {
    let core = server(DRIVE);
    let flicker = (0..2000u64).flat_map(|clock| [Input::Set("position", clock * 0x1_0001), Input::Pause(1)]);
    let reply = sent(
        &core,
        Bench::new(&core),
        heard(&core, &[1, 4, 0x30, 0, 0, 2]).into_iter().chain(flicker).collect(),
    );
    assert!(reply.len() == 9 && reply[3..5] == reply[5..7] && reply[3..5] != [0, 0], "{reply:?}");

    let write = |value: u32| {
        [heard(&core, &[&[1, 16, 0x20, 1, 0, 2, 4], &value.to_be_bytes()[..]].concat()), rest(200)].concat()
    };
    let trace =
        Bench::new(&core).record().run([rest(30), write(0xffff), write(0x1_0000)].concat()).unwrap().trace;
    replay::module(&trace, &core.verilog().unwrap()).unwrap();
    let mut shown: Vec<u64> = trace.clocks().map(|pins| pins.value("target").low()).collect();
    shown.dedup();
    assert_eq!(shown, [0, 0xffff, 0x1_0000]);
}

/// Its entries lie in clusters, at any addresses. Some of their names are ones that a bench might use.
fn random_map(seed: u64) -> (String, Core) {
    let (random, mut text) =
        (&mut Rng::with_seed(seed), "version = 3\nprotocol = \"modbus-rtu\"\n".to_owned());
    let mut names = ["hurry", "row", "change", "check", "idle", "timeout", "unused", "int8"].into_iter();
    for (table, is_register) in [("holding", true), ("input", true), ("coil", false), ("discrete", false)] {
        let mut address = 0;
        for nth in 0..random.usize(..6) + usize::from(seed.is_multiple_of(4) && table == "holding") {
            let (words, times) =
                (if is_register { 1 << random.usize(..3) } else { 1 }, [1, 1, 2, 9][random.usize(..4)]);
            address += [0, 0, 0, 1, random.usize(..0x3000)][random.usize(..5)];
            let name = names.next().map_or(format!("{table}{nth}"), str::to_owned);
            text += &format!("[[{table}]]\nname = \"{name}\"\naddress = {address}\n");
            text.extend((times > 1).then(|| format!("times = {times}\n")));
            address += words * times;
            let (is_signed, order) = (random.bool(), ["low-first", "high-first"][random.usize(..2)]);
            text.extend(
                is_register
                    .then(|| format!("bytes = {}\nsigned = {is_signed}\nwords = \"{order}\"\n", 2 * words)),
            );
            let (least, most) =
                (random.i64(0..100) - if is_signed { 70 } else { 0 }, random.i64(100..1 << (16 * words - 2)));
            text += &match (table, random.u32(..3)) {
                ("holding", 0) => format!("min = {least}\nmax = {most}\nreset = 100\n"),
                ("holding" | "coil", 1) => "reset = 1\n".to_owned(),
                _ => String::new(),
            };
        }
    }
    let scratch = Scratch::new().unwrap();
    scratch.write("map.toml", &text).unwrap();
    let optimize = if seed.is_multiple_of(3) { "speed" } else { "area" };
    let core =
        server(&format!("--protocol-file {} --optimize {optimize}", scratch.path("map.toml").display()));
    (text, core)
}

#[test]
fn random_maps_match_their_model() {
    for seed in 0..12 {
        let (text, core) = random_map(seed);
        let bench = Bench::new(&core).stress(Stress { reset: 1e-5, ..Stress::NONE });
        let run = bench.run(traffic::mixed(&core, seed).take(25_000));
        assert!(run.unwrap_or_else(|error| panic!("{error}\n{text}")).clocks > 200_000);
    }
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn random_maps_pass_the_lint() {
    for seed in [0, 4] {
        let (text, core) = random_map(seed);
        lint_with_its_waivers(&core.verilog().unwrap()).unwrap_or_else(|error| panic!("{error}\n{text}"));
    }
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn random_maps_pass_their_own_bench_and_are_proved() {
    for seed in [0, 4] {
        let (text, core) = random_map(seed);
        let small = core.with(&[("max-bytes", "24")]).unwrap();
        assert!(
            crate::testbench::in_icarus(&crate::testbench::written(&small, str::to_owned))
                .unwrap()
                .contains("PASS")
        );
        let outcome = properties(&core).unwrap()[0].prove_with_reason(Duration::from_secs(300)).unwrap();
        assert!(outcome.0 == Outcome::Unbounded, "{outcome:.200?}\n{text}");
    }
}
