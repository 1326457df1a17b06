//! Carries frames over a noisy wire, and repairs what the code can.
//!
//! ```text
//!  s_axis ─► Append ─► encoder ─► Stuffer ─► UartTx ─► txd
//!  m_axis ◄─ FrameStore ◄─ Verify ◄─ corrector ◄─ Unstuffer ◄─ UartRx ◄─ rxd
//! ```

mod shortened;
mod stuffing;

use super::parts::{FrameStore, Hint, Register, Supply};
use super::{Append, Parity2dCorrector, Parity2dEncoder, UartRx, UartTx, Verify};
use crate::model::fec::{Code, crc};
use crate::model::uart::Line;
use crate::{Axis, Error, Optimize, Rst, Tlast, Tuser};
use rust_hdl::prelude::*;
use shortened::{ShortenedCorrector, ShortenedEncoder};
use stuffing::{Stuffer, Unstuffer};

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Status {
    good: Bit,
    corrected: Bit,
    bad: Bit,
    overflow: Bit,
}

crate::ports! {
    /// One end of a link. A frame on its `s_axis` comes out of the other end's `m_axis` exactly, or not at all.
    /// [`model::fec`](crate::model::fec) has the wire format.
    ///
    /// ```
    /// use lrc_hdl::{cores::FecLink, model::fec::Code, verilog::Module};
    ///
    /// let link = FecLink::new(Code::Parity2d, 12_000_000, 115_200, 64)?;
    /// assert!(Module::new(&link, "long_cable", "To the other cabinet.")?.text().contains("status_corrected"));
    /// # Ok::<(), lrc_hdl::Error>(())
    /// ```
    #[derive(LogicBlock)]
    pub struct FecLink {
        standard rst,
        /// The line in, idle high. It may change at any time.
        pub rxd: Signal<In, Bit>,
        /// The line out, idle high.
        pub txd: Signal<Out, Bit>,
        /// A frame to send.
        pub s_axis_tdata: Signal<In, Bits<8>>,
        standard s_axis,
        /// The frame's last byte.
        pub s_axis_tlast: Signal<In, Bit>,
        /// High on any byte: spoil the CRC, so that the other end drops the frame. Tie it low if none is ever bad.
        pub s_axis_tuser: Signal<In, Bit>,
        /// A frame that has arrived, and whose CRC holds.
        pub m_axis_tdata: Signal<Out, Bits<8>>,
        standard m_axis,
        /// The frame's last byte.
        pub m_axis_tlast: Signal<Out, Bit>,
        /// One clock for each frame that arrives undamaged.
        pub status_good: Signal<Out, Bit>,
        /// One clock for each frame that arrives after repair.
        pub status_corrected: Signal<Out, Bit>,
        /// One clock for each frame that is beyond repair, or whose CRC fails.
        pub status_bad: Signal<Out, Bit>,
        /// One clock for each frame that was over the limit, or did not fit behind unread ones.
        pub status_overflow: Signal<Out, Bit>,
        ..
        append: Append,
        /// Each code's cores are there once, or not at all.
        block_encoder: Vec<Parity2dEncoder>,
        group_encoder: Vec<ShortenedEncoder>,
        stuffer: Stuffer,
        tx: UartTx,
        rx: UartRx<9>,
        unstuffer: Unstuffer,
        block_corrector: Vec<Parity2dCorrector>,
        group_corrector: Vec<ShortenedCorrector>,
        repairs: Signal<Local, Bit>,
        was_repaired: Register<Bit>,
        verify: Verify,
        store: FrameStore,
        status: Register<Status>,
        no_status: Constant<Status>,
        hint: Constant<Hint>,
        _latency: usize,
    }
}

impl FecLink {
    /// One end, in the area profile, for frames of up to `max_bytes`.
    ///
    /// # Errors
    /// If the clock cannot make the rate, or is too slow to pass on so long a frame between two others.
    pub fn new(code: Code, clock_hz: u32, baud: u32, max_bytes: usize) -> Result<Self, Error> {
        Self::optimized(Optimize::Area, code, clock_hz, baud, max_bytes)
    }

    /// The same in either profile.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn optimized(
        optimize: Optimize,
        code: Code,
        clock_hz: u32,
        baud: u32,
        max_bytes: usize,
    ) -> Result<Self, Error> {
        if !(1..=2048).contains(&max_bytes) {
            return Err(Error::new(format!(
                "a frame cannot have a limit of {max_bytes} bytes; choose 1 to 2048"
            )));
        }
        let (line, crc) = (Line::new(clock_hz, baud, code.format())?, crc());
        let (mut block_encoder, mut block_corrector, mut group_encoder, mut group_corrector) =
            (vec![], vec![], vec![], vec![]);
        let correcting = match code {
            Code::Parity2d => {
                let rows = max_bytes + crc.bytes();
                let corrector = Parity2dCorrector::optimized(optimize, code.parity(), rows)?;
                let latency = corrector.latencies(optimize)[1] + rows;
                block_encoder.push(Parity2dEncoder::optimized(optimize, code.parity()));
                block_corrector.push(corrector);
                latency
            }
            Code::Orc => {
                group_encoder.push(ShortenedEncoder::new(optimize));
                group_corrector.push(ShortenedCorrector::new(optimize));
                group_corrector[0].latency(optimize)
            }
        };
        let verify = Verify::optimized(optimize, crc, crc.usual_order())?;
        let latency = UartRx::<9>::LAG + 1 + correcting + verify.status_latency() + 1;
        // The next verdict can come three characters later, and must not be taken for this frame's.
        if latency as u64 > 5 * line.clocks_per_character() / 2 {
            return Err(Error::new(format!(
                "a frame of {max_bytes} bytes takes {latency} clocks to check, which is too long at {} clocks a bit; lower --max-bytes or --baud",
                line.clocks_per_bit
            )));
        }
        Ok(assemble!(FecLink {
            append: Append::optimized(optimize, crc, crc.usual_order())?,
            block_encoder,
            group_encoder,
            stuffer: Stuffer::new(code),
            tx: UartTx::optimized(optimize, line)?,
            // The corrector wants the parity bit itself, so that is read as a ninth data bit.
            rx: UartRx::optimized(optimize, Line::new(clock_hz, baud, "9N1".parse()?)?, 2)?,
            unstuffer: Unstuffer::new(code),
            block_corrector,
            group_corrector,
            verify,
            // A frame leaves the corrector in one burst, so it needs room beside the one before.
            store: FrameStore::new(optimize, max_bytes, 2 * max_bytes, Supply::Line)?,
            no_status: Constant::new(Status::default()),
            hint: Hint::for_profile(optimize),
            _latency: latency,
        }))
    }

    /// The most clocks from when the UART reads a closing flag's stop bit to the frame's status.
    pub(crate) fn latency(&self) -> usize {
        self._latency
    }
}

impl Logic for FecLink {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, append, stuffer, tx, rx, unstuffer, verify, store);
        dff_setup!(self, clock, was_repaired, status);

        self.append.rst.next = self.rst.val();
        self.append.s_axis_tvalid.next = self.s_axis_tvalid.val();
        self.append.s_axis_tdata.next = self.s_axis_tdata.val();
        self.append.s_axis_tkeep.next = 1.into();
        self.append.s_axis_tlast.next = self.s_axis_tlast.val();
        self.append.s_axis_tuser.next = self.s_axis_tuser.val();
        self.s_axis_tready.next = self.append.s_axis_tready.val();
        for n in 0..self.block_encoder.len() {
            self.block_encoder[n].clock.next = self.clock.val();
            self.block_encoder[n].s_axis_tuser.next = false;
            Axis::<(Tlast, Rst)>::join(&mut self.append, &mut self.block_encoder[n]);
            Axis::<(Tlast, Rst)>::join(&mut self.block_encoder[n], &mut self.stuffer);
        }
        for n in 0..self.group_encoder.len() {
            self.group_encoder[n].clock.next = self.clock.val();
            Axis::<(Tlast, Rst)>::join(&mut self.append, &mut self.group_encoder[n]);
            Axis::<(Tlast, Rst)>::join(&mut self.group_encoder[n], &mut self.stuffer);
        }
        Axis::<Rst>::join(&mut self.stuffer, &mut self.tx);
        self.txd.next = self.tx.txd.val();

        self.rx.rst.next = self.rst.val();
        self.rx.rxd.next = self.rxd.val();
        Axis::<Rst>::join(&mut self.rx, &mut self.unstuffer);
        self.repairs.next = false;
        for n in 0..self.block_corrector.len() {
            self.block_corrector[n].clock.next = self.clock.val();
            Axis::<(Tlast, Tuser, Rst)>::join(&mut self.unstuffer, &mut self.block_corrector[n]);
            Axis::<(Tlast, Tuser, Rst)>::join(&mut self.block_corrector[n], &mut self.verify);
            self.repairs.next = self.block_corrector[n].status_corrected.val();
        }
        for n in 0..self.group_corrector.len() {
            self.group_corrector[n].clock.next = self.clock.val();
            Axis::<(Tlast, Tuser, Rst)>::join(&mut self.unstuffer, &mut self.group_corrector[n]);
            Axis::<(Tlast, Tuser, Rst)>::join(&mut self.group_corrector[n], &mut self.verify);
            self.repairs.next = self.group_corrector[n].status_corrected.val();
        }

        comment!("Three flipped bits can look like one, so even a repaired");
        comment!("frame is kept back until its CRC holds.");
        self.verify.s_axis_tkeep.next = 1.into();
        self.verify.m_axis_tready.next = true;
        self.store.rst.next = self.rst.val();
        self.store.sink.valid.next = self.verify.m_axis_tvalid.val();
        self.store.sink.beat.next = self.verify.m_axis_tdata.val();
        self.store.verdict.valid.next = self.verify.status_good.val() || self.verify.status_bad.val();
        self.store.verdict.beat.next = !self.verify.status_good.val();
        self.store.tready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.store.source.valid.val();
        self.m_axis_tdata.next = self.store.source.beat.val().byte;
        self.m_axis_tlast.next = self.store.source.beat.val().last;

        comment!("Report each frame once.");
        self.was_repaired.d.next = self.repairs.val()
            || (self.was_repaired.q.val() && !self.verify.status_good.val() && !self.verify.status_bad.val());
        self.status.d.next.good = self.store.fate.val().is_passed && !self.was_repaired.q.val();
        self.status.d.next.corrected = self.store.fate.val().is_passed && self.was_repaired.q.val();
        self.status.d.next.bad = self.store.fate.val().is_bad;
        self.status.d.next.overflow = self.store.fate.val().is_lost;
        self.status_good.next = self.status.q.val().good;
        self.status_corrected.next = self.status.q.val().corrected;
        self.status_bad.next = self.status.q.val().bad;
        self.status_overflow.next = self.status.q.val().overflow;

        if self.rst.val() {
            self.was_repaired.d.next = false;
            self.status.d.next = self.no_status.val();
        }
    }
}
