//! The printer on rust-hdl's traps: each must come out right, or be refused.

use lrc_hdl::Circuit;
use lrc_hdl::verilog::Module;
use lrc_sim::replay::{self, Replay};
use lrc_sim::tool::{Scratch, VERILATOR};
use lrc_sim::{Beat, Bench, Error, Input, Trace};
use rust_hdl::prelude::*;

/// Drives every input at random, with plenty of corner values.
pub fn trace(circuit: impl Circuit + 'static) -> Trace {
    let mut random = fastrand::Rng::with_seed(1);
    let mut byte =
        || [0, 1, 0x7f, 0x80, 0xff].get(random.usize(..10)).copied().unwrap_or_else(|| random.u32(..256));
    let has_b = circuit.ports().iter().any(|port| port.name == "b");
    let beat = |_| {
        if has_b {
            Beat::word(byte(), false).with_side("b", byte().into())
        } else {
            Beat::word(256 * byte() + byte(), false)
        }
    };
    Bench::alone(circuit).record().run((0..200).map(beat).map(Input::Beat)).unwrap().trace
}

pub fn replay_and_lint(trace: &Trace, module: &Module) -> Result<(), Error> {
    replay::module(trace, module)?;
    let (scratch, file) = (Scratch::new()?, format!("{}.v", module.name()));
    scratch.write(&file, module.text())?;
    // Random logic compares things whose answer is plain to a linter.
    scratch.run(VERILATOR, &["--lint-only", "-Wall", "-Wno-CMPCONST", "-Wno-UNSIGNED", &file]).map(drop)
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    Idle,
    Busy,
    Done,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Pair {
    low: Bits<4>,
    high: Bits<12>,
}

const RUST_CONSTANT: u64 = 3;

/// A circuit of two bytes in and a word out, with these further fields and this `update`.
macro_rules! circuit {
    ($name:ident { $($fields:tt)* } $($update:tt)*) => {
        lrc_hdl::ports! {
            #[derive(LogicBlock, Default)]
            struct $name {
                pub clock: Signal<In, Clock>,
                /// One byte.
                pub s_axis_tdata: Signal<In, Bits<8>>,
                /// The other.
                pub b: Signal<In, Bits<8>>,
                /// The result.
                pub y: Signal<Out, Bits<16>>,
                ..
                $($fields)*
            }
        }

        impl Logic for $name {
            $($update)*
        }
    };
}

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

circuit!(Machine { phase: DFF<Phase>, pair: DFF<Pair> } #[hdl_gen] fn update(&mut self) {
    dff_setup!(self, clock, phase, pair);
    self.y.next = 0.into();
    match self.phase.q.val() {
        Phase::Idle => if self.s_axis_tdata.val().xor() { self.phase.d.next = Phase::Busy; },
        Phase::Busy => {
            self.pair.d.next.low = self.pair.q.val().low + self.s_axis_tdata.val().get_bit(self.b.val().get_bits::<3>(0).index());
            self.phase.d.next = Phase::Done;
        }
        _ => {
            self.pair.d.next.high = self.pair.q.val().high - bit_cast::<12, 8>(self.b.val());
            self.phase.d.next = Phase::Idle;
        }
    }
    for turn in 0..12 {
        if self.y.val().get_bit(turn) ^ self.pair.q.val().high.get_bit(turn) {
            self.y.next = (self.y.val() << 1) ^ (self.y.val() + bit_cast::<16, 4>(self.pair.q.val().low));
        }
    }
    self.y.next = self.y.val() ^ (bit_cast::<16, 8>(self.b.val()) * self.y.val()).get_bits::<16>(9).replace_bit(self.pair.q.val().low.index(), true);
});

#[test]
fn enums_structs_loops_and_variable_indices_translate() {
    let module = Module::new(&Machine::default(), "machine", "").unwrap();
    replay_and_lint(&trace(Machine::default()), &module).unwrap();
    assert!(
        module.text().contains("localparam [1:0]  PHASE_BUSY = 2'd1;") && module.text().lines().count() < 150
    );
}

pub fn modules() -> Vec<Module> {
    let circuits: [(&dyn Circuit, &str); 2] =
        [(&Widening::default(), "widening"), (&Machine::default(), "machine")];
    circuits.map(|(circuit, name)| Module::new(circuit, name, "").unwrap()).into()
}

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
    let cases: [(&dyn Circuit, &str); 8] = [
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
