//! Long runs with stalls and resets, in both profiles. `make soak`.
//!
//! The 2D encoder's output crosses a noisy channel into the corrector. The cores that are built from
//! many others then run on their own.

use lrc_hdl::Core;
use lrc_sim::{Beat, Bench, Error, Input, Run, Seen, Stress, traffic};
use std::cell::Cell;
use std::sync::mpsc;

/// For each profile.
const CHAIN_CLOCKS: u64 = 50_000_000;
const CLOCKS_EACH: u64 = 10_000_000;

const CORES: [&str; 5] = [
    "frame-filter",
    "transceiver --protocol modbus-ascii --clock-hz 800 --baud 100",
    "transceiver --protocol modbus-rtu --clock-hz 800 --baud 100 --half-duplex yes",
    "fec-link --clock-hz 1600 --baud 100",
    "fec-link --code orc --clock-hz 1600 --baud 100",
];

/// Rare resets leave time for a long stall to fill a store.
fn bench(core: &Core, seed: u64) -> Bench {
    Bench::new(core).seed(seed).stress(Stress { reset: 0.0002, ..Stress::HEAVY })
}

/// Runs a core on its own traffic for about that many clocks.
fn run_for(core: &Core, seed: u64, clocks: u64, mut on_beat: impl FnMut(Beat)) -> Result<Run, Error> {
    let elapsed = Cell::new(0);
    let inputs = traffic::mixed(core, seed).take_while(|_| elapsed.get() < clocks);
    bench(core, seed).watch(inputs, |seen| match seen {
        Seen::Clock(_) => elapsed.set(elapsed.get() + 1),
        Seen::Beat(beat) => on_beat(beat),
        _ => {}
    })
}

fn report(core: &Core, run: &Run) {
    let statuses =
        core.circuit().ports().into_iter().filter_map(|port| {
            Some(format!("{} {}", run.pulses(port.name), port.name.strip_prefix("status_")?))
        });
    println!("{core}: {} clocks matched the model: {}", run.clocks, statuses.collect::<Vec<_>>().join(", "));
}

fn soak(goal: &str, seed: u64) -> Result<(), Error> {
    let core = |text: &str| format!("{text} --optimize {goal}").parse::<Core>();
    let (encoder, corrector) = (core("parity2d-encoder")?, core("parity2d-corrector")?);
    let (channel, arrivals) = mpsc::sync_channel(4096);
    // If the corrector fails it hangs up, and its error is the one to report.
    let sending = std::thread::spawn(move || {
        run_for(&encoder, seed, CHAIN_CLOCKS, |row| channel.send(row).unwrap_or(())).map(drop)
    });
    let mut random = fastrand::Rng::with_seed(seed);
    let noisy = arrivals.into_iter().map(|beat: Beat| {
        let (mut row, track) = (beat.row(), random.usize(..64));
        if track <= 8 {
            row.flip(track, 8);
        }
        Input::Beat(Beat::word(row.data, beat.last).with_user(row.parity))
    });
    report(&corrector, &bench(&corrector, seed).run(noisy)?);
    sending.join().expect("the bench does not panic")?;

    for text in CORES {
        let core = core(text)?;
        report(&core, &run_for(&core, seed, CLOCKS_EACH, drop)?);
    }
    Ok(())
}

fn main() -> Result<(), Error> {
    let profiles =
        [("speed", 1), ("area", 2)].map(|(goal, seed)| std::thread::spawn(move || soak(goal, seed)));
    profiles.into_iter().try_for_each(|profile| profile.join().expect("the bench does not panic"))
}
