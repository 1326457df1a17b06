//! Puts a check on the end of each frame.

use super::engine::{Engine, engine};
use super::lanes::WireOrder;
use super::packer::Packer;
use super::{Beat, Lanes, implied_keep, keep_port_bits};
use crate::Error;
use crate::cores::parts::{Delay, Intake, Outlet, constant};
use crate::model::{ByteOrder, Check};
use rust_hdl::prelude::*;

crate::ports! {
    /// Frame in; frame and check out, packed. `BITS` is `8 * LANES`, and `LANES` at most 8.
    ///
    /// ```
    /// use lrc_hdl::{cores::Append, model::Check, verilog::Module};
    ///
    /// let check: Check = "crc-32/iso-hdlc".parse()?;
    /// let append = Append::<32, 4>::new(check, check.usual_order())?;
    /// let module = Module::new(&append, "add_fcs", "Adds Ethernet's frame check.")?;
    /// assert!(module.text().contains("m_axis_tkeep"));
    /// # Ok::<(), lrc_hdl::Error>(())
    /// ```
    #[derive(LogicBlock)]
    pub struct Append<const BITS: usize = 8, const LANES: usize = 1> {
        pub clock: Signal<In, Clock>,
        /// Synchronous reset, active high.
        pub rst: Signal<In, Bit>,
        /// The payload; the earliest byte is in the lowest lane.
        pub s_axis_tdata: Signal<In, Bits<BITS>>,
        /// The lanes in use. Only a last beat may be partial, filled from lane 0.
        pub s_axis_tkeep: Signal<In, Bits<LANES>> => _keep_bits,
        /// The source offers a beat.
        pub s_axis_tvalid: Signal<In, Bit>,
        /// The core takes the beat on offer.
        pub s_axis_tready: Signal<Out, Bit>,
        /// The payload's last beat.
        pub s_axis_tlast: Signal<In, Bit>,
        /// High on any beat: send the check inverted, so that the frame is bad.
        pub s_axis_tuser: Signal<In, Bit>,
        /// The payload, then its check.
        pub m_axis_tdata: Signal<Out, Bits<BITS>>,
        /// The lanes in use.
        pub m_axis_tkeep: Signal<Out, Bits<LANES>> => _keep_bits,
        /// The core offers a beat.
        pub m_axis_tvalid: Signal<Out, Bit>,
        /// The sink takes the beat on offer.
        pub m_axis_tready: Signal<In, Bit>,
        /// The beat with the check's last byte.
        pub m_axis_tlast: Signal<Out, Bit>,
        ..
        keep: Signal<Local, Bits<8>>,
        intake: Intake<Lanes>,
        engine: Engine<BITS>,
        waiting: Delay<Beat>,
        order: WireOrder,
        packer: Packer,
        outlet: Outlet<Beat>,
        implied_keep: Constant<Bits<8>>,
        spill_lane: Constant<Bits<8>>,
        short_gap: Constant<Bits<8>>,
        long_gap: Constant<Bits<8>>,
        _keep_bits: usize,
        _latency: usize,
    }
}

impl<const BITS: usize, const LANES: usize> Append<BITS, LANES> {
    /// A core that appends `check`, its bytes in `order`.
    ///
    /// # Errors
    /// If the check does not run on `LANES` lanes.
    pub fn new(check: Check, order: ByteOrder) -> Result<Self, Error> {
        const { assert!(BITS == 8 * LANES && LANES <= 8, "there are at most 8 lanes of 8 bits") };
        let (engine, engine_latency) = engine(check)?;
        let check_beats = check.bytes().div_ceil(LANES);
        Ok(assemble!(
            Self {
                engine,
                waiting: Delay::new(engine_latency),
                order: WireOrder::new(check.bytes(), order),
                packer: Packer::new(LANES, check.bytes()),
                implied_keep: implied_keep(LANES),
                spill_lane: constant(check_beats * LANES - check.bytes()),
                short_gap: constant((1 << (check_beats - 1)) - 1),
                long_gap: constant((1 << check_beats) - 1),
                _keep_bits: keep_port_bits(LANES),
                _latency: engine_latency + Packer::latency(LANES) + 2,
            },
            [
                clock, rst, s_axis_tdata, s_axis_tkeep, s_axis_tvalid, s_axis_tready, s_axis_tlast,
                s_axis_tuser, m_axis_tdata, m_axis_tkeep, m_axis_tvalid, m_axis_tready, m_axis_tlast, keep,
                intake, outlet
            ]
        ))
    }

    /// Clocks from a beat going in to its coming out, with the sink ready.
    pub fn latency(&self) -> usize {
        self._latency
    }
}

impl<const BITS: usize, const LANES: usize> Logic for Append<BITS, LANES> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, intake, engine, waiting, packer, outlet);

        comment!("One lane of a last beat decides how long a gap the check needs.");
        self.keep.next = bit_cast::<8, LANES>(self.s_axis_tkeep.val()) | self.implied_keep.val();
        if self.keep.val().get_bit(self.spill_lane.val().index()) {
            self.intake.gap.next = self.long_gap.val();
        } else {
            self.intake.gap.next = self.short_gap.val();
        }
        self.intake.rst.next = self.rst.val();
        self.intake.tvalid.next = self.s_axis_tvalid.val();
        self.intake.tdata.next.data = bit_cast::<64, BITS>(self.s_axis_tdata.val());
        self.intake.tdata.next.keep = self.keep.val();
        self.intake.tlast.next = self.s_axis_tlast.val();
        self.intake.tuser.next = self.s_axis_tuser.val();
        self.intake.advance.next = self.outlet.advance.val();
        self.intake.holds.next = self.outlet.holds.val();
        self.intake.will_advance.next = self.outlet.will_advance.val();
        self.s_axis_tready.next = self.intake.tready.val();

        self.engine.rst.next = self.rst.val();
        self.engine.enable.next = self.outlet.advance.val();
        self.engine.valid.next = self.intake.valid.val();
        self.engine.data.next = bit_cast::<BITS, 64>(self.intake.data.val().data);
        self.engine.keep.next = bit_cast::<64, 8>(self.intake.data.val().keep | self.implied_keep.val());
        self.engine.last.next = self.intake.last.val();
        self.order.check.next = self.engine.check.val();

        self.waiting.rst.next = self.rst.val();
        self.waiting.enable.next = self.outlet.advance.val();
        self.waiting.valid.next = self.intake.valid.val();
        self.waiting.payload.next.data = self.intake.data.val().data;
        self.waiting.payload.next.keep = self.intake.data.val().keep;
        self.waiting.payload.next.last = self.intake.last.val();
        self.waiting.payload.next.bad = self.intake.marked.val();

        self.packer.rst.next = self.rst.val();
        self.packer.enable.next = self.outlet.advance.val();
        self.packer.valid.next = self.waiting.late_valid.val();
        self.packer.beat.next = self.waiting.late.val();
        self.packer.check.next = self.order.bytes.val();

        self.outlet.rst.next = self.rst.val();
        self.outlet.valid.next = self.packer.packed_valid.val();
        self.outlet.beat.next = self.packer.packed_beat.val();
        self.outlet.tready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.outlet.tvalid.val();
        self.m_axis_tdata.next = bit_cast::<BITS, 64>(self.outlet.offer.val().data);
        self.m_axis_tkeep.next = bit_cast::<LANES, 8>(self.outlet.offer.val().keep);
        self.m_axis_tlast.next = self.outlet.offer.val().last;
    }
}
