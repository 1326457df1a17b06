//! A line's two UARTs, and its rules: what is heard of an echo, and when a frame may begin.

use super::history::Hearing;
use crate::cores::UartTx;
use crate::cores::parts::{Register, Sink, StoredByte};
use crate::cores::uart::{Deserializer, PauseTimer, Rate, on_a_line};
use crate::model::protocol::Endpoint;
use crate::model::uart::Pause;
use crate::{Error, Optimize};
use rust_hdl::prelude::*;

on_a_line!(part! {
    pub(crate) struct SerialPort {
        pub heard: Hearing,
        /// A character to send, and whether it ends its frame. It stays on offer until `tready`.
        pub sink: Sink<StoredByte>,
        pub tready: Signal<Out, Bit>,
        /// A frame's first character has gone to the UART, and its last has not.
        pub is_sending: Signal<Out, Bit>,
        /// A character is sure to be heard.
        pub is_hearing: Signal<Out, Bit>,
        /// The UART has nothing left to send.
        pub is_quiet: Signal<Out, Bit>,
        /// One clock in every bit time of what is sent.
        pub tick: Signal<Out, Bit>,
        rx: Deserializer,
        has_had_silence: Register<Bit>,
        was_driving: Register<Bit>,
        hears_echo: Register<Bit>,
        hides_timeout: Register<Bit>,
        gap: PauseTimer,
        may_send: Signal<Local, Bit>,
        is_in_frame: Register<Bit>,
        tx: UartTx,
        is_half_duplex: Constant<Bit>,
        awaits_silence: Constant<Bit>,
        has_gap: Constant<Bit>,
        waits_for_quiet: Constant<Bit>,
    }
});

impl SerialPort {
    pub fn new(optimize: Optimize, endpoint: &Endpoint) -> Result<Self, Error> {
        endpoint.validate()?;
        let (rate, awaits_silence) = (Rate::of(endpoint), endpoint.first_silence().is_some());
        let rx = Deserializer::new(optimize, rate, endpoint.timeout())?;
        Ok(assemble!(SerialPort {
            rx: if awaits_silence { rx.timing_reset() } else { rx },
            awaits_silence: Constant::new(awaits_silence),
            gap: PauseTimer::new(endpoint.gap(), rate.line)?,
            tx: UartTx::at(optimize, rate)?.with_driver_enable(),
            is_half_duplex: Constant::new(endpoint.is_half_duplex()),
            has_gap: Constant::new(endpoint.gap() != Pause::default()),
            waits_for_quiet: Constant::new(endpoint.waits_for_quiet()),
        }))
    }

    /// The same for a user that has only one direction. Neither UART then depends on the other.
    pub fn one_way(self) -> Self {
        Self { is_half_duplex: Constant::new(false), waits_for_quiet: Constant::new(false), ..self }
    }
}

impl Logic for SerialPort {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, rx, gap, tx);
        dff_setup!(self, clock, has_had_silence, was_driving, hears_echo, hides_timeout, is_in_frame);
        self.rx.rst.next = self.rst.val();
        self.tx.rst.next = self.rst.val();
        self.rx.clocks_per_bit.next = self.clocks_per_bit.val();
        self.tx.clocks_per_bit.next = self.clocks_per_bit.val();
        self.rx.rxd.next = self.rxd.val();

        comment!("A shared line echoes what is sent, and that is not heard.");
        comment!("No frame can go on after it, so it acts as a time-out.");
        self.was_driving.d.next = self.is_half_duplex.val() && self.tx.de.val();
        self.hears_echo.d.next = self.was_driving.q.val();
        self.rx.is_muted.next = self.hears_echo.q.val();

        comment!("Two time-outs in a row would close a frame twice. And a reset");
        comment!("ends the driving, but is no silence.");
        self.heard.timeout.next = !self.hides_timeout.q.val()
            && (self.rx.idle.val() || (self.was_driving.q.val() && !self.tx.de.val()));
        self.hides_timeout.d.next = self.is_half_duplex.val() && (self.heard.timeout.val() || self.rst.val());

        comment!("Where only silence parts frames, what comes before the first");
        comment!("may be the tail of one.");
        self.has_had_silence.d.next =
            !self.rst.val() && (self.has_had_silence.q.val() || self.heard.timeout.val());
        self.heard.character.valid.next =
            self.rx.character.valid.val() && (self.has_had_silence.q.val() || !self.awaits_silence.val());
        self.heard.character.beat.next = bit_cast::<8, 32>(self.rx.character.beat.val());
        self.heard.has_error.next = self.rx.has_wrong_parity.val() || self.rx.has_wrong_stop.val();
        self.heard.tick.next = self.rx.tick.val();
        self.rx.holds_idle.next = false;

        comment!("A frame's first character waits until the line is quiet.");
        self.gap.clear.next =
            self.rst.val() || self.tx.de.val() || (self.waits_for_quiet.val() && self.rx.is_active.val());
        self.gap.tick.next = self.tx.tick.val();
        self.may_send.next = !self.has_gap.val() || self.is_in_frame.q.val() || self.gap.expired.val();
        self.tx.s_axis_tvalid.next = self.sink.valid.val() && self.may_send.val();
        self.tx.s_axis_tdata.next = self.sink.beat.val().byte;
        self.tready.next = self.tx.s_axis_tready.val() && self.may_send.val();
        if self.sink.valid.val() && self.may_send.val() && self.tx.s_axis_tready.val() {
            self.is_in_frame.d.next = !self.sink.beat.val().last;
        }
        self.is_sending.next = self.is_in_frame.q.val();
        self.is_hearing.next = self.rx.is_past_start.val();
        self.is_quiet.next = self.tx.s_axis_tready.val() && !self.tx.de.val();
        self.tick.next = self.tx.tick.val();
        self.txd.next = self.tx.txd.val();
        self.de.next = self.tx.de.val();

        if self.rst.val() {
            self.is_in_frame.d.next = false;
        }
    }
}
