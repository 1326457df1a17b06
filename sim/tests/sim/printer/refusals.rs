//! What no printer could translate faithfully.

use lrc_hdl::Circuit;
use lrc_hdl::verilog::Module;
use rust_hdl::prelude::*;

const RUST_CONSTANT: u64 = 3;

#[derive(LogicBlock, Default)]
struct Raw {
    level: Signal<Out, Bit>,
}

impl Logic for Raw {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        Verilog::Custom("assign level = 1;".into())
    }
}

circuit!(HandWritten { raw: Raw } #[hdl_gen] fn update(&mut self) {
    self.y.next = 0.into();
});
circuit!(NamedConstant {} #[hdl_gen] fn update(&mut self) {
    self.y.next = 0.into();
    self.y.next = RUST_CONSTANT.into();
});
circuit!(Guard {} #[hdl_gen] fn update(&mut self) {
    self.y.next = 0.into();
    match self.b.val().any() {
        true if self.s_axis_tdata.val().any() => self.y.next = 1.into(),
        true => self.y.next = 2.into(),
        _ => {}
    }
});
circuit!(IndexSum {} #[hdl_gen] fn update(&mut self) {
    self.y.next = 0.into();
    if self.b.val().get_bit(self.s_axis_tdata.val().get_bits::<2>(0).index() + 1) { self.y.next = 1.into(); }
});
circuit!(Signedness {} #[hdl_gen] fn update(&mut self) {
    self.y.next = 0.into();
    if signed_cast(self.s_axis_tdata.val()) < signed_cast(self.b.val()) { self.y.next = 1.into(); }
});
circuit!(Overflow {} #[hdl_gen] fn update(&mut self) {
    self.y.next = 0.into();
    self.y.next = 0x10000.into();
});
circuit!(HiddenCast {} #[hdl_gen] fn update(&mut self) {
    self.y.next = 0.into();
    self.y.next = self.b.val().index().to_bits();
});
circuit!(HiddenCastInSum {} #[hdl_gen] fn update(&mut self) {
    self.y.next = 0.into();
    self.y.next = self.y.val() + self.b.val().index().to_bits::<16>();
});
circuit!(Outside {} #[hdl_gen] fn update(&mut self) {
    self.y.next = 0.into();
    self.y.next = self.y.val().replace_bit(16, true);
});
circuit!(Latch {} #[hdl_gen] fn update(&mut self) {
    if self.s_axis_tdata.val().any() { self.y.next = 1.into(); }
});
circuit!(Feedback {} #[hdl_gen] fn update(&mut self) {
    self.y.next = self.y.val() + 1;
});
circuit!(Unclocked { state: DFF<Bit> } #[hdl_gen] fn update(&mut self) {
    self.y.next = 0.into();
});
circuit!(Undriven { other: Signal<Local, Bit> } #[hdl_gen] fn update(&mut self) {
    self.other.next = true;
});

#[test]
fn what_cannot_be_translated_is_refused() {
    let cases: [(&dyn Circuit, &str); 13] = [
        (&HiddenCastInSum::default(), "use bit_cast"),
        (&Overflow::default(), "does not fit in 16 bits"),
        (&HiddenCast::default(), "use bit_cast"),
        (&Outside::default(), "bit 16 is outside"),
        (&HandWritten::default(), "not #[hdl_gen] logic"),
        (&NamedConstant::default(), "Constant field"),
        (&Guard::default(), "match guards"),
        (&IndexSum::default(), "local signal first"),
        (&Signedness::default(), "signed"),
        (&Latch::default(), "latch"),
        (&Feedback::default(), "read before it is assigned"),
        (&Unclocked::default(), "not clocked"),
        (&Undriven::default(), "never assigned"),
    ];
    for (circuit, reason) in cases {
        let refusal = Module::new(circuit, "refused", "").unwrap_err().to_string();
        assert!(refusal.contains(reason), "{refusal}");
    }
}
