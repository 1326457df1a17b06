//! Computes the check of each frame that goes by.

use super::Bus;
use super::engine::{Duty, Engine, engine};
use crate::cores::parts::{FreeRunning, Hint, Pace};
use crate::model::Check;
use crate::{Error, Optimize, Role};
use rust_hdl::prelude::*;

crate::ports! {
    /// A tap that takes a beat on every clock and gives each frame's check. `BITS` is `8 * LANES`.
    ///
    /// ```
    /// use lrc_hdl::{cores::Accumulator, model::Check, verilog::Module};
    ///
    /// let accumulator = Accumulator::<32, 4>::new(Check::Internet)?;
    /// let module = Module::new(&accumulator, "ip_checksum", "For an IPv4 header.")?;
    /// assert!(module.text().contains("output wire [15:0] check"));
    /// # Ok::<(), lrc_hdl::Error>(())
    /// ```
    #[derive(LogicBlock)]
    pub struct Accumulator<const BITS: usize = 8, const LANES: usize = 1> {
        standard rst,
        /// Bytes; the earliest is in the lowest lane.
        pub s_axis_tdata: Signal<In, Bits<BITS>>,
        /// The lanes in use. Only a last beat may be partial, filled from lane 0.
        pub s_axis_tkeep: Signal<In, Bits<LANES>> => _keep_bits,
        /// A beat goes by. On a stream with a tready, connect tvalid AND tready.
        pub s_axis_tvalid: Signal<In, Bit>,
        /// The frame's last beat.
        pub s_axis_tlast: Signal<In, Bit>,
        /// The frame's check, while check_valid is high.
        pub check: Signal<Out, Bits<64>> as Role::While("check_valid") => _check_bits,
        /// One clock for each frame, a fixed time after its last beat.
        pub check_valid: Signal<Out, Bit>,
        ..
        free: FreeRunning,
        engine: Engine<BITS>,
        hint: Constant<Hint>,
        implied_keep: Constant<Bits<64>>,
        _keep_bits: usize,
        _check_bits: usize,
        _latency: usize,
    }
}

impl<const BITS: usize, const LANES: usize> Accumulator<BITS, LANES> {
    /// An accumulator for `check`.
    ///
    /// # Errors
    /// If the check does not run on `LANES` lanes.
    pub fn new(check: Check) -> Result<Self, Error> {
        Self::optimized(Optimize::Speed, check)
    }

    /// The same in either profile.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn optimized(optimize: Optimize, check: Check) -> Result<Self, Error> {
        Self::on(Bus::new(optimize, LANES, true), check)
    }

    /// The same for a bus on which every beat is whole. It has no `tkeep` port, and ignores that field.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn of_whole_beats(optimize: Optimize, check: Check) -> Result<Self, Error> {
        Self::on(Bus::new(optimize, LANES, false), check)
    }

    pub(crate) fn on(bus: Bus, check: Check) -> Result<Self, Error> {
        const { assert!(BITS == 8 * LANES, "a lane is 8 bits") };
        let (engine, latency) = engine(check, bus.needs(Duty::Tap))?;
        Ok(assemble!(Accumulator {
            engine,
            implied_keep: bus.implied_keep(),
            hint: Hint::for_profile(bus.optimize),
            _keep_bits: bus.keep_bits(),
            _check_bits: check.width(),
            _latency: latency,
        }))
    }

    /// Clocks from a frame's last beat to `check_valid`.
    pub fn latency(&self) -> usize {
        self._latency
    }
}

impl<const BITS: usize, const LANES: usize> Logic for Accumulator<BITS, LANES> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, engine);
        self.free.rst.next = self.rst.val();
        Pace::join(&mut self.free.pace, &mut self.engine.control);
        self.engine.sink.valid.next = self.s_axis_tvalid.val();
        self.engine.sink.data.next = self.s_axis_tdata.val();
        self.engine.sink.keep.next = bit_cast::<64, LANES>(self.s_axis_tkeep.val()) | self.implied_keep.val();
        self.engine.sink.last.next = self.s_axis_tlast.val();
        self.check.next = self.engine.check.val();
        self.check_valid.next = self.engine.done.val();
    }
}
