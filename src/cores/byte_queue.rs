//! A queue of payload bytes in block RAM.

use super::parts::{BlockStore, Outlet, Register, StoredRow};
use rust_hdl::prelude::*;

crate::ports! {
    /// Holds about 500 beats. The board design uses it; it is not part of the stable interface.
    #[derive(LogicBlock)]
    pub struct ByteQueue {
        pub clock: Signal<In, Clock>,
        /// Synchronous reset, active high.
        pub rst: Signal<In, Bit>,
        /// A byte.
        pub s_axis_tdata: Signal<In, Bits<8>>,
        /// The source offers a beat.
        pub s_axis_tvalid: Signal<In, Bit>,
        /// The core takes the beat on offer.
        pub s_axis_tready: Signal<Out, Bit>,
        /// Travels with its byte.
        pub s_axis_tlast: Signal<In, Bit>,
        /// Travels with its byte.
        pub s_axis_tuser: Signal<In, Bit>,
        /// A byte.
        pub m_axis_tdata: Signal<Out, Bits<8>>,
        /// The core offers a beat.
        pub m_axis_tvalid: Signal<Out, Bit>,
        /// The sink takes the beat on offer.
        pub m_axis_tready: Signal<In, Bit>,
        /// Travels with its byte.
        pub m_axis_tlast: Signal<Out, Bit>,
        /// Travels with its byte.
        pub m_axis_tuser: Signal<Out, Bit>,
        ..
        ready: Register<Bit>,
        pushed: Register<Bit>,
        store: BlockStore<Bit>,
        outlet: Outlet<StoredRow>,
    }
}

impl Default for ByteQueue {
    fn default() -> Self {
        assemble!(
            Self { store: BlockStore::new(256, 1) },
            [
                clock, rst, s_axis_tdata, s_axis_tvalid, s_axis_tready, s_axis_tlast, s_axis_tuser,
                m_axis_tdata, m_axis_tvalid, m_axis_tready, m_axis_tlast, m_axis_tuser, ready, pushed,
                outlet
            ]
        )
    }
}

impl Logic for ByteQueue {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, store, outlet);
        dff_setup!(self, clock, ready, pushed);

        comment!("Each byte is released as soon as it is stored.");
        self.ready.d.next = self.store.has_room.val() && !self.rst.val();
        self.pushed.d.next = self.s_axis_tvalid.val() && self.ready.q.val() && !self.rst.val();
        self.s_axis_tready.next = self.ready.q.val();
        self.store.rst.next = self.rst.val();
        self.store.push.next = self.s_axis_tvalid.val() && self.ready.q.val();
        self.store.row.next.data = bit_cast::<32, 8>(self.s_axis_tdata.val());
        self.store.row.next.last = self.s_axis_tlast.val();
        self.store.row.next.failed = self.s_axis_tuser.val();
        self.store.commit.next = self.pushed.q.val();
        self.store.verdict.next = false;
        self.store.advance.next = self.outlet.advance.val();
        self.store.holds.next = self.outlet.holds.val();

        self.outlet.rst.next = self.rst.val();
        self.outlet.valid.next = self.store.out_valid.val();
        self.outlet.beat.next = self.store.out_row.val();
        self.outlet.tready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.outlet.tvalid.val();
        self.m_axis_tdata.next = bit_cast::<8, 32>(self.outlet.offer.val().data);
        self.m_axis_tlast.next = self.outlet.offer.val().last;
        self.m_axis_tuser.next = self.outlet.offer.val().failed;
    }
}
