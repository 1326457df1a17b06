//! The correcting repeater: UART, corrector, encoder, queue, UART.

use super::Repeater;
use super::cutter::Cutter;
use super::panel::Panel;
use crate::BoardIo;
use lrc_hdl::Optimize::Area;
use lrc_hdl::cores::{ByteQueue, Parity2dCorrector, Parity2dEncoder, UartRx, UartTx};
use lrc_hdl::model::Parity;
use lrc_hdl::{Axis, Error, Rst, Tlast, Tuser};
use rust_hdl::prelude::*;

lrc_hdl::ports! {
    #[derive(LogicBlock)]
    pub(super) struct BlockRepeater<const BITS: usize> {
        /// The reset button, low while pressed. It may change at any time.
        pub rst_n: Signal<In, Bit> => _button_bits,
        /// The serial line from the host. It may change at any time.
        pub rxd: Signal<In, Bit>,
        /// The serial line to the host.
        pub txd: Signal<Out, Bit>,
        /// Life, then the latest verdict: good, corrected, bad. With two LEDs, red and green.
        pub led: Signal<Out, Bits<8>> => _led_bits,
        ..
        io: BoardIo,
        panel: Panel,
        rx: UartRx<9>,
        cutter: Cutter<BITS>,
        corrector: Parity2dCorrector<BITS>,
        encoder: Parity2dEncoder<BITS>,
        character: Signal<Local, Bits<9>>,
        /// The backlog from a host whose clock is a little fast.
        queue: ByteQueue,
        tx: UartTx<9>,
        parity_track: Constant<Bits<8>>,
        _button_bits: usize,
        _led_bits: usize,
    }
}

impl<const BITS: usize> BlockRepeater<BITS> {
    pub fn new(design: &Repeater, rows: usize) -> Result<Self, Error> {
        Ok(lrc_hdl::assemble!(BlockRepeater {
            io: BoardIo::new(&design.board),
            panel: Panel::new(&design.board, design.line.clock_hz),
            rx: UartRx::optimized(Area, design.line, design.quiet_bits)?,
            cutter: Cutter::new(rows),
            corrector: Parity2dCorrector::optimized(Area, Parity::Even, rows)?,
            encoder: Parity2dEncoder::optimized(Area, Parity::Even),
            tx: UartTx::optimized(Area, design.line)?,
            parity_track: Constant::new(BITS.to_bits()),
            _button_bits: design.board.has_button.into(),
            _led_bits: design.board.leds,
        }))
    }
}

impl<const BITS: usize> Logic for BlockRepeater<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, io, panel, rx, cutter, corrector, encoder, queue, tx);
        self.io.rst_n.next = self.rst_n.val();
        self.panel.rst.next = self.io.rst.val();
        self.panel.good.next = self.corrector.status_good.val();
        self.panel.corrected.next = self.corrector.status_corrected.val();
        self.panel.bad.next = self.corrector.status_bad.val();
        self.io.lit.next = self.panel.lit.val();
        self.led.next = self.io.led.val();

        self.rx.rst.next = self.io.rst.val();
        self.rx.rxd.next = self.rxd.val();
        Axis::<Rst>::join(&mut self.rx, &mut self.cutter);
        self.cutter.quiet.next = self.rx.idle.val();
        Axis::<(Tlast, Tuser, Rst)>::join(&mut self.cutter, &mut self.corrector);
        Axis::<(Tlast, Tuser, Rst)>::join(&mut self.corrector, &mut self.encoder);
        self.encoder.m_axis_tready.next = self.queue.s_axis_tready.val();

        // Seven bits and their parity make one byte, so that the queue takes one RAM.
        self.queue.rst.next = self.io.rst.val();
        self.queue.s_axis_tvalid.next = self.encoder.m_axis_tvalid.val();
        self.character.next = bit_cast::<9, BITS>(self.encoder.m_axis_tdata.val())
            .replace_bit(self.parity_track.val().index(), self.encoder.m_axis_tuser.val());
        self.queue.s_axis_tdata.next = bit_cast::<8, 9>(self.character.val());
        self.queue.s_axis_tuser.next = self.character.val().get_bit(8);
        self.queue.s_axis_tlast.next = false;
        self.queue.m_axis_tready.next = self.tx.s_axis_tready.val();

        self.tx.rst.next = self.io.rst.val();
        self.tx.s_axis_tvalid.next = self.queue.m_axis_tvalid.val();
        self.tx.s_axis_tdata.next =
            bit_cast::<9, 8>(self.queue.m_axis_tdata.val()).replace_bit(8, self.queue.m_axis_tuser.val());
        self.txd.next = self.tx.txd.val();
    }
}
