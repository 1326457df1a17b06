//! Keeps each frame until its verdict, and lets out only the good ones.
//!
//! ```text
//!  sink ─► frame FIFO ─► source
//!            ▲ commit or discard
//!  verdict ──┴── length limit, room ─► fate
//! ```

use super::{FrameFifo, Register, Sink, Source, Timer, bits_for};
use crate::{Error, Optimize};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct StoredByte {
    pub byte: Bits<8>,
    pub last: Bit,
}

/// What becomes of a frame. One is high as it ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Fate {
    pub is_passed: Bit,
    pub is_bad: Bit,
    /// It was too long, or found no room.
    pub is_lost: Bit,
}

/// What feeds a store.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Supply {
    /// It waits for `has_room`.
    Stream,
    /// The same, in a larger core that has no time to compare addresses for `has_room`.
    InnerStream,
    /// It cannot wait, so a frame that finds no room is lost.
    Line,
    /// The same, but no good frame can be too long.
    BoundedLine,
}

part! {
    pub(crate) struct FrameStore {
        pub clock: Signal<In, Clock>,
        pub rst: Signal<In, Bit>,
        pub sink: Sink<Bits<8>>,
        /// Ends a frame, and says whether it is bad. A good one ends with its last byte.
        pub verdict: Sink<Bit>,
        pub has_room: Signal<Out, Bit>,
        pub fate: Signal<Out, Fate>,
        /// A beat stays on offer until `tready`.
        pub source: Source<StoredByte>,
        pub tready: Signal<In, Bit>,
        length: Timer,
        is_at_limit: Signal<Local, Bit>,
        refuses: Signal<Local, Bit>,
        is_lost: Signal<Local, Bit>,
        was_lost: Register<Bit>,
        /// No frame waits to be read. Comparing addresses is slow, so it rises a clock late.
        is_drained: Register<Bit>,
        fifo: FrameFifo<StoredByte>,
        counts: Constant<Bit>,
        can_overrun: Constant<Bit>,
        is_inner: Constant<Bit>,
    }
}

impl FrameStore {
    /// Clocks from a verdict to the frame's first byte on offer, if no other is ahead.
    pub fn latency(optimize: Optimize) -> usize {
        optimize.choose(3, 2)
    }

    /// For frames of up to `max_bytes`, with room for `room` bytes or the next power of two.
    pub fn new(optimize: Optimize, max_bytes: usize, room: usize, supply: Supply) -> Result<Self, Error> {
        if !(1..=4096).contains(&max_bytes) {
            return Err(Error::new(format!(
                "a frame cannot have a limit of {max_bytes} bytes; choose 1 to 4096"
            )));
        }
        let (address_bits, waits) =
            (bits_for(room - 1), matches!(supply, Supply::Stream | Supply::InnerStream));
        // A frame that fills the FIFO is at its limit, so nothing need count it. Flags that are late cannot show that.
        let fills_fifo = max_bytes == 1 << address_bits && (!waits || optimize == Optimize::Area);
        Ok(assemble!(FrameStore {
            length: Timer::new(max_bytes - 1),
            fifo: FrameFifo::of_frames(optimize, address_bits).foreseeing_full(supply != Supply::Stream),
            is_inner: Constant::new(supply == Supply::InnerStream),
            counts: Constant::new(supply != Supply::BoundedLine && !fills_fifo),
            can_overrun: Constant::new(!waits),
        }))
    }
}

impl Logic for FrameStore {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, length, fifo);
        dff_setup!(self, clock, was_lost, is_drained);
        self.fifo.rst.next = self.rst.val();
        self.fifo.tready.next = self.tready.val();
        Source::<StoredByte>::link(&mut self.source, &mut self.fifo.source);

        self.length.clear.next = self.verdict.valid.val() || self.rst.val();
        self.length.step.next = self.sink.valid.val();
        if self.counts.val() {
            self.is_at_limit.next = self.length.expired.val();
        } else if self.is_inner.val() {
            self.is_at_limit.next = self.fifo.is_full.val() && self.is_drained.q.val();
        } else {
            self.is_at_limit.next =
                !self.can_overrun.val() && self.fifo.is_full.val() && self.fifo.is_empty.val();
        }
        self.has_room.next = self.is_at_limit.val() || !self.fifo.is_full.val();

        comment!("An overlong frame would fill the FIFO and jam it, so the");
        comment!("rest of it is taken and not stored.");
        self.refuses.next = (self.counts.val() && self.length.expired.val())
            || ((self.can_overrun.val() || !self.counts.val()) && self.fifo.is_full.val());
        self.fifo.sink.valid.next = self.sink.valid.val() && !self.refuses.val();
        self.fifo.sink.beat.next.byte = self.sink.beat.val();
        self.fifo.sink.beat.next.last = self.verdict.valid.val();

        comment!("At its end, release the whole frame or forget it.");
        self.is_lost.next = (self.sink.valid.val() && self.refuses.val())
            || (self.can_overrun.val() && self.was_lost.q.val());
        self.was_lost.d.next = self.is_lost.val() && !self.verdict.valid.val() && !self.rst.val();
        self.fate.next.is_passed =
            self.verdict.valid.val() && !self.is_lost.val() && !self.verdict.beat.val();
        self.fate.next.is_bad = self.verdict.valid.val() && !self.is_lost.val() && self.verdict.beat.val();
        self.fate.next.is_lost = self.verdict.valid.val() && self.is_lost.val();
        self.fifo.commit.next = self.fate.val().is_passed;
        self.is_drained.d.next = self.fifo.is_empty.val() && !self.fate.val().is_passed;
        self.fifo.discard.next = self.verdict.valid.val() && !self.fate.val().is_passed;
    }
}
