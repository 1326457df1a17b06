//! The protocol repeater: UART, receiver, queue, transmitter, UART.

use super::Repeater;
use super::panel::Panel;
use lrc_hdl::Error;
use lrc_hdl::cores::{ByteQueue, Receiver, Transmitter, UartRx, UartTx};
use lrc_hdl::model::protocol::Protocol;
use rust_hdl::prelude::*;

lrc_hdl::ports! {
    #[derive(LogicBlock)]
    pub(super) struct FrameRepeater {
        pub clock: Signal<In, Clock>,
        /// The reset button, low while pressed. It may change at any time.
        pub rst_n: Signal<In, Bit> => _button_bits,
        /// The serial line from the host. It may change at any time.
        pub rxd: Signal<In, Bit>,
        /// The serial line to the host.
        pub txd: Signal<Out, Bit>,
        /// Life, then the latest verdict: good, corrected, bad. With two LEDs, red and green.
        pub led: Signal<Out, Bits<8>> => _led_bits,
        ..
        panel: Panel,
        rx: UartRx,
        receiver: Receiver,
        queue: ByteQueue,
        transmitter: Transmitter,
        tx: UartTx,
        _button_bits: usize,
        _led_bits: usize,
    }
}

impl FrameRepeater {
    pub fn new(design: &Repeater, protocol: &Protocol) -> Result<Self, Error> {
        Ok(Self {
            clock: Signal::default(),
            rst_n: Signal::default(),
            rxd: Signal::default(),
            txd: Signal::default(),
            led: Signal::default(),
            panel: Panel::new(design.wiring, design.line.clock_hz),
            rx: UartRx::new(design.line, design.quiet_bits)?,
            receiver: Receiver::new(protocol)?,
            queue: ByteQueue::default(),
            transmitter: Transmitter::new(protocol)?,
            tx: UartTx::new(design.line)?,
            _button_bits: design.wiring.has_button.into(),
            _led_bits: design.wiring.leds,
        })
    }
}

impl Logic for FrameRepeater {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, panel, rx, receiver, queue, transmitter, tx);
        self.panel.rst_n.next = self.rst_n.val();
        self.panel.good.next = self.receiver.status_good.val();
        self.panel.corrected.next = false;
        self.panel.bad.next = self.receiver.status_bad.val();
        self.led.next = self.panel.led.val();

        self.rx.rst.next = self.panel.rst.val();
        self.rx.rxd.next = self.rxd.val();
        self.rx.m_axis_tready.next = self.receiver.s_axis_tready.val();

        self.receiver.rst.next = self.panel.rst.val();
        self.receiver.s_axis_tvalid.next = self.rx.m_axis_tvalid.val();
        self.receiver.s_axis_tdata.next = self.rx.m_axis_tdata.val();
        self.receiver.s_axis_tuser.next = self.rx.m_axis_tuser.val();
        self.receiver.timeout.next = self.rx.idle.val();
        self.receiver.m_axis_tready.next = self.queue.s_axis_tready.val();

        self.queue.rst.next = self.panel.rst.val();
        self.queue.s_axis_tvalid.next = self.receiver.m_axis_tvalid.val();
        self.queue.s_axis_tdata.next = self.receiver.m_axis_tdata.val();
        self.queue.s_axis_tlast.next = self.receiver.m_axis_tlast.val();
        self.queue.s_axis_tuser.next = self.receiver.m_axis_tuser.val();
        self.queue.m_axis_tready.next = self.transmitter.s_axis_tready.val();

        self.transmitter.rst.next = self.panel.rst.val();
        self.transmitter.s_axis_tvalid.next = self.queue.m_axis_tvalid.val();
        self.transmitter.s_axis_tdata.next = self.queue.m_axis_tdata.val();
        self.transmitter.s_axis_tlast.next = self.queue.m_axis_tlast.val();
        self.transmitter.s_axis_tuser.next = self.queue.m_axis_tuser.val();
        self.transmitter.m_axis_tready.next = self.tx.s_axis_tready.val();

        self.tx.rst.next = self.panel.rst.val();
        self.tx.s_axis_tvalid.next = self.transmitter.m_axis_tvalid.val();
        self.tx.s_axis_tdata.next = self.transmitter.m_axis_tdata.val();
        self.txd.next = self.tx.txd.val();
    }
}
