//! The receiver's back end: checks each frame, and makes a stream of its payload.

use super::step::{Closing, StepDelay, StepSink, StepSource};
use crate::cores::check::engine::{Duty, Engine, Needs, engine, has_residue, running_engine};
use crate::cores::check::lanes::WireOrder;
use crate::cores::check::zeros::Difference;
use crate::cores::parts::{Control, Delay, Register, Sink, Source, constant};
use crate::model::protocol::{End, Rules};
use crate::{Error, Optimize};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct PayloadByte {
    pub byte: Bits<8>,
    pub last: Bit,
    pub bad: Bit,
}

/// Whether the check goes through the engine too, so that it need not be kept. That takes a residue, and
/// a check that is known to be one, or to be covered, as its bytes arrive.
pub(super) fn by_residue(rules: &Rules) -> bool {
    let is_in_doubt =
        rules.held_back() > rules.check.bytes() || (rules.check_comes_first() && rules.skip_bytes > 0);
    has_residue(rules.check, rules.byte_order) && !is_in_doubt
}

/// The fewest clocks for which a carried check stays in its register after its frame has closed.
fn check_lingers(rules: &Rules) -> usize {
    if rules.check_comes_first() || rules.chains().is_some() {
        return 1;
    }
    let header = if rules.end == End::Length { rules.length_place() + rules.length_bytes - 1 } else { 0 };
    rules.lead_in().len() + 1 + header + rules.closers.len().min(1)
}

part! {
    pub(super) struct FrameChecker {
        pub clock: Signal<In, Clock>,
        pub control: Control,
        pub steps: StepSink,
        pub covered: Sink<Bits<8>>,
        pub carried: Signal<In, Bits<64>>,
        pub source: Source<PayloadByte>,
        /// Comes with each frame's last byte, or where that would be. `is_bad` now takes in the check.
        pub verdict: Source<Closing>,
        /// With the verdict: the check is the only thing wrong.
        pub is_wrong_check: Signal<Out, Bit>,
        taken: StepDelay,
        lagging: Delay<Bits<8>>,
        preloading: Register<Bits<4>>,
        octet: Signal<Local, Bits<8>>,
        has_byte: Signal<Local, Bit>,
        engine: Engine<8>,
        order: WireOrder,
        kept: Delay<Bits<64>>,
        difference: Difference,
        waiting: StepDelay,
        is_holding: Register<Bit>,
        released: Delay<Bit>,
        compared: StepDelay,
        held: Register<Bits<8>>,
        differs: Signal<Local, Bit>,
        is_running: Constant<Bit>,
        by_residue: Constant<Bit>,
        sync: Vec<Constant<Bits<8>>>,
    }
}

impl FrameChecker {
    pub fn new(rules: &Rules, optimize: Optimize) -> Result<Self, Error> {
        let (check, by_residue) = (rules.check, by_residue(rules));
        let duty = if by_residue { Duty::Syndrome } else { Duty::Check };
        // A running engine takes a clock to restart, on which the next frame must have no byte for it.
        let is_hurried = rules.opener_covered || rules.chains().is_some();
        // It also follows the deframer within a clock, for which escapes and a wide check are too deep.
        let is_deep = rules.coding.escapes() && check.bytes() > 1;
        let running = running_engine(check, duty, optimize)?.filter(|_| !is_hurried && !is_deep);
        let is_running = running.is_some();
        let (engine, wait) = match running {
            Some(engine) => (engine, 0),
            None => {
                engine(check, Needs { duty, optimize, has_keep: true, leaves_gaps: false, is_padded: false })?
            }
        };
        let (stage, sync) =
            (optimize.choose(1, 0), if rules.opener_covered { rules.sync_prefix() } else { &[] });
        Ok(assemble!(FrameChecker {
            taken: StepDelay::new(stage),
            lagging: Delay::new(stage + usize::from(!is_running)),
            preloading: Register::narrow(sync.len(), u64::from(!sync.is_empty())),
            engine,
            order: WireOrder::new(check.bytes(), rules.byte_order.reversed()),
            kept: Delay::new((stage + wait).saturating_sub(check_lingers(rules))),
            difference: Difference::new(check),
            waiting: StepDelay::new(wait),
            released: Delay::new(stage),
            compared: StepDelay::new(stage),
            is_running: Constant::new(is_running),
            by_residue: Constant::new(by_residue),
            sync: sync.iter().copied().map(constant).collect(),
        }))
    }

    /// Enabled clocks from a step to the byte that it releases.
    pub fn latency(&self) -> usize {
        self.taken.latency() + self.waiting.latency() + self.compared.latency()
    }
}

impl Logic for FrameChecker {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, taken, lagging, engine, kept, waiting, released, compared);
        dff_setup!(self, clock, preloading, is_holding, held);
        Control::link(&mut self.control, &mut self.taken.control);
        Control::link(&mut self.control, &mut self.lagging.control);
        Control::link(&mut self.control, &mut self.kept.control);
        Control::link(&mut self.control, &mut self.waiting.control);
        Control::link(&mut self.control, &mut self.released.control);
        Control::link(&mut self.control, &mut self.compared.control);
        StepSink::link(&mut self.steps, &mut self.taken.sink);
        StepSource::join(&mut self.taken.source, &mut self.waiting.sink);
        StepSource::join(&mut self.waiting.source, &mut self.compared.sink);
        Sink::<Bits<8>>::link(&mut self.covered, &mut self.lagging.sink);

        comment!("A sync is known for one only at its last byte. If the check");
        comment!("covers it, the rest goes in beforehand, after each frame.");
        self.has_byte.next = self.lagging.source.valid.val() || self.preloading.q.val().any();
        self.octet.next = self.lagging.source.beat.val();
        for n in 0..self.sync.len() {
            if self.preloading.q.val().get_bit(n) {
                self.octet.next = self.sync[n].val();
            }
        }
        if self.control.enable.val() {
            self.preloading.d.next =
                (self.preloading.q.val() << 1).replace_bit(0, self.taken.source.close.valid.val());
        }

        comment!("A close can come with the next frame's first byte. So bytes");
        comment!("run a clock behind, unless the engine is simply cleared.");
        self.engine.control.rst.next = self.control.rst.val()
            || (self.is_running.val() && self.control.enable.val() && self.taken.source.close.valid.val());
        self.engine.control.enable.next = self.control.enable.val();
        self.engine.control.stall.next = self.control.stall.val();
        self.engine.sink.last.next = !self.is_running.val() && self.taken.source.close.valid.val();
        self.engine.sink.valid.next =
            self.has_byte.val() || (!self.is_running.val() && self.taken.source.close.valid.val());
        self.engine.sink.keep.next =
            bits::<64>(0).replace_bit(0, self.has_byte.val() || self.is_running.val());
        self.engine.sink.data.next = self.octet.val();

        comment!("Compare: the syndrome is zero for an intact frame.");
        self.order.check.next = self.engine.check.val();
        self.kept.sink.valid.next = false;
        self.kept.sink.beat.next = self.carried.val();
        self.difference.computed.next = self.order.bytes.val();
        self.difference.carried.next = self.kept.source.beat.val();
        if self.by_residue.val() {
            self.released.sink.beat.next = self.engine.check.val().any();
        } else {
            self.released.sink.beat.next = self.difference.syndrome.val().any();
        }

        comment!("Hold each byte until the next step says if it is the last.");
        self.released.sink.valid.next = self.is_holding.q.val()
            && (self.waiting.source.payload.valid.val() || self.waiting.source.close.valid.val());
        if self.control.enable.val() {
            self.is_holding.d.next = self.waiting.source.payload.valid.val()
                || (self.is_holding.q.val() && !self.waiting.source.close.valid.val());
            if self.compared.source.payload.valid.val() {
                self.held.d.next = self.compared.source.payload.beat.val();
            }
        }

        comment!("Judge the frame as its last byte leaves.");
        self.differs.next =
            self.released.source.beat.val() && !self.compared.source.close.beat.val().has_no_check;
        self.is_wrong_check.next = self.differs.val() && !self.compared.source.close.beat.val().is_bad;
        self.verdict.valid.next = self.compared.source.close.valid.val();
        self.verdict.beat.next = self.compared.source.close.beat.val();
        self.verdict.beat.next.is_bad = self.compared.source.close.beat.val().is_bad || self.differs.val();
        self.source.valid.next = self.released.source.valid.val();
        self.source.beat.next.byte = self.held.q.val();
        self.source.beat.next.last = self.compared.source.close.valid.val();
        self.source.beat.next.bad = self.compared.source.close.valid.val()
            && (self.compared.source.close.beat.val().is_bad || self.differs.val());

        if self.control.rst.val() {
            self.preloading.d.next = 1.into();
            self.is_holding.d.next = false;
        }
    }
}
