//! Counts a block's rows, and notes which of them fail their parity.

use crate::cores::parts::{Register, RowNumbers, Sink, StoredRow, bits_for, constant};
use rust_hdl::prelude::*;

part! {
    /// Its outputs describe the block up to and including the row of the clock before.
    pub(super) struct RowTally {
        pub clock: Signal<In, Clock>,
        pub rst: Signal<In, Bit>,
        pub sink: Sink<StoredRow>,
        /// `failed_row` is the latest row that failed. Unless the store counts, it is a further clock behind.
        pub numbers: RowNumbers,
        /// That row was its block's last.
        pub ended: Signal<Out, Bit>,
        /// That row came after a data row of its block.
        pub followed: Signal<Out, Bit>,
        pub some_failed: Signal<Out, Bit>,
        pub several_failed: Signal<Out, Bit>,
        pub overflowed: Signal<Out, Bit>,
        is_at_limit: Signal<Local, Bit>,
        is_short: Signal<Local, Bit>,
        between_blocks: Register<Bit>,
        just_ended: Register<Bit>,
        just_followed: Register<Bit>,
        just_failed: Register<Bit>,
        one_failed: Register<Bit>,
        two_failed: Register<Bit>,
        too_many: Register<Bit>,
        index: Register<Bits<16>>,
        culprit: Register<Bits<16>>,
        store_counts: Constant<Bit>,
        is_exact: Constant<Bit>,
        final_index: Constant<Bits<16>>,
    }
}

impl RowTally {
    pub fn new(max_rows: usize, is_exact: bool, store_counts: bool) -> Self {
        assemble!(RowTally {
            between_blocks: Register::starting_at(true),
            index: Register::narrow(bits_for(max_rows), 0),
            store_counts: Constant::new(store_counts),
            is_exact: Constant::new(is_exact),
            final_index: constant(max_rows - 1),
        })
    }
}

impl Logic for RowTally {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, between_blocks, just_ended, just_followed, just_failed);
        dff_setup!(self, clock, one_failed, two_failed, too_many, index, culprit);
        self.ended.next = self.just_ended.q.val();
        self.followed.next = self.just_followed.q.val();
        self.some_failed.next = self.one_failed.q.val();
        self.several_failed.next = self.two_failed.q.val();
        self.numbers.failed_row.next = self.culprit.q.val();
        self.overflowed.next = self.too_many.q.val();

        self.just_ended.d.next = self.sink.valid.val() && self.sink.beat.val().last;
        self.just_followed.d.next = self.sink.valid.val() && !self.between_blocks.q.val();

        comment!("Count the rows. Comparing every bit is slow, so test only");
        comment!("the limit's one bits: counting up, they are first all set");
        comment!("at the limit.");
        if self.between_blocks.q.val() {
            self.index.d.next = 0.into();
        } else {
            self.index.d.next = self.index.q.val() + self.sink.valid.val();
        }
        if self.store_counts.val() {
            self.is_at_limit.next = self.numbers.is_full.val();
        } else {
            self.is_at_limit.next = (self.index.q.val() | !self.final_index.val()).all();
        }
        if self.between_blocks.q.val() {
            self.too_many.d.next = false;
        } else {
            self.too_many.d.next = self.too_many.q.val()
                || ((self.sink.valid.val() && !self.sink.beat.val().last) && self.is_at_limit.val());
        }

        comment!("A block that ends too soon is beyond repair, just as one");
        comment!("with two failed rows is.");
        self.is_short.next = self.is_exact.val() && self.sink.beat.val().last && !self.is_at_limit.val();

        comment!("Tally: none, one or more failed rows, and which one.");
        if self.sink.valid.val() {
            self.one_failed.d.next = self.sink.beat.val().failed
                || (self.one_failed.q.val() && !self.between_blocks.q.val())
                || self.is_short.val();
            self.two_failed.d.next = (!self.between_blocks.q.val()
                && (self.two_failed.q.val() || (self.one_failed.q.val() && self.sink.beat.val().failed)))
                || self.is_short.val();
            self.between_blocks.d.next = self.sink.beat.val().last;
        }
        self.just_failed.d.next = self.sink.valid.val() && self.sink.beat.val().failed;
        if self.store_counts.val() {
            self.overflowed.next = self.numbers.overflowed.val();
            if self.sink.valid.val() && self.sink.beat.val().failed {
                self.culprit.d.next = self.numbers.row_number.val();
            }
        } else if self.just_failed.q.val() {
            self.culprit.d.next = self.index.q.val();
        }

        if self.rst.val() {
            self.between_blocks.d.next = true;
            self.just_ended.d.next = false;
            self.just_followed.d.next = false;
        }
    }
}
