//! A design of your own on lrc-hdl: a Modbus server whose first holding register sets the LEDs.

use lrc_bsp::{Board, BoardIo};
use lrc_hdl::Error;
use lrc_hdl::cores::ModbusServer;
use lrc_hdl::model::modbus::{self, Registers};
use lrc_hdl::model::protocol::{Endpoint, Protocol};
use lrc_hdl::model::uart::Line;
use rust_hdl::prelude::*;

lrc_hdl::ports! {
    /// Serves four holding registers, in Modbus ASCII or RTU.
    #[derive(LogicBlock)]
    pub struct Server {
        /// The reset button, low while pressed.
        pub rst_n: Signal<In, Bit>,
        /// The serial line from the client.
        pub rxd: Signal<In, Bit>,
        /// The serial line to the client.
        pub txd: Signal<Out, Bit>,
        /// The low byte of register 0.
        pub led: Signal<Out, Bits<8>>,
        ..
        io: BoardIo,
        modbus: ModbusServer,
    }
}

impl Server {
    /// A server that answers to the address `unit`.
    pub fn new(board: &Board, protocol: Protocol, line: Line, unit: u8) -> Result<Self, Error> {
        let server = modbus::Server::new(unit, Registers::Ports { holding: 4, inputs: 0 })?;
        Ok(lrc_hdl::assemble!(Server {
            io: BoardIo::new(board),
            modbus: ModbusServer::new(&Endpoint::new(protocol, line), server)?
        }))
    }
}

impl Logic for Server {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, io, modbus);
        self.io.rst_n.next = self.rst_n.val();
        self.io.lit.next = bit_cast::<8, 16>(self.modbus.holding[0].val());
        self.led.next = self.io.led.val();

        self.modbus.rst.next = self.io.rst.val();
        self.modbus.rxd.next = self.rxd.val();
        self.txd.next = self.modbus.txd.val();
    }
}

/// Runs the manual's Rust tutorial as a test.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/rust.md")]
struct Tutorial;
