//! Adds row parity and an LRC row to a block.

use crate::cores::parts::{Intake, Outlet, Register, XorFold};
use crate::model::Parity;
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct CodedRow {
    data: Bits<32>,
    parity: Bit,
    last: Bit,
}

crate::ports! {
    /// Gives each row of `BITS` data bits its parity bit, then adds the LRC row.
    ///
    /// ```
    /// use lrc_hdl::{cores::Parity2dEncoder, model::Parity, verilog::Module};
    ///
    /// let encoder = Parity2dEncoder::<7>::new(Parity::Even);
    /// let module = Module::new(&encoder, "encoder", "ISO 1155 characters.")?;
    /// assert!(module.text().contains("output wire [6:0] m_axis_tdata"));
    /// # Ok::<(), lrc_hdl::Error>(())
    /// ```
    #[derive(LogicBlock)]
    pub struct Parity2dEncoder<const BITS: usize = 8> {
        pub clock: Signal<In, Clock>,
        /// Synchronous reset, active high.
        pub rst: Signal<In, Bit>,
        /// A data row.
        pub s_axis_tdata: Signal<In, Bits<BITS>>,
        /// The source offers a beat.
        pub s_axis_tvalid: Signal<In, Bit>,
        /// The core takes the beat on offer.
        pub s_axis_tready: Signal<Out, Bit>,
        /// The block's last data row.
        pub s_axis_tlast: Signal<In, Bit>,
        /// High on any row: send the LRC row inverted, so that the block is bad.
        pub s_axis_tuser: Signal<In, Bit>,
        /// The data rows, then the LRC row.
        pub m_axis_tdata: Signal<Out, Bits<BITS>>,
        /// The core offers a beat.
        pub m_axis_tvalid: Signal<Out, Bit>,
        /// The sink takes the beat on offer.
        pub m_axis_tready: Signal<In, Bit>,
        /// The LRC row.
        pub m_axis_tlast: Signal<Out, Bit>,
        /// The row's parity bit.
        pub m_axis_tuser: Signal<Out, Bit>,
        ..
        intake: Intake<Bits<BITS>>,
        lrc: XorFold,
        spoil: Register<Bit>,
        row_valid: Register<Bit>,
        row_data: Register<Bits<BITS>>,
        row_last: Register<Bit>,
        coded_valid: Register<Bit>,
        coded: Register<CodedRow>,
        outlet: Outlet<CodedRow>,
        odd: Constant<Bit>,
    }
}

impl<const BITS: usize> Parity2dEncoder<BITS> {
    /// Clocks from a row going in to its coming out, with the sink ready.
    pub(crate) const LATENCY: usize = 4;

    /// An encoder whose rows have this parity.
    pub fn new(parity: Parity) -> Self {
        const { assert!(2 <= BITS && BITS <= 32, "a row has 2 to 32 data bits") };
        assemble!(
            Self { odd: Constant::new(parity == Parity::Odd) },
            [
                clock, rst, s_axis_tdata, s_axis_tvalid, s_axis_tready, s_axis_tlast, s_axis_tuser,
                m_axis_tdata, m_axis_tvalid, m_axis_tready, m_axis_tlast, m_axis_tuser, intake, lrc, spoil,
                row_valid, row_data, row_last, coded_valid, coded, outlet
            ]
        )
    }
}

impl<const BITS: usize> Logic for Parity2dEncoder<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, intake, lrc, outlet);
        dff_setup!(self, clock, spoil, row_valid, row_data, row_last, coded_valid, coded);

        self.intake.rst.next = self.rst.val();
        self.intake.tvalid.next = self.s_axis_tvalid.val();
        self.intake.tdata.next = self.s_axis_tdata.val();
        self.intake.tlast.next = self.s_axis_tlast.val();
        self.intake.tuser.next = self.s_axis_tuser.val();
        self.intake.gap.next = 1.into();
        self.intake.advance.next = self.outlet.advance.val();
        self.intake.holds.next = self.outlet.holds.val();
        self.intake.will_advance.next = self.outlet.will_advance.val();
        self.s_axis_tready.next = self.intake.tready.val();

        self.lrc.rst.next = self.rst.val();
        self.lrc.enable.next = self.outlet.advance.val();
        self.lrc.valid.next = self.intake.valid.val();
        self.lrc.last.next = self.intake.last.val();
        self.lrc.word.next = bit_cast::<32, BITS>(self.intake.data.val());

        if self.outlet.advance.val() {
            comment!("Choose: the LRC is ready just as the gap comes by.");
            self.row_valid.d.next = self.intake.valid.val() || self.lrc.done.val();
            self.spoil.d.next = self.intake.marked.val();
            self.row_last.d.next = self.lrc.done.val();
            if !self.lrc.done.val() {
                self.row_data.d.next = self.intake.data.val();
            } else if self.spoil.q.val() {
                self.row_data.d.next = !bit_cast::<BITS, 32>(self.lrc.total.val());
            } else {
                self.row_data.d.next = bit_cast::<BITS, 32>(self.lrc.total.val());
            }

            comment!("Code: every row, the LRC row too, gets its parity bit.");
            self.coded_valid.d.next = self.row_valid.q.val();
            self.coded.d.next.data = bit_cast::<32, BITS>(self.row_data.q.val());
            self.coded.d.next.parity = self.row_data.q.val().xor() ^ self.odd.val();
            self.coded.d.next.last = self.row_last.q.val();
        }

        self.outlet.rst.next = self.rst.val();
        self.outlet.valid.next = self.coded_valid.q.val();
        self.outlet.beat.next = self.coded.q.val();
        self.outlet.tready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.outlet.tvalid.val();
        self.m_axis_tdata.next = bit_cast::<BITS, 32>(self.outlet.offer.val().data);
        self.m_axis_tuser.next = self.outlet.offer.val().parity;
        self.m_axis_tlast.next = self.outlet.offer.val().last;

        if self.rst.val() {
            self.row_valid.d.next = false;
            self.coded_valid.d.next = false;
        }
    }
}
