//! Counts bit errors by BIP-8.

use super::Accumulator;
use super::check::keep_port_bits;
use super::parts::{Delay, Register, constant};
use crate::Error;
use crate::model::Check;
use rust_hdl::prelude::*;

crate::ports! {
    /// A tap that compares each frame's BIP-8 with the byte that a later frame carries.
    /// `BITS` is `8 * LANES`.
    ///
    /// ```
    /// use lrc_hdl::{cores::BipMonitor, verilog::Module};
    ///
    /// let monitor = BipMonitor::<64, 8>::new(2, 24)?;
    /// let module = Module::new(&monitor, "otu_sm", "OTN section monitoring.")?;
    /// assert!(module.text().contains("output wire [23:0] total"));
    /// # Ok::<(), lrc_hdl::Error>(())
    /// ```
    #[derive(LogicBlock)]
    pub struct BipMonitor<const BITS: usize = 8, const LANES: usize = 1> {
        pub clock: Signal<In, Clock>,
        /// Synchronous reset, active high.
        pub rst: Signal<In, Bit>,
        /// Covered bytes; the earliest is in the lowest lane.
        pub s_axis_tdata: Signal<In, Bits<BITS>>,
        /// The lanes in use. Only a last beat may be partial, filled from lane 0.
        pub s_axis_tkeep: Signal<In, Bits<LANES>> => _keep_bits,
        /// A beat of covered bytes goes by.
        pub s_axis_tvalid: Signal<In, Bit>,
        /// The frame's last covered beat.
        pub s_axis_tlast: Signal<In, Bit>,
        /// Read with the last beat: the BIP-8 that this frame carries for an earlier one.
        pub carried: Signal<In, Bits<8>>,
        /// Takes total as it is on this clock, and counts on from zero. No error is lost.
        pub clear: Signal<In, Bit>,
        /// The frame's own BIP-8, while bip_valid is high.
        pub bip: Signal<Out, Bits<8>>,
        /// One clock for each frame, a fixed time after its last beat.
        pub bip_valid: Signal<Out, Bit>,
        /// The earlier frame's bit errors, 0 to 8, while errors_valid is high.
        pub errors: Signal<Out, Bits<4>>,
        /// One clock for each frame that has an earlier one to report on.
        pub errors_valid: Signal<Out, Bit>,
        /// The errors reported before this clock and since the last clear. It sticks at all ones.
        pub total: Signal<Out, Bits<32>> => _total_bits,
        ..
        accumulator: Accumulator<BITS, LANES>,
        waiting: Delay<Bits<8>>,
        history: Delay<Bits<8>>,
        compared: Register<Bit>,
        differing: Register<Bits<8>>,
        paired: Register<Bit>,
        in_pairs: Register<Bits<8>>,
        halved: Register<Bit>,
        low_half: Register<Bits<8>>,
        high_half: Register<Bits<8>>,
        counted: Register<Bit>,
        count: Register<Bits<32>>,
        sum: Register<Bits<32>>,
        is_full: Signal<Local, Bit>,
        wrapped: Register<Bit>,
        all_ones: Constant<Bits<32>>,
        top: Constant<Bits<8>>,
        _keep_bits: usize,
        _total_bits: usize,
    }
}

impl<const BITS: usize, const LANES: usize> BipMonitor<BITS, LANES> {
    /// Clocks from `bip_valid` to `errors_valid`.
    pub(crate) const COUNTING: usize = 4;

    /// A monitor for a BIP-8 that is carried `delay` frames later, with a total of `total_bits`.
    ///
    /// # Errors
    /// Unless `delay` is 1 or 2, `total_bits` is 4 to 31, and `LANES` is a power of two up to 64.
    pub fn new(delay: usize, total_bits: usize) -> Result<Self, Error> {
        if !(1..=2).contains(&delay) {
            return Err(Error::new(format!(
                "BIP-8 is not carried {delay} frames later; choose 1 (SONET/SDH) or 2 (OTN)"
            )));
        }
        if !(4..=31).contains(&total_bits) {
            return Err(Error::new(format!("the total cannot have {total_bits} bits; choose 4 to 31")));
        }
        let accumulator = Accumulator::new(Check::Xor)?;
        Ok(assemble!(
            Self {
                waiting: Delay::new(accumulator.latency()),
                accumulator,
                history: Delay::new(delay),
                sum: Register::narrow(total_bits + 1, 0),
                all_ones: constant((1u64 << total_bits) - 1),
                top: constant(total_bits),
                _keep_bits: keep_port_bits(LANES),
                _total_bits: total_bits,
            },
            [
                clock, rst, s_axis_tdata, s_axis_tkeep, s_axis_tvalid, s_axis_tlast, carried, clear, bip,
                bip_valid, errors, errors_valid, total, compared, differing, paired, in_pairs, halved,
                low_half, high_half, counted, count, is_full, wrapped
            ]
        ))
    }

    /// Clocks from a frame's last beat to `bip_valid`.
    pub fn latency(&self) -> usize {
        self.accumulator.latency()
    }
}

impl<const BITS: usize, const LANES: usize> Logic for BipMonitor<BITS, LANES> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, accumulator, waiting, history);
        dff_setup!(self, clock, compared, differing, paired, in_pairs, halved, low_half, high_half);
        dff_setup!(self, clock, counted, count, sum, wrapped);
        self.accumulator.rst.next = self.rst.val();
        self.accumulator.s_axis_tdata.next = self.s_axis_tdata.val();
        self.accumulator.s_axis_tkeep.next = self.s_axis_tkeep.val();
        self.accumulator.s_axis_tvalid.next = self.s_axis_tvalid.val();
        self.accumulator.s_axis_tlast.next = self.s_axis_tlast.val();
        self.bip.next = bit_cast::<8, 64>(self.accumulator.check.val());
        self.bip_valid.next = self.accumulator.check_valid.val();
        self.waiting.rst.next = false;
        self.waiting.enable.next = true;
        self.waiting.valid.next = false;
        self.waiting.payload.next = self.carried.val();
        self.history.rst.next = self.rst.val();
        self.history.enable.next = self.bip_valid.val();
        self.history.valid.next = true;
        self.history.payload.next = self.bip.val();

        comment!("Compare, once the history reaches back far enough.");
        self.compared.d.next = self.bip_valid.val() && self.history.late_valid.val();
        self.differing.d.next = self.history.late.val() ^ self.waiting.late.val();

        comment!("Count the ones in each pair, each half, and then the byte.");
        self.paired.d.next = self.compared.q.val();
        self.in_pairs.d.next = ((self.differing.q.val() ^ (self.differing.q.val() >> 1)) & 0x55)
            | ((self.differing.q.val() & (self.differing.q.val() << 1)) & 0xaa);
        self.halved.d.next = self.paired.q.val();
        self.low_half.d.next = (self.in_pairs.q.val() & 3) + ((self.in_pairs.q.val() >> 2) & 3);
        self.high_half.d.next = ((self.in_pairs.q.val() >> 4) & 3) + (self.in_pairs.q.val() >> 6);
        self.counted.d.next = self.halved.q.val();
        if self.halved.q.val() {
            self.count.d.next = bit_cast::<32, 8>(self.low_half.q.val() + self.high_half.q.val());
        } else {
            self.count.d.next = 0.into();
        }
        self.errors.next = bit_cast::<4, 32>(self.count.q.val());
        self.errors_valid.next = self.counted.q.val();

        comment!("Total: saturating after the register keeps the adder fast.");
        self.is_full.next = self.wrapped.q.val() || self.sum.q.val().get_bit(self.top.val().index());
        if self.clear.val() {
            self.sum.d.next = self.count.q.val();
            self.wrapped.d.next = false;
        } else {
            self.sum.d.next = self.sum.q.val() + self.count.q.val();
            self.wrapped.d.next = self.is_full.val();
        }
        if self.is_full.val() {
            self.total.next = self.all_ones.val();
        } else {
            self.total.next = self.sum.q.val();
        }

        if self.rst.val() {
            self.compared.d.next = false;
            self.paired.d.next = false;
            self.halved.d.next = false;
            self.counted.d.next = false;
            self.count.d.next = 0.into();
            self.sum.d.next = 0.into();
            self.wrapped.d.next = false;
        }
    }
}
