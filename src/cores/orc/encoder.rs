//! Codes seven bytes as eight rows of nine tracks.

use super::field::{Remainder, Shuffle};
use crate::Optimize;
use crate::cores::parts::{Delay, Hint, InputStage, Pace, Register, SkidBuffer};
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
        standard rst,
        /// A data byte.
        pub s_axis_tdata: Signal<In, Bits<8>>,
        standard s_axis,
        /// Ends the group here; zeros fill the rest of it.
        pub s_axis_tlast: Signal<In, Bit>,
        /// Tracks 0 to 7: seven data rows, then the check row.
        pub m_axis_tdata: Signal<Out, Bits<8>>,
        standard m_axis,
        /// The check row.
        pub m_axis_tlast: Signal<Out, Bit>,
        /// Track 8: the row's odd parity bit.
        pub m_axis_tuser: Signal<Out, Bit>,
        ..
        input_stage: InputStage<Bits<8>>,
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
        skid: SkidBuffer<CodedRow>,
        whole_group: Constant<Bits<8>>,
        hint: Constant<Hint>,
    }
}

impl OrcEncoder {
    /// An encoder in either profile. The default one is for speed.
    pub fn optimized(optimize: Optimize) -> Self {
        assemble!(OrcEncoder {
            input_stage: InputStage::new(optimize),
            rows_after: Register::starting_at(ROWS_AFTER_FIRST.into()),
            taken: Delay::for_speed(optimize),
            check: Shuffle::to_tracks(),
            summed: Delay::new(1),
            coded: Delay::for_speed(optimize),
            skid: SkidBuffer::of(optimize),
            whole_group: Constant::new(ROWS_AFTER_FIRST.into()),
            hint: Hint::for_profile(optimize),
        })
    }

    /// Clocks from a byte going in to its coming out, with the sink ready.
    pub(crate) fn latency(&self) -> usize {
        self.input_stage.latency() + self.summed.latency() + self.coded.latency() + 1
    }
}

impl Default for OrcEncoder {
    fn default() -> Self {
        Self::optimized(Optimize::Speed)
    }
}

impl Logic for OrcEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, input_stage, taken, remainder, summed, coded, skid);
        dff_setup!(self, clock, rows_after, filling);
        self.skid.rst.next = self.rst.val();
        Pace::join(&mut self.skid.pace, &mut self.input_stage.control);
        Pace::join(&mut self.skid.pace, &mut self.taken.control);
        Pace::join(&mut self.skid.pace, &mut self.summed.control);
        Pace::join(&mut self.skid.pace, &mut self.coded.control);

        comment!("After a group's last byte, its other rows go by as zeros.");
        self.closes.next = self.s_axis_tlast.val() || !self.rows_after.q.val().get_bit(1);
        self.input_stage.tvalid.next = self.s_axis_tvalid.val();
        self.input_stage.tdata.next = self.s_axis_tdata.val();
        self.input_stage.tlast.next = self.closes.val();
        self.input_stage.tuser.next = false;
        self.input_stage.gap.next = self.rows_after.q.val();
        self.input_stage.extends_gap.next = false;
        self.input_stage.will_enable.next = self.skid.will_enable.val();
        self.s_axis_tready.next = self.input_stage.tready.val();
        self.has_row.next =
            (self.s_axis_tvalid.val() && self.input_stage.tready.val()) || self.filling.q.val();
        if self.skid.pace.enable.val() && self.has_row.val() {
            self.filling.d.next =
                self.rows_after.q.val().get_bit(0) && (self.filling.q.val() || self.closes.val());
            if self.rows_after.q.val().get_bit(0) {
                self.rows_after.d.next = self.rows_after.q.val() >> 1;
            } else {
                self.rows_after.d.next = self.whole_group.val();
            }
        }
        self.taken.sink.valid.next = self.has_row.val();
        self.taken.sink.beat.next.is_first = self.rows_after.q.val().get_bit(6);
        self.taken.sink.beat.next.is_check = !self.rows_after.q.val().get_bit(0);

        comment!("With a zero in the check row, the remainder is the check.");
        self.row.next = 0.into();
        if self.input_stage.source.valid.val() {
            self.row.next = self.input_stage.source.beat.val();
        }
        self.remainder.step.next = self.skid.pace.enable.val() && self.taken.source.valid.val();
        self.remainder.is_first.next = self.taken.source.beat.val().is_first;
        self.remainder.row.next = self.row.val();
        self.check.bits.next = self.remainder.value.val();
        self.summed.sink.valid.next = self.taken.source.valid.val();
        self.summed.sink.beat.next.data = self.row.val();
        self.summed.sink.beat.next.parity = false;
        self.summed.sink.beat.next.is_check = self.taken.source.beat.val().is_check;

        comment!("Fill in the check, and give every row odd parity.");
        if self.summed.source.beat.val().is_check {
            self.octet.next = self.check.shuffled.val();
        } else {
            self.octet.next = self.summed.source.beat.val().data;
        }
        self.coded.sink.valid.next = self.summed.source.valid.val();
        self.coded.sink.beat.next = self.summed.source.beat.val();
        self.coded.sink.beat.next.data = self.octet.val();
        self.skid.sink.valid.next = self.coded.source.valid.val();
        self.skid.sink.beat.next = self.coded.source.beat.val();
        self.skid.sink.beat.next.parity = !self.coded.source.beat.val().data.xor();
        self.skid.tready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.skid.source.valid.val();
        self.m_axis_tdata.next = self.skid.source.beat.val().data;
        self.m_axis_tuser.next = self.skid.source.beat.val().parity;
        self.m_axis_tlast.next = self.skid.source.beat.val().is_check;

        if self.rst.val() {
            self.rows_after.d.next = self.whole_group.val();
            self.filling.d.next = false;
        }
    }
}
