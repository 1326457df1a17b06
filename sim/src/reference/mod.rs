//! How a model's answers become expectations of a circuit's ports, and the parts that several references share.

pub(crate) mod arrivals;
mod line_monitor;
pub(crate) mod protocol_port;
pub(crate) mod synchroniser;

pub use line_monitor::LineMonitor;

use crate::{Beat, Expect, Pins};
use lrc_hdl::model::uart::Line;
use lrc_hdl::{Core, Latency, Optimize, Role};

/// What a circuit should do, told clock by clock.
pub trait Reference {
    /// Forget everything: the circuit has been reset.
    fn reset(&mut self);

    /// Called on every clock, before any beat of that clock.
    fn clock(&mut self, _pins: Pins, _expect: &mut Expect) {}

    /// A beat has moved in.
    fn beat(&mut self, _beat: &Beat, _expect: &mut Expect) {}

    /// What the input `port` holds until an [`Input`](crate::Input) sets it, if not its usual level.
    fn resting_value(&self, _port: &str) -> Option<u64> {
        None
    }

    /// The run must go on, though no beat or pulse is owed.
    fn is_busy(&self) -> bool {
        false
    }

    /// Whether an [`Input::Await`](crate::Input::Await) has yet to end.
    #[doc(hidden)]
    fn will_ask_for(&self, _reply: Option<&str>) -> bool {
        false
    }

    /// How many clocks may pass with something owed before the circuit counts as wedged.
    fn patience(&self) -> u64 {
        5000
    }
}

/// Expects no beat and no pulse.
pub(crate) struct Nothing;

impl Reference for Nothing {
    fn reset(&mut self) {}
}

/// Expects no beat, and whatever pulses come.
pub(crate) struct Onlooker;

impl Reference for Onlooker {
    fn reset(&mut self) {}

    fn clock(&mut self, pins: Pins, expect: &mut Expect) {
        let pulses = pins.ports.iter().filter(|port| matches!(port.role, Role::Status | Role::Strobe));
        pulses.filter(|port| pins.is_high(port.name)).for_each(|port| expect.pulse(port.name, &[], None));
    }
}

/// A core's promises about time.
#[derive(Clone, Copy)]
pub(crate) struct Timing {
    pub latency: Latency,
    pub is_small: bool,
}

impl Timing {
    pub fn of(core: &Core) -> Self {
        Self { latency: core.latency(), is_small: core.optimize() == Optimize::Area }
    }

    /// Called as a corrector's block ends; gives the latency of its rows. A small corrector holds two
    /// blocks, so its input pauses until the one before has gone.
    pub fn of_block(self, expect: &mut Expect) -> Option<usize> {
        if !self.is_small {
            return self.latency.data;
        }
        let ahead = expect.backlog();
        expect.gap((self.latency.pause + ahead) as u64);
        self.latency.data.filter(|_| ahead == 0)
    }
}

pub(crate) fn status(is_good: bool) -> &'static str {
    if is_good { "status_good" } else { "status_bad" }
}

/// `clocks_per_bit` rests at the slowest rate.
pub(crate) fn resting_rate(line: Line, port: &str) -> Option<u64> {
    (port == "clocks_per_bit").then_some(line.clocks_per_bit.into())
}
