//! Asynchronous serial lines.

mod deserializer;
mod divisor;
mod line_filter;
mod pause_timer;
mod rx;
mod sampler;
mod tx;

pub use rx::UartRx;
pub use tx::UartTx;

pub(crate) use deserializer::Deserializer;
pub(crate) use divisor::Rate;
pub(crate) use pause_timer::PauseTimer;

use crate::model::uart::Line;
use crate::{Error, Port, Role};

/// The reset and the pins of a core that lists its own ports. `rate_bits` is the width of `clocks_per_bit`, or 0.
pub(crate) fn line_ports(receives: bool, sends: bool, rate_bits: usize) -> Vec<Port> {
    let enables =
        "Enables an RS-485 driver: high from a bit time before a start bit to the end of the last stop bit.";
    let ports = [
        Port::input("rst", 1, "Synchronous reset, active high.").with_role(Role::Reset),
        Port::input("rxd", receives.into(), "The line in, idle high. It may change at any time.")
            .with_role(Role::IdleHigh),
        Port::output("txd", sends.into(), "The line out, idle high."),
        Port::output("de", sends.into(), enables),
        Port::input(
            "clocks_per_bit",
            rate_bits,
            "The clocks in a bit time: 8 or more. A change takes effect between characters.",
        ),
    ];
    ports.into_iter().filter(|port| port.width > 0).collect()
}

fn check_width(line: Line, signal_bits: usize) -> Result<(), Error> {
    if line.validated()?.format.data_bits > signal_bits {
        return Err(Error::new(format!(
            "{} does not fit {signal_bits} bits of tdata; raise BITS",
            line.format
        )));
    }
    Ok(())
}
