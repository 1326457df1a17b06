//! Repairs one flipped bit in a block.

use super::syndrome::{Repair, SyndromeChecker};
use crate::cores::parts::{
    Blocks, Delay, Hint, Pace, RowCount, SkidBuffer, Store, Stream, bits_for, constant,
};
use crate::model::Parity;
use crate::{Error, Optimize, Role};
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
        standard rst,
        /// The data rows, then the LRC row.
        pub s_axis_tdata: Signal<In, Bits<BITS>>,
        standard s_axis,
        /// The LRC row.
        pub s_axis_tlast: Signal<In, Bit>,
        /// The row's parity bit.
        pub s_axis_tuser: Signal<In, Bit>,
        /// A data row.
        pub m_axis_tdata: Signal<Out, Bits<BITS>>,
        standard m_axis,
        /// The block's last data row.
        pub m_axis_tlast: Signal<Out, Bit>,
        /// High on the last row: the block is bad or overlong, and was not changed.
        pub m_axis_tuser: Signal<Out, Bit>,
        /// One clock for each block whose parities all hold.
        pub status_good: Signal<Out, Bit>,
        /// One clock for each block in which one bit was wrong.
        pub status_corrected: Signal<Out, Bit>,
        /// One clock for each block that is beyond repair, has no data row, or lacks the exact number of rows that was asked for.
        pub status_bad: Signal<Out, Bit>,
        /// One clock for each block that has too many rows.
        pub status_overflow: Signal<Out, Bit>,
        /// With status_corrected: the row, from 0. The LRC row follows the data rows.
        pub repaired_row: Signal<Out, Bits<16>> as Role::While("status_corrected") => _row_bits,
        /// With status_corrected: the bit, from 0. The parity track follows the data bits.
        pub repaired_bit: Signal<Out, Bits<8>> as Role::While("status_corrected") => _bit_bits,
        ..
        syndrome: SyndromeChecker,
        store: Store<Repair>,
        is_culprit: Signal<Local, Bit>,
        flips: Signal<Local, Bits<32>>,
        repaired: Delay<DataRow>,
        skid: SkidBuffer<DataRow>,
        columns: Vec<Constant<Bits<8>>>,
        hint: Constant<Hint>,
        _row_bits: usize,
        _bit_bits: usize,
    }
}

impl<const BITS: usize> Parity2dCorrector<BITS> {
    /// A corrector for blocks of up to `max_rows` data rows.
    ///
    /// # Errors
    /// Unless `max_rows` is 1 to 4096.
    pub fn new(parity: Parity, max_rows: usize) -> Result<Self, Error> {
        Self::optimized(Optimize::Speed, parity, max_rows)
    }

    /// The same in either profile.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn optimized(optimize: Optimize, parity: Parity, max_rows: usize) -> Result<Self, Error> {
        Self::of(optimize, parity, max_rows, false)
    }

    /// A corrector for blocks of exactly `rows` data rows. Any other block is bad, so a wrong `tlast` cannot
    /// make wrong data pass.
    ///
    /// # Errors
    /// Unless `rows` is 1 to 4096.
    pub fn with_exact_rows(optimize: Optimize, parity: Parity, rows: usize) -> Result<Self, Error> {
        Self::of(optimize, parity, rows, true)
    }

    pub(crate) fn of(
        optimize: Optimize,
        parity: Parity,
        max_rows: usize,
        is_exact: bool,
    ) -> Result<Self, Error> {
        const { assert!(2 <= BITS && BITS <= 32, "a row has 2 to 32 data bits") };
        if !(1..=4096).contains(&max_rows) {
            return Err(Error::new(format!(
                "a block cannot have a limit of {max_rows} data rows; choose 1 to 4096"
            )));
        }
        Ok(assemble!(Parity2dCorrector {
            syndrome: SyndromeChecker::new(optimize, BITS, parity, max_rows, is_exact),
            store: Store::of(optimize, Blocks::Unbounded(max_rows), SyndromeChecker::latency(optimize)),
            repaired: Delay::for_speed(optimize),
            skid: SkidBuffer::without_spare_if_small(optimize),
            columns: (0..BITS).map(constant).collect(),
            hint: Hint::for_profile(optimize),
            _row_bits: bits_for(max_rows),
            _bit_bits: bits_for(BITS),
        }))
    }

    /// The same corrector for columns of this parity. They are even unless you ask.
    #[must_use]
    pub fn with_columns(self, columns: Parity) -> Self {
        Self { syndrome: self.syndrome.with_columns(columns, BITS), ..self }
    }

    /// Clocks from a block's LRC row to its status pulse, and to its first data row if no other is ahead.
    pub(crate) fn latencies(&self, optimize: Optimize) -> [usize; 2] {
        let judging = SyndromeChecker::latency(optimize);
        // The small store is told of a verdict a clock ahead.
        [
            judging,
            judging - optimize.choose(0, 1)
                + Store::<Repair>::latency(optimize)
                + self.repaired.latency()
                + 1,
        ]
    }
}

impl<const BITS: usize> Logic for Parity2dCorrector<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, syndrome, store, repaired, skid);
        self.skid.rst.next = self.rst.val();
        Pace::join(&mut self.skid.pace, &mut self.store.control);
        Pace::join(&mut self.skid.pace, &mut self.repaired.control);

        self.store.tvalid.next = self.s_axis_tvalid.val();
        self.store.ends.next = self.s_axis_tlast.val();
        self.store.is_data.next = !self.s_axis_tlast.val();
        self.s_axis_tready.next = self.store.tready.val();
        self.syndrome.rst.next = self.rst.val();
        self.syndrome.tvalid.next = self.s_axis_tvalid.val();
        self.syndrome.tready.next = self.store.tready.val();
        self.syndrome.data.next = bit_cast::<32, BITS>(self.s_axis_tdata.val());
        self.syndrome.parity.next = self.s_axis_tuser.val();
        self.syndrome.last.next = self.s_axis_tlast.val();
        self.status_good.next = self.syndrome.status.val().good;
        self.status_corrected.next = self.syndrome.status.val().corrected;
        self.status_bad.next = self.syndrome.status.val().bad;
        self.status_overflow.next = self.syndrome.status.val().overflow;
        self.repaired_row.next = self.syndrome.numbers.failed_row.val();
        self.repaired_bit.next = self.syndrome.status.val().bit;
        Stream::join(&mut self.syndrome.to_store, &mut self.store.sink);
        Stream::join(&mut self.syndrome.repair, &mut self.store.verdict);
        RowCount::join(&mut self.store.count, &mut self.syndrome.numbers);

        comment!("Repair: flip the failed column in the failed row.");
        self.is_culprit.next = self.store.source.beat.val().failed
            && self.store.out_verdict.val().flip
            && !self.store.out_verdict.val().bad;
        self.flips.next = 0.into();
        for bit in 0..BITS {
            self.flips.next = self.flips.val().replace_bit(
                bit,
                self.is_culprit.val() && (self.store.out_verdict.val().column == self.columns[bit].val()),
            );
        }
        self.repaired.sink.valid.next = self.store.source.valid.val();
        self.repaired.sink.beat.next.data = self.store.source.beat.val().data ^ self.flips.val();
        self.repaired.sink.beat.next.last = self.store.source.beat.val().last;
        self.repaired.sink.beat.next.bad =
            self.store.source.beat.val().last && self.store.out_verdict.val().bad;

        Stream::join(&mut self.repaired.source, &mut self.skid.sink);
        self.skid.tready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.skid.source.valid.val();
        self.m_axis_tdata.next = bit_cast::<BITS, 32>(self.skid.source.beat.val().data);
        self.m_axis_tlast.next = self.skid.source.beat.val().last;
        self.m_axis_tuser.next = self.skid.source.beat.val().bad;
    }
}
