//! Builds a description's circuit. The one place where widths become const generics.

use super::{Kind, Latency};
use crate::cores::*;
use crate::model::Check;
use crate::{Circuit, Error};

/// Evaluates `$body` with the constant `$name` equal to `$value`, which is among those listed.
macro_rules! with_constant {
    ($name:ident = $value:expr, [$($each:literal)*], $body:expr) => {
        match $value {
            $($each => {
                const $name: usize = $each;
                $body
            })*
            other => unreachable!("a width of {other} was not refused"),
        }
    };
}

pub(super) struct Built {
    pub circuit: Box<dyn Circuit + Send>,
    pub latency: Latency,
    /// The latency in words, for the header.
    pub timing: String,
}

/// `timing` has `{data}` and `{status}` for the numbers.
fn built(
    data: Option<usize>,
    status: Option<usize>,
    timing: &str,
    circuit: impl Circuit + Send + 'static,
) -> Built {
    let clocks = |count: Option<usize>| match count.unwrap_or(0) {
        1 => "1 clock".to_owned(),
        count => format!("{count} clocks"),
    };
    let timing = timing.replace("{data}", &clocks(data)).replace("{status}", &clocks(status));
    Built { circuit: Box::new(circuit), latency: Latency { data, status }, timing }
}

fn checked_lanes(check: Check, lanes: usize, most: usize) -> Result<usize, Error> {
    let supported: Vec<usize> =
        supported_lanes(check).iter().copied().filter(|lanes| *lanes <= most).collect();
    if !supported.contains(&lanes) {
        return Err(Error::new(format!(
            "with {check}, this core does not run on {lanes} lanes; choose from {supported:?}"
        )));
    }
    Ok(lanes)
}

const THROUGH: &str = "{data} from input to output, with the sink ready.";
const STORED: &str = "{status} from a block's last row to its status, and {data} to its first row on offer if no other block is ahead.";

pub(super) fn build(kind: &Kind) -> Result<Built, Error> {
    Ok(match *kind {
        Kind::Accumulator { check, lanes } => {
            with_constant!(N = checked_lanes(check, lanes, 64)?, [1 2 4 8 16 32 64], {
                let core = Accumulator::<{ 8 * N }, N>::new(check)?;
                built(Some(core.latency()), None, "{data} from a last beat to check_valid.", core)
            })
        }
        Kind::Append { check, lanes, order } => {
            with_constant!(N = checked_lanes(check, lanes, 8)?, [1 2 4 8], {
                let core = Append::<{ 8 * N }, N>::new(check, order)?;
                built(Some(core.latency()), None, THROUGH, core)
            })
        }
        Kind::Verify { check, lanes, order } => {
            with_constant!(N = checked_lanes(check, lanes, 8)?, [1 2 4 8], {
                let core = Verify::<{ 8 * N }, N>::new(check, order)?;
                let timing = "{data} to a beat's output from the input beat that shows it to be payload, with the sink ready. \
                    The status comes with the last beat.";
                built(Some(core.latency()), Some(core.latency()), timing, core)
            })
        }
        Kind::Parity2dEncoder { code } => with_constant!(N = code.data_bits, [4 6 7 8 16 32], {
            built(Some(Parity2dEncoder::<N>::LATENCY), None, THROUGH, Parity2dEncoder::<N>::new(code.parity))
        }),
        Kind::Parity2dCorrector { code, max_rows } => with_constant!(N = code.data_bits, [4 6 7 8 16 32], {
            type Core = Parity2dCorrector<N>;
            built(Some(Core::LATENCY), Some(Core::STATUS_LATENCY), STORED, Core::new(code.parity, max_rows)?)
        }),
        Kind::Receiver { ref protocol } => {
            let core = Receiver::new(protocol)?;
            let timing =
                "{status} from a frame's final character to its status and last byte, with the sink ready.";
            built(Some(core.latency()), Some(core.latency()), timing, core)
        }
        Kind::Transmitter { ref protocol } => {
            let core = Transmitter::new(protocol)?;
            let timing = match core.latency() {
                Some(_) => "{data} from a payload's first byte to its first character, if no frame is ahead.",
                None => "a frame starts once its whole payload is in, at two clocks a byte.",
            };
            built(core.latency(), None, timing, core)
        }
        Kind::UartRx { line, idle_bits } => {
            let latency = UartRx::<9>::latency(line);
            let timing = "{data} from a start bit's edge to its character on offer.";
            built(Some(latency), Some(latency - 1), timing, UartRx::<9>::new(line, idle_bits)?)
        }
        Kind::UartTx { line } => built(
            None,
            None,
            "an idle line starts a character within one bit time and a clock.",
            UartTx::<9>::new(line)?,
        ),
        Kind::OrcEncoder => built(Some(OrcEncoder::LATENCY), None, THROUGH, OrcEncoder::default()),
        Kind::OrcCorrector => built(
            Some(OrcCorrector::LATENCY),
            Some(OrcCorrector::STATUS_LATENCY),
            STORED,
            OrcCorrector::default(),
        ),
        Kind::BipMonitor { lanes, delay, total_bits } => {
            with_constant!(N = checked_lanes(Check::Xor, lanes, 64)?, [1 2 4 8 16 32 64], {
                let core = BipMonitor::<{ 8 * N }, N>::new(delay, total_bits)?;
                let counted = core.latency() + BipMonitor::<{ 8 * N }, N>::COUNTING;
                built(Some(core.latency()), Some(counted), "{data} from a last beat to bip_valid, and {status} to errors_valid.", core)
            })
        }
    })
}
