//! The RAM primitive.

use super::{Sink, constant};
use rust_hdl::prelude::*;

/// What rust-hdl's own generator prints. Ours recognises a RAM by it.
pub(crate) const RAM_VERILOG: &str = "\
(* no_rw_check *) reg [word_bits-1:0] cells [0:(1 << address_bits)-1];
integer index;
initial begin
    read_data = 0;
    for (index = 0; index < (1 << address_bits); index = index + 1) cells[index] = 0;
end
always @(posedge clock) begin
    if (write$valid) cells[write_address] <= write$beat;
    if (read_enable) read_data <= cells[read_address];
end";

part! {
    /// One write port and one registered read port, as a block RAM has.
    ///
    /// On a chip, a word read while it is written is undefined, so its user must not depend on one.
    pub(crate) struct Ram<T: Synth> {
        pub clock: Signal<In, Clock>,
        pub write: Sink<T>,
        pub write_address: Signal<In, Bits<16>>,
        pub read_enable: Signal<In, Bit>,
        pub read_address: Signal<In, Bits<16>>,
        pub read_data: Signal<Out, T>,
        address_bits: Constant<Bits<32>>,
        word_bits: Constant<Bits<32>>,
        _cells: Vec<T>,
    }
}

impl<T: Synth> Ram<T> {
    pub fn new(address_bits: usize) -> Self {
        assemble!(Ram {
            address_bits: constant(address_bits),
            word_bits: constant(T::BITS),
            _cells: vec![T::default(); 1 << address_bits],
        })
    }
}

impl<T: Synth> Logic for Ram<T> {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            if self.read_enable.val() {
                self.read_data.next = self._cells[self.read_address.val().index()];
            }
            if self.write.valid.val() {
                self._cells[self.write_address.val().index()] = self.write.beat.val();
            }
        }
    }

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(RAM_VERILOG.into())
    }
}
