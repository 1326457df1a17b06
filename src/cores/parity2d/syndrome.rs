//! The corrector's input side: works out each block's syndromes as it streams by, and says what to store.

use super::row_tally::RowTally;
use crate::Optimize;
use crate::cores::parts::{
    BitLocator, Delay, FreeRunning, Pace, Register, RowNumbers, Source, StoredRow, Stream, XorFold, constant,
};
use crate::model::Parity;
use rust_hdl::prelude::*;

/// What to do to a block on its way out.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Repair {
    pub bad: Bit,
    /// Flip `column` in the row whose parity failed.
    pub flip: Bit,
    pub column: Bits<8>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Status {
    pub good: Bit,
    pub corrected: Bit,
    pub bad: Bit,
    pub overflow: Bit,
    pub bit: Bits<8>,
}

part! {
    /// A pipeline that never stalls: the store keeps room for the rows that are in it.
    pub(super) struct SyndromeChecker {
        pub clock: Signal<In, Clock>,
        pub rst: Signal<In, Bit>,
        pub tvalid: Signal<In, Bit>,
        pub tready: Signal<In, Bit>,
        pub data: Signal<In, Bits<32>>,
        pub parity: Signal<In, Bit>,
        pub last: Signal<In, Bit>,
        pub numbers: RowNumbers,
        pub to_store: Source<StoredRow>,
        pub repair: Source<Repair>,
        pub status: Signal<Out, Status>,
        free: FreeRunning,
        taken_valid: Register<Bit>,
        taken_data: Register<Bits<32>>,
        taken_last: Register<Bit>,
        /// The row's parity in three parts, each of which is one register's worth of logic. The upper data is from bit 16.
        parity_track: Register<Bit>,
        data_parity: Register<Bit>,
        upper_data_parity: Register<Bit>,
        checked: Delay<StoredRow>,
        columns: XorFold,
        failed_columns: BitLocator,
        rows: RowTally,
        held: Register<StoredRow>,
        stored: Register<StoredRow>,
        is_beyond_repair: Signal<Local, Bit>,
        is_judged: Signal<Local, Bit>,
        committing: Register<Bit>,
        verdict: Register<Repair>,
        report: Register<Status>,
        /// The store takes bare rows, and the input pauses until it has taken their verdict.
        pauses: Constant<Bit>,
        /// A block with too many rows is then bad, like one with too few.
        is_exact: Constant<Bit>,
        low_half: Constant<Bits<32>>,
        odd: Constant<Bit>,
        track_number: Constant<Bits<8>>,
    }
}

impl SyndromeChecker {
    /// Clocks from a block's LRC row to its status pulse and its verdict.
    pub fn latency(optimize: Optimize) -> usize {
        3 + BitLocator::latency(optimize)
    }

    pub fn new(
        optimize: Optimize,
        data_bits: usize,
        parity: Parity,
        max_rows: usize,
        is_exact: bool,
    ) -> Self {
        assemble!(SyndromeChecker {
            checked: Delay::new(BitLocator::latency(optimize)),
            columns: XorFold::new(optimize),
            failed_columns: BitLocator::new(data_bits, optimize),
            rows: RowTally::new(max_rows, is_exact, optimize == Optimize::Area),
            pauses: Constant::new(optimize == Optimize::Area),
            is_exact: Constant::new(is_exact),
            low_half: constant(0xffff),
            odd: Constant::new(parity == Parity::Odd),
            track_number: constant(data_bits),
        })
    }

    pub fn with_columns(self, parity: Parity, data_bits: usize) -> Self {
        Self { columns: self.columns.for_columns(parity, data_bits), ..self }
    }
}

impl Logic for SyndromeChecker {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, checked, columns, failed_columns, rows);
        dff_setup!(self, clock, taken_valid, taken_data, taken_last, held, stored);
        dff_setup!(self, clock, parity_track, data_parity, upper_data_parity, committing, verdict, report);
        self.free.rst.next = self.rst.val();
        Pace::join(&mut self.free.pace, &mut self.checked.control);
        self.rows.rst.next = self.rst.val();
        Pace::join(&mut self.free.pace, &mut self.columns.control);
        self.repair.valid.next = self.committing.q.val();
        self.repair.beat.next = self.verdict.q.val();
        if self.pauses.val() {
            self.repair.valid.next = self.rows.ended.val();
            // The report holds still too, and the parity track's number flips no column.
            self.repair.beat.next.flip = true;
            self.repair.beat.next.column = self.report.q.val().bit;
        }
        self.status.next = self.report.q.val();

        comment!("Take each row in, and work out the parity of its data.");
        self.taken_valid.d.next = self.tvalid.val() && self.tready.val();
        if self.tready.val() || !self.pauses.val() {
            self.taken_data.d.next = self.data.val();
        }
        self.taken_last.d.next = self.last.val();
        self.parity_track.d.next = self.parity.val() ^ self.odd.val();
        self.data_parity.d.next = (self.data.val() & self.low_half.val()).xor();
        self.upper_data_parity.d.next = (self.data.val() & !self.low_half.val()).xor();
        if self.pauses.val() {
            self.parity_track.d.next = false;
            self.data_parity.d.next =
                (self.data.val() & self.low_half.val()).xor() ^ self.parity.val() ^ self.odd.val();
        }

        self.columns.sink.valid.next = self.taken_valid.q.val();
        self.columns.sink.beat.next.last = self.taken_last.q.val();
        self.columns.sink.beat.next.data = self.taken_data.q.val();
        self.failed_columns.word.next = self.columns.total.val();

        comment!("Check the row against its parity bit.");
        self.checked.sink.valid.next = self.taken_valid.q.val();
        self.checked.sink.beat.next.data = self.taken_data.q.val();
        self.checked.sink.beat.next.last = self.taken_last.q.val();
        self.checked.sink.beat.next.failed =
            self.parity_track.q.val() ^ self.data_parity.q.val() ^ self.upper_data_parity.q.val();
        RowNumbers::link(&mut self.numbers, &mut self.rows.numbers);
        Stream::join(&mut self.checked.source, &mut self.rows.sink);

        comment!("Hold: only the next row tells if this is the last data row.");
        if self.checked.source.valid.val() {
            self.held.d.next = self.checked.source.beat.val();
        }
        self.stored.d.next = self.held.q.val();
        self.stored.d.next.last = self.checked.source.beat.val().last;
        self.to_store.valid.next = self.rows.followed.val();
        if self.pauses.val() {
            self.to_store.beat.next = self.checked.source.beat.val();
        } else {
            self.to_store.beat.next = self.stored.q.val();
        }

        comment!("Judge: one failed row can explain at most one column.");
        self.is_beyond_repair.next = self.rows.several_failed.val()
            || self.failed_columns.found.val().several
            || (self.failed_columns.found.val().any && !self.rows.some_failed.val());
        if self.rows.ended.val() || !self.pauses.val() {
            self.verdict.d.next.bad = self.is_beyond_repair.val() || self.rows.overflowed.val();
            self.verdict.d.next.flip = self.failed_columns.found.val().any;
            self.verdict.d.next.column = self.failed_columns.found.val().position;
        }

        comment!("An overlong block would jam a FIFO, so it is released row by");
        comment!("row.");
        self.committing.d.next =
            self.rows.followed.val() && (self.rows.ended.val() || self.rows.overflowed.val());

        comment!("Report: a block with no data row is bad.");
        self.is_judged.next = self.rows.ended.val() && !self.rows.overflowed.val();
        self.report.d.next.overflow =
            !self.is_exact.val() && self.rows.ended.val() && self.rows.overflowed.val();
        self.report.d.next.bad = (self.is_judged.val()
            && (self.is_beyond_repair.val() || !self.rows.followed.val()))
            || (self.is_exact.val() && self.rows.ended.val() && self.rows.overflowed.val());
        self.report.d.next.good = self.is_judged.val()
            && self.rows.followed.val()
            && !self.rows.some_failed.val()
            && !self.failed_columns.found.val().any;
        self.report.d.next.corrected = self.is_judged.val()
            && self.rows.followed.val()
            && self.rows.some_failed.val()
            && !self.is_beyond_repair.val();
        if self.rows.ended.val() || !self.pauses.val() {
            if self.failed_columns.found.val().any {
                self.report.d.next.bit = self.failed_columns.found.val().position;
            } else {
                self.report.d.next.bit = self.track_number.val();
            }
        }

        if self.rst.val() {
            self.taken_valid.d.next = false;
            self.committing.d.next = false;
            self.report.d.next.good = false;
            self.report.d.next.corrected = false;
            self.report.d.next.bad = false;
            self.report.d.next.overflow = false;
        }
    }
}
