//! A server without its line: payloads on one side, and registers or a bus on the other.

use super::bank::Bank;
use super::responder::{Answer, Cycle, Responder};
use crate::cores::parts::{Sink, Source, StoredByte, signals};
use crate::model::modbus::{Registers, Server};
use crate::text::interned;
use crate::verilog::Module;
use crate::{Error, Port, Role};
use rust_hdl::prelude::*;

part! {
    pub(super) struct Service {
        pub clock: Signal<In, Clock>,
        pub rst: Signal<In, Bit>,
        pub sink: Sink<Bits<8>>,
        pub verdict: Sink<Bit>,
        pub is_overtaken: Signal<In, Bit>,
        pub is_listening: Signal<Out, Bit>,
        pub source: Source<StoredByte>,
        pub tready: Signal<In, Bit>,
        pub holding: Vec<Signal<Out, Bits<16>>>,
        pub inputs: Vec<Signal<In, Bits<16>>>,
        pub written: Signal<Out, Bits<256>>,
        pub wb_cyc_o: Signal<Out, Bit>,
        pub wb_stb_o: Signal<Out, Bit>,
        pub wb_we_o: Signal<Out, Bit>,
        pub wb_adr_o: Signal<Out, Bits<32>>,
        pub wb_dat_o: Signal<Out, Bits<16>>,
        pub wb_dat_i: Signal<In, Bits<16>>,
        pub wb_ack_i: Signal<In, Bit>,
        pub wb_err_i: Signal<In, Bit>,
        cycle: Signal<Local, Cycle>,
        answer: Signal<Local, Answer>,
        responder: Responder,
        bank: Bank,
        has_bus: Constant<Bit>,
    }
}

/// How many holding registers and input registers are ports.
fn counts(server: &Server) -> [usize; 2] {
    if let Registers::Ports { holding, inputs } = server.registers() { [holding, inputs] } else { [0; 2] }
}

impl Service {
    pub fn new(server: &Server) -> Self {
        let [holding, inputs] = counts(server);
        assemble!(Service {
            holding: signals(holding),
            inputs: signals(inputs),
            responder: Responder::new(server),
            bank: Bank::new(holding, inputs),
            has_bus: Constant::new(server.registers() == Registers::Wishbone),
        })
    }

    /// The ports that it shares with a whole server.
    pub fn ports(server: &Server) -> Vec<Port> {
        if server.registers() == Registers::Wishbone {
            let address = "A register's address. The top bit is high for an input register.";
            return vec![
                Port::output("wb_cyc_o", 1, "Wishbone B4 classic. Each register has a cycle of its own."),
                Port::output("wb_stb_o", 1, "The same as wb_cyc_o."),
                Port::output("wb_we_o", 1, "The cycle is a write."),
                Port::output("wb_adr_o", 17, address).with_role(Role::While("wb_stb_o")),
                Port::output("wb_dat_o", 16, "The value to write.").with_role(Role::While("wb_we_o")),
                Port::input("wb_dat_i", 16, "The value that is read, with wb_ack_i."),
                Port::input(
                    "wb_ack_i",
                    1,
                    "Ends the cycle. If nothing does within 1,024 clocks, the reply is exception 04.",
                ),
                Port::input("wb_err_i", 1, "Ends the cycle, and the reply is exception 02."),
            ];
        }
        let ([holding, inputs], named) =
            (counts(server), |stem: &str, nth: usize| interned(&format!("{stem}_{nth}")));
        let held = |nth| {
            Port::output(named("holding", nth), 16, "A holding register. It is 0 after a reset.")
                .listed("holding", nth)
        };
        let input = |nth| Port::input(named("input", nth), 16, "An input register.").listed("inputs", nth);
        let written = Port::output(
            "written",
            holding,
            "Bit n pulses on the clock on which holding_n takes a value, even the one that it had.",
        );
        (0..holding).map(held).chain((holding > 0).then_some(written)).chain((0..inputs).map(input)).collect()
    }
}

/// A server without its line, printed alone for its proofs.
#[doc(hidden)]
pub fn modbus_layer(server: &Server) -> Result<Module, Error> {
    let own = [Port::input("is_overtaken", 1, ""), Port::output("is_listening", 1, "")];
    let ports = [Port::payloads_in(), Port::payloads_out(), own.into(), Service::ports(server)].concat();
    Module::of_layer(&Service::new(server), &ports)
}

impl Logic for Service {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, responder, bank);
        self.responder.rst.next = self.rst.val();
        Sink::<Bits<8>>::link(&mut self.sink, &mut self.responder.sink);
        Sink::<Bit>::link(&mut self.verdict, &mut self.responder.verdict);
        Source::<StoredByte>::link(&mut self.source, &mut self.responder.source);
        self.responder.tready.next = self.tready.val();
        self.responder.is_overtaken.next = self.is_overtaken.val();
        self.is_listening.next = self.responder.is_listening.val();

        self.cycle.next = self.responder.cycle.val();
        self.wb_cyc_o.next = self.cycle.val().strobes;
        self.wb_stb_o.next = self.cycle.val().strobes;
        self.wb_we_o.next = self.cycle.val().writes;
        self.wb_adr_o.next =
            bit_cast::<32, 16>(self.cycle.val().address).replace_bit(16, self.cycle.val().is_input);
        self.wb_dat_o.next = self.cycle.val().data;
        self.answer.next = self.bank.answer.val();
        if self.has_bus.val() {
            self.answer.next.data = self.wb_dat_i.val();
            self.answer.next.acknowledges = self.wb_ack_i.val();
            self.answer.next.refuses = self.wb_err_i.val();
        }
        self.responder.answer.next = self.answer.val();

        self.bank.rst.next = self.rst.val();
        self.bank.cycle.next = self.cycle.val();
        self.written.next = self.bank.written.val();
        for n in 0..self.holding.len() {
            self.holding[n].next = self.bank.holding[n].val();
        }
        for n in 0..self.inputs.len() {
            self.bank.inputs[n].next = self.inputs[n].val();
        }
    }
}
