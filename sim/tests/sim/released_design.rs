//! A Rust design that was written against a release. It drives only the ports that there were then.
#![allow(missing_docs)]

use lrc_hdl::cores::{Receiver, UartRx};
use lrc_hdl::model::uart::Line;
use rust_hdl::prelude::*;

lrc_hdl::ports! {
    /// Shows the last byte of each good frame. For function 06, that is the value's low byte.
    #[derive(LogicBlock)]
    pub struct Lamps {
        standard rst,
        /// The serial line.
        pub rxd: Signal<In, Bit>,
        /// The lamps.
        pub lamps: Signal<Out, Bits<8>>,
        ..
        uart: UartRx,
        modbus: Receiver,
        shown: DFF<Bits<8>>,
    }
}

impl Lamps {
    /// Modbus allows a second between characters, which is `baud` bit times.
    pub fn new(line: Line) -> Result<Self, lrc_hdl::Error> {
        Ok(lrc_hdl::assemble!(Lamps {
            uart: UartRx::new(line, line.baud as usize)?,
            modbus: Receiver::new(&"modbus-ascii".parse()?)?,
        }))
    }
}

impl Logic for Lamps {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, uart, modbus);
        dff_setup!(self, clock, shown);
        self.uart.rst.next = self.rst.val();
        self.uart.rxd.next = self.rxd.val();
        self.uart.m_axis_tready.next = self.modbus.s_axis_tready.val();

        self.modbus.rst.next = self.rst.val();
        self.modbus.s_axis_tdata.next = self.uart.m_axis_tdata.val();
        self.modbus.s_axis_tvalid.next = self.uart.m_axis_tvalid.val();
        self.modbus.s_axis_tuser.next = self.uart.m_axis_tuser.val();
        self.modbus.timeout.next = self.uart.idle.val();
        self.modbus.m_axis_tready.next = true;

        if self.modbus.m_axis_tvalid.val()
            && self.modbus.m_axis_tlast.val()
            && !self.modbus.m_axis_tuser.val()
        {
            self.shown.d.next = self.modbus.m_axis_tdata.val();
        }
        self.lamps.next = self.shown.q.val();
    }
}

mod tests {
    use super::*;
    use lrc_hdl::verilog::Module;
    use lrc_sim::{Bench, Input, replay};

    /// A good frame that writes 5a, then one that writes ff and has a wrong LRC.
    const FRAMES: &[u8] = b":01060000005A9F\r\n:0106000000FF00\r\n";

    fn line() -> Line {
        Line::new(16 * 9600, 9600, "7E1".parse().unwrap()).unwrap()
    }

    fn levels() -> impl Iterator<Item = bool> {
        FRAMES.iter().flat_map(|character| line().format.levels((*character).into()))
    }

    #[test]
    fn only_a_good_frame_sets_the_lamps() -> Result<(), lrc_sim::Error> {
        let run = Bench::alone(Lamps::new(line())?).record().run(Input::serial(line(), 1.02, levels()))?;
        let mut shown: Vec<u64> = run.trace.clocks().map(|pins| pins.value("lamps").low()).collect();
        shown.dedup();
        assert_eq!(shown, [0, 0x5a]);

        // The Verilog must do the same on every clock.
        replay::module(
            &run.trace,
            &Module::new(&Lamps::new(line())?, "modbus_lamps", "Lamps set over Modbus.")?,
        )
    }

    #[test]
    fn rust_hdls_own_simulation_agrees() {
        let mut lamps = Lamps::new(line()).unwrap();
        lamps.connect_all();
        let mut simulation = Simulation::new();
        simulation.add_clock(5, |lamps: &mut Box<Lamps>| lamps.clock.next = !lamps.clock.val());
        simulation.add_testbench(|mut sim: Sim<Lamps>| {
            let mut lamps = sim.init()?;
            for level in levels() {
                lamps.rxd.next = level;
                lamps = sim.wait(16 * 10, lamps)?;
            }
            lamps = sim.wait(1000, lamps)?;
            sim_assert_eq!(sim, lamps.lamps.val(), 0x5a, lamps);
            sim.done(lamps)
        });
        simulation.run(Box::new(lamps), 100_000).unwrap();
    }
}
