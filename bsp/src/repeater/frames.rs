//! The protocol repeater: UART, receiver, queue, transmitter, UART.

use super::Repeater;
use super::panel::Panel;
use crate::BoardIo;
use lrc_hdl::Optimize::Area;
use lrc_hdl::cores::{ByteQueue, Receiver, Transmitter, UartRx, UartTx};
use lrc_hdl::model::protocol::Protocol;
use lrc_hdl::{Axis, Error, Rst, Tlast, Tuser};
use rust_hdl::prelude::*;

lrc_hdl::ports! {
    #[derive(LogicBlock)]
    pub(super) struct FrameRepeater {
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
        rx: UartRx,
        receiver: Receiver,
        queue: ByteQueue,
        transmitter: Transmitter,
        gap: DFF<Bits<32>>,
        is_in_gap: Signal<Local, Bit>,
        tx: UartTx,
        gap_clocks: Constant<Bits<32>>,
        gap_mask: Constant<Bits<32>>,
        _button_bits: usize,
        _led_bits: usize,
    }
}

impl FrameRepeater {
    pub fn new(design: &Repeater, protocol: &Protocol) -> Result<Self, Error> {
        // The gap runs from when the UART takes a frame's last character, up to two bits before it starts.
        let sending = design.line.clocks_per_character() + 2 * u64::from(design.line.clocks_per_bit);
        let gap_clocks = if design.silence_clocks() > 0 { sending + design.silence_clocks() } else { 0 };
        Ok(lrc_hdl::assemble!(FrameRepeater {
            io: BoardIo::new(&design.board),
            panel: Panel::new(&design.board, design.line.clock_hz),
            rx: UartRx::optimized(Area, design.line, design.quiet_bits)?,
            receiver: Receiver::optimized(Area, protocol)?,
            // A pause inside a frame would end it, so where silence counts only whole frames are sent.
            queue: ByteQueue::new(design.silence_clocks() > 0),
            gap_clocks: Constant::new(gap_clocks.into()),
            gap_mask: Constant::new(((gap_clocks + 1).next_power_of_two() - 1).into()),
            transmitter: Transmitter::optimized(Area, protocol)?,
            tx: UartTx::optimized(Area, design.line)?,
            _button_bits: design.board.has_button.into(),
            _led_bits: design.board.leds,
        }))
    }
}

impl Logic for FrameRepeater {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, io, panel, rx, receiver, queue, transmitter, tx);
        dff_setup!(self, clock, gap);
        self.io.rst_n.next = self.rst_n.val();
        self.panel.rst.next = self.io.rst.val();
        self.panel.good.next = self.receiver.status_good.val();
        self.panel.corrected.next = false;
        self.panel.bad.next = self.receiver.status_bad.val();
        self.io.lit.next = self.panel.lit.val();
        self.led.next = self.io.led.val();

        self.rx.rst.next = self.io.rst.val();
        self.rx.rxd.next = self.rxd.val();
        Axis::<(Tuser, Rst)>::join(&mut self.rx, &mut self.receiver);
        self.receiver.timeout.next = self.rx.idle.val();
        Axis::<(Tlast, Tuser, Rst)>::join(&mut self.receiver, &mut self.queue);
        Axis::<(Tlast, Tuser, Rst)>::join(&mut self.queue, &mut self.transmitter);

        // Where silence ends a frame, the line must rest after each.
        self.is_in_gap.next = (self.gap.q.val() & self.gap_mask.val()).any();
        if self.io.rst.val() {
            self.gap.d.next = 0.into();
        } else if self.is_in_gap.val() {
            self.gap.d.next = (self.gap.q.val() - 1) & self.gap_mask.val();
        } else if self.transmitter.m_axis_tvalid.val()
            && self.tx.s_axis_tready.val()
            && self.transmitter.m_axis_tlast.val()
        {
            self.gap.d.next = self.gap_clocks.val();
        }

        self.transmitter.m_axis_tready.next = self.tx.s_axis_tready.val() && !self.is_in_gap.val();

        self.tx.rst.next = self.io.rst.val();
        self.tx.s_axis_tvalid.next = self.transmitter.m_axis_tvalid.val() && !self.is_in_gap.val();
        self.tx.s_axis_tdata.next = self.transmitter.m_axis_tdata.val();
        self.txd.next = self.tx.txd.val();
    }
}
