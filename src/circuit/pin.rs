//! Moves values between a port and its rust-hdl signal.

use super::{Port, Role, Value};
use rust_hdl::prelude::{Bits, In, Logic, Out, Signal};

/// A signal that can be a port.
#[doc(hidden)]
pub trait Pin: Logic {
    const IS_INPUT: bool;
    const WIDTH: usize;

    fn drive(&mut self, _value: &Value) {}

    fn sample(&self, _value: &mut Value) {}

    /// rust-hdl does not say which end of a join a circuit is, so the inputs of both count as driven.
    fn connect_if_joinable(&mut self, name: &str) {
        if Self::IS_INPUT && matches!(Role::by_convention(name, true), Role::Reset | Role::Stream(..)) {
            self.connect();
        }
    }

    fn port(
        &self,
        name: &'static str,
        width: Option<usize>,
        role: Option<Role>,
        about: &'static str,
    ) -> Port {
        let role = role.unwrap_or_else(|| Role::by_convention(name, Self::IS_INPUT));
        Port::new(name, Self::IS_INPUT, width.unwrap_or(Self::WIDTH), role, about.trim())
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
