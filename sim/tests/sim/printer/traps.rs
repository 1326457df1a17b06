//! What rust-hdl's own generator gets wrong.

use super::{replay_and_lint, trace};
use lrc_hdl::Circuit;
use lrc_hdl::verilog::Module;
use lrc_sim::Error;
use lrc_sim::replay::{self, Replay};
use rust_hdl::prelude::*;

circuit!(Precedence {} #[hdl_gen] fn update(&mut self) {
    self.y.next = 0.into();
    if self.s_axis_tdata.val() ^ self.b.val() == self.s_axis_tdata.val() { self.y.next = 1.into(); }
});
circuit!(Carry {} #[hdl_gen] fn update(&mut self) {
    self.y.next = 0.into();
    if (self.s_axis_tdata.val() + self.b.val()) == 0 { self.y.next = 1.into(); }
});
circuit!(Inversion {} #[hdl_gen] fn update(&mut self) {
    self.y.next = 0.into();
    if !self.s_axis_tdata.val() == 0 { self.y.next = 1.into(); }
});
circuit!(Widening {} #[hdl_gen] fn update(&mut self) {
    self.y.next = 0.into();
    self.y.next = bit_cast::<16, 8>(self.s_axis_tdata.val() + self.b.val());
});

#[test]
fn what_rust_hdl_prints_wrongly_comes_out_right() {
    fn check<C: Circuit + Default + 'static>() {
        let (trace, mut circuit) = (trace(C::default()), C::default());
        replay_and_lint(&trace, &Module::new(&circuit, "trap", "").unwrap()).unwrap();
        circuit.connect_all();
        let stock = Replay { top: "top", clock: "clock", only_when_valid: false, flags: &[] }
            .run(&trace, &generate_verilog(&circuit));
        let Err(Error::Mismatch(mismatch)) = stock else {
            panic!("{} is no trap: {stock:?}", std::any::type_name::<C>())
        };
        std::fs::remove_file(mismatch.vcd.unwrap()).unwrap();
    }
    check::<Precedence>();
    check::<Carry>();
    check::<Inversion>();
    check::<Widening>();
}

circuit!(Inclusive {} #[hdl_gen] fn update(&mut self) {
    self.y.next = 0.into();
    for bit in 0..=7 { self.y.next = self.y.val().replace_bit(bit, self.s_axis_tdata.val().get_bit(bit)); }
});

#[test]
fn an_inclusive_loop_which_no_printer_can_see_is_caught_by_the_replay() {
    let replayed = replay::module(
        &trace(Inclusive::default()),
        &Module::new(&Inclusive::default(), "inclusive", "").unwrap(),
    );
    let Err(Error::Mismatch(mismatch)) = replayed else { panic!("{replayed:?}") };
    std::fs::remove_file(mismatch.vcd.unwrap()).unwrap();
}
