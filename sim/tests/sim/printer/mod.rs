//! The printer on small circuits: each must come out right, or be refused.

use lrc_hdl::Circuit;
use lrc_hdl::verilog::Module;
use lrc_sim::replay;
use lrc_sim::tool::{Scratch, VERILATOR};
use lrc_sim::{Beat, Bench, Error, Input, Trace};

/// Drives every input at random, with plenty of corner values.
pub fn trace(circuit: impl Circuit + 'static) -> Trace {
    let mut random = fastrand::Rng::with_seed(1);
    let mut byte =
        || [0, 1, 0x7f, 0x80, 0xff].get(random.usize(..10)).copied().unwrap_or_else(|| random.u32(..256));
    let has_b = circuit.ports().iter().any(|port| port.name == "b");
    let beat = |_| {
        if has_b {
            Beat::word(byte(), false).with_side("b", byte().into())
        } else {
            Beat::word(256 * byte() + byte(), false)
        }
    };
    Bench::alone(circuit).record().run((0..200).map(beat).map(Input::Beat)).unwrap().trace
}

pub fn replay_and_lint(trace: &Trace, module: &Module) -> Result<(), Error> {
    replay::module(trace, module)?;
    let (scratch, file) = (Scratch::new()?, format!("{}.v", module.name()));
    scratch.write(&file, module.text())?;
    // Random logic compares things whose answer is plain to a linter.
    scratch.run(VERILATOR, &["--lint-only", "-Wall", "-Wno-CMPCONST", "-Wno-UNSIGNED", &file]).map(drop)
}

/// A circuit of two bytes in and a word out, with these further fields and this `update`.
macro_rules! circuit {
    ($name:ident { $($fields:tt)* } $($update:tt)*) => {
        lrc_hdl::ports! {
            #[derive(LogicBlock, Default)]
            struct $name {
                pub clock: Signal<In, Clock>,
                /// One byte.
                pub s_axis_tdata: Signal<In, Bits<8>>,
                /// The other.
                pub b: Signal<In, Bits<8>>,
                /// The result.
                pub y: Signal<Out, Bits<16>>,
                ..
                $($fields)*
            }
        }

        impl Logic for $name {
            $($update)*
        }
    };
}

mod constructs;
mod refusals;
mod traps;

pub use constructs::modules;
