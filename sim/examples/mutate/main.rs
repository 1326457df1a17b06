//! Would the benches notice if the Verilog were wrong? `make mutate`.
//!
//! yosys makes seeded one-bit faults in each core. A mutant must fail a replay, or be proved to
//! behave exactly like the original. The bench that `--testbench` writes must catch nearly all of the rest by itself.
//! An argument picks the cores whose names start with it, and a second the faults whose lines hold it.

mod equivalence;
mod miter;

use equivalence::{flatten, is_equivalent, is_masked_by_control, stays_local};
use lrc_hdl::Core;
use lrc_hdl::model::protocol::{End, Protocol};
use lrc_hdl::model::uart::Line;
use lrc_sim::replay::Replay;
use lrc_sim::tool::{IVERILOG, Scratch, VVP, YOSYS};
use lrc_sim::{Bench, Error, Input, Stress, Trace, testbench, traffic};
use std::process::ExitCode;

/// A bit on a line lasts an odd number of clocks, and so does the mailbox's character. With an even number, a fault that inverts a register on each clock would cancel.
const CORES: [&str; 10] = [
    "accumulator --lanes 2",
    "parity2d-encoder",
    "parity2d-corrector --max-rows 8",
    "verify",
    "receiver --protocol modbus-ascii",
    "frame-filter --max-bytes 8",
    "transceiver --protocol modbus-ascii --format 8N1 --half-duplex no --clock-hz 900 --baud 100 --max-bytes 8 --max-payload 10 --timeout 40bits",
    "fec-link --clock-hz 900 --baud 100 --max-bytes 8",
    "mailbox --clock-hz 900 --baud 100 --format 8E1 --protocol-file sim/examples/mutate/mailbox.toml",
    "modbus-server --clock-hz 900 --baud 100 --holding 2 --inputs 2 --max-bytes 16",
];

const MUTANTS_EACH: usize = 50;

/// Of all the faults that are not harmless, the per cent that the shipped benches must catch.
const SHIPPED_SHARE: usize = 95;

/// What became of some faults.
#[derive(Clone, Copy, Default)]
struct Tally {
    caught_by_shipped: usize,
    caught_by_replays: usize,
    equivalent: usize,
    undecided: usize,
    survived: usize,
}

/// Each run's stress and number of inputs.
const STREAM_RUNS: [(Stress, usize); 7] = [
    (Stress::HEAVY, 600),
    (Stress::NONE, 3000),
    (Stress { reset: 0.03, ..Stress::HEAVY }, 8000),
    (Stress { stall: 0.8, ..Stress::HEAVY }, 3000),
    (Stress::HEAVY, 30_000),
    // A frame that is too long is rare, and a reset would cut it short.
    (Stress::NONE, 60_000),
    (Stress { reset: 0.0, ..Stress::HEAVY }, 30_000),
];

/// A character takes many clocks. So resets must be rarer, and only a sink that hardly moves can fill a store.
const LINE_RUNS: [(Stress, usize); 5] = [
    (Stress::NONE, 800),
    (Stress { reset: 0.0002, ..Stress::HEAVY }, 3000),
    (Stress::HEAVY, 2000),
    (Stress { idle: 0.25, stall: 0.998, reset: 0.0 }, 10_000),
    (Stress::NONE, 6000),
];

fn on_line(line: Line, characters: Vec<u8>, silent_bits: usize) -> Vec<Input> {
    let levels = characters.into_iter().flat_map(|character| line.format.levels(character.into()));
    Input::serial(line, 1.0, levels.chain(vec![true; silent_bits])).collect()
}

fn frame(protocol: &Protocol, bytes: usize, filling: u8) -> Vec<u8> {
    protocol.frame(&protocol.sample(bytes, &mut || filling)).expect("a sample has a frame")
}

/// A few frames, with each of their bits flipped in turn. Chance seldom makes a length just too long.
fn every_flip(core: &Core) -> Option<Vec<Input>> {
    let endpoint = core.kind().endpoint().filter(|endpoint| endpoint.protocol().end() == End::Length)?;
    let (protocol, line) = (endpoint.protocol(), endpoint.line());
    let frames = (1..=2).map(|bytes| frame(protocol, bytes, 0x5a));
    let flipped = |frame: Vec<u8>| {
        (0..8 * frame.len()).map(move |bit| {
            let mut frame = frame.clone();
            frame[bit / 8] ^= 1 << (bit % 8);
            frame
        })
    };
    Some(frames.flat_map(flipped).flat_map(|frame| on_line(line, frame, 60)).collect())
}

/// Trains of false starts, whose frames would about fill a search's history. Some make it lose a character. The model
/// never does, so only the original can say what then happens.
fn false_starts(core: &Core) -> Option<Vec<Input>> {
    let endpoint = core.kind().endpoint().filter(|endpoint| endpoint.rescans())?;
    let (protocol, line, history) = (endpoint.protocol(), endpoint.line(), endpoint.history());
    let trains = (history - 4..=history).flat_map(|bytes| {
        let shared = frame(protocol, bytes, 0x35).into_iter().zip(frame(protocol, bytes, 0x36));
        let start: Vec<u8> = shared.map_while(|(one, other)| (one == other).then_some(one)).collect();
        let filling = history / start.len();
        (filling - 1..filling + 3).map(move |count| [start.repeat(count), frame(protocol, 2, 0x35)].concat())
    });
    Some(trains.flat_map(|train| on_line(line, train, 280)).collect())
}

fn traces(core: &Core) -> Result<Vec<Trace>, Error> {
    let runs = if core.kind().line().is_some() { &LINE_RUNS[..] } else { &STREAM_RUNS };
    let record = |(&(stress, inputs), seed): (&(Stress, usize), u64)| {
        Bench::new(core).seed(seed).stress(stress).record().run(traffic::mixed(core, seed).take(inputs))
    };
    let aimed = traffic::resets_before_statuses(core)?.into_iter().chain(every_flip(core));
    let unmodelled = false_starts(core).map(|inputs| Bench::without_model(core).record().run(inputs));
    let aimed = aimed.map(|inputs| Bench::new(core).record().run(inputs));
    unmodelled
        .into_iter()
        .chain(aimed)
        .chain(runs.iter().zip(1..).map(record))
        .map(|run| Ok(run?.trace))
        .collect()
}

/// Applies one line of yosys's list, and says whether the shipped bench then fails.
fn fails_shipped_bench(scratch: &Scratch, mutation: &str) -> Result<bool, Error> {
    let script =
        format!("read_rtlil core.il; {mutation}; rename core mutant; write_verilog -noattr mutant.v");
    scratch.run(YOSYS, &["-q", "-p", &script])?;
    scratch.run(IVERILOG, &["-g2012", "-o", "shipped", "mutant_tb.v", "mutant.v"])?;
    match scratch.run(VVP, &["-n", "shipped"]) {
        Err(error) if error.to_string().contains("FAIL at clock") => Ok(true),
        other => other.map(|_| false),
    }
}

/// Whether any replay fails on the mutant that was made last.
fn fails_a_replay(scratch: &Scratch, traces: &[Trace]) -> Result<bool, Error> {
    let (verilog, replay) = (
        scratch.read("mutant.v")?,
        Replay { top: "mutant", clock: "clk", only_when_valid: true, flags: &["-g2012"] },
    );
    for trace in traces {
        match replay.run(trace, &verilog) {
            Err(Error::Mismatch(mismatch)) => {
                mismatch
                    .vcd
                    .into_iter()
                    .try_for_each(|path| std::fs::remove_file(&path).map_err(Error::file(&path)))?;
                return Ok(true);
            }
            other => other?,
        }
    }
    Ok(false)
}

fn mutate(text: &str, wanted: &str) -> Result<Tally, Error> {
    let (core, scratch): (Core, _) = (text.parse()?, Scratch::new()?);
    scratch.write("core.v", core.verilog_named("core")?.text())?;
    scratch.write("mutant_tb.v", testbench::verilog(&core, "mutant")?)?;
    scratch.write("miter.v", miter::verilog(&core.circuit().ports()))?;
    // yosys makes an idle RAM port's address X, and a simulator drops a faulty write to X.
    let script = format!(
        "read_verilog -nosynthesis core.v; prep; setundef -zero; write_rtlil core.il; \
        mutate -list {} -seed 1 -o list.ys",
        2 * MUTANTS_EACH
    );
    scratch.run(YOSYS, &["-q", "-p", &script])?;
    let (list, traces) = (scratch.read("list.ys")?, traces(&core)?);
    let original_fails =
        fails_shipped_bench(&scratch, "mutate -mode none")? || fails_a_replay(&scratch, &traces)?;
    assert!(!original_fails, "the original must pass");
    // The equivalence proof has one clock, so it could not see a fault in one.
    // A RAM's read port has no enable in the Verilog, and yosys cannot write one that has.
    let is_possible = |line: &&str| !line.contains("CLK") && !line.contains("-port RD_EN");
    let mutations = list.lines().filter(is_possible).take(MUTANTS_EACH).filter(|line| line.contains(wanted));
    let mut tally = Tally::default();
    for mutation in mutations {
        if fails_shipped_bench(&scratch, mutation)? {
            // A proof that any mutant passes would hide every gap.
            assert!(
                tally.caught_by_shipped > 0 || !stays_local(&scratch, &flatten(&scratch)?)?,
                "{text}: {mutation} is not harmless"
            );
            tally.caught_by_shipped += 1;
            continue;
        }
        let blif = flatten(&scratch)?;
        // A replay that finds nothing takes longer than the quick proof.
        let (count, fate) = if stays_local(&scratch, &blif)? {
            (&mut tally.equivalent, "equivalent")
        } else if fails_a_replay(&scratch, &traces)? {
            assert!(!is_masked_by_control(&scratch, &blif)?, "{text}: {mutation} is not harmless");
            (&mut tally.caught_by_replays, "missed by the shipped bench")
        } else if is_masked_by_control(&scratch, &blif)? {
            (&mut tally.equivalent, "equivalent")
        } else {
            match is_equivalent(&scratch)? {
                Some(true) => (&mut tally.equivalent, "equivalent"),
                Some(false) => (&mut tally.survived, "survived"),
                None => (&mut tally.undecided, "undecided"),
            }
        };
        *count += 1;
        println!("{text}: {fate}: {mutation}");
    }
    let Tally { caught_by_shipped, caught_by_replays, equivalent, undecided, survived } = tally;
    println!(
        "{text}: {caught_by_shipped} caught by the shipped bench, {caught_by_replays} only by the replays, \
        {equivalent} proved equivalent, {undecided} undecided, {survived} survived"
    );
    Ok(tally)
}

fn main() -> Result<ExitCode, Error> {
    let [wanted, faults] = [1, 2].map(|nth| std::env::args().nth(nth).unwrap_or_default());
    let threads = ["speed", "area"].map(|goal| {
        let (wanted, faults) = (wanted.clone(), faults.clone());
        std::thread::spawn(move || {
            let cores = CORES.iter().filter(|core| core.starts_with(&wanted));
            cores
                .map(|core| mutate(&format!("{core} --optimize {goal}"), &faults))
                .collect::<Result<Vec<_>, _>>()
        })
    });
    let tallies = threads.into_iter().map(|thread| thread.join().expect("mutating does not panic"));
    let tallies = tallies.collect::<Result<Vec<_>, _>>()?.concat();
    let total = |count: fn(&Tally) -> usize| tallies.iter().map(count).sum::<usize>();
    let (shipped, unsettled) =
        (total(|each| each.caught_by_shipped), total(|each| each.undecided + each.survived));
    let harmful = shipped + total(|each| each.caught_by_replays) + unsettled;
    println!("the shipped benches catch {shipped} of the {harmful} faults that are not harmless");
    Ok(ExitCode::from(u8::from(harmful == 0 || unsettled > 0 || 100 * shipped < SHIPPED_SHARE * harmful)))
}
