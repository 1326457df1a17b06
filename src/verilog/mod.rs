//! Prints a rust-hdl circuit as one flat Verilog-2005 module.
//!
//! rust-hdl's own generator copies expressions token by token, so Verilog's
//! precedence and sizing can change what they mean. This printer works out each
//! signal's expression at Rust's widths, and refuses what it cannot translate.
//!
//! Three things leave no trace in rust-hdl's syntax tree, so no printer can see
//! them: the last turn of a `..=` loop, a match guard, and the `usize` width of
//! arithmetic on `.index()`. Avoid them; replaying a simulation on the Verilog
//! with `lrc-sim` shows whether one slipped in.

mod evaluate;
mod execute;
mod expr;
mod flatten;
mod fold;
mod holds;
mod names;
mod netlist;
mod print;
mod prune;
mod spell;
mod survey;
mod tidy;
mod translate;
mod unroll;

use crate::{Circuit, Error, Port};
use rust_hdl::prelude::Block;
use std::collections::BTreeMap;

/// The source of one self-contained Verilog module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Module {
    name: String,
    text: String,
    fields: BTreeMap<String, String>,
    storage: Vec<Storage>,
    tied_low: Vec<&'static str>,
}

/// A register of a [`Module`], or a RAM with its number of `words`.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Storage {
    pub name: String,
    pub width: usize,
    pub words: Option<usize>,
    /// For a RAM, in Verilog: when it is read, and when the word that is read is also written.
    pub read_and_collision: Option<[String; 2]>,
}

/// `circuit` as it is printed, in a form that simulates many times faster. It starts from power-up.
///
/// Gives nothing if the circuit cannot be translated, or does arithmetic on more than 64 bits.
#[doc(hidden)]
pub fn compiled(circuit: &dyn Circuit) -> Option<Box<dyn Circuit + Send>> {
    let mut netlist = flatten::flatten(circuit, &circuit.ports()).ok()?;
    tidy::tidy(&mut netlist).ok()?;
    Some(Box::new(evaluate::Evaluator::new(&netlist, circuit.ports())?))
}

impl Module {
    /// Prints `circuit` as the module `name`, under a header that starts with `about`.
    ///
    /// # Errors
    /// If `name` is not a usable identifier, or the circuit holds a latch, a loop, a second
    /// clock, signed or bidirectional signals, or hand-written Verilog.
    pub fn new(circuit: &dyn Circuit, name: &str, about: &str) -> Result<Self, Error> {
        Self::with_ports(circuit, &circuit.ports(), name, about)
    }

    /// The same with only `ports`, some of which may be narrower than the circuit's own.
    #[doc(hidden)]
    pub fn with_ports(circuit: &dyn Circuit, ports: &[Port], name: &str, about: &str) -> Result<Self, Error> {
        Self::of_block(circuit, ports, name, about)
    }

    /// A part of a core as the module `layer`, with a reset and these other ports.
    pub(crate) fn of_layer(layer: &dyn Block, ports: &[Port]) -> Result<Self, Error> {
        Self::of_block(
            layer,
            &[&[Port::input("rst", 1, "")], ports].concat(),
            "layer",
            "A part of a core, for its proof.",
        )
    }

    fn of_block(circuit: &dyn Block, ports: &[Port], name: &str, about: &str) -> Result<Self, Error> {
        let untranslatable = |cause| Error::new(format!("cannot translate the circuit: {cause}"));
        let mut netlist = flatten::flatten(circuit, ports).map_err(untranslatable)?;
        tidy::tidy(&mut netlist).map_err(untranslatable)?;
        holds::move_holds_into_logic(&mut netlist);
        print::print(&netlist, name, ports, about)
    }

    /// The module's name. Lint tools expect its file to be called `NAME.v`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The Verilog.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Its registers and RAMs.
    #[doc(hidden)]
    pub fn storage(&self) -> &[Storage] {
        &self.storage
    }

    /// The outputs that its options leave nothing to say.
    #[doc(hidden)]
    pub fn tied_low(&self) -> &[&'static str] {
        &self.tied_low
    }

    /// The register whose Rust path is `field`, or ends in that.
    #[doc(hidden)]
    pub fn register_of(&self, field: &str) -> Option<&str> {
        let is_it = |name: &&str| {
            self.field_of(name).is_some_and(|path| format!(".{path}").ends_with(&format!(".{field}")))
        };
        self.storage.iter().map(|storage| storage.name.as_str()).find(is_it)
    }

    /// The path of the Rust field behind a Verilog net, such as `store.reader.ahead`.
    pub fn field_of(&self, net: &str) -> Option<&str> {
        self.fields.get(net).map(String::as_str)
    }
}
