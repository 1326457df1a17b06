//! Takes the check off the end of each frame, and judges the frame by it.

use super::engine::{Engine, engine};
use super::holdback::Holdback;
use super::lanes::WireOrder;
use super::{Beat, Lanes, implied_keep, keep_port_bits};
use crate::Error;
use crate::cores::parts::{Delay, Intake, Outlet, Register};
use crate::model::{ByteOrder, Check};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Trailer {
    check: Bits<64>,
    is_runt: Bit,
}

crate::ports! {
    /// Frame and check in; frame out, judged. `BITS` is `8 * LANES`, and `LANES` at most 8.
    ///
    /// ```
    /// use lrc_hdl::{cores::Verify, model::Check, verilog::Module};
    ///
    /// let check: Check = "crc-16/modbus".parse()?;
    /// let verify = Verify::<8, 1>::new(check, check.usual_order())?;
    /// let module = Module::new(&verify, "rtu_check", "Judges Modbus RTU frames.")?;
    /// assert!(module.text().contains("status_bad"));
    /// # Ok::<(), lrc_hdl::Error>(())
    /// ```
    #[derive(LogicBlock)]
    pub struct Verify<const BITS: usize = 8, const LANES: usize = 1> {
        pub clock: Signal<In, Clock>,
        /// Synchronous reset, active high.
        pub rst: Signal<In, Bit>,
        /// The payload, then its check; the earliest byte is in the lowest lane.
        pub s_axis_tdata: Signal<In, Bits<BITS>>,
        /// The lanes in use. Only a last beat may be partial, filled from lane 0.
        pub s_axis_tkeep: Signal<In, Bits<LANES>> => _keep_bits,
        /// The source offers a beat.
        pub s_axis_tvalid: Signal<In, Bit>,
        /// The core takes the beat on offer.
        pub s_axis_tready: Signal<Out, Bit>,
        /// The beat with the check's last byte.
        pub s_axis_tlast: Signal<In, Bit>,
        /// High on any beat: the frame is bad whatever its check.
        pub s_axis_tuser: Signal<In, Bit>,
        /// The payload.
        pub m_axis_tdata: Signal<Out, Bits<BITS>>,
        /// The lanes in use.
        pub m_axis_tkeep: Signal<Out, Bits<LANES>> => _keep_bits,
        /// The core offers a beat.
        pub m_axis_tvalid: Signal<Out, Bit>,
        /// The sink takes the beat on offer.
        pub m_axis_tready: Signal<In, Bit>,
        /// The payload's last beat.
        pub m_axis_tlast: Signal<Out, Bit>,
        /// High on the last beat: do not trust this frame.
        pub m_axis_tuser: Signal<Out, Bit>,
        /// One clock for each frame that passes.
        pub status_good: Signal<Out, Bit>,
        /// One clock for each frame that fails, or is no longer than its check.
        pub status_bad: Signal<Out, Bit>,
        ..
        intake: Intake<Lanes>,
        holdback: Holdback,
        engine: Engine<BITS>,
        order: WireOrder,
        computed: Delay<Bits<64>>,
        waiting: Delay<Beat>,
        trailer: Delay<Trailer>,
        difference: Signal<Local, Bits<64>>,
        next_differs: Signal<Local, Bits<8>>,
        differs: Register<Bits<8>>,
        compared_valid: Register<Bit>,
        compared_ends: Register<Bit>,
        compared: Register<Beat>,
        is_bad: Signal<Local, Bit>,
        good: Register<Bit>,
        bad: Register<Bit>,
        outlet: Outlet<Beat>,
        implied_keep: Constant<Bits<8>>,
        _keep_bits: usize,
        _latency: usize,
    }
}

impl<const BITS: usize, const LANES: usize> Verify<BITS, LANES> {
    /// A core that verifies `check`, its bytes in `order`.
    ///
    /// # Errors
    /// If the check does not run on `LANES` lanes.
    pub fn new(check: Check, order: ByteOrder) -> Result<Self, Error> {
        const { assert!(BITS == 8 * LANES && LANES <= 8, "there are at most 8 lanes of 8 bits") };
        let (engine, engine_latency) = engine(check)?;
        // A one-byte check can go from its engine to the comparison within a clock.
        let settling = usize::from(check.bytes() > 1);
        let engine_latency = engine_latency + settling;
        Ok(assemble!(
            Self {
                holdback: Holdback::new(LANES, check.bytes()),
                engine,
                order: WireOrder::new(check.bytes(), order),
                computed: Delay::new(settling),
                waiting: Delay::new(engine_latency),
                trailer: Delay::new(engine_latency),
                implied_keep: implied_keep(LANES),
                _keep_bits: keep_port_bits(LANES),
                _latency: engine_latency + 4,
            },
            [
                clock, rst, s_axis_tdata, s_axis_tkeep, s_axis_tvalid, s_axis_tready, s_axis_tlast,
                s_axis_tuser, m_axis_tdata, m_axis_tkeep, m_axis_tvalid, m_axis_tready, m_axis_tlast,
                m_axis_tuser, status_good, status_bad, intake, difference, next_differs, differs,
                compared_valid, compared_ends, compared, is_bad, good, bad, outlet
            ]
        ))
    }

    /// Clocks to a beat coming out from the beat that shows it to be payload, with the sink ready.
    pub fn latency(&self) -> usize {
        self._latency
    }
}

impl<const BITS: usize, const LANES: usize> Logic for Verify<BITS, LANES> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, intake, holdback, engine, computed, waiting, trailer, outlet);
        dff_setup!(self, clock, differs, compared_valid, compared_ends, compared, good, bad);
        self.intake.gap.next = 0.into();
        self.intake.rst.next = self.rst.val();
        self.intake.tvalid.next = self.s_axis_tvalid.val();
        self.intake.tdata.next.data = bit_cast::<64, BITS>(self.s_axis_tdata.val());
        self.intake.tdata.next.keep = bit_cast::<8, LANES>(self.s_axis_tkeep.val());
        self.intake.tlast.next = self.s_axis_tlast.val();
        self.intake.tuser.next = self.s_axis_tuser.val();
        self.intake.advance.next = self.outlet.advance.val();
        self.intake.holds.next = self.outlet.holds.val();
        self.intake.will_advance.next = self.outlet.will_advance.val();
        self.s_axis_tready.next = self.intake.tready.val();

        self.holdback.rst.next = self.rst.val();
        self.holdback.enable.next = self.outlet.advance.val();
        self.holdback.holds.next = self.outlet.holds.val();
        self.holdback.valid.next = self.intake.valid.val();
        self.holdback.beat.next.data = self.intake.data.val().data;
        self.holdback.beat.next.keep = self.intake.data.val().keep | self.implied_keep.val();
        self.holdback.beat.next.last = self.intake.last.val();
        self.holdback.beat.next.bad = self.intake.marked.val();

        self.engine.rst.next = self.rst.val();
        self.engine.enable.next = self.outlet.advance.val();
        self.engine.valid.next = self.holdback.payload_valid.val();
        self.engine.data.next = bit_cast::<BITS, 64>(self.holdback.payload.val().data);
        self.engine.keep.next = bit_cast::<64, 8>(self.holdback.payload.val().keep | self.implied_keep.val());
        self.engine.last.next = self.holdback.payload.val().last;
        self.order.check.next = self.engine.check.val();
        self.computed.rst.next = self.rst.val();
        self.computed.enable.next = self.outlet.advance.val();
        self.computed.valid.next = self.engine.done.val();
        self.computed.payload.next = self.order.bytes.val();

        self.waiting.rst.next = self.rst.val();
        self.waiting.enable.next = self.outlet.advance.val();
        self.waiting.valid.next = self.holdback.payload_valid.val();
        self.waiting.payload.next = self.holdback.payload.val();
        self.trailer.rst.next = false;
        self.trailer.enable.next = self.outlet.advance.val();
        self.trailer.valid.next = false;
        self.trailer.payload.next.check = self.holdback.carried.val();
        self.trailer.payload.next.is_runt = self.holdback.is_runt.val();

        comment!("Compare the computed and the carried check, a byte a flag.");
        self.difference.next = self.computed.late.val() ^ self.trailer.late.val().check;
        self.next_differs.next = 0.into();
        for lane in 0..8 {
            self.next_differs.next = self
                .next_differs
                .val()
                .replace_bit(lane, self.difference.val().get_bits::<8>(8 * lane).any());
        }
        if self.outlet.advance.val() {
            self.differs.d.next = self.next_differs.val();
            self.compared_valid.d.next = self.waiting.late_valid.val() && !self.trailer.late.val().is_runt;
            self.compared_ends.d.next = self.computed.late_valid.val();
            self.compared.d.next = self.waiting.late.val();
            self.compared.d.next.bad = self.waiting.late.val().bad || self.trailer.late.val().is_runt;
        }

        comment!("Judge the frame as its last beat leaves the pipeline.");
        self.is_bad.next = self.compared.q.val().bad || self.differs.q.val().any();
        self.good.d.next = !self.outlet.holds.val() && self.compared_ends.q.val() && !self.is_bad.val();
        self.bad.d.next = !self.outlet.holds.val() && self.compared_ends.q.val() && self.is_bad.val();
        self.status_good.next = self.good.q.val();
        self.status_bad.next = self.bad.q.val();

        self.outlet.rst.next = self.rst.val();
        self.outlet.valid.next = self.compared_valid.q.val();
        self.outlet.beat.next = self.compared.q.val();
        self.outlet.beat.next.last = self.compared_ends.q.val();
        self.outlet.beat.next.bad = self.compared_ends.q.val() && self.is_bad.val();
        self.outlet.tready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.outlet.tvalid.val();
        self.m_axis_tdata.next = bit_cast::<BITS, 64>(self.outlet.offer.val().data);
        self.m_axis_tkeep.next = bit_cast::<LANES, 8>(self.outlet.offer.val().keep);
        self.m_axis_tlast.next = self.outlet.offer.val().last;
        self.m_axis_tuser.next = self.outlet.offer.val().bad;

        if self.rst.val() {
            self.compared_valid.d.next = false;
            self.compared_ends.d.next = false;
            self.good.d.next = false;
            self.bad.d.next = false;
        }
    }
}
