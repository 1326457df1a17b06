//! The ORC for a frame of any length. Its last group is coded as if zeros filled it, but they are not sent.

use crate::Optimize;
use crate::cores::parts::Register;
use crate::cores::{OrcCorrector, OrcEncoder};
use rust_hdl::prelude::*;

crate::ports! {
    /// `tlast` marks the frame's last row, not each group's.
    #[derive(LogicBlock)]
    pub(super) struct ShortenedEncoder {
        standard rst,
        pub s_axis_tdata: Signal<In, Bits<8>>,
        standard s_axis,
        pub s_axis_tlast: Signal<In, Bit>,
        pub m_axis_tdata: Signal<Out, Bits<8>>,
        standard m_axis,
        pub m_axis_tlast: Signal<Out, Bit>,
        ..
        orc: OrcEncoder,
        enters: Signal<Local, Bit>,
        leaves: Signal<Local, Bit>,
        byte_leaves: Signal<Local, Bit>,
        is_past_data: Signal<Local, Bit>,
        is_filling: Signal<Local, Bit>,
        /// The frame's bytes that are in the encoder.
        pending: Register<Bits<3>>,
        is_closing: Register<Bit>,
    }
}

impl ShortenedEncoder {
    pub fn new(optimize: Optimize) -> Self {
        assemble!(ShortenedEncoder { orc: OrcEncoder::optimized(optimize) })
    }
}

impl Logic for ShortenedEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, orc);
        dff_setup!(self, clock, pending, is_closing);
        self.orc.rst.next = self.rst.val();
        self.orc.s_axis_tvalid.next = self.s_axis_tvalid.val() && !self.is_closing.q.val();
        self.orc.s_axis_tdata.next = self.s_axis_tdata.val();
        self.orc.s_axis_tlast.next = self.s_axis_tlast.val();
        self.s_axis_tready.next = self.orc.s_axis_tready.val() && !self.is_closing.q.val();

        comment!("The filling looks like data. It is what comes out after all");
        comment!("of the frame's bytes have, and before the check row.");
        self.is_past_data.next = self.is_closing.q.val() && !self.pending.q.val().any();
        self.is_filling.next = self.is_past_data.val() && !self.orc.m_axis_tlast.val();
        self.orc.m_axis_tready.next = self.m_axis_tready.val() || self.is_filling.val();
        self.m_axis_tvalid.next = self.orc.m_axis_tvalid.val() && !self.is_filling.val();
        self.m_axis_tdata.next = self.orc.m_axis_tdata.val();
        self.m_axis_tlast.next = self.is_past_data.val();
        self.enters.next = self.s_axis_tvalid.val() && self.s_axis_tready.val();
        self.leaves.next = self.m_axis_tvalid.val() && self.m_axis_tready.val();
        self.byte_leaves.next = self.leaves.val() && !self.orc.m_axis_tlast.val();
        if self.enters.val() && !self.byte_leaves.val() {
            self.pending.d.next = self.pending.q.val() + 1;
        } else if !self.enters.val() && self.byte_leaves.val() {
            self.pending.d.next = self.pending.q.val() - 1;
        }
        self.is_closing.d.next = (self.enters.val() && self.s_axis_tlast.val())
            || (self.is_closing.q.val() && !(self.leaves.val() && self.is_past_data.val()));

        if self.rst.val() {
            self.pending.d.next = 0.into();
            self.is_closing.d.next = false;
        }
    }
}

crate::ports! {
    /// Its rows come a character time apart, so each group has left before the next one ends.
    #[derive(LogicBlock)]
    pub(super) struct ShortenedCorrector {
        standard rst,
        pub s_axis_tdata: Signal<In, Bits<8>>,
        standard s_axis,
        pub s_axis_tlast: Signal<In, Bit>,
        pub s_axis_tuser: Signal<In, Bit>,
        pub m_axis_tdata: Signal<Out, Bits<8>>,
        standard m_axis,
        pub m_axis_tlast: Signal<Out, Bit>,
        /// Some group of this frame so far was bad.
        pub m_axis_tuser: Signal<Out, Bit>,
        pub status_corrected: Signal<Out, Bit>,
        ..
        orc: OrcCorrector,
        is_filling: Signal<Local, Bit>,
        enters: Signal<Local, Bit>,
        leaves: Signal<Local, Bit>,
        is_data: Signal<Local, Bit>,
        position: Register<Bits<3>>,
        /// The data rows of the last group that have yet to come out.
        data_rows: Register<Bits<3>>,
        is_closing: Register<Bit>,
        is_bad: Register<Bit>,
    }
}

impl ShortenedCorrector {
    pub fn new(optimize: Optimize) -> Self {
        assemble!(ShortenedCorrector { orc: OrcCorrector::optimized(optimize) })
    }

    /// The most clocks from a frame's last row to its last byte.
    pub fn latency(&self, optimize: Optimize) -> usize {
        7 + self.orc.latencies(optimize)[1]
    }
}

impl Logic for ShortenedCorrector {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, orc);
        dff_setup!(self, clock, position, data_rows, is_closing, is_bad);
        self.orc.rst.next = self.rst.val();
        self.orc.erased.next = 0.into();
        self.status_corrected.next = self.orc.status_corrected.val();

        comment!("The frame's last row is a check row. It waits while zeros");
        comment!("fill its group.");
        self.is_filling.next =
            self.s_axis_tvalid.val() && self.s_axis_tlast.val() && !self.position.q.val().all();
        self.s_axis_tready.next = self.orc.s_axis_tready.val() && !self.is_filling.val();
        self.orc.s_axis_tvalid.next = self.s_axis_tvalid.val();
        self.orc.s_axis_tlast.next = false;
        self.orc.s_axis_tuser.next = self.s_axis_tuser.val() || self.is_filling.val();
        self.orc.s_axis_tdata.next = self.s_axis_tdata.val();
        if self.is_filling.val() {
            self.orc.s_axis_tdata.next = 0.into();
        }
        self.enters.next = self.s_axis_tvalid.val() && self.orc.s_axis_tready.val();
        self.position.d.next = self.position.q.val() + self.enters.val();

        comment!("Take the filling out again. A group with no data is bad,");
        comment!("but gives one byte to say so.");
        self.is_data.next = !self.is_closing.q.val() || self.data_rows.q.val().any();
        self.orc.m_axis_tready.next = self.m_axis_tready.val() || !self.is_data.val();
        self.leaves.next = self.orc.m_axis_tvalid.val() && self.m_axis_tready.val() && self.is_data.val();
        self.m_axis_tvalid.next = self.orc.m_axis_tvalid.val() && self.is_data.val();
        self.m_axis_tdata.next = self.orc.m_axis_tdata.val();
        self.m_axis_tlast.next = self.is_closing.q.val() && (self.data_rows.q.val() == 1);
        self.m_axis_tuser.next = self.is_bad.q.val();
        self.is_bad.d.next = self.is_bad.q.val() || self.orc.status_bad.val();
        if self.enters.val() && self.s_axis_tlast.val() && !self.is_closing.q.val() {
            self.is_closing.d.next = true;
            self.data_rows.d.next = self.position.q.val();
            if !self.position.q.val().any() {
                self.data_rows.d.next = 1.into();
                self.is_bad.d.next = true;
            }
        } else if self.leaves.val() {
            self.data_rows.d.next = self.data_rows.q.val() - 1;
        }

        if self.rst.val()
            || (self.is_closing.q.val()
                && self.orc.m_axis_tvalid.val()
                && self.orc.m_axis_tlast.val()
                && (self.m_axis_tready.val() || !self.is_data.val()))
        {
            self.is_closing.d.next = false;
            self.is_bad.d.next = false;
        }
        if self.rst.val() {
            self.position.d.next = 0.into();
        }
    }
}
