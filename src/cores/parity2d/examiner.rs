//! The corrector's input side: checks each block as it streams by, and says what to store.

use super::row_tally::RowTally;
use crate::cores::parts::{BitLocator, Delay, Register, StoredRow, XorFold, constant};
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

/// A pipeline that never stalls: the store keeps room for the rows that are in it.
#[derive(LogicBlock)]
pub(super) struct Examiner {
    pub clock: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub data: Signal<In, Bits<32>>,
    pub parity: Signal<In, Bit>,
    pub last: Signal<In, Bit>,
    pub push: Signal<Out, Bit>,
    pub row: Signal<Out, StoredRow>,
    pub commit: Signal<Out, Bit>,
    pub repair: Signal<Out, Repair>,
    pub status: Signal<Out, Status>,
    pub failed_row: Signal<Out, Bits<16>>,
    taken_valid: Register<Bit>,
    taken: Register<StoredRow>,
    low_parity: Register<Bit>,
    high_parity: Register<Bit>,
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
    low_half: Constant<Bits<32>>,
    odd: Constant<Bit>,
    parity_track: Constant<Bits<8>>,
}

impl Examiner {
    /// Clocks from a block's LRC row to its status pulse and its commit.
    pub const LATENCY: usize = 3 + BitLocator::LATENCY;

    pub fn new(data_bits: usize, parity: Parity, max_rows: usize) -> Self {
        assemble!(
            Self {
                checked: Delay::new(BitLocator::LATENCY),
                failed_columns: BitLocator::new(data_bits),
                rows: RowTally::new(max_rows),
                low_half: constant(0xffff),
                odd: Constant::new(parity == Parity::Odd),
                parity_track: constant(data_bits),
            },
            [
                clock, rst, valid, data, parity, last, push, row, commit, repair, status, failed_row,
                taken_valid, taken, low_parity, high_parity, columns, held, stored, is_beyond_repair,
                is_judged, committing, verdict, report
            ]
        )
    }
}

impl Logic for Examiner {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, checked, columns, failed_columns, rows);
        dff_setup!(self, clock, taken_valid, taken, low_parity, high_parity, held, stored);
        dff_setup!(self, clock, committing, verdict, report);
        self.push.next = self.rows.followed.val();
        self.row.next = self.stored.q.val();
        self.commit.next = self.committing.q.val();
        self.repair.next = self.verdict.q.val();
        self.failed_row.next = self.rows.failed_row.val();
        self.status.next = self.report.q.val();

        comment!("Take: a row's parity is summed in parts, to stay shallow.");
        self.taken_valid.d.next = self.valid.val();
        self.taken.d.next.data = self.data.val();
        self.taken.d.next.last = self.last.val();
        self.taken.d.next.failed = self.parity.val() ^ self.odd.val();
        self.low_parity.d.next = (self.data.val() & self.low_half.val()).xor();
        self.high_parity.d.next = (self.data.val() & !self.low_half.val()).xor();

        self.columns.rst.next = self.rst.val();
        self.columns.enable.next = true;
        self.columns.valid.next = self.taken_valid.q.val();
        self.columns.last.next = self.taken.q.val().last;
        self.columns.word.next = self.taken.q.val().data;
        self.failed_columns.word.next = self.columns.total.val();

        comment!("Check: rows wait here while the columns are counted.");
        self.checked.rst.next = self.rst.val();
        self.checked.enable.next = true;
        self.checked.valid.next = self.taken_valid.q.val();
        self.checked.payload.next = self.taken.q.val();
        self.checked.payload.next.failed =
            self.taken.q.val().failed ^ self.low_parity.q.val() ^ self.high_parity.q.val();
        self.rows.rst.next = self.rst.val();
        self.rows.valid.next = self.checked.late_valid.val();
        self.rows.last.next = self.checked.late.val().last;
        self.rows.failed.next = self.checked.late.val().failed;

        comment!("Hold: only the next row tells if this is the last data row.");
        if self.checked.late_valid.val() {
            self.held.d.next = self.checked.late.val();
        }
        self.stored.d.next = self.held.q.val();
        self.stored.d.next.last = self.checked.late.val().last;

        comment!("Judge: one failed row can explain at most one column.");
        self.is_beyond_repair.next = self.rows.several_failed.val()
            || self.failed_columns.several.val()
            || (self.failed_columns.any.val() && !self.rows.some_failed.val());
        self.verdict.d.next.bad = self.is_beyond_repair.val() || self.rows.overflowed.val();
        self.verdict.d.next.flip = self.failed_columns.any.val();
        self.verdict.d.next.column = self.failed_columns.position.val();

        comment!("An overlong block is released row by row, or it would jam.");
        self.committing.d.next =
            self.rows.followed.val() && (self.rows.ended.val() || self.rows.overflowed.val());

        comment!("Report: a block with no data row is bad.");
        self.is_judged.next = self.rows.ended.val() && !self.rows.overflowed.val();
        self.report.d.next.overflow = self.rows.ended.val() && self.rows.overflowed.val();
        self.report.d.next.bad =
            self.is_judged.val() && (self.is_beyond_repair.val() || !self.rows.followed.val());
        self.report.d.next.good = self.is_judged.val()
            && self.rows.followed.val()
            && !self.rows.some_failed.val()
            && !self.failed_columns.any.val();
        self.report.d.next.corrected = self.is_judged.val()
            && self.rows.followed.val()
            && self.rows.some_failed.val()
            && !self.is_beyond_repair.val();
        if self.failed_columns.any.val() {
            self.report.d.next.bit = self.failed_columns.position.val();
        } else {
            self.report.d.next.bit = self.parity_track.val();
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
