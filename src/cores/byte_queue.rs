//! A FIFO of bytes in block RAM.

use super::parts::{FrameFifo, Hint, Register};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Entry {
    byte: Bits<8>,
    user: Bit,
    last: Bit,
}

crate::ports! {
    /// Holds 512 beats. The board design uses it; it is not part of the stable interface.
    #[derive(LogicBlock)]
    pub struct ByteQueue {
        standard rst,
        /// A byte.
        pub s_axis_tdata: Signal<In, Bits<8>>,
        standard s_axis,
        /// Travels with its byte.
        pub s_axis_tlast: Signal<In, Bit>,
        /// Travels with its byte.
        pub s_axis_tuser: Signal<In, Bit>,
        /// A byte.
        pub m_axis_tdata: Signal<Out, Bits<8>>,
        standard m_axis,
        /// Travels with its byte.
        pub m_axis_tlast: Signal<Out, Bit>,
        /// Travels with its byte.
        pub m_axis_tuser: Signal<Out, Bit>,
        ..
        running: Register<Bit>,
        fifo: FrameFifo<Entry>,
        hint: Constant<Hint>,
    }
}

impl ByteQueue {
    /// The beats that it holds.
    pub const DEPTH: usize = 512;

    /// If it `holds_frames`, a frame goes out only once it is whole, so none may be longer than the queue.
    pub fn new(holds_frames: bool) -> Self {
        assemble!(ByteQueue {
            fifo: FrameFifo::new(Self::DEPTH.ilog2() as usize, holds_frames),
            hint: Constant::new(Hint::Small)
        })
    }
}

impl Default for ByteQueue {
    fn default() -> Self {
        Self::new(false)
    }
}

impl Logic for ByteQueue {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, fifo);
        dff_setup!(self, clock, running);
        self.running.d.next = !self.rst.val();
        self.s_axis_tready.next = self.running.q.val() && !self.fifo.is_full.val();
        self.fifo.rst.next = self.rst.val();
        self.fifo.sink.valid.next = self.s_axis_tvalid.val() && self.s_axis_tready.val();
        self.fifo.sink.beat.next.byte = self.s_axis_tdata.val();
        self.fifo.sink.beat.next.last = self.s_axis_tlast.val();
        self.fifo.sink.beat.next.user = self.s_axis_tuser.val();
        self.fifo.commit.next = self.fifo.sink.valid.val() && self.s_axis_tlast.val();
        self.fifo.discard.next = false;
        self.fifo.tready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.fifo.source.valid.val();
        self.m_axis_tdata.next = self.fifo.source.beat.val().byte;
        self.m_axis_tlast.next = self.fifo.source.beat.val().last;
        self.m_axis_tuser.next = self.fifo.source.beat.val().user;
    }
}
