//! The lock-step bench.

mod driver;
mod expect;
mod scoreboard;
mod stream;

pub use expect::Expect;

use crate::family;
use crate::reference::{self, Reference};
use crate::trace::{Pins, Trace, Waveform, locate};
use crate::{Beat, Error, Input, Mismatch};
use driver::Driver;
use lrc_hdl::{Circuit, Core};
use scoreboard::{Fault, Scoreboard};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// Clocks that a mismatch's waveform goes back.
const HISTORY: usize = 1000;

/// Clocks to watch after the last expected output, for one that should not come.
const AFTERMATH: u64 = 64;

/// How hard the bench makes life. Each field is a chance on each clock.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stress {
    /// The source offers nothing.
    pub idle: f64,
    /// The sink is not ready. Now and then it also stops for a long time.
    pub stall: f64,
    /// A reset begins.
    pub reset: f64,
}

impl Stress {
    /// A beat on offer and the sink ready on every clock. Only then is the full rate checked.
    pub const NONE: Self = Self { idle: 0.0, stall: 0.0, reset: 0.0 };
    /// Idling, back-pressure and resets.
    pub const HEAVY: Self = Self { idle: 0.25, stall: 0.35, reset: 0.002 };
}

/// Something that the circuit did, and that the reference agreed with.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Seen<'a> {
    /// A beat moved out.
    Beat(Beat),
    /// A `status_*`, `*_valid` or `*_error` output pulsed; here are all the ports on that clock.
    Pulse(&'static str, Pins<'a>),
    /// A clock went by.
    Clock(Pins<'a>),
}

/// A run that had no mismatch.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// Clocks simulated.
    pub clocks: u64,
    /// Beats that moved in.
    pub beats_in: u64,
    /// Beats that moved out.
    pub beats_out: u64,
    /// Every clock after [`Bench::record`], and otherwise the latest.
    pub trace: Trace,
    pulses: BTreeMap<&'static str, u64>,
}

impl Run {
    /// How often an output such as `status_good` pulsed.
    ///
    /// # Panics
    /// If no core has such a port, so that a misspelt name cannot pass a test.
    #[track_caller]
    pub fn pulses(&self, port: &str) -> u64 {
        locate(&self.trace.ports, port).and(self.pulses.get(port).copied()).unwrap_or(0)
    }
}

/// Runs a circuit beside its reference. On every clock it checks the stream rules, and each output
/// beat, pulse and fixed latency. Its memory does not grow with the input unless it records.
pub struct Bench {
    circuit: Box<dyn Circuit>,
    reference: Box<dyn Reference>,
    seed: u64,
    stress: Stress,
    history: usize,
    vcd: Option<PathBuf>,
}

impl Bench {
    /// A catalogue core beside its model. It runs the netlist from which the core's Verilog is printed.
    pub fn new(core: &Core) -> Self {
        Self::interpreted(core).compiled()
    }

    /// The same in rust-hdl's own simulator, which owes nothing to the printer but is far slower.
    #[doc(hidden)]
    pub fn interpreted(core: &Core) -> Self {
        Self::of_boxed(core.circuit(), family::of(core).reference())
    }

    /// Runs the circuit's netlist in its place, if it has one.
    #[doc(hidden)]
    pub fn compiled(self) -> Self {
        match lrc_hdl::verilog::compiled(&*self.circuit) {
            Some(circuit) => Self { circuit, ..self },
            None => self,
        }
    }

    /// Any circuit that has `core`'s ports and should behave like it.
    pub fn in_place_of(core: &Core, circuit: impl Circuit + 'static) -> Self {
        Self::of_boxed(Box::new(circuit), family::of(core).reference())
    }

    /// A circuit of your own. Ports with the usual names are driven and checked in the usual way;
    /// `rxd` and inputs that end in `_n` rest high, and other inputs low.
    pub fn custom(circuit: impl Circuit + 'static, reference: impl Reference + 'static) -> Self {
        Self::of_boxed(Box::new(circuit), Box::new(reference))
    }

    /// A circuit with no `m_axis` stream and no status pulses, whose run you check yourself.
    pub fn alone(circuit: impl Circuit + 'static) -> Self {
        Self::custom(circuit, reference::Nothing)
    }

    /// A catalogue core, on traffic for which its model does not speak. It may pulse what it likes.
    #[doc(hidden)]
    pub fn without_model(core: &Core) -> Self {
        Self::of_boxed(core.circuit(), Box::new(reference::Onlooker)).compiled()
    }

    /// The same as [`custom`](Self::custom), for a circuit or a reference that is chosen at run time.
    pub fn of_boxed(circuit: Box<dyn Circuit>, reference: Box<dyn Reference>) -> Self {
        Self { circuit, reference, seed: 0, stress: Stress::NONE, history: HISTORY, vcd: None }
    }

    /// Seeds the stress, and the junk that goes wherever an input must not matter.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Adds idling, back-pressure and resets.
    pub fn stress(self, stress: Stress) -> Self {
        Self { stress, ..self }
    }

    /// Keeps every clock, so that the run can be [replayed](crate::replay).
    pub fn record(self) -> Self {
        Self { history: usize::MAX, ..self }
    }

    /// Writes the whole run to this waveform file.
    pub fn vcd(self, path: impl Into<PathBuf>) -> Self {
        Self { vcd: Some(path.into()), ..self }
    }

    /// Feeds in `inputs` and waits for all that they should give.
    ///
    /// # Errors
    /// At the first mismatch, which leaves a waveform; or if an input names no port.
    pub fn run(self, inputs: impl IntoIterator<Item = Input>) -> Result<Run, Error> {
        self.watch(inputs, |_| {})
    }

    /// The same as [`run`](Self::run), showing `observer` what happens.
    ///
    /// # Errors
    /// As for `run`.
    pub fn watch(
        mut self,
        inputs: impl IntoIterator<Item = Input>,
        mut observer: impl FnMut(Seen),
    ) -> Result<Run, Error> {
        self.run_dyn(&mut inputs.into_iter().fuse(), &mut observer)
    }

    fn run_dyn(
        &mut self,
        inputs: &mut dyn Iterator<Item = Input>,
        observer: &mut dyn FnMut(Seen),
    ) -> Result<Run, Error> {
        let ports = self.circuit.ports();
        let places = crate::trace::places(&ports);
        let mut waveform = self.vcd.as_ref().map(|path| Waveform::create(path, &ports)).transpose()?;
        let mut driver = Driver::new(&ports, self.seed, self.stress);
        let mut scoreboard = Scoreboard::new(&ports);
        let mut run = Run {
            clocks: 0,
            beats_in: 0,
            beats_out: 0,
            trace: Trace::new(ports.clone(), self.seed),
            pulses: BTreeMap::new(),
        };
        let mut values = driver.resting_values(&*self.reference);
        let mut spare_clocks = AFTERMATH;
        while spare_clocks > 0 {
            let offered = driver.drive(inputs, &mut values, &*self.reference)?;
            let settled = self.circuit.settle(&mut values);
            self.circuit.rise();
            run.trace.push(&values, self.history);
            waveform.iter_mut().try_for_each(|waveform| waveform.push(run.clocks, &values))?;
            let pins = Pins { ports: &ports, places: &places, values: &values };
            let mut count = |seen: Seen| {
                match seen {
                    Seen::Beat(_) => run.beats_out += 1,
                    Seen::Pulse(port, _) => *run.pulses.entry(port).or_default() += 1,
                    Seen::Clock(_) => {}
                }
                observer(seen);
            };
            let outcome = match settled {
                true => scoreboard.clock(pins, offered, &mut *self.reference, &mut count),
                false => Err(Fault::new("the circuit", "it to settle", "oscillating")),
            };
            match outcome {
                Ok(true) => {
                    run.beats_in += 1;
                    driver.beat_moved();
                }
                Ok(false) => {}
                Err(Fault { signal, expected, actual }) => {
                    waveform.map(Waveform::finish).transpose()?;
                    let vcd = self.vcd.take().or_else(|| run.trace.keep_as_vcd());
                    return Err(Error::Mismatch(Box::new(Mismatch {
                        clock: run.clocks,
                        signal,
                        expected,
                        actual,
                        seed: self.seed,
                        vcd,
                    })));
                }
            }
            run.clocks += 1;
            let is_over = driver.is_finished() && scoreboard.is_settled() && !self.reference.is_busy();
            spare_clocks = if is_over { spare_clocks - 1 } else { AFTERMATH };
        }
        waveform.map(Waveform::finish).transpose()?;
        Ok(run)
    }
}
