//! The receiver's back end: checks each frame, and makes a stream of its payload.

use crate::Error;
use crate::cores::check::engine::{Engine, engine};
use crate::cores::parts::{Delay, Register};
use crate::model::Check;
use rust_hdl::prelude::*;

/// What one clock does to the frames. A `close` ends the old frame before a `push` or a `cover`
/// starts the next, so all three can come at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Step {
    pub close: Bit,
    /// With `close`: the frame is bad whatever its check.
    pub bad: Bit,
    /// With `close`: the frame has no check.
    pub unchecked: Bit,
    pub push: Bit,
    /// With `push` a payload byte, and with a `close` that is not bad the carried check.
    pub byte: Bits<8>,
    pub cover: Bit,
    pub covered: Bits<8>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct PayloadByte {
    pub byte: Bits<8>,
    pub last: Bit,
    pub bad: Bit,
}

#[derive(LogicBlock)]
pub(super) struct Judge {
    pub clock: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub step: Signal<In, Step>,
    pub valid: Signal<Out, Bit>,
    pub payload: Signal<Out, PayloadByte>,
    pub good: Signal<Out, Bit>,
    pub bad: Signal<Out, Bit>,
    taken: Register<Step>,
    covered: Register<Bits<8>>,
    engine: Engine<8>,
    waiting: Delay<Step>,
    compared: Register<Step>,
    differs: Register<Bit>,
    is_holding: Register<Bit>,
    releases: Register<Bit>,
    held: Register<Bits<8>>,
    is_bad: Signal<Local, Bit>,
    passed: Register<Bit>,
    failed: Register<Bit>,
    _latency: usize,
}

impl Judge {
    pub fn new(check: Check) -> Result<Self, Error> {
        let (engine, latency) = engine(check)?;
        Ok(assemble!(
            Self { engine, waiting: Delay::new(latency), _latency: latency + 2 },
            [
                clock, rst, enable, step, valid, payload, good, bad, taken, covered, compared, differs,
                is_holding, releases, held, is_bad, passed, failed
            ]
        ))
    }

    /// Enabled clocks from a step to the byte that it releases.
    pub fn latency(&self) -> usize {
        self._latency
    }
}

impl Logic for Judge {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, engine, waiting);
        dff_setup!(
            self, clock, taken, covered, compared, differs, is_holding, releases, held, passed, failed
        );
        self.engine.rst.next = self.rst.val();
        self.engine.enable.next = self.enable.val();
        self.engine.valid.next = true;
        self.engine.data.next = self.covered.q.val();
        self.engine.keep.next = 1.into();
        self.engine.last.next = self.taken.q.val().close;
        self.waiting.rst.next = self.rst.val();
        self.waiting.enable.next = self.enable.val();
        self.waiting.valid.next = self.taken.q.val().push;
        self.waiting.payload.next = self.taken.q.val();

        if self.enable.val() {
            comment!("Take: a covered byte runs a clock behind its step, so a");
            comment!("close never counts the byte that opens the next frame.");
            self.taken.d.next = self.step.val();
            if self.taken.q.val().cover {
                self.covered.d.next = self.taken.q.val().covered;
            } else {
                self.covered.d.next = 0.into();
            }

            comment!("Compare the computed and the carried check.");
            self.compared.d.next = self.waiting.late.val();
            self.compared.d.next.close = self.engine.done.val();
            self.differs.d.next = bit_cast::<8, 64>(self.engine.check.val()) != self.waiting.late.val().byte;

            comment!("Hold each byte until the next step says if it is the last.");
            self.is_holding.d.next =
                self.waiting.late_valid.val() || (self.is_holding.q.val() && !self.engine.done.val());
            self.releases.d.next =
                self.is_holding.q.val() && (self.waiting.late_valid.val() || self.engine.done.val());
            if self.compared.q.val().push {
                self.held.d.next = self.compared.q.val().byte;
            }
        }

        comment!("Judge the frame as its last byte leaves.");
        self.is_bad.next =
            self.compared.q.val().bad || (self.differs.q.val() && !self.compared.q.val().unchecked);
        self.passed.d.next = self.enable.val() && self.compared.q.val().close && !self.is_bad.val();
        self.failed.d.next = self.enable.val() && self.compared.q.val().close && self.is_bad.val();
        self.valid.next = self.releases.q.val();
        self.payload.next.byte = self.held.q.val();
        self.payload.next.last = self.compared.q.val().close;
        self.payload.next.bad = self.compared.q.val().close && self.is_bad.val();
        self.good.next = self.passed.q.val();
        self.bad.next = self.failed.q.val();

        if self.rst.val() {
            self.taken.d.next.close = false;
            self.taken.d.next.push = false;
            self.taken.d.next.cover = false;
            self.covered.d.next = 0.into();
            self.compared.d.next.close = false;
            self.is_holding.d.next = false;
            self.releases.d.next = false;
            self.passed.d.next = false;
            self.failed.d.next = false;
        }
    }
}
