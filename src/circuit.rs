//! A circuit's ports as data, so that one printer and one bench serve every circuit.

use rust_hdl::prelude::{Bits, Block, In, Out, Signal};
use std::fmt;

/// One port of a [`Circuit`], other than its clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Port {
    /// Its name, in Rust and in Verilog.
    pub name: &'static str,
    /// True for an input, false for an output.
    pub is_input: bool,
    /// Its width in Verilog. The Rust signal may have more bits, all zero.
    pub width: usize,
    /// What it is for.
    pub about: &'static str,
}

/// The bits on a port: up to 512, which is 64 byte lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Value([u64; 8]);

impl Value {
    /// Packs up to 64 bytes, the first in the lowest bits.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let mut value = Self::default();
        for (lane, byte) in bytes.iter().enumerate() {
            value.0[lane / 8] |= u64::from(*byte) << (lane % 8 * 8);
        }
        value
    }

    /// The byte in `lane`.
    pub fn byte(&self, lane: usize) -> u8 {
        self.0[lane / 8].to_le_bytes()[lane % 8]
    }

    /// The lowest 64 bits.
    pub fn low(&self) -> u64 {
        self.0[0]
    }

    /// The bit at `index`.
    pub fn bit(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }
}

impl From<u64> for Value {
    fn from(low: u64) -> Self {
        Self([low, 0, 0, 0, 0, 0, 0, 0])
    }
}

impl From<bool> for Value {
    fn from(bit: bool) -> Self {
        u64::from(bit).into()
    }
}

impl fmt::LowerHex for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let top = self.0.iter().rposition(|word| *word != 0).unwrap_or(0);
        write!(f, "{:x}", self.0[top])?;
        self.0[..top].iter().rev().try_for_each(|word| write!(f, "{word:016x}"))
    }
}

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

/// A signal that can be a port.
#[doc(hidden)]
pub trait Pin {
    const IS_INPUT: bool;
    const WIDTH: usize;

    fn drive(&mut self, _value: &Value) {}

    fn sample(&self, _value: &mut Value) {}

    fn port(&self, name: &'static str, width: Option<usize>, about: &'static str) -> Port {
        Port { name, is_input: Self::IS_INPUT, width: width.unwrap_or(Self::WIDTH), about: about.trim() }
    }
}

impl Pin for Signal<In, bool> {
    const IS_INPUT: bool = true;
    const WIDTH: usize = 1;

    fn drive(&mut self, value: &Value) {
        self.next = value.bit(0);
    }
}

impl Pin for Signal<Out, bool> {
    const IS_INPUT: bool = false;
    const WIDTH: usize = 1;

    fn sample(&self, value: &mut Value) {
        *value = self.val().into();
    }
}

impl<const N: usize> Pin for Signal<In, Bits<N>> {
    const IS_INPUT: bool = true;
    const WIDTH: usize = N;

    fn drive(&mut self, value: &Value) {
        self.next = if N <= 32 {
            (value.low() & Bits::<N>::mask().to_u64()).into()
        } else {
            Bits::Long(std::array::from_fn(|bit| value.bit(bit)).into())
        };
    }
}

impl<const N: usize> Pin for Signal<Out, Bits<N>> {
    const IS_INPUT: bool = false;
    const WIDTH: usize = N;

    fn sample(&self, value: &mut Value) {
        let bits = self.val();
        *value = Value::default();
        if N <= 64 {
            value.0[0] = bits.to_u64();
        } else {
            (0..N).for_each(|bit| value.0[bit / 64] |= u64::from(bits.get_bit(bit)) << (bit % 64));
        }
    }
}

/// Declares a rust-hdl block and implements [`Circuit`] for it.
///
/// The `clock` comes first, then the ports, then `..` and the private fields. A port's doc comment
/// also goes into the Verilog header. `=> _field` after its type names a `usize` field that makes
/// the Verilog port narrower than the signal; a width of 0 leaves the port out.
///
/// ```
/// use rust_hdl::prelude::*;
///
/// lrc_hdl::ports! {
///     #[derive(LogicBlock, Default)]
///     struct Toggle {
///         pub clock: Signal<In, Clock>,
///         /// Synchronous reset.
///         pub rst: Signal<In, Bit>,
///         /// Changes on every clock.
///         pub phase: Signal<Out, Bit>,
///         ..
///         state: DFF<Bit>,
///     }
/// }
///
/// impl Logic for Toggle {
///     #[hdl_gen]
///     fn update(&mut self) {
///         dff_setup!(self, clock, state);
///         self.state.d.next = !self.state.q.val() && !self.rst.val();
///         self.phase.next = self.state.q.val();
///     }
/// }
///
/// let module = lrc_hdl::verilog::Module::new(&Toggle::default(), "toggle", "Halves the clock.")?;
/// assert!(module.text().contains("state <= !state && !rst;"));
/// # Ok::<(), lrc_hdl::Error>(())
/// ```
#[macro_export]
macro_rules! ports {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident $(<$(const $generic:ident: usize $(= $default:literal)?),*>)? {
            pub clock: $clock:ty,
            $($(#[doc = $about:literal])* pub $port:ident: $signal:ty $(=> $width:ident)?,)*
            ..
            $($private:tt)*
        }
    ) => {
        $(#[$attribute])*
        $visibility struct $name $(<$(const $generic: usize $(= $default)?),*>)? {
            /// The clock, which is `clk` in Verilog.
            pub clock: $clock,
            $($(#[doc = $about])* pub $port: $signal,)*
            $($private)*
        }

        impl $(<$(const $generic: usize),*>)? $crate::Circuit for $name $(<$($generic),*>)? {
            fn ports(&self) -> Vec<$crate::Port> {
                let mut ports = vec![$(
                    $crate::Pin::port(&self.$port, stringify!($port), None$(.or(Some(self.$width)))?, concat!($($about),*))
                ),*];
                ports.retain(|port| port.width > 0);
                ports
            }

            fn settle(&mut self, values: &mut [$crate::Value]) -> bool {
                // `take(0)` skips a port that is left out.
                let mut inputs = values.iter();
                $(if let Some(value) = inputs.by_ref()$(.take(self.$width))?.next() {
                    $crate::Pin::drive(&mut self.$port, value);
                })*
                self.clock.next = false.into();
                let settled = $crate::rust_hdl::prelude::simulate(self, $crate::SETTLE_LIMIT);
                let mut outputs = values.iter_mut();
                $(if let Some(value) = outputs.by_ref()$(.take(self.$width))?.next() {
                    $crate::Pin::sample(&self.$port, value);
                })*
                settled
            }

            fn rise(&mut self) {
                self.clock.next = true.into();
                $crate::rust_hdl::prelude::Block::update_all(self);
            }
        }
    };
}

/// A signal crosses one level of hierarchy a pass, so this allows for any sane nesting.
#[doc(hidden)]
pub const SETTLE_LIMIT: usize = 200;
