//! A Modbus server on a serial line.
//!
//! ```text
//!  rxd ─►┌─────────┐─ bytes, verdict ─►┌───────────┐◄─ Wishbone ─► a Bank of registers, or the user's bus
//!        │ Courier │                   │ Responder │
//!  txd ◄─└─────────┘◄─ reply ──────────└───────────┘
//! ```

mod bank;
mod request;
mod responder;
mod service;

pub use service::modbus_layer;

use super::Rate;
use super::courier::{Courier, Duties, ProtocolCourier};
use super::parts::{Hint, Stream, optional_input, signals};
use super::uart::line_ports;
use crate::model::modbus::{Registers, Server};
use crate::model::protocol::Endpoint;
use crate::{Error, Optimize, Port};
use rust_hdl::prelude::*;
use service::Service;

part! {
    /// Lets a Modbus client read and write registers: its own, or those on a Wishbone bus.
    ///
    /// ```
    /// use lrc_hdl::model::modbus::{Registers, Server};
    /// use lrc_hdl::model::{protocol::Endpoint, uart::Line};
    /// use lrc_hdl::{cores::ModbusServer, verilog::Module};
    ///
    /// let endpoint = Endpoint::new("modbus-rtu".parse()?, Line::new(12_000_000, 19_200, "8E1".parse()?)?);
    /// let server = ModbusServer::new(&endpoint, Server::new(1, Registers::Ports { holding: 2, inputs: 1 })?)?;
    /// assert!(Module::new(&server, "panel", "Two settings and a reading.")?.text().contains("holding_1"));
    /// # Ok::<(), lrc_hdl::Error>(())
    /// ```
    pub struct ModbusServer {
        /// The clock, which is `clk` in Verilog.
        pub clock: Signal<In, Clock>,
        /// Synchronous reset, active high.
        pub rst: Signal<In, Bit>,
        /// The line in, idle high.
        pub rxd: Signal<In, Bit>,
        /// The line out, idle high.
        pub txd: Signal<Out, Bit>,
        /// Enables an RS-485 driver.
        pub de: Signal<Out, Bit>,
        /// The clocks in a bit time. It need not be driven unless the endpoint has a baud port.
        pub clocks_per_bit: Signal<In, Bits<32>>,
        /// The holding registers. With a bus, there are none.
        pub holding: Vec<Signal<Out, Bits<16>>>,
        /// The input registers. With a bus, there are none.
        pub inputs: Vec<Signal<In, Bits<16>>>,
        /// Bit `n` pulses as holding register `n` takes a value.
        pub written: Signal<Out, Bits<256>>,
        /// Wishbone's `CYC_O`. Without a bus, none of these need be connected.
        pub wb_cyc_o: Signal<Out, Bit>,
        /// `STB_O`
        pub wb_stb_o: Signal<Out, Bit>,
        /// `WE_O`
        pub wb_we_o: Signal<Out, Bit>,
        /// `ADR_O`. Bit 16 is high for an input register.
        pub wb_adr_o: Signal<Out, Bits<32>>,
        /// `DAT_O`
        pub wb_dat_o: Signal<Out, Bits<16>>,
        /// `DAT_I`
        pub wb_dat_i: Signal<In, Bits<16>>,
        /// `ACK_I`
        pub wb_ack_i: Signal<In, Bit>,
        /// `ERR_I`
        pub wb_err_i: Signal<In, Bit>,
        courier: Courier,
        service: Service,
        hint: Constant<Hint>,
        _ports: Vec<Port>,
        _latency: usize,
    }
}

impl ModbusServer {
    /// A server in the area profile. It is in half duplex, whatever `endpoint` says. A low [`max_bytes`](Endpoint::max_bytes) lowers its limits on a quantity.
    ///
    /// # Errors
    /// If the line's rules are not ones that it can have, or its protocol cannot carry every request.
    pub fn new(endpoint: &Endpoint, server: Server) -> Result<Self, Error> {
        Self::optimized(Optimize::Area, endpoint, server)
    }

    /// The same in either profile.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn optimized(optimize: Optimize, endpoint: &Endpoint, server: Server) -> Result<Self, Error> {
        let server = server.within(endpoint.max_bytes())?;
        endpoint.check_for_modbus()?;
        let endpoint = &endpoint.clone().half_duplex(true);
        let duties =
            Duties { receives: true, sends: true, rehearses: false, may_be_quick: false, gives_way: true };
        let (courier, latency, _) = ProtocolCourier::plugged(optimize, endpoint, duties)?;
        let (service, has_bus) = (Service::new(&server), server.registers() == Registers::Wishbone);
        Ok(assemble!(ModbusServer {
            clocks_per_bit: optional_input(),
            holding: signals(service.holding.len()),
            inputs: signals(service.inputs.len()),
            wb_dat_i: if has_bus { Signal::default() } else { optional_input() },
            wb_ack_i: if has_bus { Signal::default() } else { optional_input() },
            wb_err_i: if has_bus { Signal::default() } else { optional_input() },
            courier,
            service,
            hint: Hint::for_profile(optimize),
            _ports: [line_ports(true, true, Rate::of(endpoint).port_bits()), Service::ports(&server)]
                .concat(),
            // Judging takes a clock, and fetching a value three.
            _latency: latency + 5,
        }))
    }

    /// The most clocks from when the UART reads a request's last stop bit to its first access.
    pub(crate) fn latency(&self) -> usize {
        self._latency
    }
}

listed_circuit!(
    ModbusServer,
    [rst rxd txd de clocks_per_bit written wb_cyc_o wb_stb_o wb_we_o wb_adr_o wb_dat_o wb_dat_i wb_ack_i wb_err_i],
    [holding inputs]
);

impl Logic for ModbusServer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, courier, service);
        self.courier.rst.next = self.rst.val();
        self.courier.rxd.next = self.rxd.val();
        self.courier.clocks_per_bit.next = self.clocks_per_bit.val();
        self.txd.next = self.courier.txd.val();
        self.de.next = self.courier.de.val();

        self.service.rst.next = self.rst.val();
        Stream::join(&mut self.courier.source, &mut self.service.sink);
        self.service.verdict.valid.next = self.courier.verdict.valid.val();
        self.service.verdict.beat.next = self.courier.verdict.beat.val().is_bad;
        Stream::join(&mut self.service.source, &mut self.courier.sink);
        self.service.is_overtaken.next = self.courier.is_overtaken.val();
        self.service.tready.next = self.courier.tready.val();

        self.written.next = self.service.written.val();
        for n in 0..self.holding.len() {
            self.holding[n].next = self.service.holding[n].val();
        }
        for n in 0..self.inputs.len() {
            self.service.inputs[n].next = self.inputs[n].val();
        }
        self.wb_cyc_o.next = self.service.wb_cyc_o.val();
        self.wb_stb_o.next = self.service.wb_stb_o.val();
        self.wb_we_o.next = self.service.wb_we_o.val();
        self.wb_adr_o.next = self.service.wb_adr_o.val();
        self.wb_dat_o.next = self.service.wb_dat_o.val();
        self.service.wb_dat_i.next = self.wb_dat_i.val();
        self.service.wb_ack_i.next = self.wb_ack_i.val();
        self.service.wb_err_i.next = self.wb_err_i.val();
    }
}
