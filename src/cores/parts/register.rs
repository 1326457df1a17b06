//! The register primitive.

use super::constant;
use rust_hdl::prelude::*;

/// What rust-hdl's own generator prints. Ours recognises a register by it.
pub(crate) const REGISTER_VERILOG: &str =
    "initial q = init;\nalways @(posedge clock) q <= d & ~(~0 << kept_bits);";

/// rust-hdl's `DFF`, with a power-up value and a width that can be chosen at run time.
pub(crate) struct Register<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub d: Signal<In, T>,
    pub q: Signal<Out, T>,
    init: Constant<T>,
    kept_bits: Constant<Bits<16>>,
    truncate: fn(T, u64) -> T,
}

impl<T: Synth> Register<T> {
    pub fn starting_at(init: T) -> Self {
        Self {
            clock: Signal::default(),
            d: Signal::default(),
            q: Signal::new_with_default(init),
            init: Constant::new(init),
            kept_bits: constant(T::BITS),
            truncate: |value, _| value,
        }
    }
}

impl<const N: usize> Register<Bits<N>> {
    /// Keeps only its low `width` bits, so a counter wraps there and the rest costs nothing.
    pub fn narrow(width: usize, init: u64) -> Self {
        Self {
            kept_bits: constant(width),
            truncate: |value, width| value & ((1 << width) - 1),
            ..Self::starting_at(init.into())
        }
    }
}

impl<T: Synth> Default for Register<T> {
    fn default() -> Self {
        Self::starting_at(T::default())
    }
}

impl<T: Synth> Logic for Register<T> {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            self.d.update_all();
            self.q.next = (self.truncate)(self.d.val(), self.kept_bits.val().to_u64());
            self.q.update_all();
        }
    }

    fn connect(&mut self) {
        self.q.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(REGISTER_VERILOG.into())
    }
}

/// Most of a circuit's signals are in its registers, and the derived `Block` would compare all of
/// them on every pass of the simulator. Between clock edges only the clock can matter.
impl<T: Synth> Block for Register<T> {
    fn connect_all(&mut self) {
        self.connect();
    }

    #[inline]
    fn update_all(&mut self) {
        self.clock.update_all();
        if self.clock.changed {
            self.update();
        }
    }

    #[inline]
    fn has_changed(&self) -> bool {
        self.clock.changed
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        self.clock.accept("clock", probe);
        self.d.accept("d", probe);
        self.q.accept("q", probe);
        self.init.accept("init", probe);
        self.kept_bits.accept("kept_bits", probe);
        probe.visit_end_scope(name, self);
    }
}
