//! A circuit's ports as data, so that one printer and one bench serve every circuit.

#[doc(hidden)]
pub mod axis;
#[macro_use]
mod declare;
#[macro_use]
mod listed;
mod pin;
mod port;
mod value;

pub use pin::Pin;
pub use port::{Port, Role, Side, StreamSignal};
pub use value::Value;

use rust_hdl::prelude::Block;

/// A rust-hdl block with one clock and a list of ports. Declare one with [`ports!`](crate::ports).
pub trait Circuit: Block {
    /// Every port but the clock. The methods below take one value a port, in this order.
    fn ports(&self) -> Vec<Port>;

    /// Puts `values` on the inputs, lowers the clock, and reads the settled outputs back into
    /// `values`. Returns false if the circuit does not settle.
    fn settle(&mut self, values: &mut [Value]) -> bool;

    /// Starts a rising edge. The edge crosses one level of hierarchy on each pass of the
    /// simulator, ahead of any change that follows, so the next `settle` completes it.
    fn rise(&mut self);
}

/// A signal crosses one level of hierarchy a pass, so this allows for any sane nesting.
#[doc(hidden)]
pub const SETTLE_LIMIT: usize = 200;
