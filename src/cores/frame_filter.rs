//! Lets only whole, unmarked frames through.

use super::parts::{Fate, FrameStore, Hint, Register, SkidBuffer, StoredByte, Stream, Supply};
use crate::{Error, Optimize};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct MarkedByte {
    byte: Bits<8>,
    last: Bit,
    marked: Bit,
}

crate::ports! {
    /// Stores each frame, and passes it on only if no beat had `s_axis_tuser`.
    ///
    /// ```
    /// use lrc_hdl::{cores::FrameFilter, verilog::Module};
    ///
    /// let module = Module::new(&FrameFilter::new(256)?, "good_only", "Goes after a receiver.")?;
    /// assert!(module.text().contains("status_overflow"));
    /// # Ok::<(), lrc_hdl::Error>(())
    /// ```
    #[derive(LogicBlock)]
    pub struct FrameFilter {
        standard rst,
        /// A byte of a frame.
        pub s_axis_tdata: Signal<In, Bits<8>>,
        standard s_axis,
        /// The frame's last byte.
        pub s_axis_tlast: Signal<In, Bit>,
        /// High on any byte: drop this frame.
        pub s_axis_tuser: Signal<In, Bit>,
        /// A byte of a frame that passed.
        pub m_axis_tdata: Signal<Out, Bits<8>>,
        standard m_axis,
        /// The frame's last byte.
        pub m_axis_tlast: Signal<Out, Bit>,
        /// One clock for each frame that passes.
        pub status_good: Signal<Out, Bit>,
        /// One clock for each frame that is dropped for its mark.
        pub status_bad: Signal<Out, Bit>,
        /// One clock for each frame that is dropped for its length, marked or not.
        pub status_overflow: Signal<Out, Bit>,
        ..
        ready: Register<Bit>,
        inlet: SkidBuffer<MarkedByte>,
        arrival: Signal<Local, MarkedByte>,
        was_marked: Register<Bit>,
        store: FrameStore,
        status: Register<Fate>,
        outlet: SkidBuffer<StoredByte>,
        has_skid_buffers: Constant<Bit>,
        no_status: Constant<Fate>,
        hint: Constant<Hint>,
    }
}

impl FrameFilter {
    /// A filter for frames of up to `max_bytes`, in the area profile.
    ///
    /// # Errors
    /// Unless `max_bytes` is 1 to 4096.
    pub fn new(max_bytes: usize) -> Result<Self, Error> {
        Self::optimized(Optimize::Area, max_bytes)
    }

    /// The same in either profile.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn optimized(optimize: Optimize, max_bytes: usize) -> Result<Self, Error> {
        Self::supplied(Supply::Stream, optimize, max_bytes)
    }

    pub(crate) fn supplied(supply: Supply, optimize: Optimize, max_bytes: usize) -> Result<Self, Error> {
        Ok(assemble!(FrameFilter {
            inlet: SkidBuffer::of(Optimize::Area),
            store: FrameStore::new(optimize, max_bytes, max_bytes, supply)?,
            outlet: SkidBuffer::of(Optimize::Area),
            has_skid_buffers: Constant::new(optimize == Optimize::Speed),
            no_status: Constant::new(Fate::default()),
            hint: Hint::for_profile(optimize),
        }))
    }

    /// Clocks from a frame's last byte to its first byte on offer, and to its status.
    pub(crate) fn latencies(optimize: Optimize) -> [usize; 2] {
        let skid_buffer = optimize.choose(1, 0);
        [FrameStore::latency(optimize) + 2 * skid_buffer, 1 + skid_buffer]
    }
}

impl Logic for FrameFilter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, inlet, store, outlet);
        dff_setup!(self, clock, ready, was_marked, status);
        self.inlet.rst.next = self.rst.val();
        self.store.rst.next = self.rst.val();
        self.outlet.rst.next = self.rst.val();

        comment!("Take a byte whenever there is room for it.");
        if self.has_skid_buffers.val() {
            comment!("A skid buffer at each end keeps the RAM and its address");
            comment!("comparisons away from the ports.");
        }
        self.ready.d.next = !self.rst.val() && (self.inlet.will_enable.val() || !self.has_skid_buffers.val());
        self.s_axis_tready.next =
            self.ready.q.val() && (self.store.has_room.val() || self.has_skid_buffers.val());
        self.inlet.sink.valid.next = self.s_axis_tvalid.val() && self.s_axis_tready.val();
        self.inlet.sink.beat.next.byte = self.s_axis_tdata.val();
        self.inlet.sink.beat.next.last = self.s_axis_tlast.val();
        self.inlet.sink.beat.next.marked = self.s_axis_tuser.val();
        self.inlet.tready.next = self.store.has_room.val();
        Stream::join(&mut self.store.source, &mut self.outlet.sink);
        self.outlet.tready.next = self.m_axis_tready.val();
        if self.has_skid_buffers.val() {
            self.store.sink.valid.next = self.inlet.source.valid.val() && self.store.has_room.val();
            self.arrival.next = self.inlet.source.beat.val();
            self.store.tready.next = self.outlet.pace.enable.val();
            self.m_axis_tvalid.next = self.outlet.source.valid.val();
            self.m_axis_tdata.next = self.outlet.source.beat.val().byte;
            self.m_axis_tlast.next = self.outlet.source.beat.val().last;
        } else {
            self.store.sink.valid.next = self.inlet.sink.valid.val();
            self.arrival.next = self.inlet.sink.beat.val();
            self.store.tready.next = self.m_axis_tready.val();
            self.m_axis_tvalid.next = self.store.source.valid.val();
            self.m_axis_tdata.next = self.store.source.beat.val().byte;
            self.m_axis_tlast.next = self.store.source.beat.val().last;
        }

        comment!("A mark on any byte lasts to the end of its frame.");
        self.store.sink.beat.next = self.arrival.val().byte;
        self.store.verdict.valid.next = self.store.sink.valid.val() && self.arrival.val().last;
        self.store.verdict.beat.next = self.was_marked.q.val() || self.arrival.val().marked;
        if self.store.sink.valid.val() {
            self.was_marked.d.next =
                (self.was_marked.q.val() || self.arrival.val().marked) && !self.arrival.val().last;
        }
        self.status.d.next = self.store.fate.val();
        self.status_good.next = self.status.q.val().is_passed;
        self.status_bad.next = self.status.q.val().is_bad;
        self.status_overflow.next = self.status.q.val().is_lost;

        if self.rst.val() {
            self.was_marked.d.next = false;
            self.status.d.next = self.no_status.val();
        }
    }
}
