//! Adds row parity and an LRC row to a block.

use crate::Optimize;
use crate::cores::parts::{Delay, Hint, InputStage, Pace, Register, SkidBuffer, Stream, Word, XorFold};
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
        standard rst,
        /// A data row.
        pub s_axis_tdata: Signal<In, Bits<BITS>>,
        standard s_axis,
        /// The block's last data row.
        pub s_axis_tlast: Signal<In, Bit>,
        /// High on any row: send the LRC row inverted, so that the block is bad.
        pub s_axis_tuser: Signal<In, Bit>,
        /// The data rows, then the LRC row.
        pub m_axis_tdata: Signal<Out, Bits<BITS>>,
        standard m_axis,
        /// The LRC row.
        pub m_axis_tlast: Signal<Out, Bit>,
        /// The row's parity bit.
        pub m_axis_tuser: Signal<Out, Bit>,
        ..
        input_stage: InputStage<Bits<BITS>>,
        lrc: XorFold,
        spoil: Register<Bit>,
        row: Delay<Word>,
        coded: Delay<CodedRow>,
        skid: SkidBuffer<CodedRow>,
        odd: Constant<Bit>,
        hint: Constant<Hint>,
    }
}

impl<const BITS: usize> Parity2dEncoder<BITS> {
    /// An encoder whose rows have this parity.
    pub fn new(parity: Parity) -> Self {
        Self::optimized(Optimize::Speed, parity)
    }

    /// The same in either profile.
    pub fn optimized(optimize: Optimize, parity: Parity) -> Self {
        const { assert!(2 <= BITS && BITS <= 32, "a row has 2 to 32 data bits") };
        assemble!(Parity2dEncoder {
            input_stage: InputStage::new(optimize),
            lrc: XorFold::new(optimize),
            row: Delay::new(1),
            coded: Delay::for_speed(optimize),
            skid: SkidBuffer::of(optimize),
            odd: Constant::new(parity == Parity::Odd),
            hint: Hint::for_profile(optimize),
        })
    }

    /// The same encoder with columns of this parity. They are even unless you ask.
    #[must_use]
    pub fn with_columns(self, columns: Parity) -> Self {
        Self { lrc: self.lrc.for_columns(columns, BITS), ..self }
    }

    /// Clocks from a row going in to its coming out, with the sink ready.
    pub(crate) fn latency(&self) -> usize {
        self.input_stage.latency() + self.row.latency() + self.coded.latency() + 1
    }
}

impl<const BITS: usize> Logic for Parity2dEncoder<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, input_stage, lrc, row, coded, skid);
        dff_setup!(self, clock, spoil);
        self.skid.rst.next = self.rst.val();
        Pace::join(&mut self.skid.pace, &mut self.input_stage.control);
        Pace::join(&mut self.skid.pace, &mut self.lrc.control);
        Pace::join(&mut self.skid.pace, &mut self.row.control);
        Pace::join(&mut self.skid.pace, &mut self.coded.control);

        self.input_stage.will_enable.next = self.skid.will_enable.val();
        self.input_stage.gap.next = 1.into();
        self.input_stage.extends_gap.next = false;
        self.input_stage.tvalid.next = self.s_axis_tvalid.val();
        self.input_stage.tdata.next = self.s_axis_tdata.val();
        self.input_stage.tlast.next = self.s_axis_tlast.val();
        self.input_stage.tuser.next = self.s_axis_tuser.val();
        self.s_axis_tready.next = self.input_stage.tready.val();

        self.lrc.sink.valid.next = self.input_stage.source.valid.val();
        self.lrc.sink.beat.next.last = self.input_stage.last.val();
        self.lrc.sink.beat.next.data = bit_cast::<32, BITS>(self.input_stage.source.beat.val());

        comment!("Choose: the LRC is ready just as the gap comes by.");
        if self.skid.pace.enable.val() {
            self.spoil.d.next = self.input_stage.marked.val();
        }
        self.row.sink.valid.next = self.input_stage.source.valid.val() || self.lrc.done.val();
        self.row.sink.beat.next.last = self.lrc.done.val();
        if !self.lrc.done.val() {
            self.row.sink.beat.next.data = bit_cast::<32, BITS>(self.input_stage.source.beat.val());
        } else if self.spoil.q.val() {
            self.row.sink.beat.next.data = bit_cast::<32, BITS>(!bit_cast::<BITS, 32>(self.lrc.total.val()));
        } else {
            self.row.sink.beat.next.data = self.lrc.total.val();
        }

        comment!("Code: every row, the LRC row too, gets its parity bit.");
        self.coded.sink.valid.next = self.row.source.valid.val();
        self.coded.sink.beat.next.data = self.row.source.beat.val().data;
        self.coded.sink.beat.next.parity = self.row.source.beat.val().data.xor() ^ self.odd.val();
        self.coded.sink.beat.next.last = self.row.source.beat.val().last;

        Stream::join(&mut self.coded.source, &mut self.skid.sink);
        self.skid.tready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.skid.source.valid.val();
        self.m_axis_tdata.next = bit_cast::<BITS, 32>(self.skid.source.beat.val().data);
        self.m_axis_tuser.next = self.skid.source.beat.val().parity;
        self.m_axis_tlast.next = self.skid.source.beat.val().last;
    }
}
