//! Repairs one flipped bit in a block.

use super::examiner::{Examiner, Repair};
use crate::Error;
use crate::cores::parts::{BlockStore, Outlet, Register, bits_for, constant};
use crate::model::Parity;
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct DataRow {
    data: Bits<32>,
    last: Bit,
    bad: Bit,
}

crate::ports! {
    /// Stores a block of `BITS`-bit rows, repairs one flipped bit, and sends the data rows on.
    ///
    /// ```
    /// use lrc_hdl::{cores::Parity2dCorrector, model::Parity, verilog::Module};
    ///
    /// let corrector = Parity2dCorrector::<6>::new(Parity::Odd, 79)?;
    /// let module = Module::new(&corrector, "track_1", "A magnetic stripe's first track.")?;
    /// assert!(module.text().contains("output wire [6:0] repaired_row"));
    /// # Ok::<(), lrc_hdl::Error>(())
    /// ```
    #[derive(LogicBlock)]
    pub struct Parity2dCorrector<const BITS: usize = 8> {
        pub clock: Signal<In, Clock>,
        /// Synchronous reset, active high.
        pub rst: Signal<In, Bit>,
        /// The data rows, then the LRC row.
        pub s_axis_tdata: Signal<In, Bits<BITS>>,
        /// The source offers a beat.
        pub s_axis_tvalid: Signal<In, Bit>,
        /// The core takes the beat on offer.
        pub s_axis_tready: Signal<Out, Bit>,
        /// The LRC row.
        pub s_axis_tlast: Signal<In, Bit>,
        /// The row's parity bit.
        pub s_axis_tuser: Signal<In, Bit>,
        /// A data row.
        pub m_axis_tdata: Signal<Out, Bits<BITS>>,
        /// The core offers a beat.
        pub m_axis_tvalid: Signal<Out, Bit>,
        /// The sink takes the beat on offer.
        pub m_axis_tready: Signal<In, Bit>,
        /// The block's last data row.
        pub m_axis_tlast: Signal<Out, Bit>,
        /// High on the last row: the block is bad or overlong, and was not changed.
        pub m_axis_tuser: Signal<Out, Bit>,
        /// One clock for each block whose parities all hold.
        pub status_good: Signal<Out, Bit>,
        /// One clock for each block in which one bit was wrong.
        pub status_corrected: Signal<Out, Bit>,
        /// One clock for each block that is beyond repair or has no data row.
        pub status_bad: Signal<Out, Bit>,
        /// One clock for each block that has too many rows.
        pub status_overflow: Signal<Out, Bit>,
        /// With status_corrected: the row, from 0. The LRC row follows the data rows.
        pub repaired_row: Signal<Out, Bits<16>> => _row_bits,
        /// With status_corrected: the bit, from 0. The parity track follows the data bits.
        pub repaired_bit: Signal<Out, Bits<8>> => _bit_bits,
        ..
        ready: Register<Bit>,
        examiner: Examiner,
        store: BlockStore<Repair>,
        is_culprit: Signal<Local, Bit>,
        flips: Signal<Local, Bits<32>>,
        repaired_valid: Register<Bit>,
        repaired: Register<DataRow>,
        outlet: Outlet<DataRow>,
        columns: Vec<Constant<Bits<8>>>,
        _row_bits: usize,
        _bit_bits: usize,
    }
}

impl<const BITS: usize> Parity2dCorrector<BITS> {
    /// Clocks from a block's LRC row to its status pulse.
    pub(crate) const STATUS_LATENCY: usize = Examiner::LATENCY;
    /// Clocks from a block's LRC row to its first data row coming out, if no other is ahead.
    pub(crate) const LATENCY: usize = Examiner::LATENCY + BlockStore::<Repair>::LATENCY + 2;

    /// A corrector for blocks of up to `max_rows` data rows.
    ///
    /// # Errors
    /// Unless `max_rows` is 1 to 4096.
    pub fn new(parity: Parity, max_rows: usize) -> Result<Self, Error> {
        const { assert!(2 <= BITS && BITS <= 32, "a row has 2 to 32 data bits") };
        if !(1..=4096).contains(&max_rows) {
            return Err(Error::new(format!(
                "a block cannot have a limit of {max_rows} data rows; choose 1 to 4096"
            )));
        }
        Ok(assemble!(
            Self {
                examiner: Examiner::new(BITS, parity, max_rows),
                store: BlockStore::new(max_rows + 1, Examiner::LATENCY),
                columns: (0..BITS).map(constant).collect(),
                _row_bits: bits_for(max_rows),
                _bit_bits: bits_for(BITS),
            },
            [
                clock, rst, s_axis_tdata, s_axis_tvalid, s_axis_tready, s_axis_tlast, s_axis_tuser,
                m_axis_tdata, m_axis_tvalid, m_axis_tready, m_axis_tlast, m_axis_tuser, status_good,
                status_corrected, status_bad, status_overflow, repaired_row, repaired_bit, ready, is_culprit,
                flips, repaired_valid, repaired, outlet
            ]
        ))
    }
}

impl<const BITS: usize> Logic for Parity2dCorrector<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, examiner, store, outlet);
        dff_setup!(self, clock, ready, repaired_valid, repaired);

        comment!("Rows come in for as long as the store has room.");
        self.ready.d.next = self.store.has_room.val();
        self.s_axis_tready.next = self.ready.q.val();
        self.examiner.rst.next = self.rst.val();
        self.examiner.valid.next = self.s_axis_tvalid.val() && self.ready.q.val();
        self.examiner.data.next = bit_cast::<32, BITS>(self.s_axis_tdata.val());
        self.examiner.parity.next = self.s_axis_tuser.val();
        self.examiner.last.next = self.s_axis_tlast.val();
        self.status_good.next = self.examiner.status.val().good;
        self.status_corrected.next = self.examiner.status.val().corrected;
        self.status_bad.next = self.examiner.status.val().bad;
        self.status_overflow.next = self.examiner.status.val().overflow;
        self.repaired_row.next = self.examiner.failed_row.val();
        self.repaired_bit.next = self.examiner.status.val().bit;

        self.store.rst.next = self.rst.val();
        self.store.push.next = self.examiner.push.val();
        self.store.row.next = self.examiner.row.val();
        self.store.commit.next = self.examiner.commit.val();
        self.store.verdict.next = self.examiner.repair.val();
        self.store.advance.next = self.outlet.advance.val();
        self.store.holds.next = self.outlet.holds.val();

        comment!("Repair: flip the failed column in the failed row.");
        self.is_culprit.next = self.store.out_row.val().failed
            && self.store.out_verdict.val().flip
            && !self.store.out_verdict.val().bad;
        self.flips.next = 0.into();
        for bit in 0..BITS {
            self.flips.next = self.flips.val().replace_bit(
                bit,
                self.is_culprit.val() && (self.store.out_verdict.val().column == self.columns[bit].val()),
            );
        }
        if self.outlet.advance.val() {
            self.repaired_valid.d.next = self.store.out_valid.val();
            self.repaired.d.next.data = self.store.out_row.val().data ^ self.flips.val();
            self.repaired.d.next.last = self.store.out_row.val().last;
            self.repaired.d.next.bad = self.store.out_row.val().last && self.store.out_verdict.val().bad;
        }

        self.outlet.rst.next = self.rst.val();
        self.outlet.valid.next = self.repaired_valid.q.val();
        self.outlet.beat.next = self.repaired.q.val();
        self.outlet.tready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.outlet.tvalid.val();
        self.m_axis_tdata.next = bit_cast::<BITS, 32>(self.outlet.offer.val().data);
        self.m_axis_tlast.next = self.outlet.offer.val().last;
        self.m_axis_tuser.next = self.outlet.offer.val().bad;

        if self.rst.val() {
            self.ready.d.next = false;
            self.repaired_valid.d.next = false;
        }
    }
}
