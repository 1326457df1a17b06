//! Cuts a stream of characters into blocks.

use rust_hdl::prelude::*;

lrc_hdl::ports! {
    /// Marks each block's last row by counting. If the line goes quiet in mid-block, it ends the block
    /// with a row that fails every column, so that the corrector cannot take it for whole.
    #[derive(LogicBlock)]
    pub(super) struct Cutter<const BITS: usize> {
        standard rst,
        /// A character, with its parity bit above its data.
        pub s_axis_tdata: Signal<In, Bits<9>>,
        standard s_axis,
        pub quiet: Signal<In, Bit>,
        pub m_axis_tdata: Signal<Out, Bits<BITS>>,
        standard m_axis,
        pub m_axis_tlast: Signal<Out, Bit>,
        pub m_axis_tuser: Signal<Out, Bit>,
        ..
        character: Signal<Local, Bits<BITS>>,
        count: DFF<Bits<16>>,
        columns: DFF<Bits<BITS>>,
        is_cut_short: DFF<Bit>,
        parity_track: Constant<Bits<8>>,
        rows: Constant<Bits<16>>,
        count_mask: Constant<Bits<16>>,
    }
}

impl<const BITS: usize> Cutter<BITS> {
    /// For blocks of `rows` data rows.
    pub fn new(rows: usize) -> Self {
        let count_mask = (rows + 1).next_power_of_two() - 1;
        lrc_hdl::assemble!(Cutter {
            parity_track: Constant::new(BITS.to_bits()),
            rows: Constant::new(rows.to_bits()),
            count_mask: Constant::new(count_mask.to_bits())
        })
    }
}

impl<const BITS: usize> Logic for Cutter<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count, columns, is_cut_short);
        self.character.next = bit_cast::<BITS, 9>(self.s_axis_tdata.val());
        self.m_axis_tuser.next = self.s_axis_tdata.val().get_bit(self.parity_track.val().index());
        self.s_axis_tready.next = self.m_axis_tready.val() && !self.is_cut_short.q.val();
        self.m_axis_tvalid.next = self.s_axis_tvalid.val() || self.is_cut_short.q.val();
        self.m_axis_tlast.next =
            self.is_cut_short.q.val() || ((self.count.q.val() & self.rows.val()) == self.rows.val());
        if self.is_cut_short.q.val() {
            self.m_axis_tdata.next = !self.columns.q.val();
        } else {
            self.m_axis_tdata.next = self.character.val();
        }

        if self.quiet.val() && self.count.q.val().any() {
            self.is_cut_short.d.next = true;
        }
        if self.m_axis_tvalid.val() && self.m_axis_tready.val() {
            self.count.d.next = (self.count.q.val() + 1) & self.count_mask.val();
            self.columns.d.next = self.columns.q.val() ^ self.character.val();
        }
        if self.rst.val() || (self.m_axis_tvalid.val() && self.m_axis_tready.val() && self.m_axis_tlast.val())
        {
            self.count.d.next = 0.into();
            self.columns.d.next = 0.into();
            self.is_cut_short.d.next = false;
        }
    }
}
