//! A receiver without its handshakes: characters in, and judged payloads out.

use super::classifier::{Character, Classifier};
use super::deframer::Deframer;
use super::frame_checker::{FrameChecker, PayloadByte};
use super::step::{Closing, StepSource};
use crate::cores::parts::{Control, Delay, Register, Source, Stream};
use crate::model::protocol::Rules;
use crate::{Error, Optimize};
use rust_hdl::prelude::*;

part! {
    pub(crate) struct FrameReader {
        pub clock: Signal<In, Clock>,
        pub control: Control,
        pub valid: Signal<In, Bit>,
        pub octet: Signal<In, Bits<8>>,
        pub has_error: Signal<In, Bit>,
        pub timeout: Signal<In, Bit>,
        pub source: Source<PayloadByte>,
        pub verdict: Source<Closing>,
        pub is_wrong_check: Signal<Out, Bit>,
        pub stray: Source<Bits<8>>,
        classifier: Classifier,
        classified: Delay<Character>,
        is_damaged: Register<Bit>,
        times_out: Register<Bit>,
        deframer: Deframer,
        checking: FrameChecker,
        _closes_late: bool,
    }
}

impl FrameReader {
    pub fn new(rules: &Rules, optimize: Optimize) -> Result<Self, Error> {
        Ok(assemble!(FrameReader {
            classifier: Classifier::new(rules),
            classified: Delay::new(1),
            deframer: Deframer::new(rules, optimize),
            checking: FrameChecker::new(rules, optimize)?,
            _closes_late: Deframer::closes_late(rules),
        }))
    }

    /// Enabled clocks from a character to the byte that it releases, and from a whole frame's last
    /// character to its verdict.
    pub fn latencies(&self) -> [usize; 2] {
        [0, usize::from(self._closes_late)]
            .map(|closing| self.classified.latency() + closing + self.checking.latency())
    }
}

impl Logic for FrameReader {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, classified, deframer, checking);
        dff_setup!(self, clock, is_damaged, times_out);
        Control::link(&mut self.control, &mut self.classified.control);
        Control::link(&mut self.control, &mut self.deframer.control);
        Control::link(&mut self.control, &mut self.checking.control);

        comment!("Classify: keeps the comparisons out of the framing logic.");
        self.classifier.octet.next = self.octet.val();
        self.classified.sink.valid.next = self.valid.val();
        self.classified.sink.beat.next = self.classifier.character.val();
        if self.control.enable.val() {
            self.is_damaged.d.next = self.has_error.val();
            self.times_out.d.next = self.timeout.val();
        }
        Stream::join(&mut self.classified.source, &mut self.deframer.sink);
        self.deframer.has_error.next = self.is_damaged.q.val();
        self.deframer.timeout.next = self.times_out.q.val();

        StepSource::join(&mut self.deframer.steps, &mut self.checking.steps);
        Stream::join(&mut self.deframer.covered, &mut self.checking.covered);
        self.checking.carried.next = self.deframer.carried.val();
        self.is_wrong_check.next = self.checking.is_wrong_check.val();
        Source::<Bits<8>>::link(&mut self.stray, &mut self.deframer.stray);
        Source::<PayloadByte>::link(&mut self.source, &mut self.checking.source);
        Source::<Closing>::link(&mut self.verdict, &mut self.checking.verdict);
    }
}
