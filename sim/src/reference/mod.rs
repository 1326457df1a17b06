//! Turns the models' answers into expectations of a circuit's ports.

mod bip;
mod check;
mod orc;
mod parity2d;
mod protocol;
mod uart;

pub use uart::LineMonitor;

use crate::{Beat, Expect, Pins};
use lrc_hdl::{Core, Kind};

/// What a circuit should do, told clock by clock.
pub trait Reference {
    /// Forget everything: the circuit has been reset.
    fn reset(&mut self);

    /// Called on every clock, before any beat of that clock.
    fn clock(&mut self, _pins: Pins, _expect: &mut Expect) {}

    /// A beat has moved in.
    fn beat(&mut self, _beat: &Beat, _expect: &mut Expect) {}

    /// The run must go on, though no beat or pulse is owed.
    fn is_busy(&self) -> bool {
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

pub(crate) fn of(core: &Core) -> Box<dyn Reference> {
    let latency = core.latency();
    match core.kind().clone() {
        Kind::Accumulator { check, .. } => Box::new(check::Accumulator { digest: check.digest(), latency }),
        Kind::Append { check, lanes, order, .. } => {
            Box::new(check::Append(check::Bus::new(check, lanes, order, latency)))
        }
        Kind::Verify { check, lanes, order, .. } => {
            Box::new(check::Verify(check::Bus::new(check, lanes, order, latency)))
        }
        Kind::Parity2dEncoder { code, .. } => Box::new(parity2d::Encoder::new(code, latency)),
        Kind::Parity2dCorrector { code, max_rows, .. } => {
            Box::new(parity2d::Corrector::new(code, max_rows, latency))
        }
        Kind::Receiver { protocol, .. } => Box::new(protocol::Receiver::new(protocol, latency)),
        Kind::Transmitter { protocol, .. } => Box::new(protocol::Transmitter::new(protocol, latency)),
        Kind::UartRx { line, idle_bits, .. } => Box::new(uart::Rx::new(line, idle_bits, latency)),
        Kind::UartTx { line, .. } => Box::new(uart::Tx(LineMonitor::new(line, 1))),
        Kind::OrcEncoder => Box::new(orc::Encoder { data: vec![], latency }),
        Kind::OrcCorrector => Box::new(orc::Corrector { group: vec![], erased: 0, latency }),
        Kind::BipMonitor { delay, total_bits, .. } => Box::new(bip::Monitor::new(delay, total_bits, latency)),
        _ => unreachable!("{core} has no reference; lrc-sim must be as new as lrc-hdl"),
    }
}

fn status(is_good: bool) -> &'static str {
    if is_good { "status_good" } else { "status_bad" }
}
