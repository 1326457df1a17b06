//! Repairs a dead track, or two that are named.

use super::field::Remainder;
use super::solver::{Repair, Solver};
use crate::cores::parts::{BlockStore, Delay, Outlet, Register, StoredRow};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct DataByte {
    data: Bits<8>,
    last: Bit,
    bad: Bit,
}

crate::ports! {
    /// Eight coded rows in; seven bytes out, repaired and judged.
    ///
    /// ```
    /// use lrc_hdl::{cores::OrcCorrector, verilog::Module};
    ///
    /// let module = Module::new(&OrcCorrector::default(), "link_rx", "Survives a dead wire.")?;
    /// assert!(module.text().contains("wire [8:0] repaired_tracks"));
    /// # Ok::<(), lrc_hdl::Error>(())
    /// ```
    #[derive(LogicBlock)]
    pub struct OrcCorrector {
        pub clock: Signal<In, Clock>,
        /// Synchronous reset, active high.
        pub rst: Signal<In, Bit>,
        /// Tracks 0 to 7: seven data rows, then the check row.
        pub s_axis_tdata: Signal<In, Bits<8>>,
        /// The source offers a beat.
        pub s_axis_tvalid: Signal<In, Bit>,
        /// The core takes the beat on offer.
        pub s_axis_tready: Signal<Out, Bit>,
        /// Before the eighth row, ends the group as short. The eighth ends it either way.
        pub s_axis_tlast: Signal<In, Bit>,
        /// Track 8: the row's odd parity bit.
        pub s_axis_tuser: Signal<In, Bit>,
        /// Read with a group's last row: the tracks known to be bad. Bit 8 is the parity track.
        pub erased: Signal<In, Bits<9>>,
        /// A data byte.
        pub m_axis_tdata: Signal<Out, Bits<8>>,
        /// The core offers a beat.
        pub m_axis_tvalid: Signal<Out, Bit>,
        /// The sink takes the beat on offer.
        pub m_axis_tready: Signal<In, Bit>,
        /// The group's last byte.
        pub m_axis_tlast: Signal<Out, Bit>,
        /// High on the last byte: the group is bad, and was not changed.
        pub m_axis_tuser: Signal<Out, Bit>,
        /// One clock for each undamaged group.
        pub status_good: Signal<Out, Bit>,
        /// One clock for each repaired group.
        pub status_corrected: Signal<Out, Bit>,
        /// One clock for each group that is short or beyond repair.
        pub status_bad: Signal<Out, Bit>,
        /// With status_corrected: the tracks that were changed.
        pub repaired_tracks: Signal<Out, Bits<9>>,
        ..
        ready: Register<Bit>,
        taken_valid: Register<Bit>,
        taken: Register<StoredRow>,
        taken_erased: Register<Bits<9>>,
        position: Register<Bits<8>>,
        ends: Signal<Local, Bit>,
        remainder: Remainder,
        pattern: Register<Bits<8>>,
        ended: Register<Bit>,
        ended_erased: Register<Bits<9>>,
        ended_short: Register<Bit>,
        solver: Solver,
        waiting: Delay<StoredRow>,
        store: BlockStore<Repair>,
        turn: Register<Bits<7>>,
        flagged_valid: Register<Bit>,
        flagged: Register<DataByte>,
        failure_flips: Register<Bits<8>>,
        share_flips: Register<Bits<8>>,
        is_shared: Register<Bit>,
        outlet: Outlet<DataByte>,
    }
}

impl OrcCorrector {
    /// Clocks from a group's last row to its status pulse.
    pub(crate) const STATUS_LATENCY: usize = 2 + Solver::LATENCY;
    /// Clocks from a group's last row to its first byte coming out, if no other is ahead.
    pub(crate) const LATENCY: usize = Self::STATUS_LATENCY + BlockStore::<Repair>::LATENCY + 2;
}

impl Default for OrcCorrector {
    fn default() -> Self {
        assemble!(
            Self {
                position: Register::starting_at(1.into()),
                solver: Solver::new(),
                waiting: Delay::new(Solver::LATENCY),
                store: BlockStore::new(8, Self::STATUS_LATENCY),
                turn: Register::starting_at(0x40.into()),
            },
            [
                clock, rst, s_axis_tdata, s_axis_tvalid, s_axis_tready, s_axis_tlast, s_axis_tuser, erased,
                m_axis_tdata, m_axis_tvalid, m_axis_tready, m_axis_tlast, m_axis_tuser, status_good,
                status_corrected, status_bad, repaired_tracks, ready, taken_valid, taken, taken_erased, ends,
                remainder, pattern, ended, ended_erased, ended_short, flagged_valid, flagged, failure_flips,
                share_flips, is_shared, outlet
            ]
        )
    }
}

impl Logic for OrcCorrector {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, remainder, solver, waiting, store, outlet);
        dff_setup!(self, clock, ready, taken_valid, taken, taken_erased, position);
        dff_setup!(self, clock, pattern, ended, ended_erased, ended_short, turn);
        dff_setup!(self, clock, flagged_valid, flagged, failure_flips, share_flips, is_shared);

        comment!("Take a row while the store has room, and check its parity.");
        self.ready.d.next = self.store.has_room.val();
        self.s_axis_tready.next = self.ready.q.val();
        self.taken_valid.d.next = self.s_axis_tvalid.val() && self.ready.q.val();
        self.taken.d.next.data = bit_cast::<32, 8>(self.s_axis_tdata.val());
        self.taken.d.next.failed = self.s_axis_tdata.val().xor() == self.s_axis_tuser.val();
        self.taken.d.next.last = self.s_axis_tlast.val();
        self.taken_erased.d.next = self.erased.val();

        comment!("Sum the syndromes. Eight rows flush the failure pattern.");
        self.ends.next = self.taken.q.val().last || self.position.q.val().get_bit(7);
        self.remainder.step.next = self.taken_valid.q.val();
        self.remainder.is_first.next = self.position.q.val().get_bit(0);
        self.remainder.row.next = bit_cast::<8, 32>(self.taken.q.val().data);
        self.ended.d.next = self.taken_valid.q.val() && self.ends.val();
        self.ended_erased.d.next = self.taken_erased.q.val();
        self.ended_short.d.next = !self.position.q.val().get_bit(7);
        if self.taken_valid.q.val() {
            self.pattern.d.next = (self.pattern.q.val() << 1).replace_bit(0, self.taken.q.val().failed);
            if self.ends.val() {
                self.position.d.next = 1.into();
            } else {
                self.position.d.next = self.position.q.val() << 1;
            }
        }
        self.solver.rst.next = self.rst.val();
        self.solver.valid.next = self.ended.q.val();
        self.solver.syndromes.next.pattern = self.pattern.q.val();
        self.solver.syndromes.next.remainder = self.remainder.value.val();
        self.solver.syndromes.next.erased = self.ended_erased.q.val();
        self.solver.syndromes.next.is_short = self.ended_short.q.val();
        self.status_good.next = self.solver.is_good.val();
        self.status_corrected.next = self.solver.is_corrected.val();
        self.status_bad.next = self.solver.is_bad.val();
        self.repaired_tracks.next = self.solver.tracks.val();

        comment!("The data rows reach the store just ahead of their verdict.");
        self.waiting.rst.next = self.rst.val();
        self.waiting.enable.next = true;
        self.waiting.valid.next = self.taken_valid.q.val() && !self.position.q.val().get_bit(7);
        self.waiting.payload.next = self.taken.q.val();
        self.waiting.payload.next.last = self.taken.q.val().last || self.position.q.val().get_bit(6);
        self.store.rst.next = self.rst.val();
        self.store.push.next = self.waiting.late_valid.val();
        self.store.row.next = self.waiting.late.val();
        self.store.commit.next = self.solver.solved.val();
        self.store.verdict.next = self.solver.repair.val();
        self.store.advance.next = self.outlet.advance.val();
        self.store.holds.next = self.outlet.holds.val();

        comment!("Pick each row's flips; they are applied on the way out.");
        if self.outlet.advance.val() {
            self.flagged_valid.d.next = self.store.out_valid.val();
            self.flagged.d.next.data = bit_cast::<8, 32>(self.store.out_row.val().data);
            self.flagged.d.next.last = self.store.out_row.val().last;
            self.flagged.d.next.bad = self.store.out_row.val().last && self.store.out_verdict.val().bad;
            if self.store.out_row.val().failed && !self.store.out_verdict.val().bad {
                self.failure_flips.d.next = self.store.out_verdict.val().on_failure;
            } else {
                self.failure_flips.d.next = 0.into();
            }
            self.share_flips.d.next = self.store.out_verdict.val().on_share;
            self.is_shared.d.next = (self.store.out_verdict.val().share & self.turn.q.val()).any()
                && !self.store.out_verdict.val().bad;
            if self.store.out_valid.val() {
                if self.store.out_row.val().last {
                    self.turn.d.next = 0x40.into();
                } else {
                    self.turn.d.next = self.turn.q.val() >> 1;
                }
            }
        }

        self.outlet.rst.next = self.rst.val();
        self.outlet.valid.next = self.flagged_valid.q.val();
        self.outlet.beat.next = self.flagged.q.val();
        if self.is_shared.q.val() {
            self.outlet.beat.next.data =
                self.flagged.q.val().data ^ self.failure_flips.q.val() ^ self.share_flips.q.val();
        } else {
            self.outlet.beat.next.data = self.flagged.q.val().data ^ self.failure_flips.q.val();
        }
        self.outlet.tready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.outlet.tvalid.val();
        self.m_axis_tdata.next = self.outlet.offer.val().data;
        self.m_axis_tlast.next = self.outlet.offer.val().last;
        self.m_axis_tuser.next = self.outlet.offer.val().bad;

        if self.rst.val() {
            self.ready.d.next = false;
            self.taken_valid.d.next = false;
            self.position.d.next = 1.into();
            self.ended.d.next = false;
            self.turn.d.next = 0x40.into();
            self.flagged_valid.d.next = false;
        }
    }
}
