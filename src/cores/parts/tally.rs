//! A short counter. A carry chain takes a cell or two to get going, which a few plain gates do not.

use super::Register;
use rust_hdl::prelude::*;

part! {
    pub(crate) struct Tally {
        pub clock: Signal<In, Clock>,
        pub clear: Signal<In, Bit>,
        pub step: Signal<In, Bit>,
        pub value: Signal<Out, Bits<16>>,
        carries: Signal<Local, Bit>,
        toggles: Signal<Local, Bits<16>>,
        count: Register<Bits<16>>,
        _bits: usize,
    }
}

impl Tally {
    /// It wraps round after `bits` bits.
    pub fn new(bits: usize) -> Self {
        assemble!(Tally { count: Register::narrow(bits, 0), _bits: bits })
    }
}

impl Logic for Tally {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count);
        self.value.next = self.count.q.val();
        self.carries.next = self.step.val();
        self.toggles.next = 0.into();
        for n in 0..self._bits {
            self.toggles.next = self.toggles.val().replace_bit(n, self.carries.val());
            self.carries.next = self.carries.val() && self.count.q.val().get_bit(n);
        }
        if self.clear.val() {
            self.count.d.next = 0.into();
        } else {
            self.count.d.next = self.count.q.val() ^ self.toggles.val();
        }
    }
}
