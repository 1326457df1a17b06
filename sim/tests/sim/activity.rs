//! A run in which nothing happened proves nothing, so these runs go on until the core has done its job.

use lrc_hdl::{Core, Kind, Role};
use lrc_sim::{Bench, Error, Input, Run, Seen, Stress, traffic};
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

/// A core that has not done its job by then never will.
const MOST_CLOCKS: usize = 400_000;

/// What a run must show.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// Data goes in and comes out. Where resets are frequent, no more can be asked.
    Data,
    /// A transceiver reports a fault. A random protocol's frames may all be too long for it.
    Heard,
    /// Data moves, and each status and each other result appears.
    Everything,
}

/// A fault that the transceiver reports. Which of them can happen depends on the protocol; `lines.rs` has each.
const ANY_FAULT: &str = "a status other than good";

fn goals(core: &Core, goal: Goal) -> BTreeSet<&'static str> {
    let is_transceiver = matches!(core.kind(), Kind::Transceiver { .. });
    if goal == Goal::Heard {
        return [ANY_FAULT].into();
    }
    let of_port = |port: lrc_hdl::Port| match port.name {
        "s_axis_tvalid" | "m_axis_tvalid" | "txd" | "check_valid" | "bip_valid" => Some(port.name),
        _ if goal == Goal::Data => None,
        "status_good" | "errors_valid" => Some(port.name),
        // Only a sink that has stopped makes a line's store overflow.
        "status_overflow" if core.kind().line().is_some() => None,
        "status_overflow" if matches!(core.kind(), Kind::Parity2dCorrector { is_exact: true, .. }) => None,
        _ if port.role == Role::Status => Some(if is_transceiver { ANY_FAULT } else { port.name }),
        _ => None,
    };
    let ports = core.circuit().ports();
    let shown = ports.iter().find(|port| port.field == "received_valid.0").map(|port| port.name);
    ports.into_iter().filter_map(of_port).chain(shown).collect()
}

/// Records a run of about `clocks` clocks, or of as many more as it takes to reach `goal`.
pub fn run(
    bench: Bench,
    core: &Core,
    seed: u64,
    mut stress: Stress,
    clocks: usize,
    goal: Goal,
) -> Result<Run, Error> {
    let (unmet, now) = (RefCell::new(goals(core, goal)), Cell::new(0));
    let goes_on = |_: &Input| now.get() < clocks || (now.get() < MOST_CLOCKS && !unmet.borrow().is_empty());
    let mut inputs: Box<dyn Iterator<Item = Input>> =
        Box::new(traffic::mixed(core, seed).take_while(goes_on));
    if let Some(line) = core.kind().line() {
        // A character takes many clocks, so resets must be rarer.
        stress.reset /= line.clocks_per_character() as f64 / 2.0;
        if line.clock_hz >= 1_000_000 {
            (inputs, stress.reset) = (Box::new(traffic::brief(core).into_iter().flatten()), 0.0);
        }
    }
    let has_ready = core.circuit().ports().iter().any(|port| port.name == "s_axis_tready");
    let run = bench.seed(seed).stress(stress).record().watch(inputs, |seen| {
        let mut unmet = unmet.borrow_mut();
        match seen {
            Seen::Beat(_) => drop(unmet.remove("m_axis_tvalid")),
            Seen::Pulse(port, _) => {
                let is_fault = port.starts_with("status_") && port != "status_good";
                unmet.retain(|goal| *goal != port && !(is_fault && *goal == ANY_FAULT));
            }
            Seen::Clock(pins) => {
                now.set(now.get() + 1);
                unmet.retain(|goal| match *goal {
                    "s_axis_tvalid" => !pins.is_high(goal) || (has_ready && !pins.is_high("s_axis_tready")),
                    "txd" => pins.is_high(goal),
                    _ => true,
                });
            }
            _ => {}
        }
    })?;
    match unmet.take() {
        unmet if unmet.is_empty() => Ok(run),
        unmet => Err(Error::Request(format!("{} clocks showed nothing on {unmet:?}", run.clocks))),
    }
}

#[test]
fn a_run_that_reaches_no_status_fails() {
    let core = "verify".parse().unwrap();
    let never_whole = Stress { idle: 0.9995, stall: 0.0, reset: 0.1 };
    let error = run(Bench::new(&core), &core, 1, never_whole, 100, Goal::Everything).unwrap_err();
    assert!(error.to_string().contains("status_good"), "{error}");
}
