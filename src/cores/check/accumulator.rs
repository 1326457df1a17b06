//! Computes the check of each frame that goes by.

use super::engine::{Engine, engine};
use super::{implied_keep, keep_port_bits};
use crate::Error;
use crate::model::Check;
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
        pub clock: Signal<In, Clock>,
        /// Synchronous reset, active high.
        pub rst: Signal<In, Bit>,
        /// Bytes; the earliest is in the lowest lane.
        pub s_axis_tdata: Signal<In, Bits<BITS>>,
        /// The lanes in use. Only a last beat may be partial, filled from lane 0.
        pub s_axis_tkeep: Signal<In, Bits<LANES>> => _keep_bits,
        /// A beat goes by. On a stream with a tready, connect tvalid AND tready.
        pub s_axis_tvalid: Signal<In, Bit>,
        /// The frame's last beat.
        pub s_axis_tlast: Signal<In, Bit>,
        /// The frame's check, while check_valid is high.
        pub check: Signal<Out, Bits<64>> => _check_bits,
        /// One clock for each frame, a fixed time after its last beat.
        pub check_valid: Signal<Out, Bit>,
        ..
        engine: Engine<BITS>,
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
        const { assert!(BITS == 8 * LANES, "a lane is 8 bits") };
        let (engine, latency) = engine(check)?;
        Ok(assemble!(
            Self {
                engine,
                implied_keep: implied_keep(LANES),
                _keep_bits: keep_port_bits(LANES),
                _check_bits: check.width(),
                _latency: latency,
            },
            [clock, rst, s_axis_tdata, s_axis_tkeep, s_axis_tvalid, s_axis_tlast, check, check_valid]
        ))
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
        self.engine.rst.next = self.rst.val();
        self.engine.enable.next = true;
        self.engine.valid.next = self.s_axis_tvalid.val();
        self.engine.data.next = self.s_axis_tdata.val();
        self.engine.keep.next = bit_cast::<64, LANES>(self.s_axis_tkeep.val()) | self.implied_keep.val();
        self.engine.last.next = self.s_axis_tlast.val();
        self.check.next = self.engine.check.val();
        self.check_valid.next = self.engine.done.val();
    }
}
