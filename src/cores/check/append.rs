//! Puts a check on the end of each frame.

use super::engine::{Duty, Engine, Needs, engine};
use super::lanes::{KeptBytes, WireOrder};
use super::packer::{Packer, ParallelPacker};
use super::serial_packer::SerialPacker;
use super::zeros::Spoiler;
use super::{Beat, Bus, Lanes};
use crate::cores::parts::{Hint, InputStage, Pace, SkidBuffer, Stream, constant};
use crate::model::{ByteOrder, Check};
use crate::{Error, Optimize};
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
        standard rst,
        /// The payload; the earliest byte is in the lowest lane.
        pub s_axis_tdata: Signal<In, Bits<BITS>>,
        /// The lanes in use. Only a last beat may be partial, filled from lane 0.
        pub s_axis_tkeep: Signal<In, Bits<LANES>> => _keep_bits,
        standard s_axis,
        /// The payload's last beat.
        pub s_axis_tlast: Signal<In, Bit>,
        /// High on any beat: send the check inverted, so that the frame is bad.
        pub s_axis_tuser: Signal<In, Bit>,
        /// The payload, then its check.
        pub m_axis_tdata: Signal<Out, Bits<BITS>>,
        /// The lanes in use.
        pub m_axis_tkeep: Signal<Out, Bits<LANES>> => _keep_bits,
        standard m_axis,
        /// The beat with the check's last byte.
        pub m_axis_tlast: Signal<Out, Bit>,
        ..
        keep: Signal<Local, Bits<8>>,
        kept: KeptBytes,
        input_stage: InputStage<Lanes>,
        engine: Engine<BITS>,
        order: WireOrder,
        spoiler: Spoiler,
        spoil_order: WireOrder,
        packer: Packer,
        skid: SkidBuffer<Beat>,
        implied_keep: Constant<Bits<8>>,
        unmasked_lanes: Constant<Bits<8>>,
        spill_lane: Constant<Bits<8>>,
        short_gap: Constant<Bits<8>>,
        long_gap: Constant<Bits<8>>,
        hint: Constant<Hint>,
        _keep_bits: usize,
        _packing: usize,
        _pause: usize,
    }
}

impl<const BITS: usize, const LANES: usize> Append<BITS, LANES> {
    /// A core that appends `check`, its bytes in `order`.
    ///
    /// # Errors
    /// If the check does not run on `LANES` lanes.
    pub fn new(check: Check, order: ByteOrder) -> Result<Self, Error> {
        Self::optimized(Optimize::Speed, check, order)
    }

    /// The same in either profile.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn optimized(optimize: Optimize, check: Check, order: ByteOrder) -> Result<Self, Error> {
        Self::on(Bus::new(optimize, LANES, true), check, order)
    }

    /// The same for a bus on which every beat is whole. It has no `tkeep` port, and ignores that field.
    ///
    /// # Errors
    /// As for [`new`](Self::new), or if the check does not fill whole beats.
    pub fn of_whole_beats(optimize: Optimize, check: Check, order: ByteOrder) -> Result<Self, Error> {
        Self::on(Bus::new(optimize, LANES, false), check, order)
    }

    pub(crate) fn on(bus: Bus, check: Check, order: ByteOrder) -> Result<Self, Error> {
        const { assert!(BITS == 8 * LANES && LANES <= 8, "there are at most 8 lanes of 8 bits") };
        // An input register zeroes unused lanes for free, where a CRC's pipeline would need a stage for it.
        let is_padded = bus.optimize == Optimize::Speed && LANES > 1 && bus.has_keep;
        let (engine, engine_latency) = engine(check, Needs { is_padded, ..bus.needs(Duty::Check) })?;
        bus.carries(check)?;
        let (optimize, check_beats) = (bus.optimize, check.bytes().div_ceil(LANES));
        let (packer, packing, pause) = match optimize {
            Optimize::Speed => {
                let packer = ParallelPacker::new(bus, check.bytes(), engine_latency);
                let packing = packer.latency();
                (Packer::new(packer), packing, check_beats)
            }
            Optimize::Area => {
                let pause = engine_latency - 1 + SerialPacker::pieces(bus, check.bytes());
                (Packer::new(SerialPacker::new(bus, check.bytes())), SerialPacker::LATENCY, pause)
            }
        };
        // The serial packer says itself when its gap is over.
        let gap = |beats: usize| constant(optimize.choose((1 << beats) - 1, 1));
        Ok(assemble!(Append {
            input_stage: InputStage::new(optimize),
            engine,
            order: WireOrder::new(check.bytes(), order),
            spoiler: Spoiler::new(check),
            spoil_order: WireOrder::new(check.bytes(), order),
            packer,
            skid: SkidBuffer::of(optimize),
            implied_keep: bus.implied_keep(),
            kept: KeptBytes::new(LANES),
            unmasked_lanes: constant(if is_padded { 0 } else { 0xff }),
            spill_lane: constant(check_beats * LANES - check.bytes()),
            short_gap: gap(check_beats - 1),
            long_gap: gap(check_beats),
            hint: Hint::for_profile(optimize),
            _keep_bits: bus.keep_bits(),
            _packing: packing + 1,
            _pause: pause,
        }))
    }

    /// Clocks from a beat going in to its coming out, with the sink ready.
    pub fn latency(&self) -> usize {
        self.input_stage.latency() + self._packing
    }

    /// The most clocks for which `s_axis_tready` is low after a frame.
    pub(crate) fn pause(&self) -> usize {
        self._pause
    }
}

impl<const BITS: usize, const LANES: usize> Logic for Append<BITS, LANES> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, input_stage, engine, packer, skid);
        self.skid.rst.next = self.rst.val();
        Pace::join(&mut self.skid.pace, &mut self.input_stage.control);
        Pace::join(&mut self.skid.pace, &mut self.packer.control);

        comment!("One lane of a last beat decides how long a gap the check");
        comment!("needs.");
        self.keep.next = bit_cast::<8, LANES>(self.s_axis_tkeep.val()) | self.implied_keep.val();
        if self.keep.val().get_bit(self.spill_lane.val().index()) {
            self.input_stage.gap.next = self.long_gap.val();
        } else {
            self.input_stage.gap.next = self.short_gap.val();
        }
        self.input_stage.extends_gap.next = self.packer.extends_gap.val();
        self.input_stage.will_enable.next = self.skid.will_enable.val();
        self.input_stage.tvalid.next = self.s_axis_tvalid.val();
        self.kept.data.next = bit_cast::<64, BITS>(self.s_axis_tdata.val());
        self.kept.keep.next = self.keep.val() | self.unmasked_lanes.val();
        self.input_stage.tdata.next.data = self.kept.bytes.val();
        self.input_stage.tdata.next.keep = self.keep.val();
        self.input_stage.tlast.next = self.s_axis_tlast.val();
        self.input_stage.tuser.next = self.s_axis_tuser.val();
        self.s_axis_tready.next = self.input_stage.tready.val();

        self.engine.control.rst.next = self.rst.val();
        self.engine.control.enable.next = self.skid.pace.enable.val() && !self.packer.holds_engine.val();
        self.engine.control.stall.next = self.skid.pace.stall.val() || self.packer.holds_engine.val();
        self.engine.sink.valid.next = self.input_stage.source.valid.val();
        self.engine.sink.data.next = bit_cast::<BITS, 64>(self.input_stage.source.beat.val().data);
        self.engine.sink.keep.next =
            bit_cast::<64, 8>(self.input_stage.source.beat.val().keep | self.implied_keep.val());
        self.engine.sink.last.next = self.input_stage.last.val();
        self.order.check.next = self.engine.check.val();

        self.packer.sink.valid.next = self.input_stage.source.valid.val();
        self.packer.sink.beat.next.data = self.input_stage.source.beat.val().data;
        self.packer.sink.beat.next.keep = self.input_stage.source.beat.val().keep;
        self.packer.sink.beat.next.last = self.input_stage.last.val();
        self.packer.sink.beat.next.bad = self.input_stage.marked.val();
        self.spoiler.check.next = self.engine.check.val();
        self.spoil_order.check.next = self.spoiler.inversion.val();
        self.packer.inversion.next = self.spoil_order.bytes.val();
        self.packer.check.valid.next = self.engine.done.val();
        self.packer.check.beat.next = self.order.bytes.val();

        Stream::join(&mut self.packer.source, &mut self.skid.sink);
        self.skid.tready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.skid.source.valid.val();
        self.m_axis_tdata.next = bit_cast::<BITS, 64>(self.skid.source.beat.val().data);
        self.m_axis_tkeep.next = bit_cast::<LANES, 8>(self.skid.source.beat.val().keep);
        self.m_axis_tlast.next = self.skid.source.beat.val().last;
    }
}
