//! Circuits whose options decide how many ports they have. Those ports are elements of lists.

use super::Port;
use crate::text::interned;

impl Port {
    /// The same port, as element `nth` of the field `list`.
    pub(crate) fn listed(self, list: &str, nth: usize) -> Self {
        Self { field: interned(&format!("{list}.{nth}")), ..self }
    }

    /// Whether it is an element of a list, like a message's value or a register.
    #[doc(hidden)]
    pub fn is_listed(&self) -> bool {
        self.field.rsplit_once('.').is_some_and(|(_, nth)| nth.parse::<usize>().is_ok())
    }

    /// For a layer that is printed alone: the bundles by which it takes payloads and their verdicts.
    pub(crate) fn payloads_in() -> Vec<Self> {
        let signals = [
            ("has_byte", 1, "sink.valid"),
            ("octet", 8, "sink.beat"),
            ("ends", 1, "verdict.valid"),
            ("is_bad", 1, "verdict.beat"),
        ];
        signals.map(|(name, width, field)| Self { field, ..Self::input(name, width, "") }).into()
    }

    /// The same for the payloads that it gives.
    pub(crate) fn payloads_out() -> Vec<Self> {
        let signals = [("offers", 1, "source.valid"), ("beat", 9, "source.beat")];
        let outputs = signals.map(|(name, width, field)| Self { field, ..Self::output(name, width, "") });
        outputs.into_iter().chain([Self::input("tready", 1, "")]).collect()
    }

    /// Its field, and its place in that if it is a list.
    pub(crate) fn place(&self) -> (&'static str, usize) {
        self.field.split_once('.').map_or((self.field, 0), |(list, nth)| (list, nth.parse().unwrap_or(0)))
    }
}

/// Implements [`Circuit`](super::Circuit) for a block whose ports are in `_ports`, and lie in these signals and these lists.
macro_rules! listed_circuit {
    ($name:ident, [$($single:ident)*], [$($list:ident)*]) => {
        impl $name {
            /// Drives the inputs from `values`, or reads the outputs into them.
            fn exchange(&mut self, are_inputs: bool, values: &mut [$crate::Value]) {
                fn through(pin: &mut impl $crate::Pin, value: &mut $crate::Value) {
                    pin.drive(value);
                    pin.sample(value);
                }
                for (port, value) in self._ports.iter().zip(values).filter(|(port, _)| port.is_input == are_inputs) {
                    match port.place() {
                        $((stringify!($single), _) => through(&mut self.$single, value),)*
                        $((stringify!($list), nth) => through(&mut self.$list[nth], value),)*
                        (other, _) => unreachable!("the field {other} is not among the signals"),
                    }
                }
            }
        }

        impl $crate::Circuit for $name {
            fn ports(&self) -> Vec<$crate::Port> {
                self._ports.clone()
            }

            fn settle(&mut self, values: &mut [$crate::Value]) -> bool {
                self.exchange(true, values);
                self.clock.next = false.into();
                let settled = simulate(self, $crate::SETTLE_LIMIT);
                self.exchange(false, values);
                settled
            }

            fn rise(&mut self) {
                self.clock.next = true.into();
                self.update_all();
            }
        }
    };
}
