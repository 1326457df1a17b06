//! Cuts a stream of characters into blocks.

use rust_hdl::prelude::*;

lrc_hdl::part! {
    /// Marks each block's last row by counting. If the line goes quiet in mid-block, it ends the block
    /// with a row that fails every column, so that the corrector cannot take it for whole.
    pub(super) struct Cutter<const BITS: usize> {
        pub clock: Signal<In, Clock>,
        pub rst: Signal<In, Bit>,
        pub offered: Signal<In, Bit>,
        pub takes: Signal<Out, Bit>,
        pub character: Signal<In, Bits<BITS>>,
        pub quiet: Signal<In, Bit>,
        pub valid: Signal<Out, Bit>,
        pub ready: Signal<In, Bit>,
        pub row: Signal<Out, Bits<BITS>>,
        pub last: Signal<Out, Bit>,
        count: DFF<Bits<16>>,
        columns: DFF<Bits<BITS>>,
        is_cut_short: DFF<Bit>,
        rows: Constant<Bits<16>>,
        count_mask: Constant<Bits<16>>,
    }
}

impl<const BITS: usize> Cutter<BITS> {
    /// For blocks of `rows` data rows.
    pub fn new(rows: usize) -> Self {
        let count_mask = (rows + 1).next_power_of_two() - 1;
        lrc_hdl::assemble!(Cutter {
            rows: Constant::new(rows.to_bits()),
            count_mask: Constant::new(count_mask.to_bits())
        })
    }
}

impl<const BITS: usize> Logic for Cutter<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count, columns, is_cut_short);
        self.takes.next = self.ready.val() && !self.is_cut_short.q.val();
        self.valid.next = self.offered.val() || self.is_cut_short.q.val();
        self.last.next =
            self.is_cut_short.q.val() || ((self.count.q.val() & self.rows.val()) == self.rows.val());
        if self.is_cut_short.q.val() {
            self.row.next = !self.columns.q.val();
        } else {
            self.row.next = self.character.val();
        }

        if self.quiet.val() && self.count.q.val().any() {
            self.is_cut_short.d.next = true;
        }
        if self.valid.val() && self.ready.val() {
            self.count.d.next = (self.count.q.val() + 1) & self.count_mask.val();
            self.columns.d.next = self.columns.q.val() ^ self.character.val();
        }
        if self.rst.val() || (self.valid.val() && self.ready.val() && self.last.val()) {
            self.count.d.next = 0.into();
            self.columns.d.next = 0.into();
            self.is_cut_short.d.next = false;
        }
    }
}
