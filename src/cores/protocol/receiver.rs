//! Finds and judges a protocol's frames.

use super::classifier::{Character, Classifier};
use super::finder::{Finder, finder};
use super::judge::{Judge, PayloadByte};
use crate::Error;
use crate::cores::parts::{Outlet, Register};
use crate::model::protocol::Protocol;
use rust_hdl::prelude::*;

crate::ports! {
    /// Line characters in; each frame's payload out, judged.
    ///
    /// ```
    /// use lrc_hdl::{cores::Receiver, model::protocol::Protocol, verilog::Module};
    ///
    /// let dialect = "iso1155".parse::<Protocol>()?.covering_opener(true);
    /// let module = Module::new(&Receiver::new(&dialect)?, "scale_rx", "Its check covers the STX.")?;
    /// assert!(module.text().contains("stray_valid"));
    /// # Ok::<(), lrc_hdl::Error>(())
    /// ```
    #[derive(LogicBlock)]
    pub struct Receiver {
        pub clock: Signal<In, Clock>,
        /// Synchronous reset, active high.
        pub rst: Signal<In, Bit>,
        /// A character from the line.
        pub s_axis_tdata: Signal<In, Bits<8>>,
        /// The source offers a beat.
        pub s_axis_tvalid: Signal<In, Bit>,
        /// The core takes the beat on offer.
        pub s_axis_tready: Signal<Out, Bit>,
        /// The character came with an error, so its frame is bad.
        pub s_axis_tuser: Signal<In, Bit>,
        /// A pulse ends an unfinished frame as bad, ahead of any character on that clock.
        pub timeout: Signal<In, Bit>,
        /// The payload.
        pub m_axis_tdata: Signal<Out, Bits<8>>,
        /// The core offers a beat.
        pub m_axis_tvalid: Signal<Out, Bit>,
        /// The sink takes the beat on offer.
        pub m_axis_tready: Signal<In, Bit>,
        /// The payload's last byte.
        pub m_axis_tlast: Signal<Out, Bit>,
        /// High on the last byte: do not trust this frame.
        pub m_axis_tuser: Signal<Out, Bit>,
        /// One clock for each frame that passes.
        pub status_good: Signal<Out, Bit>,
        /// One clock for each frame that fails.
        pub status_bad: Signal<Out, Bit>,
        /// A character outside any frame, while stray_valid is high.
        pub stray_data: Signal<Out, Bits<8>>,
        /// One clock for each such character, two clocks after it with the sink ready.
        pub stray_valid: Signal<Out, Bit>,
        ..
        ready: Register<Bit>,
        timeout_waits: Register<Bit>,
        classifier: Classifier,
        times_out: Register<Bit>,
        arrives: Register<Bit>,
        character: Register<Character>,
        has_error: Register<Bit>,
        finder: Finder,
        is_stray: Register<Bit>,
        stray: Register<Bits<8>>,
        judge: Judge,
        outlet: Outlet<PayloadByte>,
    }
}

impl Receiver {
    /// A receiver for `protocol`.
    ///
    /// # Errors
    /// If the protocol's check has no circuit.
    pub fn new(protocol: &Protocol) -> Result<Self, Error> {
        Ok(assemble!(
            Self {
                classifier: Classifier::new(protocol),
                finder: finder(protocol),
                judge: Judge::new(protocol.check)?
            },
            [
                clock, rst, s_axis_tdata, s_axis_tvalid, s_axis_tready, s_axis_tuser, timeout, m_axis_tdata,
                m_axis_tvalid, m_axis_tready, m_axis_tlast, m_axis_tuser, status_good, status_bad,
                stray_data, stray_valid, ready, timeout_waits, times_out, arrives, character, has_error,
                is_stray, stray, outlet
            ]
        ))
    }

    /// Clocks from a frame's final character to its last byte and status, with the sink ready.
    pub fn latency(&self) -> usize {
        self.judge.latency() + 2
    }
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, finder, judge, outlet);
        dff_setup!(
            self, clock, ready, timeout_waits, times_out, arrives, character, has_error, is_stray, stray
        );

        comment!("A timeout has no handshake, so one in a stall must wait.");
        self.ready.d.next = self.outlet.will_advance.val();
        self.s_axis_tready.next = self.ready.q.val();
        self.timeout_waits.d.next =
            !self.outlet.advance.val() && (self.timeout.val() || self.timeout_waits.q.val());

        comment!("Classify: keeps the comparisons out of the framing logic.");
        self.classifier.octet.next = self.s_axis_tdata.val();
        if self.outlet.advance.val() {
            self.times_out.d.next = self.timeout.val() || self.timeout_waits.q.val();
            self.arrives.d.next = self.s_axis_tvalid.val() && self.ready.q.val();
            self.character.d.next = self.classifier.character.val();
            self.has_error.d.next = self.s_axis_tuser.val();
        }
        self.finder.rst.next = self.rst.val();
        self.finder.enable.next = self.outlet.advance.val();
        self.finder.timeout.next = self.times_out.q.val();
        self.finder.valid.next = self.arrives.q.val();
        self.finder.character.next = self.character.q.val();
        self.finder.has_error.next = self.has_error.q.val();

        comment!("Report characters that belong to no frame.");
        self.is_stray.d.next = self.outlet.advance.val() && self.finder.is_stray.val();
        self.stray.d.next = self.character.q.val().byte;
        self.stray_valid.next = self.is_stray.q.val();
        self.stray_data.next = self.stray.q.val();

        self.judge.rst.next = self.rst.val();
        self.judge.enable.next = self.outlet.advance.val();
        self.judge.step.next = self.finder.step.val();
        self.status_good.next = self.judge.good.val();
        self.status_bad.next = self.judge.bad.val();

        self.outlet.rst.next = self.rst.val();
        self.outlet.valid.next = self.judge.valid.val();
        self.outlet.beat.next = self.judge.payload.val();
        self.outlet.tready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.outlet.tvalid.val();
        self.m_axis_tdata.next = self.outlet.offer.val().byte;
        self.m_axis_tlast.next = self.outlet.offer.val().last;
        self.m_axis_tuser.next = self.outlet.offer.val().bad;

        if self.rst.val() {
            self.ready.d.next = false;
            self.arrives.d.next = false;
            self.is_stray.d.next = false;
        }
    }
}
