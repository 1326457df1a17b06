//! Codes seven bytes as eight rows of nine tracks.

use super::field::{Remainder, Shuffle};
use crate::cores::parts::{Delay, Intake, Outlet, Register};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct CodedRow {
    data: Bits<8>,
    parity: Bit,
    is_check: Bit,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Place {
    is_first: Bit,
    is_check: Bit,
}

/// A bit for each row that follows a group's first.
const ROWS_AFTER_FIRST: u64 = 0x7f;

crate::ports! {
    /// Each seven bytes, or fewer padded with zeros, become eight coded rows.
    ///
    /// ```
    /// use lrc_hdl::{cores::OrcEncoder, verilog::Module};
    ///
    /// let module = Module::new(&OrcEncoder::default(), "link_tx", "Drives nine wires.")?;
    /// assert!(module.text().contains("m_axis_tuser"));
    /// # Ok::<(), lrc_hdl::Error>(())
    /// ```
    #[derive(LogicBlock)]
    pub struct OrcEncoder {
        pub clock: Signal<In, Clock>,
        /// Synchronous reset, active high.
        pub rst: Signal<In, Bit>,
        /// A data byte.
        pub s_axis_tdata: Signal<In, Bits<8>>,
        /// The source offers a beat.
        pub s_axis_tvalid: Signal<In, Bit>,
        /// The core takes the beat on offer.
        pub s_axis_tready: Signal<Out, Bit>,
        /// Ends the group here; zeros fill the rest of it.
        pub s_axis_tlast: Signal<In, Bit>,
        /// Tracks 0 to 7: seven data rows, then the check row.
        pub m_axis_tdata: Signal<Out, Bits<8>>,
        /// The core offers a beat.
        pub m_axis_tvalid: Signal<Out, Bit>,
        /// The sink takes the beat on offer.
        pub m_axis_tready: Signal<In, Bit>,
        /// The check row.
        pub m_axis_tlast: Signal<Out, Bit>,
        /// Track 8: the row's odd parity bit.
        pub m_axis_tuser: Signal<Out, Bit>,
        ..
        intake: Intake<Bits<8>>,
        closes: Signal<Local, Bit>,
        has_row: Signal<Local, Bit>,
        rows_after: Register<Bits<8>>,
        filling: Register<Bit>,
        taken: Delay<Place>,
        row: Signal<Local, Bits<8>>,
        remainder: Remainder,
        check: Shuffle,
        summed: Delay<CodedRow>,
        octet: Signal<Local, Bits<8>>,
        coded: Delay<CodedRow>,
        outlet: Outlet<CodedRow>,
        whole_group: Constant<Bits<8>>,
    }
}

impl OrcEncoder {
    /// Clocks from a byte going in to its coming out, with the sink ready.
    pub(crate) const LATENCY: usize = 4;
}

impl Default for OrcEncoder {
    fn default() -> Self {
        assemble!(
            Self {
                rows_after: Register::starting_at(ROWS_AFTER_FIRST.into()),
                taken: Delay::new(1),
                check: Shuffle::to_tracks(),
                summed: Delay::new(1),
                coded: Delay::new(1),
                whole_group: Constant::new(ROWS_AFTER_FIRST.into()),
            },
            [
                clock, rst, s_axis_tdata, s_axis_tvalid, s_axis_tready, s_axis_tlast, m_axis_tdata,
                m_axis_tvalid, m_axis_tready, m_axis_tlast, m_axis_tuser, intake, closes, has_row, filling,
                row, remainder, octet, outlet
            ]
        )
    }
}

impl Logic for OrcEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, intake, taken, remainder, summed, coded, outlet);
        dff_setup!(self, clock, rows_after, filling);

        comment!("After a group's last byte, its other rows go by as zeros.");
        self.closes.next = self.s_axis_tlast.val() || !self.rows_after.q.val().get_bit(1);
        self.intake.rst.next = self.rst.val();
        self.intake.tvalid.next = self.s_axis_tvalid.val();
        self.intake.tdata.next = self.s_axis_tdata.val();
        self.intake.tlast.next = self.closes.val();
        self.intake.tuser.next = false;
        self.intake.gap.next = self.rows_after.q.val();
        self.intake.advance.next = self.outlet.advance.val();
        self.intake.holds.next = self.outlet.holds.val();
        self.intake.will_advance.next = self.outlet.will_advance.val();
        self.s_axis_tready.next = self.intake.tready.val();
        self.has_row.next = (self.s_axis_tvalid.val() && self.intake.tready.val()) || self.filling.q.val();
        if self.outlet.advance.val() && self.has_row.val() {
            self.filling.d.next =
                self.rows_after.q.val().get_bit(0) && (self.filling.q.val() || self.closes.val());
            if self.rows_after.q.val().get_bit(0) {
                self.rows_after.d.next = self.rows_after.q.val() >> 1;
            } else {
                self.rows_after.d.next = self.whole_group.val();
            }
        }
        self.taken.rst.next = self.rst.val();
        self.taken.enable.next = self.outlet.advance.val();
        self.taken.valid.next = self.has_row.val();
        self.taken.payload.next.is_first = self.rows_after.q.val().get_bit(6);
        self.taken.payload.next.is_check = !self.rows_after.q.val().get_bit(0);

        comment!("With a zero in the check row, the remainder is the check.");
        self.row.next = 0.into();
        if self.intake.valid.val() {
            self.row.next = self.intake.data.val();
        }
        self.remainder.step.next = self.outlet.advance.val() && self.taken.late_valid.val();
        self.remainder.is_first.next = self.taken.late.val().is_first;
        self.remainder.row.next = self.row.val();
        self.check.bits.next = self.remainder.value.val();
        self.summed.rst.next = self.rst.val();
        self.summed.enable.next = self.outlet.advance.val();
        self.summed.valid.next = self.taken.late_valid.val();
        self.summed.payload.next.data = self.row.val();
        self.summed.payload.next.parity = false;
        self.summed.payload.next.is_check = self.taken.late.val().is_check;

        comment!("Fill in the check, and give every row odd parity.");
        if self.summed.late.val().is_check {
            self.octet.next = self.check.shuffled.val();
        } else {
            self.octet.next = self.summed.late.val().data;
        }
        self.coded.rst.next = self.rst.val();
        self.coded.enable.next = self.outlet.advance.val();
        self.coded.valid.next = self.summed.late_valid.val();
        self.coded.payload.next = self.summed.late.val();
        self.coded.payload.next.data = self.octet.val();
        self.outlet.rst.next = self.rst.val();
        self.outlet.valid.next = self.coded.late_valid.val();
        self.outlet.beat.next = self.coded.late.val();
        self.outlet.beat.next.parity = !self.coded.late.val().data.xor();
        self.outlet.tready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.outlet.tvalid.val();
        self.m_axis_tdata.next = self.outlet.offer.val().data;
        self.m_axis_tuser.next = self.outlet.offer.val().parity;
        self.m_axis_tlast.next = self.outlet.offer.val().is_check;

        if self.rst.val() {
            self.rows_after.d.next = self.whole_group.val();
            self.filling.d.next = false;
        }
    }
}
