//! The bench and the replay must catch what is wrong.

use crate::support::core;
use lrc_hdl::cores::Parity2dCorrector;
use lrc_hdl::model::Parity;
use lrc_hdl::{Circuit, Port, Value};
use lrc_sim::replay::{self, Replay};
use lrc_sim::{Beat, Bench, Error, Input, Mismatch, Stress, traffic};
use rust_hdl::prelude::*;

/// Changes a clock's port values, given the clock before's.
type Sabotage = fn(&mut dyn FnMut(&str) -> usize, &mut [Value], &[Value]);

/// A real corrector with something done to its pins.
#[derive(LogicBlock)]
struct Broken {
    core: Parity2dCorrector,
    _sabotage: Sabotage,
    _before: Vec<Value>,
}

impl Logic for Broken {
    fn update(&mut self) {}
}

impl Circuit for Broken {
    fn ports(&self) -> Vec<Port> {
        self.core.ports()
    }

    fn settle(&mut self, values: &mut [Value]) -> bool {
        let (ports, settled) = (self.ports(), self.core.settle(values));
        self._before.resize(values.len(), Value::default());
        let before = std::mem::replace(&mut self._before, values.to_vec());
        (self._sabotage)(
            &mut |name| ports.iter().position(|port| port.name == name).unwrap(),
            values,
            &before,
        );
        settled
    }

    fn rise(&mut self) {
        self.core.rise();
    }
}

fn caught(outcome: Result<impl std::fmt::Debug, Error>) -> Mismatch {
    let Err(Error::Mismatch(mismatch)) = outcome else { panic!("nothing was caught") };
    let waveform = mismatch.vcd.as_ref().unwrap();
    assert!(std::fs::read_to_string(waveform).unwrap().contains(&format!("#{}\n", 10 * mismatch.clock)));
    std::fs::remove_file(waveform).unwrap();
    *mismatch
}

#[test]
fn a_broken_core_is_caught_and_the_signal_named() {
    let cases: [(&str, Stress, Sabotage); 10] = [
        ("m_axis_tdata", Stress::NONE, |at, now, _| {
            now[at("m_axis_tdata")] = (now[at("m_axis_tdata")].low() | 0x10).into()
        }),
        ("m_axis_tlast", Stress::NONE, |at, now, _| now[at("m_axis_tlast")] = false.into()),
        ("m_axis_tuser", Stress::HEAVY, |at, now, _| now[at("m_axis_tuser")] = false.into()),
        ("repaired_bit", Stress::HEAVY, |at, now, _| {
            now[at("repaired_bit")] = (now[at("repaired_bit")].low() % 8).into()
        }),
        // One clock late, twice, and never.
        ("status_good", Stress::NONE, |at, now, before| now[at("status_good")] = before[at("status_good")]),
        ("status_bad", Stress::NONE, |at, now, before| {
            now[at("status_bad")] = (now[at("status_bad")].bit(0) || before[at("status_bad")].bit(0)).into()
        }),
        ("status_overflow", Stress::NONE, |at, now, _| now[at("status_overflow")] = false.into()),
        // Valid waits for ready; ready dips; ready is high in reset.
        ("m_axis_tvalid", Stress::HEAVY, |at, now, _| {
            now[at("m_axis_tvalid")] =
                (now[at("m_axis_tvalid")].bit(0) && now[at("m_axis_tready")].bit(0)).into()
        }),
        ("s_axis_tready", Stress::NONE, |at, now, _| {
            now[at("s_axis_tready")] =
                (now[at("s_axis_tready")].bit(0) && !now[at("status_bad")].bit(0)).into()
        }),
        ("s_axis_tready", Stress::HEAVY, |at, now, before| {
            now[at("s_axis_tready")] = (now[at("s_axis_tready")].bit(0) || before[at("rst")].bit(0)).into()
        }),
    ];
    let corrector = core("parity2d-corrector --max-rows 8");
    for (signal, stress, sabotage) in cases {
        let broken = Broken {
            core: Parity2dCorrector::new(Parity::Even, 8).unwrap(),
            _sabotage: sabotage,
            _before: vec![],
        };
        let mismatch = caught(
            Bench::in_place_of(&corrector, broken)
                .seed(77)
                .stress(stress)
                .run(traffic::mixed(&corrector, 1).take(3000)),
        );
        assert_eq!(mismatch.signal, signal, "{mismatch}");
        let Mismatch { clock, expected, actual, .. } = &mismatch;
        assert!(
            mismatch.to_string().starts_with(&format!(
                "at clock {clock}, {signal} is {actual}; expected {expected} (seed 77)"
            ))
        );
    }
}

#[test]
fn a_core_with_the_wrong_parity_is_caught() {
    let (even, odd) = (core("parity2d-corrector"), Parity2dCorrector::<8>::new(Parity::Odd, 256).unwrap());
    assert!(
        caught(Bench::in_place_of(&even, odd).run(traffic::mixed(&even, 1).take(500)))
            .signal
            .starts_with("status_")
    );
}

#[test]
fn the_replay_catches_a_wrong_operator_and_an_x() {
    let accumulator = core("accumulator");
    let module = accumulator.verilog().unwrap();
    let trace =
        Bench::new(&accumulator).record().run(traffic::mixed(&accumulator, 1).take(50)).unwrap().trace;
    let replay = Replay { top: module.name(), clock: "clk", only_when_valid: false, flags: &[] };
    assert_eq!(
        caught(replay.run(&trace, &module.text().replace(" ^ ", " | "))).signal,
        "check in the Verilog"
    );
    assert_eq!(
        caught(replay.run(&trace, &module.text().replace("ended = 1'b0;", "ended = 1'bx;"))).actual,
        "x"
    );
}

#[test]
fn misuse_of_the_bench_is_an_error() {
    let (append, encoder) = (core("append --lanes 2"), core("parity2d-encoder --data-bits 4"));
    let message = |core, input| Bench::new(core).run([input]).unwrap_err().to_string();
    assert!(message(&append, Input::Pulse("timeout")).contains("no input called"));
    assert!(
        message(&append, Input::Beat(Beat::of_bytes(&[1], false))).contains("only a last one may be partial")
    );
    assert!(message(&encoder, Input::Beat(Beat::word(16, true))).contains("4 bits"));
    let unrecorded = Bench::new(&encoder).run([Input::Pause(5000)]).unwrap();
    assert!(unrecorded.trace.clocks().len() < 5000);
    assert!(
        replay::module(&unrecorded.trace, &encoder.verilog().unwrap())
            .unwrap_err()
            .to_string()
            .contains("record")
    );
}

#[test]
#[should_panic(expected = "status_baad")]
fn a_misspelt_output_cannot_pass_for_one_that_stayed_low() {
    let run = Bench::new(&core("verify")).run([]).unwrap();
    assert_eq!(run.pulses("status_corrected"), 0, "another core's port still reads as zero");
    run.pulses("status_baad");
}
