//! Parts of rust-hdl that the cores make little or no use of.

use super::{replay_and_lint, trace};
use lrc_hdl::Circuit;
use lrc_hdl::verilog::Module;
use rust_hdl::prelude::*;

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
    let module = module::<Machine>();
    replay_and_lint(&trace(Machine::default()), &module).unwrap();
    assert!(
        module.text().contains("localparam [1:0]  PHASE_BUSY = 2'd1;") && module.text().lines().count() < 150
    );
}

circuit!(Patterns {} #[hdl_gen] fn update(&mut self) {
    self.y.next = 0.into();
    match self.b.val().index() {
        0x7f => self.y.next = 1.into(),
        0b1000_0000 => self.y.next = 2.into(),
        255 => self.y.next = 3.into(),
        _ => {}
    }
    match self.s_axis_tdata.val().xor() {
        false => self.y.next = self.y.val() + 4,
        true => self.y.next = self.y.val() + 8,
    }
    for turn in 8..12 {
        self.y.next = self.y.val().replace_bit(turn, !(turn == 9 || turn == 10));
    }
});
circuit!(Retested {} #[hdl_gen] fn update(&mut self) {
    self.y.next = 0.into();
    if self.b.val().xor() {
        if self.b.val().xor() { self.y.next = 1.into(); } else { self.y.next = 2.into(); }
    } else if self.b.val().xor() {
        self.y.next = 3.into();
    }
});

#[derive(LogicInterface, Default)]
#[join = "Server"]
struct Client {
    question: Signal<Out, Bits<8>>,
    answer: Signal<In, Bits<8>>,
}

#[derive(LogicInterface, Default)]
#[join = "Client"]
struct Server {
    question: Signal<In, Bits<8>>,
    answer: Signal<Out, Bits<8>>,
}

#[derive(LogicBlock, Default)]
struct Incrementer {
    bus: Server,
}

impl Logic for Incrementer {
    #[hdl_gen]
    fn update(&mut self) {
        self.bus.answer.next = self.bus.question.val() + 1;
    }
}

#[derive(LogicBlock, Default)]
struct Proxy {
    bus: Server,
    inner: Incrementer,
}

impl Logic for Proxy {
    #[hdl_gen]
    fn update(&mut self) {
        Server::link(&mut self.bus, &mut self.inner.bus);
    }
}

#[derive(LogicBlock, Default)]
struct Asker {
    bus: Client,
    given: Signal<In, Bits<8>>,
    result: Signal<Out, Bits<8>>,
}

impl Logic for Asker {
    #[hdl_gen]
    fn update(&mut self) {
        self.bus.question.next = self.given.val();
        self.result.next = self.bus.answer.val();
    }
}

circuit!(Interfaces { asker: Asker, proxy: Proxy } #[hdl_gen] fn update(&mut self) {
    Client::join(&mut self.asker.bus, &mut self.proxy.bus);
    self.asker.given.next = self.b.val();
    self.y.next = bit_cast::<16, 8>(self.asker.result.val());
});

#[test]
fn number_patterns_repeated_tests_and_interfaces_translate() {
    replay_and_lint(&trace(Patterns::default()), &module::<Patterns>()).unwrap();
    replay_and_lint(&trace(Retested::default()), &module::<Retested>()).unwrap();
    replay_and_lint(&trace(Interfaces::default()), &module::<Interfaces>()).unwrap();
    assert_eq!(module::<Retested>().text().matches('?').count(), 1);
}

fn module<C: Circuit + Default>() -> Module {
    let name = std::any::type_name::<C>().rsplit(':').next().unwrap().to_lowercase();
    Module::new(&C::default(), &name, "").unwrap()
}

pub fn modules() -> [Module; 4] {
    [module::<Machine>(), module::<Patterns>(), module::<Retested>(), module::<Interfaces>()]
}
